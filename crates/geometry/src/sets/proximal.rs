//! A convex term that is known by its prox.

use crate::Set;

/// As the step falls to 0, the prox becomes the projection onto the set. A function may divide by this one.
const VANISHING: f64 = 1e-150;

/// A closed convex term g, together with the set on which it is finite.
///
/// ```
/// use varineq_geometry::{Proximal, Set};
///
/// // g(y) = 3y for y ≥ 0.
/// let term = Proximal::new(1, |z, step| z[0] = (z[0] - 3.0 * step).max(0.0));
/// let mut z = [2.0];
/// term.prox(&mut z, 0.5);
/// assert_eq!(z, [0.5]);
/// ```
#[derive(Clone)]
pub struct Proximal<P> {
    dim: usize,
    prox: P,
}

impl<P: Fn(&mut [f64], f64)> Proximal<P> {
    /// `prox(z, step)` replaces z by the y with the least step · g(y) + ½‖y − z‖², for any step above 0.
    pub fn new(dim: usize, prox: P) -> Self {
        Self { dim, prox }
    }
}

impl<P: Fn(&mut [f64], f64)> Set for Proximal<P> {
    fn dim(&self) -> usize {
        self.dim
    }

    fn project(&self, x: &mut [f64]) {
        self.prox(x, VANISHING);
    }

    fn has_term(&self) -> bool {
        true
    }

    fn prox(&self, z: &mut [f64], step: f64) {
        assert_eq!(z.len(), self.dim);
        (self.prox)(z, step);
    }
}

impl<P> std::fmt::Debug for Proximal<P> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Proximal").field("dim", &self.dim).finish_non_exhaustive()
    }
}
