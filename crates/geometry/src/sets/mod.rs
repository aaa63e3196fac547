//! Closed convex sets, one to a file.

mod ball;
mod boxes;
mod cone;
pub(crate) mod factors;
mod group_norms;
mod half_space;
mod l1_norm;
pub(crate) mod lp_ball;
mod product;
mod proximal;
mod simplex;
mod treeplex;

pub use ball::Ball;
pub use boxes::{BoxSet, Orthant, WholeSpace};
pub use cone::Cone;
pub use group_norms::GroupNorms;
pub use half_space::HalfSpace;
pub use l1_norm::L1Norm;
pub use lp_ball::LpBall;
pub use product::Product;
pub use proximal::Proximal;
pub use simplex::Simplex;
pub use treeplex::Treeplex;
