//! Operators from formulas, with exact sparse Jacobians.
//!
//! [`Formulas`] takes a model as text, and a [`Graph`] takes it one operation at a time. Both
//! compile to a [`Tape`], which is the operator.
//!
//! ```
//! use varineq_expr::Formulas;
//! use varineq_operators::{Jacobian, Operator};
//!
//! let mut market = Formulas::new(["a", "b"], ["cost - price", "b - price"])
//!     .parameter("cost", 2.0)
//!     .definition("price", "8 / (a + b)")
//!     .compile()?;
//!
//! let mut jacobian = Jacobian::new(market.pattern().unwrap());
//! jacobian.evaluate(&mut market, &[1.0, 1.0])?;
//! assert_eq!(jacobian.values(), [2.0, 2.0, 2.0, 3.0]);
//! assert_eq!(market.explain_not_finite(&[0.0, 0.0]).unwrap(), "in the definition `price`, 8 / 0 is inf");
//! # Ok::<(), varineq_operators::Failure>(())
//! ```

mod derivative;
mod error;
mod explain;
mod formula;
mod graph;
mod operation;
mod program;
mod rounding;
#[doc(hidden)]
pub mod symbolic;
mod tape;

#[doc(hidden)]
pub use error::quoted;
pub use error::{Error, Place};
pub use formula::Formulas;
pub use graph::{Graph, Node};
pub use operation::{Binary, Unary};
pub use tape::Tape;
