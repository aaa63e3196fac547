//! Operators that are known by samples.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::experiment::{Figure, Merit, Recording, Trial, Variant};
use varineq::{BoxSet, Operator, Parameters, Solver, Status, from_fn};

/// A rotation with L = 1 about (0.3, 0.2).
fn rotate(x: &[f64], f: &mut [f64]) {
    f.copy_from_slice(&[x[1] - 0.2, 0.3 - x[0]]);
}

/// Each entry is off by ±0.5, so s² = 0.5.
fn samples(seed: u64) -> impl Operator {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    from_fn(2, move |x, f| {
        rotate(x, f);
        f.iter_mut().for_each(|f| *f += if rng.random() { 0.5 } else { -0.5 });
    })
}

fn compare(mut solver: Solver<'_>, step: f64, seeds: &[u64], has_exact: bool) -> Vec<Trial> {
    let variants = [Variant::new("extragradient").parameters(Parameters::new().step(step))];
    let (mut exact, square) = (from_fn(2, rotate), BoxSet::uniform(2, -1.0, 1.0).unwrap());
    let exact = has_exact.then_some(&mut exact as &mut dyn Operator);
    solver.compare_sampled(samples, seeds, exact, square, &variants).unwrap()
}

/// Juditsky, Nemirovski and Tauvel: E Gap ≤ 2D/(λN) + 7λs² for λ ≤ 1/(√3 L). From a corner, D = 4.
#[test]
fn the_mean_gap_over_seeds_keeps_its_bound() {
    let seeds = Vec::from_iter(0..20);
    for (step, steps) in [(0.5, 100), (0.1, 300), (0.02, 3000)] {
        let solver = Solver::new().start(&[1.0, 1.0]).max_iterations(steps);
        let gap = |trial: Trial| {
            // ⟨F(y), x − y⟩ is linear in y, so it is greatest at a corner.
            let (x, mut f) = (trial.outcome.unwrap().x, [0.0; 2]);
            let gaps = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].map(|y| {
                rotate(&y, &mut f);
                f[0] * (x[0] - y[0]) + f[1] * (x[1] - y[1])
            });
            gaps.into_iter().fold(0.0, f64::max)
        };
        let mean = compare(solver, step, &seeds, false).into_iter().map(gap).sum::<f64>() / 20.0;
        assert!(mean <= 8.0 / (step * steps as f64) + 3.5 * step, "{mean}");
    }
}

#[test]
fn a_run_takes_all_its_steps_and_returns_its_average_whatever_the_exact_f_says() {
    let solver = || {
        let recording = Recording::new(Merit::Distance(vec![0.3, 0.2])).iterates(true);
        Solver::new().start(&[0.3, 0.2]).tolerance(0.5).max_iterations(55).record(recording)
    };
    let [blind, seeing] =
        [false, true].map(|has_exact| compare(solver(), 0.1, &[1, 2, 1], has_exact));
    assert!(Figure::new("distance").trials(&blind).svg().contains("fill-opacity"));
    let answers = Vec::from_iter(blind.into_iter().chain(seeing).map(|trial| {
        let found = trial.outcome.unwrap();
        assert_eq!(
            (found.status, found.iterations, found.own_evaluations),
            (Status::IterationLimit, 55, 110)
        );
        assert_eq!(found.x, found.states[55].average);
        found.x
    }));
    assert!(answers[0] == answers[2] && answers[0] != answers[1] && answers[..3] == answers[3..]);
}

#[test]
fn what_needs_the_exact_f_says_so() {
    let square = BoxSet::uniform(2, -1.0, 1.0).unwrap();
    let trials = Solver::new()
        .compare_sampled(samples, &[1], None, &square, &[Variant::new("auto")])
        .unwrap();
    assert!(trials[0].outcome.as_ref().unwrap_err().to_string().contains("auto needs an exact F"));
    let mut solver = Solver::new().record(Recording::new(Merit::Gap));
    let refusal = solver.compare_sampled(samples, &[1], None, &square, &[]).unwrap_err();
    assert!(refusal.to_string().contains("needs the exact F"));
}
