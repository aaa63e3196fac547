//! Planted solutions, in units from 1e-6 to 1e6. None may be `solved` wrongly, and 99% must be solved.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::{Affine, Constraints, Game, Lcp, Operator, Orthant, Solution, Solver, from_fn};

use crate::matrix;

const TRIALS: usize = 400;

fn draw(rng: &mut ChaCha8Rng, len: usize, low: f64, high: f64) -> Vec<f64> {
    (0..len).map(|_| rng.random_range(low..high)).collect()
}

fn units(rng: &mut ChaCha8Rng, len: usize) -> Vec<f64> {
    draw(rng, len, -6.0, 6.0).into_iter().map(|power| 10f64.powf(power)).collect()
}

/// A positive definite matrix with a skew part, row after row.
fn definite(rng: &mut ChaCha8Rng, n: usize) -> Vec<f64> {
    let (b, s) = (draw(rng, n * n, -1.0, 1.0), draw(rng, n * n, -1.0, 1.0));
    let entry = |i: usize, j: usize| {
        (0..n).map(|k| b[i * n + k] * b[j * n + k]).sum::<f64>() + s[i * n + j] - s[j * n + i]
            + f64::from(i == j)
    };
    (0..n * n).map(|k| entry(k / n, k % n)).collect()
}

/// Two vectors that are not negative, of which one is 0 in each entry.
fn complementary(rng: &mut ChaCha8Rng, n: usize, share: f64) -> [Vec<f64>; 2] {
    let pairs = draw(rng, n, 0.1, 2.0)
        .into_iter()
        .map(|v| if rng.random_bool(share) { (v, 0.0) } else { (0.0, v) });
    pairs.unzip::<_, _, Vec<_>, Vec<_>>().into()
}

/// Runs the trials, each of which gives a solution and its error in the original units.
#[track_caller]
fn tally(mut trial: impl FnMut(&mut ChaCha8Rng) -> (Solution, f64)) {
    let mut failures = Vec::new();
    for seed in 0..TRIALS {
        let (solution, error) = trial(&mut ChaCha8Rng::seed_from_u64(seed as u64));
        assert!(!solution.is_solved() || error < 1e-5, "seed {seed}: off by {error:e}: {solution}");
        assert_ne!(solution.status, varineq::Status::Infeasible, "seed {seed}");
        failures.extend((!solution.is_solved()).then_some(seed));
    }
    assert!(100 * failures.len() <= TRIALS, "not solved: {failures:?}");
}

fn distance(found: &[f64], units: &[f64], planted: &[f64]) -> f64 {
    (0..planted.len()).map(|j| (found[j] * units[j] - planted[j]).abs()).fold(0.0, f64::max)
}

#[test]
fn the_rows_and_variables_of_an_lcp() {
    tally(|rng| {
        let n = rng.random_range(1..70);
        let (m, [x, f], rows, columns) =
            (definite(rng, n), complementary(rng, n, 0.5), units(rng, n), units(rng, n));
        let q = (0..n).map(|i| rows[i] * (f[i] - (0..n).map(|j| m[i * n + j] * x[j]).sum::<f64>()));
        let lcp =
            Lcp::new(matrix(n, n, |i, j| rows[i] * m[i * n + j] * columns[j]), Vec::from_iter(q));
        let solution = lcp.unwrap().solve().unwrap();
        let error = distance(&solution.x, &columns, &x);
        (solution, error)
    });
}

#[test]
fn the_variables_and_constraints_of_a_constrained_problem() {
    for curved in [false, true] {
        tally(|rng| {
            let (n, rows) = (rng.random_range(2..12), rng.random_range(1..5));
            let (m, a) = (definite(rng, n), draw(rng, rows * n, -1.0, 1.0));
            let ([x, f], [prices, slack]) =
                (complementary(rng, n, 0.8), complementary(rng, rows, 0.6));
            let (d, r) = (units(rng, n), units(rng, rows));
            let pushed = |i: usize| (0..rows).map(|k| a[k * n + i] * prices[k]).sum::<f64>();
            let q = (0..n).map(|i| {
                d[i] * (f[i] - pushed(i) - (0..n).map(|j| m[i * n + j] * x[j]).sum::<f64>())
            });
            let affine =
                Affine::new(matrix(n, n, |i, j| d[i] * m[i * n + j] * d[j]), Vec::from_iter(q))
                    .unwrap();
            let b = (0..rows)
                .map(|k| r[k] * (slack[k] + (0..n).map(|j| a[k * n + j] * x[j]).sum::<f64>()));
            let limits = Constraints::new()
                .at_most(matrix(rows, n, |k, j| r[k] * a[k * n + j] * d[j]), Vec::from_iter(b));
            let closure = from_fn(n, |y, out| {
                affine.apply(y, out);
                (0..n).for_each(|i| out[i] += d[i] * (d[i] * y[i] - x[i]).atan());
            });
            let operator: Box<dyn Operator> =
                if curved { Box::new(closure) } else { Box::new(affine.clone()) };
            let solution = Solver::new()
                .solve_constrained(operator, Orthant::new(n), &limits.unwrap())
                .unwrap()
                .solution;
            let error = distance(&solution.x, &d, &x);
            (solution, error)
        });
    }
}

#[test]
fn dominated_moves_of_any_size() {
    tally(|rng| {
        let ([m, n], [rows, columns]) =
            [(2..30), (0..4)].map(|range| [(); 2].map(|()| rng.random_range(range.clone()))).into();
        // The centred payoffs leave both players indifferent at (p, q), so the value is the constant.
        let [p, q] = [m, n].map(|len| {
            let weights = draw(rng, len, 0.1, 1.0);
            Vec::from_iter(weights.iter().map(|w| w / weights.iter().sum::<f64>()))
        });
        let (raw, value) = (draw(rng, m * n, -1.0, 1.0), rng.random_range(-1.0..1.0));
        let by_row =
            Vec::from_iter((0..m).map(|i| (0..n).map(|j| raw[i * n + j] * q[j]).sum::<f64>()));
        let by_column =
            Vec::from_iter((0..n).map(|j| (0..m).map(|i| raw[i * n + j] * p[i]).sum::<f64>()));
        let mean: f64 = (0..m).map(|i| p[i] * by_row[i]).sum();
        let fair = |i: usize, j: usize| raw[i * n + j] - by_row[i] - by_column[j] + mean + value;
        // Each further move copies one of those, at a penalty.
        let penalties = Vec::from_iter(
            draw(rng, rows + columns, -6.0, 14.0).into_iter().map(|power| 10f64.powf(power)),
        );
        let payoffs = matrix(m + rows, n + columns, |i, j| {
            let penalty = |k: Option<usize>, first: usize| k.map_or(0.0, |k| penalties[first + k]);
            let spread = 1.0 + 0.5 * ((7 * i + j) as f64).sin();
            fair(i % m, j % n)
                + spread * (penalty(j.checked_sub(n), rows) - penalty(i.checked_sub(m), 0))
        });
        let found = Game::new(payoffs).solve().unwrap();
        (found.solution, (found.value - value).abs())
    });
}

/// With one unit for a variable and its row, x₃ seems so large that the first row is lost in its rounding.
#[test]
fn rows_in_units_of_their_own_are_not_taken_for_rounding_errors() {
    let rows = varineq::Matrix::from_rows(&[[5.0, -2.0, 4e-9], [-0.2, 0.3, 0.0], [4e13, 0.0, 9e4]]);
    let operator = varineq::Affine::new(rows.unwrap(), [2e-5, -2e-6, 1e8]).unwrap();
    let bounds = varineq::BoxSet::new([f64::NEG_INFINITY, -1e-5, 2e4], [f64::INFINITY, 1e-5, 2e4]);
    let solution = varineq::solve(operator, bounds.unwrap()).unwrap();
    assert!(solution.is_solved(), "{solution}");
    crate::assert_close(&solution.x, &[-2.6e-5 / 1.1, -1e-5 / 1.1, 2e4], 1e-12);
}

#[test]
fn a_row_that_underflows_before_the_typical_length_is_not_solved() {
    for (rate, start) in [(1e3, 1.0), (1e4, 1.0), (1e4, 0.0), (1e9, 0.0), (1e8, 1.0)] {
        let operator = varineq::from_fn(1, |x, f| f[0] = -(-rate * x[0]).exp());
        let solution = varineq::Solver::new()
            .start(&[start])
            .solve(operator, varineq::Orthant::new(1))
            .unwrap();
        assert!(!solution.is_solved(), "{rate}: {solution}");
    }
    // This one is truly 0 from 1e-4 on.
    let kinked = varineq::from_fn(1, |x, f| f[0] = (x[0] - 1e-4).min(0.0));
    assert!(varineq::solve(kinked, varineq::Orthant::new(1)).unwrap().is_solved());
}
