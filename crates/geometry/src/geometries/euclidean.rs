//! The Euclidean geometry.

use varineq_kernels::vector;

use crate::{Error, Geometry, PointMut, PointRef, Set};

/// d = ½‖x‖₂² on any set. The prox step is the projection, or the prox of the set's term.
#[derive(Clone, Debug)]
pub struct Euclidean<S> {
    set: S,
}

impl<S: Set> Euclidean<S> {
    /// The Euclidean geometry on `set`.
    pub fn new(set: S) -> Self {
        Self { set }
    }
}

impl<S: Set> Geometry for Euclidean<S> {
    fn set(&self) -> &dyn Set {
        &self.set
    }

    fn mirror(&self, point: PointMut<'_>) {
        vector::copy(point.mirror, point.x);
    }

    fn prox(&mut self, point: PointMut<'_>) -> Result<(), Error> {
        if self.set.has_term() {
            return Err(Error::Unsupported(
                "with a proximal term, a prox step must say its length",
            ));
        }
        self.prox_with_step(point, 1.0)
    }

    fn prox_with_step(&mut self, point: PointMut<'_>, step: f64) -> Result<(), Error> {
        self.set.prox(point.mirror, step);
        self.prox_unconstrained(point)
    }

    fn divergence(&self, y: PointRef<'_>, x: PointRef<'_>) -> f64 {
        0.5 * vector::sum([y.x, x.x], |[y, x]| (y - x) * (y - x))
    }

    fn has_inner_product(&self) -> bool {
        true
    }

    fn prox_unconstrained(&mut self, point: PointMut<'_>) -> Result<(), Error> {
        vector::copy(point.x, point.mirror);
        Ok(())
    }
}
