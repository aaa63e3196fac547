//! From a statement to a square problem with side conditions.
//!
//! | File | Job |
//! |---|---|
//! | `conditions` | Sorts the rows into pairs, equations and inequalities |
//! | `elimination` | Removes the variables that only stand for a function, and the multipliers of bounds |
//! | `matching` | Gives each variable that is in no pair an equation |
//! | `start` | Fills in the start |
//! | `system` | Puts these together, and compiles the rows |

mod conditions;
mod elimination;
mod matching;
mod start;
mod system;

pub(crate) use system::System;
