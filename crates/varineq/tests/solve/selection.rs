use std::sync::Arc;

use varineq::operators::{Counted, problems};
use varineq::{
    Affine, Ball, Constraints, Game, Lcp, Matrix, Operator, Orthant, Settings, Simplex, Solver,
    Status, WholeSpace, from_fn,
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
    assert!(matches!(status(&mut Counted::new(identity)), Status::Stalled | Status::Diverged));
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
