//! The operator F of a variational inequality: closures, matrices, and wrappers around them.
//!
//! ```
//! use varineq_operators::{Affine, Matrix, Operator};
//!
//! let matrix = Matrix::from_rows(&[[2.0, 1.0], [-1.0, 1.0]])?;
//! let mut operator = Affine::new(matrix, [-1.0, 3.0])?;
//! let mut f = [0.0; 2];
//! operator.evaluate(&[1.0, 1.0], &mut f)?;
//! assert_eq!(f, [2.0, 3.0]);
//! # Ok::<(), Box<dyn std::error::Error + Send + Sync>>(())
//! ```

mod affine;
mod bilinear;
mod closure;
mod counted;
mod equilibrate;
mod error;
#[cfg(feature = "faer-0_24")]
mod faer_0_24;
mod inexact;
mod matrix;
mod operator;
pub mod problems;
mod reductions;
mod regularized;

pub use affine::Affine;
pub use bilinear::Bilinear;
pub use closure::{from_fn, try_from_fn};
pub use counted::Counted;
pub use error::Error;
pub use inexact::{Inexact, Noise};
pub use matrix::Matrix;
pub use operator::{Failure, Operator, Structure};
pub use reductions::{equilibrium, minimization, saddle};
pub use regularized::Regularized;
