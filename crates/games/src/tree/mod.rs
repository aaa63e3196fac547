//! Two-player constant-sum games in extensive form.
//!
//! | File | Job |
//! |---|---|
//! | `builder` | From the nodes to the leaves and each player's plans |
//! | `game` | The tree, and the result |
//! | `sequence_form` | The game over plans, also as a matrix on a box |
//! | `gap` | The measure |
//! | `plan` | A few rounds of `regret_matching`, and then the interior point |

mod builder;
mod game;
mod gap;
mod plan;
mod regret_matching;
mod sequence_form;

pub use builder::TreeBuilder;
pub use game::{Behaviour, InformationSet, Tree};
