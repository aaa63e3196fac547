//! A model as programs, which serve all its scenarios.

mod posed;
mod programs;
mod start;

pub(crate) use posed::Posed;
pub use programs::Compiled;
