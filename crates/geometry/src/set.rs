//! The trait.

use varineq_kernels::vector::{self, clip};

use crate::normal_cone::{self, Reaction, Sample};
use crate::{
    Ball, BoxSet, Constraint, HalfSpace, L1Norm, LpBall, Product, Simplex, Treeplex, slopes,
};

/// A closed convex set that is not empty.
///
/// The slices passed to its functions have [`Set::dim`] entries; the sets of this crate panic on
/// any other length.
pub trait Set {
    /// The dimension of the space around the set.
    fn dim(&self) -> usize;

    /// Replaces `x` by the nearest point of the set in the Euclidean norm.
    fn project(&self, x: &mut [f64]);

    /// Writes a point of the set that maximises ⟨c, ·⟩. Returns `false` if there is none, or if
    /// the set cannot tell.
    fn maximize_linear(&self, c: &[f64], out: &mut [f64]) -> bool {
        let _ = (c, out);
        false
    }

    /// Which set this is, for methods and geometries that exploit structure.
    fn shape(&self) -> Shape<'_> {
        Shape::Other
    }

    /// Whether a convex term g comes with the set, so that the problem is 0 ∈ F(x) + ∂g(x), and g
    /// is infinite outside the set. [`Proximal`](crate::Proximal) makes such a set from a function.
    fn has_term(&self) -> bool {
        false
    }

    /// Replaces `z` by the y in the set with the least `step` · g(y) + ½‖y − z‖². Without a term,
    /// that is the projection.
    fn prox(&self, z: &mut [f64], step: f64) {
        let _ = step;
        self.project(z);
    }

    /// Calls `put(i, j, slope)` on the entries of the projection's derivative at `z`, or at a kink on those of one side.
    /// Entries that are 0 may be left out. Returns `false` if the set does not know them.
    ///
    /// With them `auto` can take Newton steps on the set.
    fn projection_slopes(&self, z: &[f64], put: &mut dyn FnMut(usize, usize, f64)) -> bool {
        let is_known = self.shape().is_box() || self.smooth_constraint().is_some();
        is_known.then(|| slopes::of_box(self, self.smooth_constraint(), z, put)).is_some()
    }

    // The rest is what the solver asks of each factor of a set. The defaults need only `project`.

    /// The bounds that the set puts on single entries, if it knows of any.
    #[doc(hidden)]
    fn entry_bounds(&self) -> Option<BoxSet> {
        BoxSet::of(self)
    }

    /// The one smooth constraint that describes the set within those bounds, if there is one.
    #[doc(hidden)]
    fn smooth_constraint(&self) -> Option<&dyn Constraint> {
        None
    }

    /// About how far any entry can move within the set, unless the set is a box.
    #[doc(hidden)]
    fn entry_range(&self) -> f64 {
        f64::INFINITY
    }

    /// Writes a point that keeps off the boundary, where operators tend to have poles. In a box it
    /// is the point nearest 0 that is `length` from each bound, if there is room.
    #[doc(hidden)]
    fn write_central_point(&self, length: f64, out: &mut [f64]) {
        match BoxSet::of(self) {
            Some(bounds) => vector::map(out, [bounds.lower(), bounds.upper()], move |[l, u]| {
                let margin = length.min(0.5 * (u - l));
                clip(0.0, l + margin, u - margin)
            }),
            None => out.fill(length),
        }
        self.project(out);
    }

    /// The vector of the normal cone at `sample.x` that best balances F there, as a function that
    /// carries it to nearby points. `None` if bounds on single entries are all that holds x. It marks
    /// the rows that are `held`: balanced whatever their size.
    #[doc(hidden)]
    fn normal_reaction<'a>(
        &'a self,
        sample: Sample<'_>,
        held: &mut [bool],
    ) -> Option<Reaction<'a>> {
        match self.smooth_constraint() {
            Some(constraint) => normal_cone::by_multiplier(constraint, sample, held),
            None if self.shape().is_box() => None,
            None => normal_cone::by_projection(|x| self.project(x), sample, held),
        }
    }
}

/// The structure of a [`Set`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Shape<'a> {
    /// All of ℝⁿ.
    WholeSpace,
    /// x ≥ 0.
    Orthant,
    /// Bounds on each entry.
    Box(&'a BoxSet),
    /// A Euclidean ball.
    Ball(&'a Ball),
    /// An ℓₚ ball.
    LpBall(&'a LpBall),
    /// A half-space.
    HalfSpace(&'a HalfSpace),
    /// A simplex.
    Simplex(&'a Simplex),
    /// A product of sets.
    Product(&'a Product),
    /// Anything else.
    Other,
    /// A box with a weighted ℓ₁ norm as its term.
    #[doc(hidden)]
    L1Norm(&'a L1Norm),
    /// The plans of a player in a game tree.
    #[doc(hidden)]
    Treeplex(&'a Treeplex),
}

impl Shape<'_> {
    /// Whether the set, which is no product, bounds each entry on its own.
    pub(crate) fn is_box(self) -> bool {
        matches!(self, Self::WholeSpace | Self::Orthant | Self::Box(_))
    }
}

macro_rules! forward_set {
    ($($pointer:ty),*) => {$(
        impl<S: Set + ?Sized> Set for $pointer {
            fn dim(&self) -> usize {
                (**self).dim()
            }
            fn project(&self, x: &mut [f64]) {
                (**self).project(x);
            }
            fn maximize_linear(&self, c: &[f64], out: &mut [f64]) -> bool {
                (**self).maximize_linear(c, out)
            }
            fn shape(&self) -> Shape<'_> {
                (**self).shape()
            }
            fn has_term(&self) -> bool {
                (**self).has_term()
            }
            fn prox(&self, z: &mut [f64], step: f64) {
                (**self).prox(z, step);
            }
            fn projection_slopes(&self, z: &[f64], put: &mut dyn FnMut(usize, usize, f64)) -> bool {
                (**self).projection_slopes(z, put)
            }
            fn entry_bounds(&self) -> Option<BoxSet> {
                (**self).entry_bounds()
            }
            fn smooth_constraint(&self) -> Option<&dyn Constraint> {
                (**self).smooth_constraint()
            }
            fn entry_range(&self) -> f64 {
                (**self).entry_range()
            }
            fn write_central_point(&self, length: f64, out: &mut [f64]) {
                (**self).write_central_point(length, out);
            }
            fn normal_reaction<'a>(
                &'a self,
                sample: Sample<'_>,
                held: &mut [bool],
            ) -> Option<Reaction<'a>> {
                (**self).normal_reaction(sample, held)
            }
        }
    )*};
}
forward_set!(&S, Box<S>, std::sync::Arc<S>);
