//! Dense LU: by faer's blocks, or for a small matrix by plain loops.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting as lu;
use faer::perm::PermRef;
use faer::{MatMut, MatRef};

use super::{PAR, column};
use crate::simd::vectorized;

/// Up to this size, setting up faer's blocks takes longer than they save.
const SMALL: usize = 64;

/// A dense LU factorisation with partial pivoting. A singular matrix gives solutions that are not
/// finite.
#[derive(Debug, Default)]
pub struct DenseLu {
    /// The factors of the transpose, by columns: the matrix arrives by rows.
    values: Vec<f64>,
    forward: Vec<usize>,
    inverse: Vec<usize>,
}

impl DenseLu {
    /// Factorises the `n × n` matrix whose row `i` is written by `fill(i, row)` over zeros.
    pub fn factorize(&mut self, n: usize, fill: &mut dyn FnMut(usize, &mut [f64])) {
        self.values.clear();
        self.values.resize(n * n, 0.0);
        self.forward.resize(n, 0);
        self.inverse.resize(n, 0);
        if n == 0 {
            return;
        }
        self.values.chunks_exact_mut(n).enumerate().for_each(|(i, row)| fill(i, row));
        if n <= SMALL {
            return self.eliminate();
        }
        let scratch = lu::factor::lu_in_place_scratch::<usize, f64>(n, n, PAR, Default::default());
        lu::factor::lu_in_place(
            MatMut::from_column_major_slice_mut(&mut self.values, n, n),
            &mut self.forward,
            &mut self.inverse,
            PAR,
            MemStack::new(&mut MemBuffer::new(scratch)),
            Default::default(),
        );
    }

    /// Gaussian elimination, a column at a time.
    fn eliminate(&mut self) {
        let (n, Self { values, forward, inverse }) = (self.forward.len(), self);
        forward.iter_mut().zip(0..).for_each(|(row, i)| *row = i);
        vectorized(
            #[inline(always)]
            || {
                for k in 0..n {
                    let (mut best, mut largest) = (k, -1.0);
                    for (i, entry) in (k..).zip(&values[k * n..][k..n]) {
                        if entry.abs() > largest {
                            (best, largest) = (i, entry.abs());
                        }
                    }
                    if best != k {
                        values.chunks_exact_mut(n).for_each(|column| column.swap(k, best));
                        forward.swap(k, best);
                    }
                    let (own, later) = values[k * n..].split_at_mut(n);
                    let (reciprocal, multipliers) = (own[k].recip(), &mut own[k + 1..]);
                    multipliers.iter_mut().for_each(|entry| *entry *= reciprocal);
                    for column in later.chunks_exact_mut(n) {
                        let known = column[k];
                        if known != 0.0 {
                            column[k + 1..]
                                .iter_mut()
                                .zip(&*multipliers)
                                .for_each(|(entry, l)| *entry -= l * known);
                        }
                    }
                }
            },
        );
        forward.iter().zip(0..).for_each(|(&row, i)| inverse[row] = i);
    }

    /// Replaces `x` by `A⁻¹x`.
    pub fn solve(&self, x: &mut [f64]) {
        if x.len() <= SMALL {
            return self.substitute(x);
        }
        let (factors, rows, mut scratch) = self.parts();
        let stack = MemStack::new(&mut scratch);
        lu::solve::solve_transpose_in_place(factors, factors, rows, column(x), PAR, stack);
    }

    /// [`DenseLu::solve`] by plain loops. PAᵀ = LU, so it solves with Uᵀ, then Lᵀ, then P.
    fn substitute(&self, x: &mut [f64]) {
        let (n, mut z) = (x.len(), [0.0; SMALL]);
        for j in 0..n {
            z[j] = (x[j] - dot(&self.values[j * n..][..j], &z[..j])) / self.values[j * n + j];
        }
        for j in (0..n).rev() {
            z[j] -= dot(&self.values[j * n..][j + 1..n], &z[j + 1..n]);
            x[self.forward[j]] = z[j];
        }
    }

    /// Whether the determinant is negative.
    pub fn has_negative_determinant(&self) -> bool {
        let (n, mut order) = (self.forward.len(), self.forward.clone());
        let mut signs = (0..n).filter(|&i| self.values[i * n + i] < 0.0).count();
        for i in 0..n {
            while order[i] != i {
                let other = order[i];
                order.swap(i, other);
                signs += 1;
            }
        }
        signs % 2 == 1
    }

    /// Replaces `x` by `A⁻ᵀx`.
    pub fn solve_transposed(&self, x: &mut [f64]) {
        let (factors, rows, mut scratch) = self.parts();
        let stack = MemStack::new(&mut scratch);
        lu::solve::solve_in_place(factors, factors, rows, column(x), PAR, stack);
    }

    fn parts(&self) -> (MatRef<'_, f64>, PermRef<'_, usize>, MemBuffer) {
        let n = self.forward.len();
        (
            MatRef::from_column_major_slice(&self.values, n, n),
            PermRef::new_checked(&self.forward, &self.inverse, n),
            MemBuffer::new(lu::solve::solve_in_place_scratch::<usize, f64>(n, 1, PAR)),
        )
    }
}

/// In four sums, which do not wait for one another.
#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<4>(), b.as_chunks::<4>(), [0.0; 4]);
    a.iter().zip(b).for_each(|(a, b)| (0..4).for_each(|k| sums[k] += a[k] * b[k]));
    let total = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    a_rest.iter().zip(b_rest).fold(total, |sum, (a, b)| sum + a * b)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::{self, scattered};

    #[test]
    fn both_ways_solve_with_a_matrix_and_its_transpose() {
        for n in [2, 7, SMALL, SMALL + 1] {
            // Each pivot has to be searched for, and the determinant has the sign of a cycle of n rows.
            let entry =
                |i: usize, j: usize| if j == (i + 1) % n { n as f64 } else { scattered(n * i + j) };
            let (mut lu, planted) = (DenseLu::default(), Vec::from_iter((0..n).map(scattered)));
            lu.factorize(n, &mut |i, row| (0..n).for_each(|j| row[j] = entry(i, j)));
            let image = |entry: &dyn Fn(usize, usize) -> f64| {
                Vec::from_iter((0..n).map(|i| (0..n).map(|j| entry(i, j) * planted[j]).sum()))
            };
            let (mut x, mut y) = (image(&entry), image(&|i, j| entry(j, i)));
            lu.solve(&mut x);
            lu.solve_transposed(&mut y);
            assert!(vector::distance(&x, &planted) + vector::distance(&y, &planted) < 1e-12);
            assert_eq!(lu.has_negative_determinant(), n % 2 == 0);
        }
    }
}
