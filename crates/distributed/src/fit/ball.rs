//! The user's ball, in the standard variables.

use varineq::Set;
use varineq_kernels::vector;

use super::basis::Basis;

/// Far from the root ν grows by half or more in each iteration, and near it the error is squared.
const ITERATIONS: usize = 200;

/// Minimises a convex quadratic with the matrix B over the ball, by Newton's method on
/// 1/‖x(ν)‖ = 1/`radius`, which rises to the multiplier ν from 0 (Moré and Sorensen, 1983).
///
/// `solve(ν)` gives the minimiser x of the quadratic plus (ν/2)‖x‖², and ⟨(B + νI)⁻¹x, x⟩.
pub(super) fn minimize(radius: f64, mut solve: impl FnMut(f64) -> (Vec<f64>, f64)) -> Vec<f64> {
    let mut nu = 0.0;
    let (mut x, mut form) = solve(nu);
    let mut norm = vector::norm(&x);
    for _ in 0..ITERATIONS {
        let next = nu + (norm / radius - 1.0) * norm * norm / form;
        if norm <= radius * (1.0 + f64::EPSILON) || next <= nu || !next.is_finite() {
            break;
        }
        (nu, (x, form)) = (next, solve(next));
        norm = vector::norm(&x);
    }
    if nu > 0.0 || norm > radius {
        vector::update(&mut x, [], move |x, []| x * (radius / norm));
    }
    x
}

/// The z with ‖Tz‖ ≤ `radius`.
pub(super) struct Ellipsoid<'a> {
    pub basis: &'a Basis,
    pub radius: f64,
}

impl Set for Ellipsoid<'_> {
    fn dim(&self) -> usize {
        self.basis.dim()
    }

    fn project(&self, z: &mut [f64]) {
        if vector::norm(&self.basis.user_point(z)) <= self.radius {
            return;
        }
        // In the user's variables this is the projection in the norm of P.
        let pull = self.basis.user_gradient(z);
        let x = minimize(self.radius, |nu| {
            let shifted = self.basis.shifted(nu);
            let x = shifted.user_point(&shifted.gradient(&pull));
            let form = vector::norm(&shifted.gradient(&x)).powi(2);
            (x, form)
        });
        z.copy_from_slice(&self.basis.point(&x));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_multiplier_is_found_among_curvatures_of_any_size() {
        // With ν = 1 the minimiser is (3, 4, 12).
        let (b, theta) = ([1e-24, 1.0, 1e24], [3.0, 8.0, 12e24]);
        let x = minimize(13.0, |nu| {
            let x: Vec<_> = (0..3).map(|j| theta[j] / (b[j] + nu)).collect();
            let form = (0..3).map(|j| x[j] * x[j] / (b[j] + nu)).sum();
            (x, form)
        });
        assert!(vector::distance(&x, &[3.0, 4.0, 12.0]) < 1e-13);
    }
}
