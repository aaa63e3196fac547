//! Games in strategic form.
//!
//! | File | Job |
//! |---|---|
//! | `game` | The payoffs, and the result |
//! | `losses` | The operator: each move's expected loss, and its slopes |
//! | `regret` | The measure |
//! | `plan` | The search for a `pure` equilibrium, Lemke's method for two players, and then logit tracing |
//! | `logit`, `support` | The path of logit equilibria, and Newton's method at its end |

mod game;
mod logit;
mod losses;
mod plan;
mod pure;
mod regret;
mod support;

pub use game::{Nash, StrategicGame};
