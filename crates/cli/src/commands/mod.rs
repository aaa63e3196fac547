//! One module for each command.

pub mod compare;
pub mod fit;
pub mod game;
pub mod lcp;
pub mod methods;
pub mod solve;
pub mod traffic;
