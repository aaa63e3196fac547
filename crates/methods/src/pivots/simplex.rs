//! The simplex method on a whole game.
//!
//! With the payoffs moved into [1, 2] as B, the column player solves max Σw, Bw ≤ 1, w ≥ 0, and the
//! row player's weights are its multipliers.

use varineq_kernels::exchange;
use varineq_operators::Matrix;

use super::tableau::{largest, tableau};

/// A smaller gain counts as none, and a smaller entry is not pivoted on.
const GAIN: f64 = 1e-14;
const PIVOT: f64 = 1e-9;
/// The pivots for each strategy after which the method is taken to cycle.
const PATIENCE: usize = 4;

/// The row player's strategy, followed by the column player's.
pub(super) fn solve(payoffs: &Matrix, pivots: &mut u64) -> Option<Vec<f64>> {
    let (m, n, (least, greatest)) = (payoffs.rows(), payoffs.columns(), payoffs.extremes());
    let ((mut entries, width), unit) = (tableau(payoffs, 1), (greatest - least).recip());
    // Column n holds the values of the basic variables, and row m the reduced costs.
    for row in entries.chunks_exact_mut(width).take(m) {
        row[..n].iter_mut().for_each(|entry| *entry = 1.0 + (*entry - least) * unit);
        row[n] = 1.0;
    }
    entries[m * width..][..n].fill(-1.0);
    // The strategy whose slack or weight stands in each row, and then in each column.
    let mut labels = Vec::from_iter(0..m + n);
    for _ in 0..PATIENCE * (m + n) {
        let (rows, costs) = entries.split_at(m * width);
        let Some(j) = largest(costs[..n].iter().map(|cost| -cost), GAIN) else {
            let values =
                rows.chunks_exact(width).map(|row| row[n]).chain(costs[..n].iter().copied());
            return Some(strategies(&labels, values, m));
        };
        let rate = |row: &[f64]| {
            std::hint::select_unpredictable(row[j] > PIVOT, row[j] / row[n].max(GAIN), 0.0)
        };
        let i = largest(rows.chunks_exact(width).map(rate), 0.0)?;
        exchange(&mut entries, width, (i, j));
        *pivots += 1;
        labels.swap(i, m + j);
    }
    None
}

/// A weight is the value of a label that has changed sides.
fn strategies(labels: &[usize], values: impl Iterator<Item = f64>, m: usize) -> Vec<f64> {
    let mut point = vec![0.0; labels.len()];
    for (k, (&label, value)) in labels.iter().zip(values).enumerate() {
        let is_weight = ((k < m) != (label < m)) & (value > GAIN);
        point[label] = std::hint::select_unpredictable(is_weight, value, 0.0);
    }
    let (x, y) = point.split_at_mut(m);
    for strategy in [x, y] {
        let total: f64 = strategy.iter().sum();
        strategy.iter_mut().for_each(|weight| *weight /= total);
    }
    point
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_diagonal_game_is_played_in_inverse_proportion_to_its_payoffs() {
        let payoffs = Matrix::from_triplets(
            7,
            7,
            &Vec::from_iter((0..7).map(|i| (i, i, 2f64.powi(i as i32)))),
        );
        let point = solve(&payoffs.unwrap(), &mut 0).unwrap();
        let exact = (0..14).map(|i| 64.0 / 127.0 / 2f64.powi(i % 7));
        assert!(point.iter().zip(exact).all(|(p, exact)| (p - exact).abs() < 1e-13));
    }
}
