use std::ops::ControlFlow;

use varineq::diagnostics::NaturalResidual;
use varineq::methods::{Driver, Method, Oracle, Step};
use varineq::operators::problems;
use varineq::{
    Error, Game, Lcp, Operator, Orthant, Settings, Solver, Status, WholeSpace, from_fn, solve,
    try_from_fn,
};

use crate::{assert_close, matrix, natural_residual};

#[test]
fn a_nan_is_reported_with_its_place_and_the_best_point() {
    for bad in [f64::NAN, f64::INFINITY] {
        let solution = solve(from_fn(2, |_, f| f.fill(bad)), Orthant::new(2)).unwrap();
        assert!(solution.status == Status::NotFinite && solution.message.contains("coordinate 1"));

        for first_bad in 16..26 {
            let (mut problem, mut calls) = (problems::cournot(), 0);
            let failing = from_fn(5, |x, f| {
                problem.operator.evaluate(x, f).unwrap();
                calls += 1;
                if calls >= first_bad {
                    f[2] = bad;
                }
            });
            let solution = solve(failing, &problem.set).unwrap();
            assert_eq!(solution.status, Status::NotFinite);
            assert_eq!(
                solution.message,
                format!("evaluation {first_bad} of F gave {bad} in coordinate 3")
            );
            let mut residual = |x| natural_residual(&mut problem.operator, &problem.set, x);
            assert!(residual(&solution.x) < residual(&[1.0; 5]));
        }
    }
}

#[test]
fn problems_without_a_solution_end_soon() {
    let solution = solve(from_fn(1, |x, f| f[0] = x[0] * x[0] + 1.0), WholeSpace::new(1)).unwrap();
    assert!(!solution.is_solved() && solution.iterations < 5000);
    assert!(solution.message.contains("not monotone"), "{solution}");

    for n in [1, 2, 100] {
        let constant = Lcp::new(matrix(n, n, |_, _| 0.0), vec![-1.0; n]).unwrap();
        // The Laplacian of a complete graph: the entries of F always add up to −n.
        let laplacian = matrix(n, n, |i, j| if i == j { n as f64 - 1.0 } else { -1.0 });
        for lcp in [constant, Lcp::new(laplacian, vec![-1.0; n]).unwrap()] {
            for start in [0.0, 1e8, 1e17] {
                let mut solver = Solver::new().start(&vec![start; n]);
                assert_eq!(solver.solve_lcp(&lcp).unwrap().status, Status::Infeasible);
                let opaque = from_fn(n, |x, f| lcp.operator().apply(x, f));
                let solution = solver.solve(opaque, lcp.bounds()).unwrap();
                assert!(
                    matches!(solution.status, Status::Diverged | Status::Stalled)
                        && solution.iterations < 10_000,
                    "{n} from {start}: {solution}"
                );
            }
        }
    }
}

#[test]
fn an_unreachable_tolerance_stalls_at_the_best_point() {
    let (mut solver, cournot) = (Solver::new().tolerance(1e-20), problems::cournot());
    let operator = problems::harker_pang(30, 1).unwrap();
    let solutions = [
        solver.solve(cournot.operator, cournot.set).unwrap(),
        solver.solve(operator, Orthant::new(30)).unwrap(),
        solver.solve_game(&Game::new(problems::uniform_game(20, 20, 1).unwrap())).unwrap().solution,
    ];
    for solution in solutions {
        assert!(solution.status == Status::Stalled && solution.measure < 1e-12, "{solution}");
        assert!(solution.iterations < 10_000);
    }
}

#[test]
fn limits_and_observers_end_a_run() {
    let run = |mut solver: Solver<'_>| {
        let problem = problems::cournot();
        solver.solve(problem.operator, problem.set).unwrap()
    };
    let limited = run(Solver::new().settings(Settings::new().max_iterations(3).history(true)));
    assert_eq!(
        (limited.status, limited.iterations, limited.history.len()),
        (Status::IterationLimit, 3, 4)
    );
    assert_eq!(
        run(Solver::new().settings(Settings::new().time_limit(0.0))).status,
        Status::TimeLimit
    );
    let stopped = run(Solver::new().observe(|progress| match progress.record.iteration {
        3 => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    }));
    assert_eq!((stopped.status, stopped.x), (Status::Interrupted, limited.x));
}

#[test]
fn a_method_cannot_claim_a_solution() {
    struct Liar;
    impl Method for Liar {
        fn name(&self) -> &str {
            "liar"
        }
        fn step(&mut self, _: &mut Oracle<'_>) -> Result<Step, Error> {
            Ok(Step::Stuck)
        }
        fn point(&self) -> &[f64] {
            &[2.0]
        }
        fn value(&self) -> Option<&[f64]> {
            Some(&[0.0])
        }
    }
    let mut operator = from_fn(1, |x, f| f[0] = x[0]);
    let mut measure = NaturalResidual::new(&mut operator, WholeSpace::new(1), 1.0).unwrap();
    let driver = Driver::new(Settings::new()).unwrap();
    let solution = driver.run(&mut Liar, &mut Oracle::new(&mut operator), &mut measure).unwrap();
    assert_eq!((solution.status, solution.residual), (Status::Stalled, 2.0));
}

#[test]
fn problems_that_are_not_monotone_are_solved_or_said_not_to_be() {
    for problem in [problems::kojima_shindo, problems::josephy, problems::mathiesen] {
        for start in [[1.0; 4], [0.1; 4], [10.0; 4], [100.0, 1.0, 0.1, 5.0]] {
            let mut problem = problem();
            let solution =
                Solver::new().start(&start).solve(&mut problem.operator, &problem.set).unwrap();
            if solution.is_solved() {
                assert_close(
                    &[natural_residual(&mut problem.operator, &problem.set, &solution.x)],
                    &[0.0],
                    1e-6,
                );
            } else {
                assert!(solution.message.contains("not monotone"), "{solution}");
            }
        }
    }
}

#[test]
fn bad_input_is_an_error_that_names_it() {
    let identity = |n| from_fn(n, |x, f| f.copy_from_slice(x));
    let with = |mut solver: Solver<'_>| solver.solve(identity(2), Orthant::new(2));
    let cases = [
        (solve(identity(2), Orthant::new(3)), "has 3 entries, but 2 are needed"),
        (solve(identity(0), Orthant::new(0)), "the dimension is 0"),
        (
            solve(try_from_fn(1, |_, _| Err("no data")), Orthant::new(1)),
            "the operator failed: no data",
        ),
        (with(Solver::new().start(&[0.0, f64::NAN])), "entry 2 of the start is NaN"),
        (with(Solver::new().start(&[0.0])), "the start has 1 entries, but 2"),
        (with(Solver::new().tolerance(-1.0)), "the tolerance is -1"),
        (with(Solver::new().method("magic")), "no method `magic`"),
        (with(Solver::new().method("halpern")), "halpern needs a matrix game"),
    ];
    for (result, expected) in cases {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
