//! Closed convex sets, one to a file.

mod ball;
pub(crate) mod blocks;
mod boxes;
mod half_space;
pub(crate) mod lp_ball;
mod product;
mod simplex;

pub use ball::Ball;
pub use boxes::{BoxSet, Orthant, WholeSpace};
pub use half_space::HalfSpace;
pub use lp_ball::LpBall;
pub use product::Product;
pub use simplex::Simplex;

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
        }
    )*};
}
forward_set!(&S, Box<S>, std::sync::Arc<S>);
