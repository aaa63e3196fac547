use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::operators::{Bilinear, problems};
use varineq::{Equilibrium, Game, Matrix, Product, Simplex, Solver};

use crate::{assert_close, assert_reproducible, matrix};

/// Solves, and checks that no pure strategy gains against the answer.
#[track_caller]
fn equilibrium(payoffs: &Matrix, method: &str) -> Equilibrium {
    let found = Solver::new().method(method).solve_game(&Game::new(payoffs.clone())).unwrap();
    assert!(found.solution.is_solved(), "{found}");
    let (x, y) = (found.row_strategy(), found.column_strategy());
    assert!(found.solution.x.iter().all(|&p| p >= 0.0));
    assert_close(&[x.iter().sum(), y.iter().sum()], &[1.0, 1.0], 1e-12);
    let (least, greatest) = payoffs.extremes();
    let slack = 1e-8 * (greatest - least) + 1e-15 * greatest.abs();
    for i in 0..x.len() {
        assert!((0..y.len()).map(|j| payoffs.get(i, j) * y[j]).sum::<f64>() <= found.value + slack);
    }
    for j in 0..y.len() {
        assert!((0..x.len()).map(|i| payoffs.get(i, j) * x[i]).sum::<f64>() >= found.value - slack);
    }
    found
}

#[test]
fn small_degenerate_games_have_equilibria() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for _ in 0..600 {
        // Few distinct payoffs give constant games, and repeated and dominated rows.
        let (m, n, levels) =
            (rng.random_range(1..9), rng.random_range(1..9), rng.random_range(1..5));
        let offset = f64::from(rng.random_range(-1..2));
        equilibrium(&matrix(m, n, |_, _| offset + f64::from(rng.random_range(0..levels))), "auto");
    }
}

#[test]
fn a_diagonal_game_has_its_closed_form() {
    // Each strategy is played in proportion to the reciprocal of its payoff.
    for (n, spread) in [(5, 1.0), (300, 1.0), (300, 6.0)] {
        let payoff = |i: usize| 10f64.powf(spread * (i * 7 % n) as f64 / n as f64);
        let found = equilibrium(&matrix(n, n, |i, j| if i == j { payoff(i) } else { 0.0 }), "auto");
        let value = (0..n).map(|i| payoff(i).recip()).sum::<f64>().recip();
        assert_close(&[found.value], &[value], 1e-8 * 10f64.powf(spread));
    }
}

#[test]
fn the_finish_is_exact() {
    let found = equilibrium(&problems::uniform_game(150, 220, 2).unwrap(), "auto");
    let support = |p: &[f64]| p.iter().filter(|&&p| p > 0.0).count();
    assert!(found.solution.measure < 1e-13);
    assert_eq!(support(found.row_strategy()), support(found.column_strategy()));
}

#[test]
fn structured_games_are_solved() {
    assert_close(&[equilibrium(&problems::blotto(8, 4).unwrap(), "auto").value], &[0.0], 1e-8);
    equilibrium(&problems::sparse_game(400, 8, 1).unwrap(), "auto");
    equilibrium(
        &matrix(120, 120, |i, j| 1.0 / (1.0 + (i.abs_diff(j) as f64 / 12.0).powi(2))),
        "auto",
    );
    equilibrium(&problems::uniform_game(12, 9, 1).unwrap(), "anderson");
}

#[test]
fn a_game_that_is_singular_to_rounding_is_solved() {
    equilibrium(
        &matrix(200, 200, |i, j| 1.0 / (1.0 + (i.abs_diff(j) as f64 / 10.0).powi(2))),
        "auto",
    );
}

#[test]
fn wide_games_with_rows_of_any_size_are_solved() {
    let rng = &mut ChaCha8Rng::seed_from_u64(3);
    for _ in 0..30 {
        let sizes: Vec<f64> = (0..12).map(|_| 10f64.powf(rng.random_range(-8.0..8.0))).collect();
        equilibrium(&matrix(12, 500, |i, _| sizes[i] * rng.random_range(-1.0..1.0)), "auto");
    }
}

#[test]
fn rows_and_columns_of_unequal_size_do_not_slow_the_steps() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    let sizes: Vec<f64> = (0..3000).map(|_| 10f64.powf(rng.random_range(-1.0..1.0))).collect();
    let mut triplets = Vec::new();
    let plain = problems::sparse_game(1500, 20, 1).unwrap();
    plain.for_each(|i, j, payoff| triplets.push((i, j, sizes[i] * payoff * sizes[1500 + j])));
    let scaled = Matrix::from_triplets(1500, 1500, &triplets).unwrap();
    let steps = |payoffs| equilibrium(payoffs, "halpern").solution.iterations;
    assert!(steps(&scaled) < 2 * steps(&plain));
}

#[test]
fn the_scale_and_the_origin_of_the_payoffs_do_not_matter() {
    for (unit, origin) in
        [(1e-8, 0.0), (1e8, 0.0), (1e-300, 0.0), (8e307, 0.0), (1.0, 1e12), (1.0, -1e12)]
    {
        let payoffs = matrix(2, 2, |i, j| origin + unit * [[2.0, -1.0], [-1.0, 1.0]][i][j]);
        let found = Game::new(payoffs).solve().unwrap();
        assert!(found.solution.is_solved());
        assert_close(&found.solution.x, &[0.4, 0.6, 0.4, 0.6], 1e-9);
        assert_close(&[(found.value - origin) / unit], &[0.2], 1e-9 + 1e-15 * origin.abs());
    }
}

#[test]
fn solve_recognises_a_game_and_an_equilibrium() {
    let payoffs = problems::uniform_game(4, 6, 1).unwrap();
    let set = Product::new().with(Simplex::new(4)).with(Simplex::new(6));
    let solution = varineq::solve(Bilinear::new(payoffs.clone()), set).unwrap();
    assert_eq!(solution.method, "pivots");
    let again = Solver::new().start(&solution.x).solve_game(&Game::new(payoffs)).unwrap().solution;
    assert!(again.is_solved() && again.iterations == 0);
}

#[test]
fn threads_change_no_bit() {
    let game = Game::new(problems::uniform_game(350, 350, 1).unwrap());
    assert_reproducible(|| game.solve().unwrap().solution);
}

#[test]
fn payoffs_beside_a_huge_one_are_not_taken_for_noise() {
    for huge in [1e20, 9e50, 9e91] {
        // The first row and the first column would be a saddle point but for the −2, which the huge payoff deters.
        let game = Game::new(Matrix::from_rows(&[[1.5, -2.0], [0.25, huge]]).unwrap());
        let found = Solver::new().method("interior-point").solve_game(&game).unwrap();
        assert!(
            found.solution.is_solved() && (found.value - 1.5).abs() < 1e-7,
            "{huge}: {}",
            found.solution
        );
    }
}
