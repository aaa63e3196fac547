//! The measures that decide `solved`.

mod function;
mod game;
mod matrix;
mod measure;
mod rows;
mod rule;

pub use function::NaturalResidual;
pub use game::GameGap;
pub use matrix::EquilibratedResidual;
pub use measure::Measure;
pub use rows::RowViolation;
