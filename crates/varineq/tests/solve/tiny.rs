//! Problems that `auto` gives to plain pivots, against the methods for larger ones.

use varineq::operators::problems;
use varineq::{BoxSet, Error, Game, Lcp, Matrix, Solver};
use varineq_kernels::vector::scattered;

use crate::{assert_close, matrix};

#[test]
fn a_tiny_game_takes_one_step_and_has_the_value_that_many_steps_find() {
    for seed in 0..200 {
        let (rows, columns) = (2 + seed % 23, 2 + seed % 17);
        // Every other game is full of ties.
        let payoffs = matrix(rows, columns, |i, j| {
            let payoff = 2.0 * scattered(1000 * seed + 30 * i + j);
            if seed % 2 == 0 { payoff } else { payoff.round() }
        });
        let game = Game::new(payoffs);
        let (found, stepped) =
            (game.solve().unwrap(), Solver::new().method("halpern").solve_game(&game).unwrap());
        assert!(found.solution.is_solved() && found.solution.iterations <= 1, "{seed}: {found}");
        assert_close(&[found.value], &[stepped.value], 1e-7);
    }
}

#[test]
fn a_tiny_lcp_on_any_box_has_the_solution_that_lemke_finds() {
    for seed in 0..200 {
        let n = 1 + seed % 30;
        let side = |i: usize, k: usize| 3.0 * scattered(100 * seed + 2 * i + k);
        let lower =
            Vec::from_iter((0..n).map(|i| if i % 3 == 0 { f64::NEG_INFINITY } else { side(i, 0) }));
        let upper =
            Vec::from_iter((0..n).map(|i| {
                if i % 4 == 0 { f64::INFINITY } else { side(i, 0) + side(i, 1).max(0.0) }
            }));
        let operator = problems::harker_pang(n, seed as u64).unwrap();
        let lcp = Lcp::on_box(operator, BoxSet::new(lower, upper).unwrap()).unwrap();
        let (found, other) =
            (lcp.solve().unwrap(), Solver::new().method("lemke").solve_lcp(&lcp).unwrap());
        assert!(found.is_solved() && found.method == "pivots", "{seed}: {found}");
        assert_close(&found.x, &other.x, 1e-7);
    }
}

#[test]
fn a_singular_basis_is_left_to_the_next_stage() {
    // x₁ enters first, and leaves no pivot for x₂. The solution is (0, 1.8).
    let rows = Matrix::from_rows(&[[1.0, 0.6], [0.5, 0.3]]).unwrap();
    let found = Lcp::new(rows, [-1.0, -0.54]).unwrap().solve().unwrap();
    assert!(found.is_solved() && found.method != "pivots", "{found}");
    assert_close(&found.x, &[0.0, 1.8], 1e-9);
}

#[test]
fn pivots_by_name_refuse_a_large_matrix() {
    let game = Game::new(problems::uniform_game(100, 100, 1).unwrap());
    let refusal = Solver::new().method("pivots").solve_game(&game);
    assert!(matches!(refusal, Err(Error::Missing { method: "pivots", .. })));
}

#[test]
fn a_start_leads_to_the_solution_near_it() {
    let lcp = Lcp::new(Matrix::from_rows(&[[1.0, 2.0], [2.0, 1.0]]).unwrap(), [-1.0; 2]).unwrap();
    for (start, solution) in [([1e-4, 0.999], [0.0, 1.0]), ([0.999, 1e-4], [1.0, 0.0])] {
        assert_close(&Solver::new().start(&start).solve_lcp(&lcp).unwrap().x, &solution, 1e-9);
    }
}

#[test]
fn a_near_miss_is_kept_while_nothing_is_better() {
    let game = Game::new(problems::uniform_game(30, 30, 1).unwrap());
    let found = Solver::new().tolerance(1e-17).max_iterations(2).solve_game(&game).unwrap();
    assert!(found.solution.measure < 1e-12, "{found}");
}
