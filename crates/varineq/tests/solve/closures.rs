use varineq::operators::{Counted, problems};
use varineq::{
    Affine, Ball, BoxSet, HalfSpace, Operator, Orthant, Set, Settings, Simplex, Solver, from_fn,
    solve,
};

use crate::{assert_close, matrix, natural_residual};

/// The evaluations until the natural residual is 1e-8 of its first value.
fn evaluations(operator: impl Operator, set: impl Set, start: &[f64]) -> u64 {
    let mut operator = Counted::new(operator);
    let target = 1e-8 * natural_residual(&mut operator, &set, start);
    let settings = Settings::new().tolerance(0.0).absolute_tolerance(target);
    let solution =
        Solver::new().settings(settings).start(start).solve(&mut operator, &set).unwrap();
    assert_eq!(solution.evaluations, operator.count() - 1);
    assert!(solution.is_solved() && natural_residual(&mut operator, &set, &solution.x) <= target);
    solution.evaluations
}

#[test]
fn classical_problems_take_few_evaluations() {
    for seed in 1..4 {
        let simplex = Simplex::with_total(300, 300.0).unwrap();
        assert!(
            evaluations(problems::harker_pang(300, seed).unwrap(), simplex, &[1.0; 300]) <= 448
        );
    }
    for (problem, budget) in [(problems::cournot(), 108), (problems::sun(2000), 210)] {
        assert!(evaluations(problem.operator, problem.set, &problem.start) <= budget);
    }
}

#[test]
fn published_solutions_are_found_in_any_unit() {
    for problem in [problems::cournot, || problems::sun(5), problems::two_way_traffic] {
        let counts = [1.0, 1e-8, 1e8].map(|unit| {
            let mut problem = problem();
            let scaled = from_fn(problem.set.dim(), |x, f| {
                problem.operator.evaluate(x, f).unwrap();
                f.iter_mut().for_each(|f| *f *= unit);
            });
            let solution = solve(scaled, &problem.set).unwrap();
            assert!(solution.is_solved());
            assert_close(&solution.x, &problem.solution.unwrap(), 1e-6);
            solution.evaluations
        });
        assert!(counts.iter().all(|count| count.abs_diff(counts[0]) <= 10), "{counts:?}");
    }
}

#[test]
fn the_identity_less_a_point_gives_its_projection() {
    let sets: [Box<dyn Set>; 3] = [
        Box::new(Ball::new(2, 2.5).unwrap()),
        Box::new(HalfSpace::new([3.0, 4.0], 12.5).unwrap()),
        Box::new(BoxSet::new([0.0, 2.0], [1.5, 2.0]).unwrap()),
    ];
    for set in sets {
        let solution =
            solve(from_fn(2, |x, f| f.copy_from_slice(&[x[0] - 3.0, x[1] - 4.0])), set).unwrap();
        assert!(solution.is_solved());
        assert_close(&solution.x, &[1.5, 2.0], 1e-7);
    }
}

#[test]
fn f_is_never_evaluated_outside_the_set() {
    for start in [0.5, 2.0, -7.0, 1e9] {
        let operator = from_fn(1, |x, f| {
            assert!((0.5..=2.0).contains(&x[0]));
            f[0] = x[0].ln();
        });
        let solution = Solver::new()
            .start(&[start])
            .solve(operator, BoxSet::uniform(1, 0.5, 2.0).unwrap())
            .unwrap();
        assert!(solution.is_solved());
        assert_close(&solution.x, &[1.0], 1e-7);
    }
}

#[test]
fn a_pole_on_the_boundary_is_avoided() {
    for root in [1.0, 1e-3, 30.0] {
        for start in [None, Some(4.0), Some(1e6), Some(1e-12)] {
            let operator = from_fn(1, |x, f| f[0] = 1.0 - (root / x[0]).sqrt());
            let mut solver = start.map_or_else(Solver::new, |start| Solver::new().start(&[start]));
            let solution = solver.solve(operator, Orthant::new(1)).unwrap();
            assert!(solution.is_solved(), "{root} from {start:?}: {solution}");
            assert_close(&solution.x, &[root], 1e-6 * root.max(1.0));
        }
    }
}

#[test]
fn a_rotation_is_solved() {
    let operator = from_fn(2, |x, f| f.copy_from_slice(&[x[1], -x[0]]));
    let solution = Solver::new()
        .start(&[1.0, 0.5])
        .solve(operator, BoxSet::uniform(2, -1.0, 1.0).unwrap())
        .unwrap();
    assert!(solution.is_solved());
    assert_close(&solution.x, &[0.0, 0.0], 1e-7);
}

#[test]
fn solutions_far_from_the_typical_length_are_solved() {
    for root in [1e6, 1e12] {
        let solution = solve(from_fn(1, |x, f| f[0] = x[0] - root), Orthant::new(1)).unwrap();
        assert!(solution.is_solved() && (solution.x[0] / root - 1.0).abs() < 1e-7);
    }
    let tiny = from_fn(1, |x, f| f[0] = (x[0] * 1e9).exp() - 2.0);
    let solution = Solver::new().typical_length(1e-9).solve(tiny, Orthant::new(1)).unwrap();
    assert!(solution.is_solved());
    assert_close(&[solution.x[0] * 1e9], &[2f64.ln()], 1e-7);
}

#[test]
fn rows_of_very_different_size_are_rescaled() {
    let size = |i: usize| 10f64.powf(i as f64 / 5.0 - 4.0);
    let diagonal = matrix(40, 40, |i, j| if i == j { size(i) } else { 0.0 });
    let operator =
        Affine::new(diagonal, (0..40).map(|i| -3.0 * size(i)).collect::<Vec<_>>()).unwrap();
    let solution = solve(Counted::new(operator), Orthant::new(40)).unwrap();
    assert!(solution.is_solved() && solution.evaluations < 2000, "{solution}");
    assert_close(&solution.x, &[3.0; 40], 1e-5);
}

#[test]
fn a_good_start_saves_work() {
    let market = |tax: f64, start: Option<&[f64]>| {
        let mut problem = problems::cournot();
        let taxed = from_fn(5, |x, f| {
            problem.operator.evaluate(x, f).unwrap();
            f[0] += tax;
        });
        start
            .map_or_else(Solver::new, |start| Solver::new().start(start))
            .solve(taxed, problem.set)
            .unwrap()
    };
    let cold = market(0.0, None);
    let (again, nearby) = (market(0.0, Some(&cold.x)), market(0.05, Some(&cold.x)));
    assert!(again.is_solved() && again.iterations <= 1);
    assert!(nearby.is_solved() && nearby.evaluations < market(0.05, None).evaluations);
}

#[test]
fn kinks_flats_and_far_domains_do_not_mislead() {
    type Case = (fn(f64) -> f64, f64, f64);
    // F, the start and the solution.
    let cases: [Case; 6] = [
        (|x| x - 2.0 + 1e9 * (x - 1.0).min(0.0), 1.0, 2.0),
        (|x| x - 1.002 + 1e6 * (x - 1.0).min(0.0), 1.0, 1.002),
        (|x| (x - 2.0).max(0.0), 10.0, f64::NAN),
        (|x| (x - 2.0).ln(), 10.0, 3.0),
        (|x| 1.0 - (50.0 - x).exp(), 51.0, 50.0),
        (|x| (x - 1e5).clamp(-1.0, 1.0), 0.0, 1e5),
    ];
    for (k, (f, start, root)) in cases.into_iter().enumerate() {
        let solution = Solver::new()
            .start(&[start])
            .solve(from_fn(1, |x, out| out[0] = f(x[0])), Orthant::new(1))
            .unwrap();
        assert!(solution.is_solved() && solution.iterations < 300, "case {k}: {solution}");
        let x = solution.x[0];
        assert!(
            if root.is_nan() { x <= 2.0 + 1e-7 } else { (x / root - 1.0).abs() < 1e-6 },
            "case {k}: {x}"
        );
    }
    let steep = from_fn(2, |x, f| f.copy_from_slice(&[1e9 * x[0], x[1] - 0.5]));
    let solution = solve(steep, Ball::new(2, 1.0).unwrap()).unwrap();
    assert!(solution.is_solved());
    assert_close(&solution.x, &[0.0, 0.5], 1e-4);
}

#[test]
fn an_entry_that_the_closure_never_writes_is_reported() {
    let forgetful = varineq::from_fn(2, |x, f| f[0] = x[0] - 2.0);
    let error = varineq::solve(forgetful, varineq::Orthant::new(2)).unwrap_err();
    assert!(error.to_string().contains("did not set out[1]"), "{error}");
}

#[test]
fn a_contraction_takes_one_evaluation_a_step() {
    let n = 500;
    let target = |i: usize| (i as f64).sin();
    let operator = from_fn(n, |x, f| {
        let error = |i: usize| x[i % n] - target(i % n);
        (0..n).for_each(|i| f[i] = error(i) + 0.3 * error(i + 1).tanh());
    });
    let solution = solve(operator, varineq::WholeSpace::new(n)).unwrap();
    assert!(solution.is_solved() && solution.own_evaluations <= solution.iterations + 1);
    assert_close(&solution.x, &Vec::from_iter((0..n).map(target)), 1e-7);
}

#[test]
fn faint_noise_does_not_pass_for_a_steep_slope() {
    let steps = |seed: usize, noise: f64| {
        let (draw, mut calls) = (|k: usize| varineq_kernels::vector::scattered(100 * seed + k), 0);
        let operator = from_fn(3, |x, f| {
            calls += 1;
            for i in 0..3 {
                let turn = (0..3).map(|j| 3.0 * (draw(3 * i + j) - draw(3 * j + i)) * x[j]);
                f[i] =
                    x[i] + turn.sum::<f64>() + 3.0 * draw(9 + i) + noise * draw(20 + 3 * calls + i);
            }
        });
        solve(operator, BoxSet::uniform(3, 0.0, 1.0).unwrap()).unwrap().iterations
    };
    for seed in 0..300 {
        assert!(steps(seed, 1e-14) < steps(seed, 0.0) + 50, "{seed}");
    }
}
