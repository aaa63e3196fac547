//! Finite games: Gambit's two formats, and the one type for all that `varineq game` reads.

pub(crate) mod efg;
pub(crate) mod finite;
pub(crate) mod nfg;
mod tokens;
