//! Models as a modelling tool states them: equations, inequalities and pairs over formulas.
//!
//! A [`Statement`] is presolved to a [`Square`] complementarity problem with side conditions.

mod body;
mod presolve;
mod square;
mod statement;

pub use body::Body;
pub use square::Square;
pub use statement::{FREE, Interval, Names, Obstacle, Relation, Statement};
