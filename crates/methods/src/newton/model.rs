//! The problem near one point as a square system Φ = 0, in units that the point itself provides.

use varineq_geometry::BoxSet;
use varineq_kernels::{Storage, vector};

/// A bound this far away is none, and a scale this small would underflow.
const INFINITE: f64 = 1e150;
const TINY: f64 = 1e-290;

/// Fischer and Burmeister's φ = a + b − √(a² + b²), which is 0 exactly where min(a, b) is, and its
/// two slopes.
#[inline(always)]
fn soft_min(a: f64, b: f64) -> [f64; 3] {
    if a > INFINITE {
        return [b, 0.0, 1.0];
    }
    let root = (a * a + b * b).sqrt();
    let root = if (TINY.sqrt()..INFINITE).contains(&root) { root } else { a.hypot(b) };
    if root == 0.0 {
        return [0.0, 1.0 - 0.5_f64.sqrt(), 1.0 - 0.5_f64.sqrt()];
    }
    let value = if a + b > 0.0 { 2.0 * a * (b / (a + b + root)) } else { a + b - root };
    // 1 − u/root, without the cancellation.
    let slope =
        |u: f64, v: f64| if u > 0.0 { (v / root) * (v / (root + u)) } else { 1.0 - u / root };
    [value, slope(a, b), slope(b, a)]
}

/// A unit for each variable and for each row.
#[derive(Clone, Debug)]
pub(super) struct Scales {
    /// The least move of the variable that matters to some row.
    pub columns: Vec<f64>,
    /// What moves of those sizes do to the row.
    pub rows: Vec<f64>,
    /// Whether any row depends on the variable.
    pub is_felt: Vec<bool>,
}

impl Scales {
    /// For the Jacobian `matrix` + diag(`pull`) at `x`, where F is `fx`.
    pub fn new(matrix: &Storage, pull: &[f64], x: &[f64], fx: &[f64]) -> Self {
        let (mut terms, mut columns) = (x.to_vec(), vec![f64::INFINITY; x.len()]);
        matrix.mul_magnitudes(x, &mut terms);
        vector::update(&mut terms, [x, fx, pull], |terms, [x, f, pull]| {
            terms + f.abs() + pull * x.abs()
        });
        // A column stays infinite if no row depends on it, and is finite in any case if one does.
        let nearer = |old: f64, slope: f64, terms: f64| {
            let reach = terms / slope.abs();
            let reach = if reach > TINY && reach < f64::MAX { reach } else { f64::MAX };
            if slope != 0.0 && reach < old { reach } else { old }
        };
        match matrix {
            Storage::Dense(dense) => (0..x.len()).for_each(|i| {
                let (row, terms) = (dense.view().row(i), terms[i]);
                vector::update(&mut columns, [row], move |old, [slope]| nearer(old, slope, terms));
            }),
            Storage::Sparse(sparse) => {
                sparse.for_each(|i, j, slope| columns[j] = nearer(columns[j], slope, terms[i]));
            }
        }
        vector::update(&mut columns, [pull, &terms], move |old, [pull, terms]| {
            nearer(old, pull, terms)
        });
        let is_felt = columns.iter().map(|column| column.is_finite()).collect();
        let or_else = |size: f64, other: f64| match (
            size.is_normal() && size < f64::MAX,
            other.is_normal(),
        ) {
            (true, _) => size,
            (_, true) => other.abs(),
            _ => 1.0,
        };
        vector::update(&mut columns, [x], move |c, [x]| or_else(c, x));
        matrix.mul_magnitudes(&columns, &mut terms);
        vector::update(&mut terms, [&columns, fx, pull], move |r, [c, f, pull]| {
            or_else(r + pull * c, f)
        });
        Self { columns, rows: terms, is_felt }
    }

    fn phis(&self, bounds: &BoxSet, x: &[f64], fx: &[f64]) -> impl Iterator<Item = f64> {
        (0..x.len()).map(move |i| self.phi(bounds, i, x[i], fx[i])[0])
    }

    /// ‖Φ‖∞.
    pub fn residual(&self, bounds: &BoxSet, x: &[f64], fx: &[f64]) -> f64 {
        self.phis(bounds, x, fx).map(f64::abs).fold(0.0, vector::larger)
    }

    /// ½‖Φ‖².
    pub fn merit(&self, bounds: &BoxSet, x: &[f64], fx: &[f64]) -> f64 {
        0.5 * self.phis(bounds, x, fx).map(|phi| phi * phi).sum::<f64>()
    }

    /// Φᵢ where the variable is `x` and the row `f`, and its slopes in x/c and in F/r.
    #[inline(always)]
    pub fn phi(&self, bounds: &BoxSet, i: usize, x: f64, f: f64) -> [f64; 3] {
        let (c, lower, upper) = (self.columns[i], bounds.lower()[i], bounds.upper()[i]);
        let [inner, by_upper, by_f] = soft_min((upper - x) / c, -f / self.rows[i]);
        let [phi, by_lower, by_inner] = soft_min((x - lower) / c, -inner);
        [phi, by_lower + by_inner * by_upper, by_inner * by_f]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_soft_minimum_has_the_sign_of_the_minimum_and_its_own_slopes() {
        let values = [-2.0, -1e-3, 0.5, 3.0];
        for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
            let [phi, by_a, by_b] = soft_min(a, b);
            assert_eq!(phi.signum(), a.min(b).signum());
            assert!(((soft_min(a + 1e-9, b)[0] - phi) / 1e-9 - by_a).abs() < 1e-5);
            assert!(((soft_min(a, b + 1e-9)[0] - phi) / 1e-9 - by_b).abs() < 1e-5);
        }
        assert_eq!(soft_min(1e20, 1e-20)[0], 1e-20);
    }
}
