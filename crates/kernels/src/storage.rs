//! A matrix in either layout.

use crate::{Dense, Sparse, vector};

/// The entries of a matrix.
#[derive(Clone, Debug, PartialEq)]
pub enum Storage {
    /// All of them.
    Dense(Dense),
    /// Those that may not be 0.
    Sparse(Sparse),
}

impl Storage {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        match self {
            Self::Dense(dense) => dense.view().count(),
            Self::Sparse(sparse) => sparse.rows(),
        }
    }

    /// The stored entries, which a product reads.
    pub fn values(&self) -> &[f64] {
        match self {
            Self::Dense(dense) => dense.values(),
            Self::Sparse(sparse) => sparse.values(),
        }
    }

    /// The same, to be changed.
    pub fn values_mut(&mut self) -> &mut [f64] {
        match self {
            Self::Dense(dense) => dense.values_mut(),
            Self::Sparse(sparse) => sparse.values_mut(),
        }
    }

    /// The entry in row `i` and column `j`.
    #[inline]
    pub fn get(&self, i: usize, j: usize) -> f64 {
        match self {
            Self::Dense(dense) => dense.view().row(i)[j],
            Self::Sparse(sparse) => sparse.get(i, j),
        }
    }

    /// Calls `f(column, value)` on the entries of row `i`, but not on the zeros of a dense matrix.
    #[inline(always)]
    pub fn for_each_in_row(&self, i: usize, mut f: impl FnMut(usize, f64)) {
        match self {
            Self::Dense(dense) => {
                for (j, &value) in dense.view().row(i).iter().enumerate() {
                    if value != 0.0 {
                        f(j, value);
                    }
                }
            }
            Self::Sparse(sparse) => {
                let (indices, values) = sparse.row(i);
                for (&j, &value) in indices.iter().zip(values) {
                    f(j as usize, value);
                }
            }
        }
    }

    /// Calls `f(row, column, value)` on those entries, row after row.
    #[inline]
    pub fn for_each(&self, mut f: impl FnMut(usize, usize, f64)) {
        (0..self.rows()).for_each(|i| self.for_each_in_row(i, |j, value| f(i, j, value)));
    }

    /// The sums of `f([entry, x[column]])` over the stored entries of row `i`.
    #[inline]
    pub fn sums_in_row<const K: usize>(
        &self,
        i: usize,
        x: &[f64],
        f: impl Fn([f64; 2]) -> [f64; K] + Sync + Copy,
    ) -> [f64; K] {
        if let Self::Dense(dense) = self {
            return vector::sums([dense.view().row(i), x], f);
        }
        let mut sums = [0.0; K];
        self.for_each_in_row(i, |j, entry| {
            sums.iter_mut().zip(f([entry, x[j]])).for_each(|(sum, term)| *sum += term);
        });
        sums
    }

    /// `out = Ax`.
    pub fn mul(&self, x: &[f64], out: &mut [f64]) {
        match self {
            Self::Dense(dense) => dense.view().mul(x, out),
            Self::Sparse(sparse) => sparse.mul(x, out),
        }
    }

    /// `out = Aᵀy`.
    pub fn mul_transposed(&self, y: &[f64], out: &mut [f64]) {
        match self {
            Self::Dense(dense) => dense.view().mul_transposed(y, out),
            Self::Sparse(sparse) => {
                out.fill(0.0);
                sparse.for_each(|i, j, entry| out[j] += entry * y[i]);
            }
        }
    }

    /// `out += Ax`, as if computed in twice the precision and then rounded (Ogita, Rump and Oishi).
    pub fn add_product_exactly(&self, x: &[f64], out: &mut [f64]) {
        crate::simd::dispatch(ExactProduct { matrix: self, x, out });
    }

    /// `out = |A||x|`, where the bars take the magnitude of each entry.
    pub fn mul_magnitudes(&self, x: &[f64], out: &mut [f64]) {
        let work = self.values().len() + out.len();
        let shards = crate::threads::Shards::new((1 << 15) * out.len() / work.max(1), work);
        shards.fill(0, out, &|first, out| match self {
            Self::Dense(dense) => dense.view().mul_magnitudes(x, first, out),
            Self::Sparse(sparse) => {
                for (i, out) in (first..).zip(out) {
                    let (columns, entries) = sparse.row(i);
                    *out = columns
                        .iter()
                        .zip(entries)
                        .fold(0.0, |sum, (&j, a)| sum + (a * x[j as usize]).abs());
                }
            }
        });
    }
}

/// Adds ab to a sum, and the rounding errors of both operations to its error.
#[inline(always)]
fn add_exactly([sum, error]: [f64; 2], a: f64, b: f64) -> [f64; 2] {
    let product = a * b;
    let next = sum + product;
    let part = next - sum;
    [next, error + ((sum - (next - part)) + (product - part) + a.mul_add(b, -product))]
}

/// Not a closure, which would be compiled apart and call a library for each fused product.
struct ExactProduct<'a> {
    matrix: &'a Storage,
    x: &'a [f64],
    out: &'a mut [f64],
}

impl pulp::WithSimd for ExactProduct<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let Self { matrix, x, out } = self;
        let mut done = 0;
        if let Storage::Dense(dense) = matrix {
            // Four rows go side by side, one in each lane.
            for out in out.as_chunks_mut::<4>().0 {
                let rows: [_; 4] = std::array::from_fn(|k| &dense.view().row(done + k)[..x.len()]);
                let (mut sums, mut errors) = (*out, [0.0; 4]);
                for (j, &x) in x.iter().enumerate() {
                    for k in 0..4 {
                        [sums[k], errors[k]] = add_exactly([sums[k], errors[k]], rows[k][j], x);
                    }
                }
                (*out, done) = (std::array::from_fn(|k| sums[k] + errors[k]), done + 4);
            }
        }
        for (i, out) in out.iter_mut().enumerate().skip(done) {
            let mut parts = [*out, 0.0];
            matrix.for_each_in_row(
                i,
                #[inline(always)]
                |j, entry| parts = add_exactly(parts, entry, x[j]),
            );
            *out = parts[0] + parts[1];
        }
    }
}
