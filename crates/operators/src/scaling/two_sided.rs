//! Separate scales R and C for the rows and the columns, such that RMC and Rq are the same in any
//! units.
//!
//! The first scales come from q, and spread along the entries of M. Sweeps of geometric means then
//! balance the rows against the columns and q, in logarithms, with NaN for a scale not yet known.
//! Entries that prove negligible have misled the means, so it is done again without them. No sweep
//! sees the units, so none has to converge.

use varineq_kernels::{Storage, vector};

use super::ruiz::Scales;

/// Sweeps end when no logarithm changes by more than this: only orders of magnitude matter.
const SETTLED: f64 = 0.5;
/// The most sweeps once all scales are known.
const SWEEPS: usize = 12;
/// The largest logarithm of a scale, which keeps a product of two finite.
const LIMIT: f64 = 300.0;

/// The logarithms of the magnitudes in M, with their columns, by rows.
type Logs = Vec<Vec<(u32, f32)>>;

/// The scales of `matrix` and `offset`. Only the variables marked in `moves` take part, and the others
/// get 1, as does a row or a column without data.
pub fn two_sided(matrix: &Storage, offset: &[f64], moves: &[bool]) -> Scales {
    let n = offset.len();
    let mut logs: Logs = vec![Vec::new(); n];
    let mut seeds = vec![f64::NAN; n];
    for i in (0..n).filter(|&i| moves[i]) {
        matrix.for_each_in_row(i, |j, entry| {
            logs[i].extend(moves[j].then(|| (j as u32, entry.abs().ln() as f32)));
        });
        if offset[i] != 0.0 {
            seeds[i] = -offset[i].abs().ln();
        }
    }
    let mut scales = from_means(&logs, &seeds).balanced(matrix, false);
    let count = |logs: &Logs| logs.iter().map(Vec::len).sum::<usize>();
    let before = count(&logs);
    for (entries, row) in logs.iter_mut().zip(&scales.rows) {
        let scaled = |j: u32, log: f32| row * f64::from(log).exp() * scales.columns[j as usize];
        entries.retain(|&(j, log)| scaled(j, log) > f64::EPSILON);
    }
    if count(&logs) < before {
        scales = from_means(&logs, &seeds).balanced(matrix, false);
    }
    for (own, seeds) in [(&mut scales.rows, &seeds[..]), (&mut scales.columns, &vec![f64::NAN; n])]
    {
        vector::update(own, [seeds], |scale, [seed]| match scale > 0.0 {
            true => scale.clamp((-LIMIT).exp(), LIMIT.exp()),
            false if seed.is_nan() => 1.0,
            false => seed.clamp(-LIMIT, LIMIT).exp(),
        });
    }
    scales
}

/// The start for Ruiz's iteration, with 0 for a row or a column that takes no part.
fn from_means(logs: &Logs, seeds: &[f64]) -> Scales {
    let (mut rows, mut columns) = (seeds.to_vec(), vec![f64::NAN; seeds.len()]);
    balance(logs, seeds, &mut rows, &mut columns);
    // What q does not reach has no unit to take from it.
    if rows.iter().zip(logs).any(|(row, entries)| row.is_nan() && !entries.is_empty()) {
        rows.iter_mut().filter(|row| row.is_nan()).for_each(|row| *row = 0.0);
        balance(logs, seeds, &mut rows, &mut columns);
    }
    let scale = |log: f64| if log.is_nan() { 0.0 } else { log.clamp(-LIMIT, LIMIT).exp() };
    let [rows, columns] = [rows, columns].map(|logs| logs.into_iter().map(scale).collect());
    Scales { rows, columns }
}

/// Gives each column and then each row the geometric mean 1, over its entries of known scale.
fn balance(logs: &Logs, seeds: &[f64], rows: &mut [f64], columns: &mut [f64]) {
    let add = |(sum, count): (f64, f64), log: f64| {
        if log.is_nan() { (sum, count) } else { (sum + log, count + 1.0) }
    };
    let mut sweeps = 0;
    while sweeps < SWEEPS {
        let mut sums = vec![(0.0, 0.0); columns.len()];
        for (entries, row) in logs.iter().zip(&*rows) {
            for &(j, log) in entries {
                sums[j as usize] = add(sums[j as usize], row + f64::from(log));
            }
        }
        columns.iter_mut().zip(sums).for_each(|(column, (sum, count))| *column = -sum / count);
        let (mut spreading, mut change) = (false, 0.0_f64);
        for ((entries, row), seed) in logs.iter().zip(&mut *rows).zip(seeds) {
            let scaled = entries.iter().map(|&(j, log)| columns[j as usize] + f64::from(log));
            let (sum, count) = scaled.fold(add((0.0, 0.0), -seed), add);
            spreading |= row.is_nan() && count > 0.0;
            change = change.max((*row + sum / count).abs());
            *row = -sum / count;
        }
        if !spreading {
            sweeps = if change > SETTLED { sweeps + 1 } else { SWEEPS };
        }
    }
}

#[cfg(test)]
mod tests {
    use varineq_kernels::vector::scattered;

    use super::*;
    use crate::Matrix;

    #[test]
    fn a_chain_with_one_offset_is_scaled_alike_in_any_units() {
        const N: usize = 40;
        let scaled = |decades: f64| {
            let unit = |k: usize| 10f64.powf(decades * scattered(k));
            let band = (0..N).flat_map(|i| (i.max(1) - 1..N.min(i + 2)).map(move |j| (i, j)));
            let entry = |(i, j)| (i, j, unit(i) * (2.0 + scattered(99 * i + j)) * unit(N + j));
            let entries: Vec<_> = band.map(entry).collect();
            let mut offset = [0.0; N];
            offset[0] = unit(0);
            let matrix = Matrix::from_triplets(N, N, &entries).unwrap();
            let Scales { rows, columns } = two_sided(matrix.storage(), &offset, &[true; N]);
            let entries = entries.iter().map(|&(i, j, entry)| rows[i] * entry * columns[j]);
            entries.chain([rows[0] * offset[0]]).collect::<Vec<_>>()
        };
        for (plain, other) in scaled(0.0).into_iter().zip(scaled(6.0)) {
            assert!((0.01..10.0).contains(&plain) && (other / plain - 1.0).abs() < 1e-4);
        }
    }
}
