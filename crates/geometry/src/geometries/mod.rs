//! The geometries, one to a file.

mod b_norm;
mod box_simplex;
mod dilated_entropy;
mod entropy;
mod euclidean;
mod lp;
mod lp_product;
mod product;
mod quadratic;
#[cfg(feature = "dense")]
mod similarity;

pub use b_norm::BNorm;
pub use box_simplex::BoxSimplex;
pub use dilated_entropy::DilatedEntropy;
pub use entropy::Entropy;
pub use euclidean::Euclidean;
pub use lp::Lp;
pub use product::ProductGeometry;
#[cfg(feature = "dense")]
pub use similarity::{Potential, Similarity};
