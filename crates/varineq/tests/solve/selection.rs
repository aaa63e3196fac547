use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::operators::{Counted, problems};
use varineq::{
    Affine, Ball, Constrained, Constraints, Game, Lcp, Matrix, Operator, Orthant, Settings,
    Simplex, Solver, Status, WholeSpace, from_fn,
};

use crate::{assert_close, matrix};

fn row<const N: usize>(entries: [f64; N]) -> Matrix {
    Matrix::from_rows(&[entries]).unwrap()
}

#[test]
fn the_river_basin_has_its_published_multipliers_in_any_unit() {
    for unit in [1.0, 1e-8, 1e8] {
        let mut p = problems::river_basin();
        let (a, b) = p.constraints.unwrap();
        let limits = Constraints::new().at_most(a, b).unwrap();
        let mut scaled = from_fn(3, |x, f| {
            p.operator.evaluate(x, f).unwrap();
            f.iter_mut().for_each(|f| *f *= unit);
        });
        let found =
            Solver::new().solve_constrained(&mut scaled, Arc::clone(&p.set), &limits).unwrap();
        assert!(found.solution.is_solved());
        assert_close(&found.solution.x, &p.solution.unwrap(), 1e-6);
        assert_close(
            &[found.multipliers[0] / unit, found.multipliers[1]],
            &[0.5743599994, 0.0],
            1e-6,
        );
        let start = [found.solution.x, found.multipliers].concat();
        assert_eq!(
            Solver::new()
                .start(&start)
                .solve_constrained(scaled, p.set, &limits)
                .unwrap()
                .solution
                .iterations,
            0
        );
    }
}

#[test]
fn an_equation_cuts_a_ball() {
    // The point nearest (0, 5, 5) with x₃ = 3 in the ball of radius 5 is (0, 4, 3).
    let operator = from_fn(3, |x, f| f.copy_from_slice(&[x[0], x[1] - 5.0, x[2] - 5.0]));
    let plane = Constraints::new().equal(row([0.0, 0.0, -2.0]), [-6.0]).unwrap();
    let found =
        Solver::new().solve_constrained(operator, Ball::new(3, 5.0).unwrap(), &plane).unwrap();
    assert!(found.solution.is_solved());
    assert_close(&[found.solution.x, found.multipliers].concat(), &[0.0, 4.0, 3.0, -0.625], 1e-6);
}

#[test]
fn constraints_that_nothing_meets_are_never_solved() {
    let identity = Affine::new(matrix(2, 2, |i, j| f64::from(i == j)), [0.0; 2]).unwrap();
    let impossible = Constraints::new().at_most(row([1.0, 1.0]), [-1e-3]).unwrap();
    let status = |operator: &mut dyn Operator| {
        Solver::new()
            .solve_constrained(operator, Orthant::new(2), &impossible)
            .unwrap()
            .solution
            .status
    };
    assert_eq!(status(&mut identity.clone()), Status::Infeasible);
    assert_eq!(status(&mut Counted::new(identity)), Status::Infeasible);
}

#[track_caller]
fn assert_least(solution: varineq::Solution, expected: &[f64]) {
    assert!(solution.is_solved() && solution.iterations < 5000, "{solution}");
    assert_close(&solution.x, expected, 1e-6);
}

#[test]
fn the_solution_of_least_norm_takes_few_steps() {
    let least = |start: &[f64]| Solver::new().least_norm(true).start(start);
    let mut p = problems::line_of_solutions();
    assert_least(least(&p.start).solve(&mut p.operator, &p.set).unwrap(), &[1.0; 3]);
    assert_least(
        least(&[1.0, 4.0, -2.0]).solve(Counted::new(p.operator), &p.set).unwrap(),
        &[1.0; 3],
    );

    for unit in [1.0, 1e-8, 1e8] {
        // Every x ≥ 0 with x₁ + 2x₂ − x₃ = 5 is a solution.
        let a = [1.0, 2.0, -1.0];
        let lcp =
            Lcp::new(matrix(3, 3, |i, j| unit * a[i] * a[j]), a.map(|a| -5.0 * unit * a)).unwrap();
        assert_least(least(&[9.0, 0.0, 4.0]).solve_lcp(&lcp).unwrap(), &[1.0, 2.0, 0.0]);
        let curved = from_fn(2, |x, f| f.fill(unit * ((x[0] + x[1]).exp() - 9.0)));
        assert_least(
            least(&[3.0, -1.0]).solve(curved, WholeSpace::new(2)).unwrap(),
            &[3f64.ln(); 2],
        );
    }
    // The last two rows are equal, so they can share their probability in any way.
    let game = Game::new(matrix(3, 2, |i, j| if (i == 0) == (j == 0) { 1.0 } else { -1.0 }));
    assert_least(
        least(&[0.5, 0.5, 0.0, 0.5, 0.5]).solve_game(&game).unwrap().solution,
        &[0.5, 0.25, 0.25, 0.5, 0.5],
    );

    let cap = Constraints::new().at_most(row([1.0, 0.0, 0.0]), [0.1]).unwrap();
    let flat = from_fn(3, |_, f| f.fill(0.0));
    assert_least(
        least(&[0.0, 0.0, 1.0]).solve_constrained(flat, Simplex::new(3), &cap).unwrap().solution,
        &[0.1, 0.45, 0.45],
    );
}

#[test]
fn a_solution_is_not_passed_off_as_the_least() {
    let p = problems::line_of_solutions();
    let mut solver = Solver::new()
        .least_norm(true)
        .settings(Settings::new().max_iterations(0))
        .start(&[1.0, 4.0, -2.0]);
    let solution = solver.solve(p.operator, p.set).unwrap();
    assert!(
        solution.status == Status::IterationLimit && solution.message.contains("least norm"),
        "{solution}"
    );
    let infeasible = Lcp::new(matrix(1, 1, |_, _| 0.0), [-1.0]).unwrap();
    assert_eq!(
        Solver::new().least_norm(true).solve_lcp(&infeasible).unwrap().status,
        Status::Infeasible
    );
}

/// The most of ln a + 2 ln b with 2a + 5b ≤ B is at (B/6, 2B/15), where money is worth 3/B.
#[test]
fn a_budget_of_any_size_is_spent_as_the_closed_form_says() {
    for budget in (0..11).map(|k| 3.0 * 10_f64.powi(k)) {
        let exact = [budget / 6.0, budget / 7.5, 3.0 / budget];
        let shares = |x: &[f64]| Vec::from_iter(x.iter().zip(exact).map(|(x, exact)| x / exact));
        let utility = || from_fn(2, |x, f| f.copy_from_slice(&[-1.0 / x[0], -2.0 / x[1]]));
        for spent in [
            Constraints::new().at_most(row([2.0, 5.0]), [budget]),
            Constraints::new().at_least(row([-2.0, -5.0]), [-budget]),
            Constraints::new().equal(row([2.0, 5.0]), [budget]),
        ] {
            let found =
                Solver::new().solve_constrained(utility(), Orthant::new(2), &spent.unwrap());
            let Constrained { solution, multipliers, .. } = found.unwrap();
            assert!(solution.is_solved(), "{budget}: {solution}");
            assert_close(&shares(&[solution.x, multipliers].concat()), &[1.0; 3], 1e-6);
        }

        // The same with the multiplier as a variable.
        let by_hand = from_fn(3, |x, f| {
            f[0] = 2.0 * x[2] - 1.0 / x[0];
            f[1] = 5.0 * x[2] - 2.0 / x[1];
            f[2] = budget - 2.0 * x[0] - 5.0 * x[1];
        });
        let found = Solver::new().max_iterations(20_000).solve(by_hand, Orthant::new(3)).unwrap();
        assert!(found.is_solved(), "{budget}: {found}");
        assert_close(&shares(&found.x), &[1.0; 3], 1e-6);
    }
}

#[test]
fn limits_count_all_the_steps_of_a_constrained_solve() {
    let utility = from_fn(2, |x, f| f.copy_from_slice(&[-1.0 / x[0], -2.0 / x[1]]));
    let budget = Constraints::new().at_most(row([2.0, 5.0]), [3e9]).unwrap();
    let mut solver = Solver::new().max_iterations(90).tolerance(0.0);
    let found = solver.solve_constrained(utility, Orthant::new(2), &budget).unwrap().solution;
    assert_eq!((found.status, found.iterations), (Status::IterationLimit, 90));
    assert!(found.message.contains("limit of 90 iterations"), "{found}");
}

/// A multiplier that overshoots sends x to 0, where the residual is small and does not change.
#[test]
fn small_quadratic_programs_reach_their_planted_solutions() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for _ in 0..1000 {
        let mut draw = |low, high| [(); 4].map(|()| rng.random_range(low..high));
        let (exact, prices, slopes) = (draw(0.0, 0.05), draw(0.2, 5.0), draw(0.3, 3.0));
        let multiplier = draw(0.0, 2.0)[0];
        let operator = from_fn(4, |x, f| {
            (0..4).for_each(|i| f[i] = slopes[i] * (x[i] - exact[i]) - multiplier * prices[i])
        });
        let cost: f64 = (0..4).map(|i| prices[i] * exact[i]).sum();
        let budget = Constraints::new().at_most(row(prices), [cost]).unwrap();
        let found = Solver::new().solve_constrained(operator, Orthant::new(4), &budget).unwrap();
        assert!(found.solution.is_solved(), "{}", found.solution);
        assert_close(&found.solution.x, &exact, 1e-6);
    }
}
