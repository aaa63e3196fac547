//! LDLᵀ a row at a time, for factors too sparse to gain from blocks.
//!
//! One pattern is factorised many times. So the pattern of each row of L is kept, not found anew, and
//! the consecutive rows in which a column ends are handled by SIMD. Most of the work lies there.

use crate::simd::dispatch;

/// Consecutive rows are worth SIMD from this many on.
const RUN: usize = 8;

/// Where a column of L lies among its entries.
#[derive(Clone, Copy, Debug)]
struct Column {
    start: usize,
    /// From here on the rows are consecutive.
    run: usize,
    end: usize,
}

#[derive(Debug)]
pub(super) struct Simplicial {
    columns: Vec<Column>,
    /// The row of each entry below the diagonal, by columns.
    rows: Vec<u32>,
    /// For each row in turn, the column and the position of each of its entries.
    by_rows: Vec<[u32; 2]>,
    row_ends: Vec<usize>,
    values: Vec<f64>,
    /// 1/D.
    reciprocals: Vec<f64>,
    work: Vec<f64>,
}

impl Simplicial {
    /// For the pattern of L in compressed columns, each of which begins with its diagonal entry. It
    /// must have fewer than 2³² entries.
    pub fn new(starts: &[usize], indices: &[usize]) -> Self {
        let n = starts.len() - 1;
        let (mut columns, mut rows, mut row_ends) = (Vec::new(), Vec::new(), vec![0; n + 1]);
        for column in starts.windows(2) {
            let (below, start) = (&indices[column[0] + 1..column[1]], rows.len());
            rows.extend(below.iter().map(|&i| i as u32));
            below.iter().for_each(|&i| row_ends[i + 1] += 1);
            let run = below.chunk_by(|a, b| a + 1 == *b).next_back().map_or(0, <[_]>::len);
            columns.push(Column {
                start,
                run: rows.len() - if run < RUN { 0 } else { run },
                end: rows.len(),
            });
        }
        (0..n).for_each(|i| row_ends[i + 1] += row_ends[i]);
        let mut by_rows = vec![[0; 2]; rows.len()];
        for (j, column) in (0..).zip(&columns) {
            for position in column.start..column.end {
                let next = &mut row_ends[rows[position] as usize];
                by_rows[*next] = [j, position as u32];
                *next += 1;
            }
        }
        let (values, reciprocals, work) = (vec![0.0; rows.len()], vec![0.0; n], vec![0.0; n]);
        Self { columns, rows, by_rows, row_ends, values, reciprocals, work }
    }

    /// Factorises the matrix whose upper triangle is in compressed columns. `mend(k, pivot)` gives the
    /// pivot to use. Returns whether all were finite.
    pub fn factorize(
        &mut self,
        (starts, indices, entries): (&[usize], &[usize], &[f64]),
        mend: impl Fn(usize, f64) -> f64,
    ) -> bool {
        let Self { columns, rows, by_rows, row_ends, values, reciprocals, work } = self;
        dispatch(
            #[inline(always)]
            || {
                let mut first = 0;
                for (k, &last) in row_ends[..columns.len()].iter().enumerate() {
                    (starts[k]..starts[k + 1]).for_each(|p| work[indices[p]] = entries[p]);
                    let mut pivot = std::mem::take(&mut work[k]);
                    for &[j, position] in &by_rows[first..last] {
                        let (j, end) = (j as usize, position as usize);
                        let known = std::mem::take(&mut work[j]);
                        subtract(
                            work,
                            Column { run: columns[j].run.min(end), end, ..columns[j] },
                            rows,
                            values,
                            known,
                        );
                        values[end] = known * reciprocals[j];
                        pivot -= known * values[end];
                    }
                    (reciprocals[k], first) = (mend(k, pivot).recip(), last);
                }
            },
        );
        reciprocals.iter().all(|reciprocal| reciprocal.is_normal())
    }

    /// Replaces `x` by `A⁻¹x`.
    pub fn solve(&self, x: &mut [f64]) {
        let Self { columns, rows, values, reciprocals, .. } = self;
        dispatch(
            #[inline(always)]
            || {
                for (j, &column) in columns.iter().enumerate() {
                    subtract(x, column, rows, values, x[j]);
                }
                for (j, &column) in columns.iter().enumerate().rev() {
                    x[j] = x[j] * reciprocals[j] - dot(x, column, rows, values);
                }
            },
        );
    }
}

/// Subtracts `factor` times the `column` from `x`.
#[inline(always)]
fn subtract(
    x: &mut [f64],
    Column { start, run, end }: Column,
    rows: &[u32],
    values: &[f64],
    factor: f64,
) {
    for (&i, value) in rows[start..run].iter().zip(&values[start..run]) {
        x[i as usize] -= factor * value;
    }
    if run < end {
        for (x, value) in x[rows[run] as usize..].iter_mut().zip(&values[run..end]) {
            *x -= factor * value;
        }
    }
}

#[inline(always)]
fn dot(x: &[f64], Column { start, run, end }: Column, rows: &[u32], values: &[f64]) -> f64 {
    let mut sum = 0.0;
    for (&i, value) in rows[start..run].iter().zip(&values[start..run]) {
        sum += x[i as usize] * value;
    }
    if run < end {
        let (x, x_rest) = x[rows[run] as usize..][..end - run].as_chunks::<4>();
        let ((values, rest), mut lanes) = (values[run..end].as_chunks::<4>(), [0.0; 4]);
        for (x, values) in x.iter().zip(values) {
            (0..4).for_each(|lane| lanes[lane] += x[lane] * values[lane]);
        }
        sum += lanes.iter().sum::<f64>()
            + x_rest.iter().zip(rest).map(|(x, value)| x * value).sum::<f64>();
    }
    sum
}
