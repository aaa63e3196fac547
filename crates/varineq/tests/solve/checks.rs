//! The check of an answer within a run: its limits, its tolerance, and what it says of a failure.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use varineq::diagnostics::NaturalResidual;
use varineq::methods::{Anderson, Driver, Oracle};
use varineq::{
    Affine, BoxSet, Formulas, Matrix, Orthant, Set, Settings, Simplex, Solver, Status, WholeSpace,
    from_fn, solve, with_jacobian,
};
use varineq_kernels::vector::scattered;

use crate::assert_close;

/// Σₖ bₖ·h(⟨bₖ, x⟩ − cₖ), which is monotone if h rises.
fn ridges(seed: usize, size: f64, h: fn(f64) -> f64) -> impl Fn(&[f64], &mut [f64]) {
    move |x, f| {
        f.fill(0.0);
        for k in 0..2 * x.len() {
            let b = |j: usize| size * scattered(1000 * seed + 20 * k + j);
            let value = h((0..x.len()).map(|j| b(j) * x[j]).sum::<f64>() - scattered(seed + k));
            (0..x.len()).for_each(|j| f[j] += b(j) * value);
        }
    }
}

#[test]
fn every_step_ends_where_f_saturates_jumps_or_is_coarse() {
    let curves: [fn(f64) -> f64; 3] = [f64::tanh, f64::signum, |t| f64::from(t as f32)];
    for (seed, h) in (0..8).flat_map(|seed| curves.map(|h| (seed, h))) {
        let (in_step, ridges) = (AtomicUsize::new(0), ridges(seed, 150.0, h));
        let operator = from_fn(5, |x, f| {
            assert!(in_step.fetch_add(1, Ordering::Relaxed) < 2500, "a step does not end");
            ridges(x, f);
        });
        let mut solver = Solver::new().start(&[1.0; 5]).max_iterations(400).observe(|_| {
            in_step.store(0, Ordering::Relaxed);
            ControlFlow::Continue(())
        });
        assert!(solver.solve(operator, WholeSpace::new(5)).unwrap().iterations <= 400);
    }
}

#[test]
fn the_time_limit_reaches_the_check() {
    // Each row is flat at the start, with an edge of its own, which takes many evaluations to find.
    let (n, calls) = (20, Cell::new(0));
    let flat = |pause: u64| {
        calls.set(0);
        let calls = &calls;
        from_fn(n, move |x, f| {
            calls.set(calls.get() + 1);
            std::thread::sleep(Duration::from_millis(if calls.get() > 5 { pause } else { 0 }));
            (0..n).for_each(|i| f[i] = (x[i] - 2.0 - i as f64).min(0.0));
        })
    };
    let solver = || Solver::new().start(&[30.0; 20]);
    assert!(
        solver().solve(flat(0), Orthant::new(n)).unwrap().is_solved()
            && (60..700).contains(&calls.get())
    );
    let late = solver().time_limit(0.05).solve(flat(30), Orthant::new(n)).unwrap();
    assert!(late.status == Status::TimeLimit && calls.get() < 30, "{} calls: {late}", calls.get());
}

#[test]
fn a_driver_judges_every_row_at_its_own_tolerance() {
    for (x, passes) in [(2e-7, false), (1.000_000_1e-9, true)] {
        let mut operator = from_fn(1, |x, f| f[0] = x[0] - 1e-9);
        let mut measure = NaturalResidual::new(&mut operator, WholeSpace::new(1), 1.0).unwrap();
        let mut method = Anderson::new(WholeSpace::new(1), &[x]).unwrap();
        let driver = Driver::new(Settings::new().tolerance(1e-6).max_iterations(0)).unwrap();
        let found = driver.run(&mut method, &mut Oracle::new(&mut operator), &mut measure).unwrap();
        assert_eq!(found.is_solved(), passes, "{found}");
    }
}

#[test]
fn the_default_start_leaves_0_where_f_is_not_finite() {
    let e = std::f64::consts::E;
    for (rows, root) in [
        (["ln(x) - 1", "y"], [e, 0.0]),
        (["1 - ln(-x)", "1 - 1/y"], [-e, 1.0]),
        (["ln(x - 300) - 1", "y - 2"], [300.0 + e, 2.0]),
        (["ln(x) - 1", "1 - ln(-y)"], [e, -e]),
    ] {
        let found =
            solve(Formulas::new(["x", "y"], rows).compile().unwrap(), WholeSpace::new(2)).unwrap();
        assert!(found.is_solved(), "{rows:?}: {found}");
        assert_close(&found.x, &root, 1e-5);
    }
}

#[test]
fn a_start_that_passes_still_follows_the_data() {
    // x³ = c gives dx/dc = 1/12 at x = 2, and 4x = c gives ¼.
    for (formula, slope) in [("x^3 - c", 1.0 / 12.0), ("4*x - c", 0.25)] {
        let model = |c: f64| Formulas::new(["x"], [formula]).parameter("c", c).compile().unwrap();
        let from_2 = |solver: Solver<'_>| {
            solver.start(&[2.0]).solve(model(8.0 + 1e-9), Orthant::new(1)).unwrap()
        };
        let found = from_2(Solver::new());
        assert!(found.is_solved() && found.iterations == 1, "{found}");
        assert_close(&[(found.x[0] - 2.0) / 1e-9], &[slope], 1e-5);
        for solver in [Solver::new().max_iterations(0), Solver::new().method("newton")] {
            assert_eq!(from_2(solver).x, [2.0]);
        }
    }
    let matrix = Affine::new(Matrix::from_rows(&[[4.0]]).unwrap(), [-8.0 - 1e-9]).unwrap();
    assert_eq!(Solver::new().start(&[2.0]).solve(matrix, Orthant::new(1)).unwrap().iterations, 0);

    // On a simplex, x − c + 9 gives x = c + (1 − Σc)/2.
    let shares =
        from_fn(2, |x, f| f.copy_from_slice(&[x[0] - 0.25 - 1e-9 + 9.0, x[1] - 0.75 + 9.0]));
    let found = Solver::new().start(&[0.25, 0.75]).solve(shares, Simplex::new(2)).unwrap();
    assert_close(&[(found.x[0] - 0.25) / 1e-9], &[0.5], 1e-4);

    // Too many variables for a Jacobian by differences.
    let large = from_fn(1000, |x, f| (0..1000).for_each(|i| f[i] = x[i] - 2.0 - 1e-9));
    let found = Solver::new().start(&[2.0; 1000]).solve(large, Orthant::new(1000)).unwrap();
    assert!(found.is_solved() && found.evaluations < 50 && found.x[0] > 2.0, "{found}");
}

#[test]
fn a_stalled_run_names_the_tolerance_that_its_point_meets() {
    let single = || from_fn(1, |x, f| f[0] = f64::from((x[0] as f32).powi(2) - 2.0));
    let bounds = BoxSet::uniform(1, 0.0, 9.0).unwrap();
    let stalled = solve(single(), &bounds).unwrap();
    assert_eq!(stalled.status, Status::Stalled);
    let named = stalled.message.split("meets the tolerance ").nth(1).unwrap();
    let tolerance: f64 = named.split(';').next().unwrap().parse().unwrap();
    assert!((1e-7..=1e-5).contains(&tolerance), "{stalled}");
    assert!(Solver::new().tolerance(tolerance).solve(single(), &bounds).unwrap().is_solved());

    let hopeless = solve(from_fn(1, |x, f| f[0] = x[0] * x[0] + 1.0), WholeSpace::new(1)).unwrap();
    assert!(!hopeless.message.contains("meets"), "{hopeless}");
}

/// The cone x ≥ |y|, with a third entry that is free.
struct Wedge;

impl Set for Wedge {
    fn dim(&self) -> usize {
        3
    }

    fn project(&self, x: &mut [f64]) {
        if x[0] < x[1].abs() {
            x[0] = (0.5 * (x[0] + x[1].abs())).max(0.0);
            x[1] = x[0].copysign(x[1]);
        }
    }
}

#[test]
fn a_set_of_ones_own_is_judged_row_by_row_in_any_units() {
    // The projection of (1, 3) is (2, 2). The last row is tiny beside the others.
    for unit in [1e-9, 1.0, 1e6] {
        let judge = |x: [f64; 3]| {
            let operator = from_fn(3, |x, f| {
                let [x, y, z] = [0, 1, 2].map(|j| x[j] / unit);
                f.copy_from_slice(&[1e12 * (x - 1.0), 1e12 * (y - 3.0), z.powi(3) - 8.0]);
            });
            Solver::new()
                .start(&x.map(|x| unit * x))
                .max_iterations(0)
                .solve(operator, Wedge)
                .unwrap()
        };
        assert!(judge([2.0; 3]).is_solved() && !judge([2.001, 2.001, 2.0]).is_solved());
        let wrong = judge([2.0, 2.0, 2.001]);
        assert!(!wrong.is_solved() && wrong.worst_rows[0].index == 2, "{wrong}");
    }
}

#[test]
fn a_linear_objective_on_a_curved_set_is_solved() {
    let ball = varineq::LpBall::new(3, 1.5, 1.0).unwrap();
    let found = solve(from_fn(3, |_, f| f.copy_from_slice(&[-1.0, -2.0, 0.0])), ball).unwrap();
    // By Hölder's inequality x is along the squares of F.
    assert!(found.is_solved(), "{found}");
    assert_close(&found.x, &[1.0, 4.0, 0.0].map(|x| x / 81f64.cbrt()), 1e-7);
}

#[test]
fn a_few_cheap_steps_are_not_checked_by_a_dense_jacobian() {
    let n = 1500;
    let values =
        from_fn(n, |x, f| (0..n).for_each(|i| f[i] = x[i] + 0.1 * x[i].sin() - scattered(i)));
    let operator = with_jacobian(values, None, |x, jacobian| {
        (0..n).for_each(|i| jacobian.add(i, i, 1.0 + 0.1 * x[i].cos()));
    });
    let found =
        Solver::new().method("anderson").solve(operator.unwrap(), WholeSpace::new(n)).unwrap();
    assert!(found.is_solved() && found.jacobians == 0, "{found}");
}

#[test]
fn no_barrier_or_damping_hides_a_valley_from_the_check() {
    // F = Q·diag(s)·(y + y³) with y = Qᵀ(x − 1), a reflection Q, and s from 1 down to 1e-8.
    for seed in 0..40 {
        let v = [0, 1, 2, 3, 4, 5].map(|j| ((7 * seed + j * j) as f64).sin());
        let q = |i: usize, j: usize| {
            f64::from(i == j) - 2.0 * v[i] * v[j] / v.iter().map(|v| v * v).sum::<f64>()
        };
        let sum = |term: &dyn Fn(usize) -> String| Vec::from_iter((0..6).map(term)).join(" + ");
        let y = |k| format!("({})", sum(&|j| format!("({})*(x{j} - 1)", q(j, k))));
        let row =
            |i| sum(&|k| format!("({})*({1} + {1}^3)", q(i, k) * 0.025f64.powi(k as i32), y(k)));
        let model =
            Formulas::new((0..6).map(|j| format!("x{j}")), (0..6).map(row)).compile().unwrap();
        let mut solver =
            Solver::new().method("interior-point").start(&v.map(|v| 1.0 + 0.9 * (9.0 * v).cos()));
        let solution = solver.solve(model, Orthant::new(6)).unwrap();
        assert!(
            !solution.is_solved() || solution.x.iter().all(|x| (x - 1.0).abs() < 1e-4),
            "{seed}: {:?}",
            solution.x
        );
    }
}
