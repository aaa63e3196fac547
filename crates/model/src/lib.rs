//! Equilibria stated by their players: objectives, constraints and pairs in place of an operator.
//!
//! A [`Model`] derives the players' optimality conditions, with exact sparse derivatives. It calls a point solved only
//! if it is a local equilibrium, at which no player gains by a small move.
//!
//! ```
//! use varineq_model::{Model, Scenario, Whose};
//!
//! let model = Model::new();
//! let (hydro, coal) = (model.player("hydro"), model.player("coal"));
//! let (a, b) = (hydro.variable("a", 0.0..), coal.variable("b", 0.0..));
//! let price = model.define("price", 100.0 - a - b);
//! hydro.maximize((price - 10.0) * a);
//! coal.maximize((price - model.parameter("cost", 20.0)) * b);
//! model.constraint("cap", (a + b).at_most(40.0), Whose::Shared);
//!
//! let market = model.compile()?;
//! let outcome = market.solve(&Scenario::new())?;
//! assert!(outcome.is_solved() && (outcome["a"] - 25.0).abs() < 1e-7 && (outcome["cap"] - 25.0).abs() < 1e-7);
//!
//! let cheaper = market.solve(&Scenario::new().set("cost", [10.0]).start_from(&outcome))?;
//! assert!((cheaper["b"] - 20.0).abs() < 1e-7);
//! # Ok::<(), varineq::Error>(())
//! ```

mod compiled;
#[doc(hidden)]
pub mod draft;
mod error;
mod expr;
mod inside;
mod listing;
mod lower;
mod model;
mod outcome;
#[doc(hidden)]
pub mod rows;
mod scenario;
mod sensitivity;
mod solve;

pub use compiled::Compiled;
pub use expr::{Expr, Relation};
pub use model::{Model, Player, Whose};
pub use outcome::Outcome;
pub use scenario::Scenario;
pub use sensitivity::Sensitivity;
#[doc(hidden)]
pub use {listing::listing, solve::warn_once};
