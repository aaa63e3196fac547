//! A model while it is being stated, in whole arrays. The Rust [`Model`](crate::Model), Python's and problem files
//! all write to it.

mod algebra;
mod conditions;
mod family;
mod formula;
mod statement;

pub use algebra::Algebra;
pub use conditions::{Relations, Whose};
pub use family::{Axis, Family, Kind};
pub use formula::{Writer, shown};
pub use statement::{Draft, Sense};
pub(crate) use statement::{Duty, Sides, check_bounds};
