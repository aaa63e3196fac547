//! Every combination of options, on every class of problem, gives the right answer or a refusal
//! that names the conflict.

use std::ops::ControlFlow;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::operators::Bilinear;
use varineq::{
    Affine, Ball, Constraints, Distance, Error, Formulas, Matrix, Operator, Orthant, Parameters,
    Product, Record, Set, Settings, Simplex, Solver, Status, from_fn,
};

use crate::matrix;

/// A problem whose solutions are a segment, with the weights of one linear equation that all of
/// them meet. The constraint x₀ ≤ `cap` cuts off the shortest.
struct Case {
    operator: Box<dyn Operator>,
    set: Arc<dyn Set + Send + Sync>,
    cap: f64,
    /// The solution of least norm, without the constraint and with it.
    least: [Vec<f64>; 2],
    /// A valid Lipschitz constant.
    lipschitz: f64,
}

const CLASSES: usize = 5;

fn case(class: usize) -> Case {
    // F = (s, 2s), where s vanishes on x₀ + 2x₁ = 5.
    let line = Affine::new(matrix(2, 2, |i, j| ((i + 1) * (j + 1)) as f64), [-5.0, -10.0]).unwrap();
    let curved = from_fn(2, |x, f| {
        let t = x[0] + 2.0 * x[1] - 5.0;
        let s = 0.5 * (t + t.atan());
        f.copy_from_slice(&[s, 2.0 * s]);
    });
    let formulas = Formulas::new(["a", "b"], ["s", "2*s"])
        .definition("t", "a + 2*b - 5")
        .definition("s", "(t + atan(t))/2");
    let (operator, set): (Box<dyn Operator>, Arc<dyn Set + Send + Sync>) = match class {
        0 => (Box::new(line), Arc::new(Orthant::new(2))),
        1 => (Box::new(line), Arc::new(Ball::new(2, 4.0).unwrap())),
        2 => (Box::new(curved), Arc::new(Orthant::new(2))),
        3 => (Box::new(formulas.compile().unwrap()), Arc::new(Orthant::new(2))),
        _ => {
            // The first two rows are equal, so they can share their probability in any way.
            let payoffs = matrix(3, 2, |i, j| if (i == 2) == (j == 0) { 1.0 } else { -1.0 });
            return Case {
                operator: Box::new(Bilinear::new(payoffs)),
                set: Arc::new(Product::new().with(Simplex::new(3)).with(Simplex::new(2))),
                cap: 0.1,
                least: [vec![0.25, 0.25, 0.5, 0.5, 0.5], vec![0.1, 0.4, 0.5, 0.5, 0.5]],
                lipschitz: 2.5,
            };
        }
    };
    Case { operator, set, cap: 0.5, least: [vec![1.0, 2.0], vec![0.5, 2.25]], lipschitz: 5.0 }
}

/// How far `x` is from the segment of solutions.
fn error(x: &[f64]) -> f64 {
    match *x {
        [a, b] => (a + 2.0 * b - 5.0).abs(),
        _ => (x[2] - 0.5).abs().max((x[3] - 0.5).abs()),
    }
}

const METHODS: [&str; 9] = [
    "auto",
    "auto",
    "anderson",
    "halpern",
    "interior-point",
    "newton",
    "extragradient",
    "past-extrapolation",
    "golden-ratio",
];

#[test]
fn any_options_together_give_the_answer_or_a_refusal() {
    let (rng, mut seen) = (&mut ChaCha8Rng::seed_from_u64(1), [0; 3]);
    for trial in 0..1500 {
        let Case { operator, set, cap, least, lipschitz } = case(trial % CLASSES);
        let (n, method) = (set.dim(), METHODS[rng.random_range(0..METHODS.len())]);
        let [constrained, least_norm, started, stated] = [(); 4].map(|()| rng.random_bool(0.5));
        let [limit, break_at] =
            [(); 2].map(|()| rng.random_bool(0.2).then(|| rng.random_range(0..40)));
        let distance = match rng.random_range(0..8) {
            0 => Distance::Diagonal((0..n).map(|i| 1.0 + 0.5 * i as f64).collect()),
            1 if n == 5 => Distance::Entropy,
            _ => Distance::Euclidean,
        };
        let no_time = rng.random_bool(0.05);
        let context = format!(
            "class {}, {method}, {distance:?}, constrained {constrained}, least norm {least_norm}, \
             start {started}, L {stated}, limit {limit:?}, break {break_at:?}, no time {no_time}",
            trial % CLASSES
        );

        let mut settings = Settings::new().history(true).max_iterations(limit.unwrap_or(1_000_000));
        settings = if no_time { settings.time_limit(0.0) } else { settings };
        let mut records: Vec<(Record, String)> = Vec::new();
        let mut solver = Solver::new().settings(settings).method(method).least_norm(least_norm);
        solver = solver.distance(distance.clone()).observe(|progress| {
            records.push((progress.record, progress.method.name().to_owned()));
            match Some(progress.record.iteration) == break_at {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        if stated {
            solver = solver.parameters(Parameters::new().lipschitz(lipschitz));
        }
        if started {
            solver = solver.start(&Vec::from_iter((0..n).map(|_| rng.random_range(0.0..3.0))));
        }
        let mut constraints = Constraints::new();
        if constrained {
            let row = Matrix::from_triplets(1, n, &[(0, 0, 100.0)]).unwrap();
            constraints = constraints.at_most(row, [100.0 * cap]).unwrap();
        }
        let outcome = solver.solve_constrained(operator, set, &constraints);
        drop(solver);

        let found = match outcome {
            Ok(found) => found.solution,
            Err(Error::Missing { method: refusing, need }) => {
                let conflicts = [
                    ("Euclidean geometry", distance != Distance::Euclidean),
                    ("inner product", distance == Distance::Entropy),
                    ("matrix game", n != 5 || constrained || least_norm),
                    (
                        "matrix on a box",
                        trial % CLASSES != 0 && (n != 5 || constrained || least_norm),
                    ),
                    (
                        "`lipschitz`",
                        !stated && (trial % CLASSES >= 2 && n != 5 || n == 5 && constrained),
                    ),
                ];
                let named = conflicts.iter().any(|(words, holds)| *holds && need.contains(words));
                assert!(refusing == method && named, "{context}: {need}");
                seen[0] += 1;
                continue;
            }
            Err(error) => panic!("{context}: {error}"),
        };
        if found.is_solved() {
            assert!(
                error(&found.x) < 1e-6 && (!constrained || found.x[0] < cap + 1e-6),
                "{context}: {found}"
            );
            let off = found
                .x
                .iter()
                .zip(&least[usize::from(constrained)])
                .any(|(x, least)| (x - least).abs() > 1e-5);
            assert!(!(least_norm && off), "{context}: {:?}", found.x);
            seen[1] += 1;
        } else {
            let expected = match found.status {
                Status::Interrupted => break_at == Some(found.iterations),
                Status::IterationLimit => limit == Some(found.iterations),
                status => status == Status::TimeLimit && no_time,
            };
            assert!(expected, "{context}: {found}");
            seen[2] += 1;
        }
        assert!(
            limit.into_iter().chain(break_at).all(|most| found.iterations <= most),
            "{context}"
        );
        assert!(
            records.iter().map(|record| record.0.iteration).eq(0..=found.iterations),
            "{context}"
        );
        let marks = records.iter().map(|(record, _)| (record.evaluations, record.seconds));
        let marks = Vec::from_iter(marks.chain([(found.evaluations, found.seconds)]));
        assert!(
            marks.windows(2).all(|pair| pair[0].0 <= pair[1].0 && pair[0].1 <= pair[1].1),
            "{context}"
        );
        assert!(
            records.iter().all(|(record, name)| found.method_at(record.iteration) == name),
            "{context}"
        );
        assert!(
            found.history.iter().all(|record| records[record.iteration as usize].0 == *record),
            "{context}"
        );
    }
    assert!(seen.iter().all(|&count| count > 100), "{seen:?}");
}
