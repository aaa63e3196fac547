//! Models in AMPL's `.nl` format, as Pyomo and other modelling tools write them.

mod content;
mod expression;
mod file;
mod lines;
mod losses;
mod names;
mod sol;

pub(crate) use content::{Content, is_nl, parts, solve};
pub use sol::Sol;
