//! Finite games: a [`StrategicGame`] of any number of players, and a two-player constant-sum [`Tree`].
//!
//! An answer is `solved` only if best responses show that no player can gain more than the tolerance, in its own units.
//!
//! ```
//! use varineq_games::StrategicGame;
//!
//! // The prisoner's dilemma. Each table lists the last player's moves fastest.
//! let game = StrategicGame::new(&[2, 2], vec![vec![3.0, 0.0, 5.0, 1.0], vec![3.0, 5.0, 0.0, 1.0]])?;
//! let nash = game.solve()?;
//! assert!(nash.solution.is_solved());
//! assert_eq!(nash.strategies, [[0.0, 1.0], [0.0, 1.0]]);
//! # Ok::<(), varineq::Error>(())
//! ```

mod error;
mod on_matrix;
mod strategic;
mod sum;
mod tree;

pub use strategic::{Nash, StrategicGame};
#[doc(hidden)]
pub use sum::varying_sum;
pub use tree::{InformationSet, Tree, TreeBuilder, TreeEquilibrium};

/// An error is compared with this many times the mean size of the payoffs that are played, if that is less than their
/// range. In a game without huge payoffs the two are alike.
const PLAYED: f64 = 10.0;
