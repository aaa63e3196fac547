//! The norm of a symmetric positive definite matrix.

use super::quadratic::Quadratic;
use crate::{Error, Geometry, PointMut, PointRef, Set};

/// d = ½⟨Bx, x⟩, with the norm ⟨Bx, x⟩^½. The prox step is the projection Π_B in that norm.
///
/// It is a closed form or one scalar root on a ball, and for a diagonal B on a box or a simplex.
/// On any other set it is an inner solve, whose cost grows as the root of B's condition number.
#[derive(Clone, Debug)]
pub struct BNorm<S> {
    set: S,
    b: Quadratic,
}

impl<S: Set> BNorm<S> {
    /// With a diagonal B.
    pub fn diagonal(set: S, diagonal: impl Into<Vec<f64>>) -> Result<Self, Error> {
        let diagonal = diagonal.into();
        Error::check_vector("the diagonal of B", &diagonal, Error::check_dim(set.dim())?)?;
        Ok(Self { b: Quadratic::diagonal(diagonal)?, set })
    }

    /// With all entries of B, row after row. Needs the feature `dense`.
    #[cfg(feature = "dense")]
    pub fn dense(set: S, entries: impl Into<Vec<f64>>) -> Result<Self, Error> {
        Ok(Self { b: Quadratic::dense(Error::check_dim(set.dim())?, entries.into())?, set })
    }

    /// The least and the greatest eigenvalue of B.
    pub fn spectrum(&self) -> (f64, f64) {
        (self.b.least, self.b.greatest)
    }
}

impl<S: Set> Geometry for BNorm<S> {
    fn set(&self) -> &dyn Set {
        &self.set
    }

    fn mirror(&self, point: PointMut<'_>) {
        self.b.mul(point.x, point.mirror);
    }

    fn prox(&mut self, point: PointMut<'_>) -> Result<(), Error> {
        self.b.minimize(&self.set, point.mirror, point.x)?;
        self.mirror(point);
        Ok(())
    }

    fn divergence(&self, y: PointRef<'_>, x: PointRef<'_>) -> f64 {
        0.5 * self.b.form(y.x, 1.0, x.x, false)
    }

    fn norm(&self, x: &[f64]) -> f64 {
        self.b.form(x, 0.0, x, false).sqrt()
    }

    fn dual_norm(&self, g: &[f64]) -> f64 {
        self.b.form(g, 0.0, g, true).sqrt()
    }

    fn has_inner_product(&self) -> bool {
        true
    }

    fn prox_unconstrained(&mut self, point: PointMut<'_>) -> Result<(), Error> {
        self.b.minimize_within(f64::INFINITY, point.mirror, point.x);
        Ok(())
    }
}
