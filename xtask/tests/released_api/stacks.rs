//! Many matrices in one call.

use varineq::{BoxSet, Equilibrium, Error, Game, Lcp, Solution, Solver};

use crate::{N, Outcome, SOLUTION, affine, assert_close, assert_solved, payoffs};

#[test]
fn stacks_of_both_kinds() -> Outcome {
    let capped = Lcp::on_box(affine(), BoxSet::uniform(N, 0.0, 1.0)?)?;
    let problems = [capped.with_bounds(BoxSet::uniform(N, 0.0, 9.0)?)?, capped];
    let solutions: Vec<Result<Solution, Error>> = Solver::new().solve_lcps(&problems);
    for (solution, expected) in solutions.into_iter().zip([SOLUTION, [1.0, 0.0]]) {
        let solution = solution?;
        assert!(solution.has_point());
        assert_solved(&solution, &expected);
    }
    let mut games: Vec<Result<Equilibrium, Error>> =
        Solver::new().solve_games(&[Game::new(payoffs())]);
    assert_close(&[games.remove(0)?.value], &[2.0 / 3.0]);
    Ok(())
}
