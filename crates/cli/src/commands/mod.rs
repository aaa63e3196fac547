//! One module for each command.

pub mod game;
pub mod lcp;
pub mod methods;
