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
mod check;
mod closure;
mod colouring;
mod counted;
mod differences;
mod error;
#[cfg(feature = "faer-0_24")]
mod faer_0_24;
mod inexact;
mod jacobian;
mod matrix;
mod operator;
mod pattern;
pub mod problems;
mod reductions;
mod regularized;
#[doc(hidden)]
pub mod scaling;
mod sequence;
mod with_jacobian;

pub use affine::Affine;
pub use bilinear::Bilinear;
pub use check::{JacobianCheck, check_jacobian};
pub use closure::{from_fn, try_from_fn};
pub use counted::Counted;
#[doc(hidden)]
pub use differences::Differences;
pub use error::Error;
pub use inexact::{Inexact, Noise};
pub use jacobian::Jacobian;
pub use matrix::Matrix;
#[doc(hidden)]
pub use operator::ExactTerms;
pub use operator::{Failure, Operator, Structure};
pub use pattern::Pattern;
pub use reductions::{equilibrium, minimization, saddle};
pub use regularized::Regularized;
pub use sequence::Sequence;
pub use with_jacobian::{with_jacobian, with_pattern};
