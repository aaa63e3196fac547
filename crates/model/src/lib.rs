//! Models as a modelling tool states them: equations, inequalities and pairs over formulas.
//!
//! A [`Statement`] is presolved to a [`Model`], which is one square complementarity problem with side
//! conditions. This crate is internal to varineq, and its interface may change in any release.

mod body;
mod model;
mod presolve;
mod statement;

pub use body::Body;
pub use model::Model;
pub use statement::{FREE, Interval, Names, Obstacle, Relation, Statement};
