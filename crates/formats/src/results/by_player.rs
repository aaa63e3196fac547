//! Something for each move of each player.

use serde::{Deserialize, Serialize};

/// A list for each player, such as its probabilities or the names of its moves.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum ByPlayer<T> {
    /// In a strategic game, an item for each of its moves.
    Moves(Vec<Vec<T>>),
    /// In a tree, such a list for each of its information sets.
    Sets(Vec<Vec<Vec<T>>>),
}

impl<T> ByPlayer<T> {
    /// For each player, the items of each information set. A player of a strategic game has one set.
    #[doc(hidden)]
    pub fn players(&self) -> Vec<&[Vec<T>]> {
        match self {
            Self::Moves(players) => players.iter().map(std::slice::from_ref).collect(),
            Self::Sets(players) => players.iter().map(Vec::as_slice).collect(),
        }
    }

    /// All items in turn.
    pub(crate) fn items(&self) -> impl Iterator<Item = &T> {
        self.players().into_iter().flatten().flatten()
    }

    /// The same shape, with each move's number from 1.
    pub(crate) fn numbered(&self) -> ByPlayer<String> {
        let numbers = |moves: &Vec<T>| Vec::from_iter((1..=moves.len()).map(|k| k.to_string()));
        ByPlayer::Sets(
            self.players().into_iter().map(|sets| sets.iter().map(numbers).collect()).collect(),
        )
    }
}

/// The name of `player`, who is counted from 0.
pub fn player_name(names: Option<&[String]>, player: usize) -> String {
    names
        .and_then(|names| names.get(player))
        .map_or_else(|| format!("player {}", player + 1), String::clone)
}

/// The name of each of the `moves` in a saved table: its player's, that of any information set, and its own.
pub(crate) fn entry_names(
    players: Option<&[String]>,
    sets: Option<&[Vec<String>]>,
    moves: &ByPlayer<String>,
) -> Vec<String> {
    let mut names = Vec::new();
    for (player, own) in moves.players().into_iter().enumerate() {
        for (k, moves) in own.iter().enumerate() {
            let set = sets
                .and_then(|sets| sets.get(player)?.get(k))
                .map_or(String::new(), |name| format!(" at {name}"));
            names.extend(
                moves.iter().map(|name| format!("{}{set}: {name}", player_name(players, player))),
            );
        }
    }
    names
}
