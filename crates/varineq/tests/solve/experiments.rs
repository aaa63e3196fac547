//! Comparisons, recordings and added noise.

use varineq::experiment::{Merit, Perturbation, Recording, Variant};
use varineq::geometry::Euclidean;
use varineq::methods::{Extragradient, Method, Oracle};
use varineq::operators::{Inexact, Noise};
use varineq::{Affine, BoxSet, Distance, Parameters, Solution, Solver, Status, WholeSpace};

use crate::{assert_close, matrix};

/// F = x on [−2, 2]², from (1, 0).
fn identity(solver: Solver<'_>) -> Solution {
    let operator = Affine::new(matrix(2, 2, |i, j| f64::from(i == j)), [0.0; 2]).unwrap();
    solver.start(&[1.0, 0.0]).solve(operator, BoxSet::uniform(2, -2.0, 2.0).unwrap()).unwrap()
}

fn extragradient<'a>(steps: u64) -> Solver<'a> {
    Solver::new()
        .method("extragradient")
        .parameters(Parameters::new().step(0.5))
        .max_iterations(steps)
}

#[test]
fn each_measure_is_recorded_at_the_last_point_and_at_the_average() {
    let measures = [
        (Merit::Residual, (|x| x) as fn(f64) -> f64),
        (Merit::Gap, |x| x * x / 4.0),
        (Merit::StrongGap(None), |x| x * x / 2.0),
        (Merit::Distance(vec![-1.0, 0.0]), |x| x + 1.0),
        (Merit::from_fn(|x| 3.0 * x[0]), |x| 3.0 * x),
    ];
    let plain = identity(extragradient(3));
    for (merit, measure) in measures {
        let solution = identity(extragradient(3).record(Recording::new(merit)));
        assert_eq!((solution.evaluations, solution.history.len()), (plain.evaluations, 4));
        for (k, record) in (0..).zip(&solution.history) {
            // y = x/2 and x⁺ = 3x/4, and the average is that of the y.
            let x = 0.75_f64.powi(k);
            let mean = if k == 0 { 1.0 } else { 2.0 * (1.0 - x) / f64::from(k) };
            assert_close(
                &[record.merit_last, record.merit_average].map(Option::unwrap),
                &[x, mean].map(measure),
                1e-7,
            );
            assert_eq!(record.own_evaluations, 2 * k as u64);
        }
    }
    assert!(plain.own_evaluations == 6 && plain.evaluations > 6);
}

#[test]
fn a_recording_keeps_its_cadence_the_last_step_and_the_state() {
    let recording = Recording::new(Merit::Residual).every(3).quantities(true).iterates(true);
    let falling = Parameters::new().formula("step", "1 / (k + 2)").unwrap();
    let solution = identity(extragradient(7).parameters(falling).record(recording));
    assert!(solution.history.iter().map(|record| record.iteration).eq([0, 3, 6, 7]));
    assert_eq!(solution.states[1].quantities, [("beta".into(), 0.2)]);
    let x = [2.0, 3.0, 4.0].map(|n| 1.0 - 1.0 / n + 1.0 / (n * n)).iter().product();
    assert_close(&solution.states[1].point, &[x, 0.0], 1e-15);
}

#[test]
fn a_comparison_runs_each_variant_as_a_solve_would() {
    let game = varineq::Game::new(matrix(2, 3, |i, j| ((i + 2) * (j + 1) % 5) as f64));
    let steps = [0.05, 0.1].map(|step| Parameters::new().step(step));
    let variants = [
        Variant::new("tseng").distance(Distance::Lp(1.5)).sweep(steps.clone()),
        Variant::new("tseng").distance(Distance::Entropy).label("unfit"),
        Variant::new("mirror-prox"),
        Variant::new("mirror-prox"),
    ];
    let solver = || Solver::new().max_iterations(20);
    let solve = |solver: &mut Solver<'_>| solver.solve_game(&game).map(|found| found.solution);
    let trials = solver().compare_with(&variants, solve).unwrap();
    assert_eq!(
        trials.iter().map(|trial| &trial.label[..]).collect::<Vec<_>>(),
        [
            "tseng lp p=1.5 step=0.05",
            "tseng lp p=1.5 step=0.1",
            "unfit",
            "mirror-prox",
            "mirror-prox (2)"
        ]
    );
    let x = |k: usize| trials[k].outcome.as_ref().ok().map(|solution| solution.x.clone());
    let tseng = |step| solver().method("tseng").distance(Distance::Lp(1.5)).parameters(step);
    let [first, second] = steps.map(|step| Some(solve(&mut tseng(step)).unwrap().x));
    let last = Some(solve(&mut solver().method("mirror-prox")).unwrap().x);
    assert_eq!([0, 1, 2, 3].map(x), [first, second, None, last]);
}

#[test]
fn a_parameter_is_listed_as_unused_exactly_if_it_changes_nothing() {
    let operator =
        Affine::new(matrix(2, 2, |i, j| [[2.0, 1.0], [-1.0, 1.0]][i][j]), [-1.0, 0.7]).unwrap();
    for info in varineq::catalog().iter().filter(|info| !["halpern", "logit"].contains(&info.name))
    {
        for key in Parameters::KEYS.iter().filter(|key| **key != "noise") {
            let solve = |factor: f64| {
                let value = factor * if ["phi", "lipschitz"].contains(key) { 1.3 } else { 0.15 };
                let parameters = Parameters::new().set(key, value).unwrap();
                let solver = Solver::new().method(info.name).parameters(parameters);
                let recording = Recording::new(Merit::Residual).iterates(true);
                solver
                    .max_iterations(9)
                    .record(recording)
                    .solve(operator.clone(), WholeSpace::new(2))
                    .unwrap()
            };
            let (one, other) = (solve(1.0), solve(1.2));
            let unused = one.unused_parameters == [*key];
            // A slack enters a test, whose outcome it need not change.
            let tested = *key == "slack" && info.name.contains("slack");
            assert_eq!(unused, one.states == other.states && !tested, "{} {key}", info.name);
        }
    }
}

#[test]
fn added_noise_is_that_of_an_inexact_operator_and_never_reaches_the_measure() {
    let recording = Recording::new(Merit::Residual).iterates(true);
    let solution = identity(
        extragradient(30).record(recording).perturb(Perturbation::new(0.1, 7).decaying(0.5)),
    );
    let exact = varineq::from_fn(2, |x, f| f.copy_from_slice(x));
    let mut noisy = Inexact::decaying(exact, 0.1, 0.5, Noise::random(7)).unwrap();
    let mut method =
        Extragradient::new(Euclidean::new(WholeSpace::new(2)), &[1.0, 0.0], 0.5).unwrap();
    let mut f = Oracle::new(&mut noisy);
    for (record, state) in solution.history.iter().zip(&solution.states) {
        assert_close(&state.point, method.point(), 1e-14);
        assert_close(record.merit_last.as_slice(), &[state.point[0].hypot(state.point[1])], 1e-14);
        assert_eq!(record.own_evaluations, f.evaluations());
        method.step(&mut f).unwrap();
    }
    assert_eq!((solution.status, solution.history.len()), (Status::IterationLimit, 31));

    let stopped = identity(Solver::new().perturb(Perturbation::new(1e-2, 1)));
    assert_eq!((stopped.status, stopped.iterations), (Status::NoiseLevel, 165));
}

#[test]
fn neither_a_recording_nor_an_idle_number_changes_a_run() {
    let game = varineq::Game::new(matrix(2, 3, |i, j| 1000.0 + ((i + 2) * (j + 1) % 5) as f64));
    let solve =
        |solver: Solver<'_>| solver.method("extragradient").solve_game(&game).unwrap().solution;
    let recorded = solve(Solver::new().record(Recording::new(Merit::Gap).quantities(true)));
    let (plain, idle) =
        (solve(Solver::new()), solve(Solver::new().parameters(Parameters::new().tau(0.1))));
    for other in [&recorded, &idle] {
        assert!(other.is_solved() && other.iterations == plain.iterations);
        assert_close(&other.x, &plain.x, 1e-12);
    }
    // The step is in the user's units, and so below 1 over the largest difference of payoffs.
    assert!((0.1..0.34).contains(&recorded.states[0].quantities[0].1));
}
