//! Closed convex sets, one to a file.

mod ball;
mod boxes;
pub(crate) mod factors;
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
