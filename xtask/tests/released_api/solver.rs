//! `solve`, `Solver` and their results.

use std::cell::Cell;
use std::ops::ControlFlow;

use serde::{Serialize, de::DeserializeOwned};
use varineq::operators::problems::line_of_solutions;
use varineq::{
    Affine, BoxSet, Constrained, Constraints, Distance, Equilibrium, Game, Lcp, MethodInfo,
    Orthant, Parameters, Progress, Record, Settings, Solution, Solver, Status, WholeSpace,
};

use crate::own::{Pull, Square};
use crate::{
    N, Outcome, SOLUTION, STRATEGIES, affine, assert_close, assert_solved, matrix, payoffs,
};

#[track_caller]
fn assert_round_trip<T: Serialize + DeserializeOwned + PartialEq + std::fmt::Debug>(item: &T) {
    assert_eq!(&serde_json::from_value::<T>(serde_json::to_value(item).unwrap()).unwrap(), item);
}

#[test]
fn an_own_operator_on_an_own_set() -> Outcome {
    let (calls, side) = (Cell::new(0), Cell::new(2.0));
    let solution = varineq::solve(Pull(&calls), Square(&side))?;
    assert_solved(&solution, &SOLUTION);
    assert_eq!(solution.evaluations, calls.get());
    let (operator, set) = (Box::new(Pull(&calls)), Box::new(Square(&side)));
    assert_solved(&Solver::default().solve(operator, set)?, &SOLUTION);
    Ok(())
}

#[test]
fn options_observers_and_fields() -> Outcome {
    let settings = Settings::new().tolerance(1e-3).absolute_tolerance(0.0).history(true);
    let settings =
        settings.max_iterations(9_u64).time_limit(1.0).patience(999_u64).check_every(1_u64);
    assert_round_trip(&settings);
    let mut seen: Vec<Vec<f64>> = Vec::new();
    let solution: Solution = Solver::new()
        .settings(settings)
        .tolerance(1e-9)
        .max_iterations(100_000_u64)
        .time_limit(600.0)
        .method(&String::from("extragradient"))
        .start(&[1.0, 1.0])
        .typical_length(2.0)
        .memory_limit(1_usize << 20)
        .observe(|progress: &Progress<'_>| {
            seen.push(progress.method.point().to_vec());
            ControlFlow::Continue(())
        })
        .solve(affine(), Orthant::new(N))?;
    assert_solved(&solution, &SOLUTION);
    assert_eq!(seen[0], [1.0, 1.0]);
    assert_round_trip(&solution);

    let Solution { status, message, method, measure, tolerance, residual, .. } = solution;
    let (message, method): (String, String) = (message, method);
    assert_eq!((status, method.as_str(), tolerance), (Status::Solved, "extragradient", 1e-9_f64));
    assert!(!message.is_empty() && measure <= tolerance && residual < 1e-6_f64);
    let Solution { iterations, evaluations, seconds, x, history, .. } = solution;
    let (x, history): (Vec<f64>, Vec<Record>) = (x, history);
    let totals: (u64, u64, f64) = (iterations, evaluations, seconds);
    let Record { iteration, evaluations, seconds, measure, .. } = history[0];
    assert!(iteration <= totals.0 && evaluations <= totals.1 && seconds <= totals.2);
    assert!(measure > tolerance && x.len() == N);
    Ok(())
}

#[test]
fn an_unfinished_solve_is_a_status() -> Outcome {
    for (mut solver, status) in [
        (Solver::new().max_iterations(0), Status::IterationLimit),
        (Solver::new().time_limit(0.0), Status::TimeLimit),
        (Solver::new().observe(|_| ControlFlow::Break(())), Status::Interrupted),
    ] {
        // A solver can be moved to another thread.
        let solve = std::thread::spawn(move || solver.solve(affine(), Orthant::new(N)));
        assert_eq!(solve.join().unwrap()?.status, status);
    }
    Ok(())
}

#[test]
fn distances_and_parameters() -> Outcome {
    let parameters = Parameters::new().step(0.1).lipschitz(3.0).strong_monotonicity(1.0).tau(0.4);
    let parameters = parameters.slack(0.0).alpha(1.0).alpha_exponent(0.4).noise_exponent(0.9);
    assert_round_trip(&parameters);
    let solver = || Solver::new().method("bregman-extragradient").parameters(parameters.clone());
    for distance in [
        Distance::Euclidean,
        Distance::Lp(1.5_f64),
        Distance::Diagonal(vec![1.0_f64, 2.0]),
        Distance::Dense(vec![2.0_f64, 0.5, 0.5, 1.0]),
    ] {
        assert_round_trip(&distance);
        assert_solved(
            &solver().distance(distance).solve(affine(), WholeSpace::new(N))?,
            &[3., -2.],
        );
    }
    let equilibrium = solver().distance(Distance::Entropy).solve_game(&Game::new(payoffs()))?;
    assert_solved(&equilibrium.solution, &STRATEGIES);
    let mut noisy = Solver::new().parameters(parameters.noise(1e-2));
    assert_eq!(noisy.solve(affine(), Orthant::new(N))?.status, Status::NoiseLevel);
    Ok(())
}

#[test]
fn least_norm() -> Outcome {
    let problem = line_of_solutions();
    let mut solver = Solver::new().start(&problem.start).least_norm(true);
    assert_solved(&solver.solve(problem.operator, problem.set)?, &[1.0; 3]);
    Ok(())
}

#[test]
fn games() -> Outcome {
    let game = Game::new(payoffs());
    assert_eq!(game.payoffs(), &payoffs());
    for found in [game.solve()?, Solver::new().solve_game(&game)?] {
        assert_round_trip::<Equilibrium>(&found);
        assert_close(&[found.row_strategy(), found.column_strategy()].concat(), &STRATEGIES);
        assert_close(&[found.value], &[2.0 / 3.0]);
        assert_solved(&found.solution, &STRATEGIES);
    }
    Ok(())
}

#[test]
fn complementarity() -> Outcome {
    let lcp = Lcp::new(affine().matrix().clone(), [-4.0, 1.0])?;
    assert_solved(&lcp.solve()?, &SOLUTION);
    assert_solved(&Solver::new().solve_lcp(&lcp.with_offset(vec![-3.0; N])?)?, &[1.0; N]);
    let boxed = Lcp::on_box(affine(), BoxSet::uniform(N, 0.0, 1.0)?)?;
    let (operator, bounds): (&Affine, &BoxSet) = (boxed.operator(), boxed.bounds());
    assert_solved(&varineq::solve(operator.clone(), bounds)?, &[1.0, 0.0]);
    Ok(())
}

#[test]
fn constraints() -> Outcome {
    let row = |a, b| matrix(&[[a, b]]);
    let constraints = Constraints::new()
        .at_most(row(1.0, 0.0), [2.0])?
        .at_least(row(1.0, 1.0), vec![-9.0])?
        .equal(row(0.0, 1.0), &[1.0][..])?;
    assert_eq!(constraints.rows(), 3_usize);
    let found: Constrained =
        Solver::new().solve_constrained(Pull(&Cell::new(0)), WholeSpace::new(N), &constraints)?;
    assert_solved(&found.solution, &[2.0, 1.0]);
    assert_close(&found.multipliers, &[1.0, 0.0, -2.0]);
    assert_round_trip(&found);
    Ok(())
}

#[test]
fn the_catalog_describes_each_method() {
    let catalog: &'static [MethodInfo] = varineq::catalog();
    assert!(catalog.iter().any(|info| info.name == "auto"));
    for info in catalog {
        let texts: [&'static str; 3] = [info.summary, info.assumes, info.needs];
        assert!(!texts.contains(&""), "{}", info.name);
    }
}
