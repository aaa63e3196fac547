use varineq::geometry::Euclidean;
use varineq::operators::problems;
use varineq::{
    Affine, Distance, Game, Lcp, Parameters, Settings, Simplex, Solver, Status, catalog,
};

use crate::{assert_close, matrix};

/// The methods whose residual falls only as a power of the number of steps.
const SLOW: [&str; 3] =
    ["regularized-extragradient", "anchored-extragradient", "fast-extragradient"];

#[test]
fn every_method_solves_a_strongly_monotone_lcp_with_computed_constants() {
    let lcp = Lcp::new(matrix(2, 2, |i, j| [[2.0, 1.0], [-1.0, 1.0]][i][j]), [-1.0, 3.0]).unwrap();
    for info in catalog().iter().filter(|info| !["halpern", "logit"].contains(&info.name)) {
        let tolerance = if SLOW.contains(&info.name) { 3e-2 } else { 1e-8 };
        let solution =
            Solver::new().method(info.name).tolerance(tolerance).solve_lcp(&lcp).unwrap();
        assert!(
            solution.is_solved() && (solution.method == info.name || info.name == "auto"),
            "{solution}"
        );
        assert_close(&solution.x, &[0.5, 0.0], 2.0 * tolerance);
    }
}

#[test]
fn on_a_game_a_method_runs_or_says_what_it_lacks() {
    let game = Game::new(matrix(2, 2, |i, j| [[2.0, -1.0], [-1.0, 1.0]][i][j]));
    for distance in
        [Distance::Euclidean, Distance::Entropy, Distance::Diagonal(vec![1.0, 2.0, 3.0, 4.0])]
    {
        let mut solved = 0;
        for info in catalog().iter().filter(|info| !SLOW.contains(&info.name)) {
            match Solver::new().method(info.name).distance(distance.clone()).solve_game(&game) {
                Ok(found) => {
                    assert!(found.solution.is_solved(), "{distance:?}: {found}");
                    assert_close(&[found.value], &[0.2], 1e-7);
                    solved += 1;
                }
                Err(error) => assert!(
                    error.to_string().starts_with(&format!("{} needs", info.name)),
                    "{error}"
                ),
            }
        }
        assert!(solved >= 8);
    }
    let error = Solver::new().method("nesterov").solve_game(&game).unwrap_err();
    assert!(
        error.to_string().ends_with("μ above 0; the most that can be shown here is 0.0e0"),
        "{error}"
    );
}

#[test]
fn a_closure_needs_its_constants_from_the_user() {
    let solve = |method: &str, parameters: Parameters| {
        let problem = problems::stonyakin();
        Solver::new()
            .method(method)
            .parameters(parameters)
            .start(&problem.start)
            .solve(problem.operator, problem.set)
    };
    assert!(
        solve("extragradient", Parameters::new()).unwrap_err().to_string().contains("`lipschitz`")
    );
    assert!(
        solve("nesterov-adaptive", Parameters::new())
            .unwrap_err()
            .to_string()
            .contains("`strong_monotonicity`")
    );
    assert!(solve("extragradient", Parameters::new().step(0.15)).unwrap().is_solved());
    assert!(
        solve("nesterov-adaptive", Parameters::new().strong_monotonicity(0.2)).unwrap().is_solved()
    );
    assert!(solve("mirror-prox-adaptive", Parameters::new()).unwrap().is_solved());
}

#[test]
fn a_noise_level_stops_the_run_at_its_index() {
    let problem = problems::line_of_solutions();
    let mut solver = Solver::new()
        .parameters(Parameters::new().noise(1e-3))
        .settings(Settings::new().patience(1));
    let solution = solver.solve(problem.operator, problem.set).unwrap();
    // With δ₀ = L, √2 (k + 1)^−0.9 ≥ 1e-3 up to k = 3165.
    assert_eq!((solution.status, solution.iterations), (Status::NoiseLevel, 3165));
}

#[test]
fn the_gaps_of_an_affine_operator_are_exact() {
    // On the simplex at x = e₁, the maximum of ⟨y, x − y⟩ is 1/8, and with ½‖y − x‖² added 1/4.
    let identity = Affine::new(matrix(2, 2, |i, j| f64::from(i == j)), [0.0; 2]).unwrap();
    let gap = varineq::gap(identity.clone(), Simplex::new(2), &[1.0, 0.0]).unwrap();
    let f =
        varineq::strong_gap(identity, Euclidean::new(Simplex::new(2)), 1.0, &[1.0, 0.0]).unwrap();
    assert_close(&[gap.lower, gap.upper, f.lower, f.upper], &[0.125, 0.125, 0.25, 0.25], 1e-12);
}

#[test]
fn noise_that_leaves_no_solution_does_not_end_the_run() {
    let lcp = Lcp::new(matrix(2, 2, |i, j| f64::from(i + j == 0)), [-1.0, -1e-3]).unwrap();
    let solution = Solver::new().parameters(Parameters::new().noise(1e-3)).solve_lcp(&lcp).unwrap();
    assert_eq!((solution.status, solution.iterations), (Status::NoiseLevel, 2153));
}

#[test]
fn line_searches_back_off_from_an_overflow() {
    for method in ["mirror-prox-adaptive", "nesterov-adaptive"] {
        let operator = varineq::from_fn(1, |x, f| {
            f[0] = if x[0].abs() < 20.0 { 3.0 * x[0] } else { f64::INFINITY }
        });
        let hopeful = Parameters::new().strong_monotonicity(1.0).lipschitz(1e-3);
        let solution = Solver::new()
            .method(method)
            .parameters(hopeful)
            .start(&[1.0])
            .solve(operator, varineq::WholeSpace::new(1));
        assert!(solution.unwrap().is_solved(), "{method}");
    }
}

#[test]
fn a_run_that_is_rarely_measured_is_not_taken_for_stalled() {
    let lcp = Lcp::new(matrix(1, 1, |_, _| 1.0), [-1.0]).unwrap();
    let solver = Solver::new().method("extragradient").parameters(Parameters::new().step(2e-3));
    assert!(
        solver.settings(Settings::new().check_every(5000)).solve_lcp(&lcp).unwrap().is_solved()
    );
}

#[test]
fn a_published_method_runs_to_its_limit_unless_it_has_a_patience() {
    // So short a step gains 1% only in 10,000 steps.
    let solve = |settings: varineq::Settings| {
        let solver = Solver::new().settings(settings.max_iterations(5000)).start(&[1.0]);
        let mut solver =
            solver.method("forward-backward-forward").parameters(Parameters::new().step(1e-6));
        let found = solver
            .solve(varineq::from_fn(1, |x, f| f[0] = x[0] - 0.5), varineq::Orthant::new(1))
            .unwrap();
        assert_eq!(found.method, "tseng");
        (found.status, found.iterations)
    };
    assert_eq!(solve(varineq::Settings::new()), (varineq::Status::IterationLimit, 5000));
    assert_eq!(solve(varineq::Settings::new().patience(2000)), (varineq::Status::Stalled, 2000));
}
