//! The problem near one point as a square system Φ = 0, in units that the point itself provides.

use varineq_geometry::BoxSet;
use varineq_kernels::vector;
use varineq_operators::scaling::Scales;

/// The square of a number outside this range would underflow or overflow. A bound so far away is none.
const SQUARABLE: std::ops::Range<f64> = 1e-145..1e150;

/// Fischer and Burmeister's φ = a + b − √(a² + b²), which is 0 exactly where min(a, b) is, and its
/// two slopes.
#[inline(always)]
fn soft_min(a: f64, b: f64) -> [f64; 3] {
    if a > SQUARABLE.end {
        return [b, 0.0, 1.0];
    }
    let root = (a * a + b * b).sqrt();
    let root = if SQUARABLE.contains(&root) { root } else { a.hypot(b) };
    if root == 0.0 {
        return [0.0, 1.0 - 0.5_f64.sqrt(), 1.0 - 0.5_f64.sqrt()];
    }
    let value = if a + b > 0.0 { 2.0 * a * (b / (a + b + root)) } else { a + b - root };
    // 1 − u/root, without the cancellation.
    let slope =
        |u: f64, v: f64| if u > 0.0 { (v / root) * (v / (root + u)) } else { 1.0 - u / root };
    [value, slope(a, b), slope(b, a)]
}

/// Φᵢ = φ((xᵢ − lᵢ)/Cᵢ, −φ((uᵢ − xᵢ)/Cᵢ, −RᵢFᵢ)), for the bounds l and u and the scales R and C.
#[derive(Clone, Copy)]
pub(super) struct Phi<'a> {
    pub bounds: &'a BoxSet,
    pub scales: &'a Scales,
}

impl Phi<'_> {
    pub fn entries(self, x: &[f64], fx: &[f64]) -> impl Iterator<Item = f64> {
        (0..x.len()).map(move |i| self.entry(i, x[i], fx[i])[0])
    }

    /// ‖Φ‖∞.
    pub fn residual(self, x: &[f64], fx: &[f64]) -> f64 {
        self.entries(x, fx).map(f64::abs).fold(0.0, vector::larger)
    }

    /// ½‖Φ‖².
    pub fn merit(self, x: &[f64], fx: &[f64]) -> f64 {
        0.5 * self.entries(x, fx).map(|phi| phi * phi).sum::<f64>()
    }

    /// Φᵢ where the variable is `x` and the row `f`, and its derivatives by xᵢ/Cᵢ and by RᵢFᵢ.
    #[inline(always)]
    pub fn entry(self, i: usize, x: f64, f: f64) -> [f64; 3] {
        let (c, lower, upper) =
            (self.scales.columns[i], self.bounds.lower()[i], self.bounds.upper()[i]);
        let [inner, by_upper, by_f] = soft_min((upper - x) / c, -f * self.scales.rows[i]);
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
