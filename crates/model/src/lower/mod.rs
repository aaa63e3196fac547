//! From a statement to one complementarity problem.
//!
//! | File | Job |
//! |---|---|
//! | `review` | Refuses a model that is incomplete, or that pays a multiplier twice |
//! | `system` | The players' first-order conditions, with a slope for each kink |
//! | `sums` | Gives each long sum that many rows share a variable of its own |
//! | `simplices` | Finds the variables that are a player's probabilities |
//! | `words` | Names for the unknowns and their rows |

mod review;
mod simplices;
mod sums;
mod system;
mod words;

pub(crate) use review::check_pair;
pub(crate) use simplices::Simplices;
pub(crate) use system::{System, row_of_slope};
