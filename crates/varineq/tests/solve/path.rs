//! What must pass through every reformulation and every stage.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use varineq::diagnostics::{GameGap, NaturalResidual};
use varineq::methods::{Anderson, Driver, Oracle};
use varineq::operators::{Failure, problems};
use varineq::{
    Affine, Constraints, Distance, Game, HalfSpace, Lcp, Matrix, Operator, Orthant, Parameters,
    Set, Settings, Simplex, Solver, Status, from_fn,
};

use crate::{assert_close, matrix};

/// F = x − (3, 2), whose L is 1.
fn pull() -> impl Operator {
    from_fn(2, |x, f| f.copy_from_slice(&[x[0] - 3.0, x[1] - 2.0]))
}

/// x₀ + x₁ ≤ 3, `copies` times and in this `unit`. The solution is then (2, 1).
fn budget(copies: usize, unit: f64) -> Constraints {
    Constraints::new().at_most(matrix(copies, 2, |_, _| unit), vec![3.0 * unit; copies]).unwrap()
}

#[test]
fn constants_stated_for_f_hold_for_the_problem_with_multipliers() {
    for stated in [Parameters::new().lipschitz(1.0), Parameters::new().step(0.9)] {
        for (copies, unit) in [(1, 1.0), (30, 1e4)] {
            let mut solver = Solver::new().method("extragradient").parameters(stated.clone());
            let found =
                solver.solve_constrained(pull(), Orthant::new(2), &budget(copies, unit)).unwrap();
            assert!(found.solution.is_solved(), "{}", found.solution);
            assert_close(&found.solution.x, &[2.0, 1.0], 1e-6);
        }
    }
}

#[test]
fn a_geometry_applies_to_x_beside_the_multipliers() {
    let cap = Constraints::new().at_most(matrix(1, 2, |_, j| f64::from(j == 0)), [0.25]).unwrap();
    for distance in [Distance::Entropy, Distance::Lp(1.5), Distance::Diagonal(vec![0.1, 4.0])] {
        let mut solver = Solver::new().method("mirror-prox-adaptive").distance(distance);
        let found = solver.solve_constrained(pull(), Simplex::new(2), &cap).unwrap();
        assert!(found.solution.is_solved(), "{}", found.solution);
        assert_close(&[found.solution.x, found.multipliers].concat(), &[0.25, 0.75, 1.5], 1e-6);
    }
}

#[test]
fn the_absolute_tolerance_is_in_the_units_of_the_constraints() {
    let settings = Settings::new().tolerance(0.0).absolute_tolerance(1e-3);
    let found = Solver::new()
        .settings(settings)
        .solve_constrained(pull(), Orthant::new(2), &budget(1, 1e9))
        .unwrap();
    let excess = 1e9 * (found.solution.x[0] + found.solution.x[1]) - 3e9;
    assert!(
        found.solution.is_solved() && excess <= found.solution.residual + 1e-6 && excess <= 1e-3
    );
}

#[test]
fn each_step_is_announced_to_f() {
    struct Listener<'a>(&'a mut Vec<u64>);
    impl Operator for Listener<'_> {
        fn dim(&self) -> usize {
            2
        }
        fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
            pull().evaluate(x, out)
        }
        fn begin_step(&mut self, k: u64) {
            self.0.push(k);
        }
    }
    for least_norm in [false, true] {
        let (mut heard, mut solver) = (Vec::new(), Solver::new().least_norm(least_norm));
        let found = solver
            .solve_constrained(Listener(&mut heard), Orthant::new(2), &budget(1, 1.0))
            .unwrap();
        assert!(
            found.solution.iterations > 0 && heard.into_iter().eq(0..found.solution.iterations)
        );
    }
}

#[test]
fn the_history_names_the_method_of_each_step() {
    // A long ring on a soft bed, which sweeps are slow on and which has no narrow band.
    let n = 3000;
    let mut triplets = Vec::from_iter((0..n).map(|i| (i, i, 2.0 + 1e-7)));
    triplets.extend((0..n).flat_map(|i| [(i, (i + 1) % n, -1.0), ((i + 1) % n, i, -1.0)]));
    let load = Vec::from_iter((0..n).map(|i| (i as f64 / 100.0).sin()));
    let lcp = Lcp::new(Matrix::from_triplets(n, n, &triplets).unwrap(), load).unwrap();
    let solution = Solver::new().settings(Settings::new().history(true)).solve_lcp(&lcp).unwrap();
    let mut methods =
        Vec::from_iter(solution.history.iter().map(|record| solution.method_at(record.iteration)));
    methods.dedup();
    assert_eq!(methods, ["relaxation", "interior-point"]);
}

#[test]
fn observers_are_called_on_the_callers_thread() {
    let (caller, mut calls) = (std::thread::current().id(), 0);
    let mut solver = Solver::new().observe(|_| {
        calls += usize::from(std::thread::current().id() == caller);
        ControlFlow::Continue(())
    });
    let found =
        solver.solve_game(&Game::new(problems::uniform_game(200, 200, 1).unwrap())).unwrap();
    drop(solver);
    assert_eq!(calls as u64, found.solution.iterations + 1);
}

#[test]
fn a_noisy_run_that_is_cut_short_gives_its_last_point_and_is_not_solved() {
    let mut last = Vec::new();
    // The start is a solution of the noisy problem, and the steps lead away from it.
    let noise = Parameters::new().lipschitz(1.0).noise(1e-6);
    let mut solver =
        Solver::new().parameters(noise).start(&[3.0, 2.0]).max_iterations(25).observe(|progress| {
            last = progress.method.point().to_vec();
            ControlFlow::Continue(())
        });
    let solution = solver.solve(pull(), Orthant::new(2)).unwrap();
    drop(solver);
    assert_eq!((solution.status, solution.x), (Status::IterationLimit, last));
}

/// Longer than the time for which a run is safe from being cut short within a step.
const PAUSE: Duration = Duration::from_millis(120);

/// The settings, and what makes them stop a run that has paused: the time limit, and the flag.
fn ways_to_stop() -> [(Settings, Arc<AtomicBool>, Status); 2] {
    let flag = Arc::new(AtomicBool::new(false));
    [
        (Settings::new().time_limit(0.1), Arc::default(), Status::TimeLimit),
        (Settings::new().interrupt(flag.clone()), flag, Status::Interrupted),
    ]
}

#[test]
fn a_limit_reaches_into_an_inner_prox_solve() {
    /// Pauses at its 50th projection, in the middle of the first inner solve.
    struct Slow<'a>(HalfSpace, &'a Cell<u64>, Arc<AtomicBool>);
    impl Set for Slow<'_> {
        fn dim(&self) -> usize {
            2
        }
        fn project(&self, x: &mut [f64]) {
            if self.1.replace(self.1.get() + 1) == 50 {
                std::thread::sleep(PAUSE);
                self.2.store(true, Ordering::Relaxed);
            }
            self.0.project(x);
        }
    }
    for (settings, flag, status) in ways_to_stop() {
        let projections = Cell::new(0);
        let set = Slow(HalfSpace::new([1.0, 1.0], 1.0).unwrap(), &projections, flag);
        let solver = Solver::new()
            .settings(settings)
            .method("extragradient")
            .parameters(Parameters::new().step(1e-3));
        let solution =
            solver.distance(Distance::Diagonal(vec![1.0, 1e-10])).solve(pull(), set).unwrap();
        // That solve would take about a million of them.
        assert!(
            solution.status == status && solution.iterations == 0 && projections.get() < 100,
            "{solution}"
        );
    }
}

#[test]
fn a_limit_reaches_into_the_set_up_which_is_timed_and_leaves_nothing_behind() {
    /// Pauses when it is first asked for its matrix.
    struct Slow(Affine, RefCell<Option<Arc<AtomicBool>>>);
    impl Operator for Slow {
        fn dim(&self) -> usize {
            self.0.dim()
        }
        fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
            self.0.evaluate(x, out)
        }
        fn structure(&self) -> varineq::operators::Structure<'_> {
            if let Some(flag) = self.1.take() {
                std::thread::sleep(PAUSE);
                flag.store(true, Ordering::Relaxed);
            }
            self.0.structure()
        }
    }
    let operator = || {
        Affine::new(Matrix::from_rows(&[[1.0, 1e9], [-1e9, 0.0]]).unwrap(), [-1.0, 1e3]).unwrap()
    };
    for (settings, flag, status) in ways_to_stop() {
        let shared = operator();
        let slow = Slow(shared.clone(), RefCell::new(Some(flag)));
        let solution = Solver::new().settings(settings).solve(slow, Orthant::new(2)).unwrap();
        assert!(solution.status == status && solution.message.contains("set-up"), "{solution}");
        assert!(solution.seconds >= PAUSE.as_secs_f64() && !solution.has_point());
        let [again, fresh] =
            [shared, operator()].map(|f| varineq::solve(f, Orthant::new(2)).unwrap());
        assert!(again.has_point());
        assert_eq!((again.x, again.measure), (fresh.x, fresh.measure));
    }
}

#[test]
fn a_measure_of_another_size_is_an_error() {
    let mut natural =
        NaturalResidual::new(&mut from_fn(3, |x, f| f.copy_from_slice(x)), Orthant::new(3), 1.0)
            .unwrap();
    let mut gap = GameGap::new(&matrix(4, 4, |i, j| (i * j) as f64));
    for measure in [&mut natural as &mut dyn varineq::diagnostics::Measure, &mut gap] {
        let method = &mut Anderson::new(Orthant::new(2), &[1.0; 2]).unwrap();
        let error = Driver::new(Settings::new()).unwrap().run(
            method,
            &mut Oracle::new(&mut pull()),
            measure,
        );
        assert!(error.unwrap_err().to_string().contains("a point of the measure has"));
    }
}

#[test]
fn the_gap_refuses_a_point_outside_the_set_but_not_a_rounded_one() {
    let error = varineq::gap(pull(), Simplex::new(2), &[2.0, 1.0]).unwrap_err();
    assert!(error.to_string().contains("distance of the point from the set"), "{error}");
    assert!(varineq::gap(pull(), Simplex::new(2), &[0.3333, 0.6666]).is_ok());
}
