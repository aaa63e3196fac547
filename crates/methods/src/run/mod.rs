//! The last two stages of every solve: run and certify.
//!
//! One [`Run`] lasts from the user's call to the result, however many methods take turns in it.

mod certify;
mod conclude;
mod ending;
mod goal;
mod ledger;
mod screen;
mod stage;

pub use certify::Certifier;
pub use ending::{Ending, Objection, Objector};
pub use goal::Goal;
pub use ledger::Run;
pub use stage::{Leave, Watch};
