//! Methods for variational inequalities, and the one driver that runs them.
//!
//! A [`Method`] is a step. Call it in a loop of your own, or hand it to the [`Driver`], which
//! stops when a measure says that the point is a solution.
//!
//! ```
//! use varineq_geometry::Orthant;
//! use varineq_methods::{Anderson, Method, Oracle};
//!
//! let mut operator = varineq_operators::from_fn(1, |x, f| f[0] = x[0].exp() - 2.0);
//! let mut f = Oracle::new(&mut operator);
//! let mut method = Anderson::new(Orthant::new(1), &[3.0])?;
//! for _ in 0..30 {
//!     method.step(&mut f)?;
//! }
//! assert!((method.point()[0] - 2f64.ln()).abs() < 1e-12);
//! # Ok::<(), varineq_methods::Error>(())
//! ```

#[doc(hidden)]
pub mod accelerator;
mod anderson;
mod driver;
mod error;
mod halpern;
mod history;
mod interior_point;
mod lemke;
mod method;
mod newton;
mod oracle;
mod papers;
mod pivots;
#[doc(hidden)]
pub mod proximal_newton;
mod relaxation;
#[doc(hidden)]
pub mod run;
mod settings;
mod sign_steps;
mod solution;
mod stall;
mod substitution;
mod tangent;

pub use anderson::Anderson;
pub use driver::Driver;
pub use error::Error;
pub use halpern::Halpern;
pub use history::{Progress, Record, State};
pub use interior_point::InteriorPoint;
pub use lemke::Lemke;
pub use method::{Method, Step};
pub use newton::Newton;
pub use oracle::Oracle;
pub use papers::{
    AnchoredExtragradient, Beta, BregmanExtragradient, Extragradient, FastExtragradient,
    GoldenRatio, MirrorDescent, MirrorProx, Nesterov, OperatorExtrapolation, PastExtrapolation,
    ReflectedGradient, RegularizedExtragradient, Schedule, Smoothness, Tseng,
};
#[doc(hidden)]
pub use pivots::Pivots;
pub use relaxation::Relaxation;
pub use settings::Settings;
#[doc(hidden)]
pub use sign_steps::SignSteps;
pub use solution::{Solution, Status};
#[doc(hidden)]
pub use substitution::Substitution;
pub use varineq_operators::Sequence;
