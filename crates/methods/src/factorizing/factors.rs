//! Factorisations of DMD + a diagonal, dense and sparse.

use varineq_kernels::factor::{DenseLu, SparseLdl};
use varineq_kernels::{Sparse, Storage};
use varineq_operators::Matrix;

/// Below this size a dense factorisation costs nothing, and it also copes with a matrix that is
/// not monotone.
const SMALL: usize = 64;

#[derive(Debug)]
pub(super) enum Factors {
    Dense(DenseLu),
    Sparse(Box<QuasiDefinite>),
}

impl Factors {
    /// Plans the factorisation of `matrix` scaled by `d`. `None` if it needs over `bytes`.
    pub fn plan(matrix: &Matrix, d: &[f64], bytes: usize) -> Option<Self> {
        let n = matrix.rows();
        let dense = (n.saturating_mul(n) <= bytes / 8).then(|| Self::Dense(DenseLu::default()));
        if n <= SMALL || matches!(matrix.storage(), Storage::Dense(_)) {
            return dense;
        }
        let sparse =
            QuasiDefinite::new(matrix, d).filter(|sparse| sparse.ldl.entries() <= bytes / 8);
        let sparse = sparse.map(|sparse| Self::Sparse(Box::new(sparse)));
        sparse.into_iter().chain(dense).min_by(|a, b| a.size(n).0.total_cmp(&b.size(n).0))
    }

    /// The operations of one factorisation, and the entries that one solve reads.
    pub fn size(&self, n: usize) -> (f64, f64) {
        match self {
            Self::Dense(_) => ((n as f64).powi(3) * 2.0 / 3.0, (n as f64).powi(2)),
            Self::Sparse(sparse) => (sparse.ldl.flops(), 2.0 * sparse.ldl.entries() as f64),
        }
    }

    /// The least multiple of the identity that keeps the factorisation stable.
    pub fn regularization(&self) -> f64 {
        match self {
            Self::Dense(_) => 1e-12,
            Self::Sparse(_) => 1e-9,
        }
    }

    /// Factorises DMD + diag(`diagonal`) + `shift`. An infinite diagonal entry pins its variable:
    /// its row and column become those of the identity.
    pub fn factorize(&mut self, matrix: &Matrix, d: &[f64], diagonal: &[f64], shift: f64) -> bool {
        match self {
            Self::Dense(lu) => {
                let free: Vec<usize> = (0..d.len()).filter(|&i| diagonal[i].is_finite()).collect();
                lu.factorize(free.len(), &mut |k, row| {
                    let i = free[k];
                    row.iter_mut()
                        .zip(&free)
                        .for_each(|(out, &j)| *out = d[i] * matrix.get(i, j) * d[j]);
                    row[k] += diagonal[i] + shift;
                });
                true
            }
            Self::Sparse(sparse) => sparse.factorize(diagonal, shift),
        }
    }

    /// Solves in place with the last factorisation. `x` must be 0 where a variable is pinned.
    pub fn solve(&self, diagonal: &[f64], x: &mut [f64]) {
        match self {
            Self::Dense(lu) => {
                let free = || (0..diagonal.len()).filter(|&i| diagonal[i].is_finite());
                let mut packed: Vec<f64> = free().map(|i| x[i]).collect();
                lu.solve(&mut packed);
                free().zip(packed).for_each(|(i, value)| x[i] = value);
            }
            Self::Sparse(sparse) => {
                let signed = sparse.signs.iter().zip(x.iter().cycle());
                let mut signed: Vec<f64> = signed.map(|(&sign, x)| f64::from(sign) * x).collect();
                sparse.ldl.solve(&mut signed);
                x.copy_from_slice(&signed[..x.len()]);
            }
        }
    }
}

/// A monotone system as a symmetric quasi-definite one, which can be factorised in any order.
///
/// If changing the signs of some rows makes M symmetric, as for the optimality system of a linear
/// or quadratic program, that is done. Otherwise M = H + K, with H symmetric and K skew, becomes
/// `[[H, K], [−K, −H]]`, which maps (x, x) to (Mx, −Mx).
#[derive(Debug)]
pub(super) struct QuasiDefinite {
    ldl: SparseLdl,
    signs: Vec<i8>,
    /// The lower triangle, with zeros added to fill the diagonal.
    values: Vec<f64>,
}

impl QuasiDefinite {
    fn new(matrix: &Matrix, d: &[f64]) -> Option<Self> {
        let n = matrix.rows();
        let signs = symmetrizing_signs(matrix)
            .unwrap_or_else(|| [1, -1].into_iter().flat_map(|sign| vec![sign; n]).collect());
        let lower = Sparse::new(signs.len(), signs.len(), |put| {
            matrix.for_each(|i, j, entry| {
                let entry = d[i] * entry * d[j];
                if signs.len() == n {
                    return if j <= i {
                        put(i, j, f64::from(signs[i]) * entry)
                    };
                }
                let half = if i == j { entry } else { 0.5 * entry };
                put(i.max(j), i.min(j), half);
                put(n + i.max(j), n + i.min(j), -half);
                put(n + i, j, -half);
                put(n + j, i, half);
            });
        });
        let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
        for i in 0..signs.len() {
            let (columns, entries) = lower.row(i);
            indices.extend(columns.iter().map(|&j| j as usize));
            values.extend_from_slice(entries);
            if columns.last() != Some(&(i as u32)) {
                indices.push(i);
                values.push(0.0);
            }
            starts.push(indices.len());
        }
        Some(Self { ldl: SparseLdl::analyze(starts, indices)?, signs, values })
    }

    fn factorize(&mut self, diagonal: &[f64], shift: f64) -> bool {
        let n = diagonal.len();
        let added = |i: usize| diagonal[if i < n { i } else { i - n }];
        let (starts, indices) = self.ldl.pattern();
        let mut values = self.values.clone();
        for (i, row) in starts.windows(2).enumerate() {
            for k in row[0]..row[1] {
                if added(i).is_infinite() || added(indices[k]).is_infinite() {
                    values[k] = 0.0;
                }
            }
            let extra = if added(i).is_finite() { added(i) + shift } else { 1.0 };
            values[row[1] - 1] += f64::from(self.signs[i]) * extra;
        }
        self.ldl.factorize(&values, &self.signs, 0.1 * shift, shift.sqrt())
    }
}

/// Signs s with sᵢMᵢⱼ = sⱼMⱼᵢ for all i and j, if there are any.
fn symmetrizing_signs(matrix: &Matrix) -> Option<Vec<i8>> {
    let (mut signs, mut pending) = (vec![0; matrix.rows()], Vec::new());
    let mut consistent = true;
    for root in 0..signs.len() {
        if signs[root] == 0 {
            signs[root] = 1;
            pending.push(root);
        }
        while let Some(i) = pending.pop() {
            matrix.storage().for_each_in_row(i, |j, entry| {
                let mirrored = matrix.get(j, i);
                let sign = if (mirrored > 0.0) == (entry > 0.0) { signs[i] } else { -signs[i] };
                // Refinement makes up for a difference in the last digits.
                consistent &=
                    (mirrored.abs() / entry.abs() - 1.0).abs() < 1e-14 && signs[j] != -sign;
                if std::mem::replace(&mut signs[j], sign) == 0 {
                    pending.push(j);
                }
            });
            if !consistent {
                return None;
            }
        }
    }
    Some(signs)
}
