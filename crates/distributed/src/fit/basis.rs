//! The variables z in which the features are standardised: x = Tz.
//!
//! If the features were uncorrelated, the Hessian at 0 would be P = diag(s²) + mmᵀ, from their
//! spreads s, which include λ, and their means m. T is such that TᵀPT = I. So it takes out the
//! units, and the collinearity of features that have large offsets, such as a timestamp and a
//! constant. It comes from P = LDLᵀ with Lᵢⱼ = mᵢβⱼ (Gill, Golub, Murray and Saunders, 1974), and
//! costs O(n).

use super::loss::Row;
use super::statistics::Statistics;

/// A feature with less than this share of its own is a multiple of earlier ones, but for rounding.
const DEPENDENT: f64 = 1e-13;

/// A feature whose mean is taken out.
#[derive(Clone, Copy, Debug)]
struct Offset {
    feature: usize,
    mean: f64,
    beta: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Basis {
    spreads: Vec<f64>,
    offsets: Vec<Offset>,
    /// The roots of D.
    roots: Vec<f64>,
}

impl Basis {
    /// For a loss with this `curvature` at 0, plus λ‖x‖².
    pub fn new(statistics: &Statistics, curvature: f64, lambda: f64) -> Self {
        let (weight, mut spreads, mut offsets) = (curvature.sqrt(), Vec::new(), Vec::new());
        for (feature, (&mean, &deviation)) in
            statistics.mean.iter().zip(&statistics.deviation).enumerate()
        {
            // Such a feature is in most rows, so taking out its mean keeps them sparse.
            let spread = if mean.abs() > deviation {
                offsets.push(Offset { feature, mean: weight * mean, beta: 0.0 });
                deviation
            } else {
                statistics.size(feature)
            };
            let spread = (weight * spread).hypot((2.0 * lambda).sqrt());
            spreads.push(if spread == 0.0 && mean == 0.0 { 1.0 } else { spread });
        }
        Self::factorize(spreads, offsets)
    }

    /// The basis for P + νI.
    pub fn shifted(&self, nu: f64) -> Self {
        let spreads = self.spreads.iter().map(|spread| spread.hypot(nu.sqrt()));
        Self::factorize(spreads.collect(), self.offsets.clone())
    }

    fn factorize(mut spreads: Vec<f64>, mut offsets: Vec<Offset>) -> Self {
        // What remains of mmᵀ after the features so far is `left`² times it.
        let (mut roots, mut left) = (spreads.clone(), 1.0);
        for Offset { feature, mean, beta } in &mut offsets {
            let spread = &mut spreads[*feature];
            if spread.hypot(left * *mean) <= DEPENDENT * mean.abs() {
                *spread = mean.abs();
            }
            let root = spread.hypot(left * *mean);
            (roots[*feature], *beta) = (root, (left * *mean / root) * (left / root));
            left *= *spread / root;
        }
        Self { spreads, offsets, roots }
    }

    pub fn dim(&self) -> usize {
        self.roots.len()
    }

    /// How much larger an error in entry `j` of the gradient is in the standard variables.
    pub fn gain(&self, j: usize) -> f64 {
        self.roots[j].recip()
    }

    /// x = Tz.
    pub fn user_point(&self, z: &[f64]) -> Vec<f64> {
        let mut x: Vec<_> = z.iter().zip(&self.roots).map(|(z, root)| z / root).collect();
        let mut later = 0.0;
        for &Offset { feature, mean, beta } in self.offsets.iter().rev() {
            x[feature] -= beta * later;
            later += mean * x[feature];
        }
        x
    }

    /// z = T⁻¹x.
    pub fn point(&self, x: &[f64]) -> Vec<f64> {
        let (mut z, mut later) = (x.to_vec(), 0.0);
        for &Offset { feature, mean, beta } in self.offsets.iter().rev() {
            z[feature] += beta * later;
            later += mean * x[feature];
        }
        z.iter_mut().zip(&self.roots).for_each(|(z, root)| *z *= root);
        z
    }

    /// Tᵀg, the gradient with respect to z.
    pub fn gradient(&self, user_gradient: &[f64]) -> Vec<f64> {
        let (mut g, mut earlier) = (user_gradient.to_vec(), 0.0);
        for &Offset { feature, mean, beta } in &self.offsets {
            g[feature] -= mean * earlier;
            earlier += beta * g[feature];
        }
        g.iter_mut().zip(&self.roots).for_each(|(g, root)| *g /= root);
        g
    }

    /// T⁻ᵀg, which undoes [`Basis::gradient`].
    pub fn user_gradient(&self, gradient: &[f64]) -> Vec<f64> {
        let mut g: Vec<_> = gradient.iter().zip(&self.roots).map(|(g, root)| g * root).collect();
        let mut earlier = 0.0;
        for &Offset { feature, mean, beta } in &self.offsets {
            let own = g[feature];
            g[feature] += mean * earlier;
            earlier += beta * own;
        }
        g
    }

    /// [`Basis::gradient`] of a sparse row, which arrives sorted and leaves in any order.
    pub fn standardize(&self, row: &mut Row) {
        let (stored, mut earlier) = (row.len(), 0.0);
        for &Offset { feature, mean, beta } in &self.offsets {
            let k = row[..stored].binary_search_by_key(&feature, |entry| entry.0);
            let k = k.unwrap_or_else(|_| {
                row.push((feature, 0.0));
                row.len() - 1
            });
            row[k].1 -= mean * earlier;
            earlier += beta * row[k].1;
        }
        row.iter_mut().for_each(|(j, a)| *a /= self.roots[*j]);
    }

    /// Turns the symmetric `matrix` of a form in the variables of `other` into one in these.
    pub fn convert(&self, other: &Self, matrix: &mut [f64]) {
        let n = self.dim();
        let change = |line: &[f64]| self.gradient(&other.user_gradient(line));
        let half: Vec<_> = matrix.chunks(n).map(change).collect();
        for (j, row) in matrix.chunks_mut(n).enumerate() {
            row.copy_from_slice(&change(&half.iter().map(|row| row[j]).collect::<Vec<_>>()));
        }
    }

    /// Σ `weight`(j)·xⱼ² as a form in z, row after row.
    pub fn form(&self, weight: impl Fn(usize) -> f64) -> Vec<f64> {
        let row = |j: usize| {
            let mut x =
                self.user_point(&(0..self.dim()).map(|k| f64::from(k == j)).collect::<Vec<_>>());
            x.iter_mut().enumerate().for_each(|(k, x)| *x *= weight(k));
            self.gradient(&x)
        };
        (0..self.dim()).flat_map(row).collect()
    }
}

#[cfg(test)]
mod tests {
    use varineq_kernels::vector::{distance, dot};

    use super::*;

    #[test]
    fn the_basis_turns_the_matrix_into_the_identity() {
        let (spreads, means) = ([2.0, 3.0, 0.0, 0.5], [5.0, 0.0, 1.0, -4.0]);
        let offsets = [0, 2, 3].map(|feature| Offset { feature, mean: means[feature], beta: 0.0 });
        let basis = Basis::factorize(spreads.to_vec(), offsets.to_vec());
        let z = [1.0, -2.0, 3.0, 4.0];
        let x = basis.user_point(&z);
        let px: Vec<_> =
            (0..4).map(|j| spreads[j] * spreads[j] * x[j] + means[j] * dot(&means, &x)).collect();
        assert!(distance(&basis.gradient(&px), &z) < 1e-13);
        assert!(distance(&basis.user_gradient(&z), &px) < 1e-13);
        assert!(distance(&basis.point(&x), &z) < 1e-13);

        let (mut row, dense) = (vec![(1, 7.0), (2, 1.0)], basis.gradient(&[0.0, 7.0, 1.0, 0.0]));
        basis.standardize(&mut row);
        assert!(row.len() == 4 && row.iter().all(|&(j, a)| a == dense[j]));
    }
}
