//! Stacks against single solves.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::{BoxSet, Game, Lcp, Solver, Status};

use crate::{matrix, natural_residual};

#[test]
fn each_member_has_the_bits_of_a_single_solve() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let games =
        Vec::from_iter((0..60).map(|k| Game::new(matrix(2 + k % 9, 5, |_, _| rng.random()))));
    let mut lcps = Vec::from_iter((0..60).map(|k| {
        let own =
            matrix(1 + k % 12, 1 + k % 12, |i, j| rng.random::<f64>() + 12.0 * f64::from(i == j));
        Lcp::new(own, Vec::from_iter((0..1 + k % 12).map(|_| rng.random_range(-1.0..1.0)))).unwrap()
    }));
    lcps[9] = Lcp::new(matrix(1, 1, |_, _| 0.0), vec![-1.0]).unwrap();
    for threads in 1..=3 {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        for (game, found) in games.iter().zip(pool.install(|| Solver::new().solve_games(&games))) {
            assert_eq!(
                found.unwrap().solution.x,
                Solver::new().solve_game(game).unwrap().solution.x
            );
        }
        for (k, found) in pool.install(|| Solver::new().solve_lcps(&lcps)).into_iter().enumerate() {
            let (found, status) =
                (found.unwrap(), if k == 9 { Status::Infeasible } else { Status::Solved });
            assert_eq!(
                (found.status, found.x),
                (status, Solver::new().solve_lcp(&lcps[k]).unwrap().x)
            );
        }
    }
}

#[test]
fn new_bounds_keep_the_matrix() {
    let ring = matrix(150, 150, |i, j| {
        f64::from((i + 7) % 150 == j) - f64::from((j + 7) % 150 == i) + 0.01 * f64::from(i == j)
    });
    let first = Lcp::new(ring, Vec::from_iter((0..150).map(|i| f64::from(i % 5 - 3)))).unwrap();
    for upper in [f64::INFINITY, 2.0, 0.5] {
        let lcp =
            first.with_bounds(BoxSet::new(vec![0.0; 150], vec![upper; 150]).unwrap()).unwrap();
        let solution = Solver::new().solve_lcp(&lcp).unwrap();
        assert!(
            solution.is_solved()
                && natural_residual(&mut lcp.operator().clone(), lcp.bounds(), &solution.x) < 1e-7
        );
    }
}
