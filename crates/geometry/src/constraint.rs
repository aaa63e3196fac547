//! A set as one smooth constraint.

/// g(x) ≤ 0, or g(x) = 0, where the Hessian of g is a multiple of the identity.
pub trait Constraint {
    /// Whether it is g(x) = 0, so that its multiplier may have either sign.
    fn is_equation(&self) -> bool {
        false
    }

    /// g(x).
    fn excess(&self, x: &[f64]) -> f64;

    /// ∂g/∂xₖ, where entry `k` of the point is `x`.
    fn gradient(&self, k: usize, x: f64) -> f64;

    /// ∂²g/∂xₖ².
    fn curvature(&self) -> f64 {
        0.0
    }

    /// Whether g(x) = 0 once the data and x may change by the relative `tolerance`.
    fn is_active(&self, x: &[f64], tolerance: f64) -> bool;

    /// Moves `x`, which is within its bounds, into the set.
    fn retract(&self, x: &mut [f64]);
}
