//! Random monotone problems in wild units, some without a solution.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::{Affine, BoxSet, Lcp, Settings, Solver, from_fn};

use crate::matrix;

const INF: f64 = f64::INFINITY;

#[test]
fn whatever_is_called_solved_is_a_solution() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let mut solved = [0, 0];
    const CASES: usize = 400;
    for case in 0..CASES {
        // Small whole numbers give singular matrices and degenerate solutions.
        let (n, rank, skew) =
            (rng.random_range(1..9), rng.random_range(0..5), f64::from(rng.random_range(0..2)));
        let mut whole =
            |len: usize| (0..len).map(|_| f64::from(rng.random_range(-2..3))).collect::<Vec<_>>();
        let (b, s, mut q, planted, kinds) =
            (whole(n * rank), whole(n * n), whole(n), whole(n), whole(n));
        let entry = |i: usize, j: usize| {
            (0..rank).map(|k| b[i * rank + k] * b[j * rank + k]).sum::<f64>()
                + skew * (s[i * n + j] - s[j * n + i])
        };
        let lower: Vec<f64> = (0..n)
            .map(|i| if kinds[i] < -1.0 { -INF } else { planted[i] - kinds[i].max(0.0) })
            .collect();
        let upper: Vec<f64> =
            (0..n).map(|i| if kinds[i] > 1.0 { planted[i] + 1.0 } else { INF }).collect();
        let feasible = case % 2 == 0;
        for i in (0..n).filter(|_| feasible) {
            q[i] = if lower[i] == planted[i] { q[i].abs() } else { 0.0 }
                - (0..n).map(|j| entry(i, j) * planted[j]).sum::<f64>();
        }
        let (unit, bend) = (10f64.powi(rng.random_range(-8..9)), f64::from(rng.random_range(0..2)));
        let operator = Affine::new(
            matrix(n, n, |i, j| unit * entry(i, j)),
            q.iter().map(|q| unit * q).collect::<Vec<_>>(),
        )
        .unwrap();
        let lcp =
            Lcp::on_box(operator, BoxSet::new(lower.clone(), upper.clone()).unwrap()).unwrap();
        let value = |x: &[f64], i: usize, bend: f64| {
            q[i] + (0..n).map(|j| entry(i, j) * x[j]).sum::<f64>()
                + bend * (x[i] - planted[i]).atan()
        };
        let closure = from_fn(n, |x, f| (0..n).for_each(|i| f[i] = unit * value(x, i, bend)));

        let mut solver = Solver::new().settings(Settings::new().max_iterations(if feasible {
            100_000
        } else {
            500
        }));
        let solutions = [
            (solver.solve_lcp(&lcp).unwrap(), 0.0),
            (solver.solve(closure, lcp.bounds()).unwrap(), bend),
        ];
        for (count, (solution, bend)) in solved.iter_mut().zip(solutions) {
            assert!(solution.is_solved() || !feasible, "case {case}: {solution}");
            if solution.is_solved() {
                let x = &solution.x;
                let residual =
                    |i: usize| value(x, i, bend).clamp(x[i] - upper[i], x[i] - lower[i]).abs();
                assert!(
                    (0..n).all(|i| residual(i) < 2e-6 && x[i].abs() < 1e7),
                    "case {case}: {solution} at {x:?}"
                );
                *count += 1;
            }
        }
    }
    assert!(solved.iter().all(|&count| count < CASES), "some problems should have no solution");
}
