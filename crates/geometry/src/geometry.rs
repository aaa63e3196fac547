//! The trait that methods are written against.

use varineq_kernels::vector;

use crate::{Error, PointMut, PointRef, Set};

/// A set C with a convex function d that generates the distance on it.
///
/// d is σ-strongly convex in a norm ‖·‖, whose dual is ‖·‖\*. Unless a geometry says otherwise
/// that is the Euclidean norm, with σ = 1.
pub trait Geometry {
    /// The set C.
    fn set(&self) -> &dyn Set;

    /// Writes ∇d(`point.x`) over `point.mirror`. A geometry that keeps logarithms leaves in place
    /// one that is too low for its entry of x to show.
    fn mirror(&self, point: PointMut<'_>);

    /// Takes any finite `point.x`, moves it into the set if it is outside, and writes its mirror
    /// image.
    fn enter(&mut self, point: PointMut<'_>) -> Result<(), Error> {
        self.set().project(point.x);
        self.mirror(point);
        Ok(())
    }

    /// The prox primitive: takes θ in `point.mirror`, and writes the minimiser over the set of
    /// d(x) − ⟨θ, x⟩ with its mirror image. `point.x` arrives holding some earlier point, from
    /// which an inner solve may start.
    fn prox(&mut self, point: PointMut<'_>) -> Result<(), Error>;

    /// The same for `step` · g(x) + d(x) − ⟨θ, x⟩, where g is the [term](Set::has_term) of the set,
    /// if it has one. Of our geometries only the Euclidean one takes a term.
    fn prox_with_step(&mut self, point: PointMut<'_>, step: f64) -> Result<(), Error> {
        let _ = step;
        if self.set().has_term() {
            return Err(Error::Unsupported("a proximal term needs the Euclidean geometry"));
        }
        self.prox(point)
    }

    /// The Bregman divergence V(y, x) = d(y) − d(x) − ⟨∇d(x), y − x⟩, to full relative accuracy
    /// even for points very close together.
    fn divergence(&self, y: PointRef<'_>, x: PointRef<'_>) -> f64;

    /// ‖x‖.
    fn norm(&self, x: &[f64]) -> f64 {
        vector::norm(x)
    }

    /// ‖g‖\*.
    fn dual_norm(&self, g: &[f64]) -> f64 {
        vector::norm(g)
    }

    /// The modulus σ, or 0 if d is not known to be strongly convex.
    fn modulus(&self) -> f64 {
        1.0
    }

    /// Whether d = ½‖x‖² for a norm that comes from an inner product, so that ∇d is linear.
    fn has_inner_product(&self) -> bool {
        false
    }

    /// [`Geometry::prox`] over the whole space instead of the set: the inverse of ∇d.
    fn prox_unconstrained(&mut self, point: PointMut<'_>) -> Result<(), Error> {
        let _ = point;
        Err(Error::Unsupported("this geometry does not extend to the whole space"))
    }
}

macro_rules! forward_geometry {
    ($($pointer:ty),*) => {$(
        impl<G: Geometry + ?Sized> Geometry for $pointer {
            fn set(&self) -> &dyn Set {
                (**self).set()
            }
            fn mirror(&self, point: PointMut<'_>) {
                (**self).mirror(point);
            }
            fn enter(&mut self, point: PointMut<'_>) -> Result<(), Error> {
                (**self).enter(point)
            }
            fn prox(&mut self, point: PointMut<'_>) -> Result<(), Error> {
                (**self).prox(point)
            }
            fn prox_with_step(&mut self, point: PointMut<'_>, step: f64) -> Result<(), Error> {
                (**self).prox_with_step(point, step)
            }
            fn divergence(&self, y: PointRef<'_>, x: PointRef<'_>) -> f64 {
                (**self).divergence(y, x)
            }
            fn norm(&self, x: &[f64]) -> f64 {
                (**self).norm(x)
            }
            fn dual_norm(&self, g: &[f64]) -> f64 {
                (**self).dual_norm(g)
            }
            fn modulus(&self) -> f64 {
                (**self).modulus()
            }
            fn has_inner_product(&self) -> bool {
                (**self).has_inner_product()
            }
            fn prox_unconstrained(&mut self, point: PointMut<'_>) -> Result<(), Error> {
                (**self).prox_unconstrained(point)
            }
        }
    )*};
}
forward_geometry!(&mut G, Box<G>);
