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

    /// Multiplies `row` from the right by the derivative of [`Constraint::retract`] at `x`.
    fn chain_retraction(&self, x: &[f64], row: &mut [f64]);
}

/// Replaces `row` by s·row·(I − v∇gᵀ/⟨∇g, v⟩). That matrix is the derivative of a map which slides x
/// along the `direction` v onto g = 0, and magnifies the tangent space by the `stretch` s.
pub(crate) fn chain_slide(
    constraint: &impl Constraint,
    x: &[f64],
    direction: impl Fn(usize) -> f64,
    stretch: f64,
    row: &mut [f64],
) {
    let gradient = |k: usize| constraint.gradient(k, x[k]);
    let along =
        |weight: &dyn Fn(usize) -> f64| (0..x.len()).map(|k| weight(k) * direction(k)).sum::<f64>();
    let normal_part = along(&|k| row[k]) / along(&gradient);
    (0..x.len()).for_each(|k| row[k] = stretch * (row[k] - normal_part * gradient(k)));
}
