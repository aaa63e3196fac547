//! Jordan exchanges on a dense tableau, gathered so that the matrix is rewritten only now and then.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use crate::simd::vectorized;
use crate::{Rows, threads, vector};

/// The exchanges that are gathered into one matrix product.
const BATCH: usize = 32;
/// A tableau with fewer entries is rewritten at each exchange.
const SMALL: usize = 1 << 12;
/// The rows in a shard of that product.
const SHARD: usize = 128;

/// The matrix A of y = −Ax, in which an entry of x and one of y can swap their roles.
///
/// It is held as `base` − Σ uₖvₖᵀ, with one term for each recent exchange.
#[derive(Clone, Debug)]
pub struct Exchange {
    rows: usize,
    columns: usize,
    base: Vec<f64>,
    u: Vec<f64>,
    v: Vec<f64>,
}

impl Exchange {
    /// Takes the rows one after another. There must be at least one row and one column.
    pub fn new(columns: usize, base: Vec<f64>) -> Self {
        Self {
            rows: Rows::new(columns, &base).count(),
            columns,
            base,
            u: Vec::new(),
            v: Vec::new(),
        }
    }

    /// Writes row `i`.
    pub fn row(&self, i: usize, out: &mut [f64]) {
        pending((&self.u, self.rows), i, &self.v, out);
        vector::update(out, [&self.base[i * self.columns..][..self.columns]], |sum, [base]| {
            base - sum
        });
    }

    /// Writes column `j`.
    pub fn column(&self, j: usize, out: &mut [f64]) {
        pending((&self.v, self.columns), j, &self.u, out);
        out.iter_mut()
            .zip(self.base[j..].iter().step_by(self.columns))
            .for_each(|(sum, base)| *sum = base - *sum);
    }

    /// Swaps xⱼ and yᵢ, given row `i` and column `j` as they are now.
    pub fn exchange(&mut self, (i, row): (usize, &[f64]), (j, column): (usize, &[f64])) {
        let (m, n, inverse) = (self.rows, self.columns, row[j].recip());
        if m * n < SMALL {
            return exchange(&mut self.base, n, (i, j));
        }
        // The new row i and column j come from the new term alone, which avoids cancellation.
        self.base[i * n..][..n].fill(0.0);
        self.base.chunks_exact_mut(n).for_each(|row| row[j] = 0.0);
        self.u.chunks_exact_mut(m).for_each(|u| u[i] = 0.0);
        self.v.chunks_exact_mut(n).for_each(|v| v[j] = 0.0);
        let k = self.u.len() / m;
        self.u.extend_from_slice(column);
        self.v.extend(row.iter().map(|entry| entry * inverse));
        (self.u[k * m + i], self.v[k * n + j]) = (-1.0, inverse);

        if k + 1 == BATCH {
            let u = MatRef::from_row_major_slice(&self.u, BATCH, m);
            let v = MatRef::from_column_major_slice(&self.v, n, BATCH);
            subtract(&mut self.base, v, u, threads::worthwhile(m * n));
            self.u.clear();
            self.v.clear();
        }
    }
}

/// Swaps xⱼ and yᵢ in y = −Ax at once, where A has these `entries` in rows of this `width`. It is
/// quickest if that is a multiple of 4.
pub fn exchange(entries: &mut [f64], width: usize, (i, j): (usize, usize)) {
    vectorized(
        #[inline(always)]
        move || {
            let (above, rest) = entries.split_at_mut(i * width);
            let (own, below) = rest.split_at_mut(width);
            let inverse = std::mem::replace(&mut own[j], 1.0).recip();
            own.iter_mut().for_each(|entry| *entry *= inverse);
            let (blocks, tail) = own.as_chunks::<4>();
            for rows in [above, below] {
                for row in rows.chunks_exact_mut(width) {
                    let factor = row[j];
                    let (outs, rest) = row.as_chunks_mut::<4>();
                    for (out, block) in outs.iter_mut().zip(blocks) {
                        *out = std::array::from_fn(|k| out[k] - factor * block[k]);
                    }
                    rest.iter_mut().zip(tail).for_each(|(out, entry)| *out -= factor * entry);
                    row[j] = -factor * inverse;
                }
            }
        },
    );
}

/// Writes Σ aₖ[index]·bₖ, where the aₖ have the length given and the bₖ that of `out`.
fn pending((a, len): (&[f64], usize), index: usize, b: &[f64], out: &mut [f64]) {
    let mut weights = [0.0; BATCH];
    weights.iter_mut().zip(a.chunks_exact(len)).for_each(|(weight, a)| *weight = a[index]);
    Rows::new(out.len(), b).mul_transposed(&weights[..a.len() / len], out);
}

/// Subtracts the product `v · u` from the matrix whose columns are the rows in `base`.
fn subtract(base: &mut [f64], v: MatRef<'_, f64>, u: MatRef<'_, f64>, threaded: bool) {
    let (n, m) = (v.nrows(), u.ncols());
    if m <= SHARD {
        return matmul(
            MatMut::from_column_major_slice_mut(base, n, m),
            Accum::Add,
            v,
            u,
            -1.0,
            Par::Seq,
        );
    }
    let ((top, bottom), (left, right)) = (base.split_at_mut(m / 2 * n), u.split_at_col(m / 2));
    threads::join(
        threaded,
        || subtract(top, v, left, threaded),
        || subtract(bottom, v, right, threaded),
    );
}
