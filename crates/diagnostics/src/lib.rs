//! How far a point is from solving a variational inequality.
//!
//! A [`Measure`] is what decides whether a solve is reported as solved.
//!
//! ```
//! use varineq_diagnostics::{GameGap, Measure};
//! use varineq_operators::{Bilinear, Matrix, Operator};
//!
//! let payoffs = Matrix::from_rows(&[[1.0, -1.0], [-1.0, 1.0]])?;
//! let (point, mut f) = ([0.75, 0.25, 0.5, 0.5], [0.0; 4]);
//! Bilinear::new(payoffs.clone()).evaluate(&point, &mut f)?;
//! assert_eq!(GameGap::new(&payoffs).residual(&point, &f), 0.5);
//! # Ok::<(), Box<dyn std::error::Error + Send + Sync>>(())
//! ```

pub mod bounds;
mod error;
mod gap;
mod jacobian_matrix;
mod linearization;
mod measures;
#[doc(hidden)]
pub mod players;
mod probe;
mod sequence;
mod spectrum;

pub use error::Error;
pub use gap::{Bracket, Maximizer, duality_gap, gap, strong_gap};
pub use measures::{EquilibratedResidual, GameGap, Measure, NaturalResidual, RowViolation};
pub use probe::{Probe, probe};
pub use sequence::WeightedSequence;
pub use spectrum::{matrix_modulus, matrix_norm};
#[doc(hidden)]
pub use {jacobian_matrix::JacobianMatrix, linearization::Linearization};
