//! Convex sets with their projections, and the geometries in which methods take steps.
//!
//! A [`Set`] knows its Euclidean projection. A [`Geometry`] adds a function d that generates the
//! distance, and with it the one primitive that every method needs: the minimiser over the set of
//! d(x) − ⟨θ, x⟩. [`L1Norm`], [`GroupNorms`] and [`Proximal`] are sets that bring a convex term.
//!
//! The feature `dense` adds the geometries that decompose a matrix, and minutes to the first build.
//! The other varineq crates turn it on.
//!
//! ```
//! use varineq_geometry::{Set, Simplex};
//!
//! let mut x = [1.0, 0.5, -1.0];
//! Simplex::new(3).project(&mut x);
//! assert_eq!(x, [0.75, 0.25, 0.0]);
//! ```

mod constraint;
mod error;
mod geometries;
mod geometry;
mod normal_cone;
mod point;
mod scalar;
mod set;
mod sets;
mod slopes;

pub use error::Error;
pub use geometries::{BNorm, BoxSimplex, DilatedEntropy, Entropy, Euclidean, Lp, ProductGeometry};
#[cfg(feature = "dense")]
pub use geometries::{Potential, Similarity};
pub use geometry::Geometry;
pub use point::{Point, PointMut, PointRef};
pub use set::{Set, Shape};
pub use sets::{
    Ball, BoxSet, Cone, GroupNorms, HalfSpace, L1Norm, LpBall, Orthant, Product, Proximal, Simplex,
    Treeplex, WholeSpace,
};
#[doc(hidden)]
pub use {
    constraint::Constraint,
    normal_cone::{Reaction, Sample},
    sets::factors::{
        blocks, central_point, entry_bounds, for_each_factor, prox_in_scales, retract, spread,
    },
};
