//! The product Ay, for a strategy y. Strategies are mostly zeros, and a sum of the columns of A skips those.

use varineq_kernels::Storage;
use varineq_kernels::vector::{self, scattered};
use varineq_operators::Matrix;

/// A transposed copy repays only if the matrix has more entries than this, and so is too large for the cache.
const CACHED: usize = 1 << 21;

/// Where the columns of A are to be had.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Columns {
    /// The product goes by rows.
    Nowhere,
    InCopy,
    /// A = −Aᵀ, as when both players have the same moves and the same chances.
    MinusRows,
}

impl Columns {
    pub fn of(payoffs: &Matrix) -> Self {
        match payoffs.storage() {
            Storage::Dense(_) if is_skew(payoffs) => Self::MinusRows,
            Storage::Dense(dense) if dense.values().len() > CACHED => Self::InCopy,
            _ => Self::Nowhere,
        }
    }

    /// `out = Ay`.
    pub fn mul(self, payoffs: &Matrix, y: &[f64], out: &mut [f64]) {
        match self {
            Self::Nowhere => payoffs.mul(y, out),
            Self::InCopy => payoffs.transposed().mul_transposed(y, out),
            Self::MinusRows => {
                payoffs.mul_transposed(y, out);
                vector::update(out, [], |entry, []| -entry);
            }
        }
    }
}

/// Whether Av = −Aᵀv for a v of no special direction, to the rounding error of those sums. That is far quicker than to compare the
/// entries. The measure takes no product from here, so a mistake could not make a wrong answer pass.
fn is_skew(a: &Matrix) -> bool {
    let n = a.rows();
    if a.columns() != n || (0..n).any(|i| a.get(i, i) != 0.0 || a.get(0, i) != -a.get(i, 0)) {
        return false;
    }
    let [v, mut image, mut mirrored] = [(); 3].map(|()| Vec::from_iter((0..n).map(scattered)));
    a.mul(&v, &mut image);
    a.mul_transposed(&v, &mut mirrored);
    let rounding = (n as f64).sqrt() * f64::EPSILON * vector::norm(&image);
    vector::norm_of([&image, &mirrored], |[a, b]| a + b) <= 4.0 * rounding
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_skew_matrix_is_taken_by_its_rows() {
        let n = 60;
        for (defect, expected) in [(0.0, Columns::MinusRows), (1e-9, Columns::Nowhere)] {
            let entry = |k: usize| {
                scattered(k) - scattered(k % n * n + k / n) + defect * f64::from(k == 5 * n + 7)
            };
            let a = Matrix::from_row_major(n, n, Vec::from_iter((0..n * n).map(entry))).unwrap();
            let [y, mut product, mut by_rows] =
                [(); 3].map(|()| Vec::from_iter((0..n).map(|j| (j % 3) as f64)));
            assert_eq!(Columns::of(&a), expected);
            expected.mul(&a, &y, &mut product);
            a.mul(&y, &mut by_rows);
            assert!(vector::distance(&product, &by_rows) < 1e-12);
        }
    }
}
