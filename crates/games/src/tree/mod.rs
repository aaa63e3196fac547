//! Two-player constant-sum games in extensive form.
//!
//! | File | Job |
//! |---|---|
//! | `builder` | From the nodes to the leaves and each player's plans |
//! | `game` | The tree, and the result |
//! | `leaves` | The payoffs at the ends, and their mean |
//! | `sequence_form` | The game over plans, also as a matrix on a box |
//! | `pruned` | That game without its plainly dominated moves |
//! | `gap` | The measure |
//! | `plan` | A few rounds of `regret_matching`, and then the interior point |

mod builder;
mod game;
mod gap;
mod leaves;
mod plan;
mod pruned;
mod regret_matching;
mod sequence_form;

pub use builder::TreeBuilder;
pub use game::{InformationSet, Tree, TreeEquilibrium};
