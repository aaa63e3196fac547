//! Who decides what, in a complementarity problem that stands for the players of a game.

mod blocks;
mod groups;

use std::sync::Arc;

pub use blocks::{Block, CONVEX, Member, PENALTY, blocks};
pub use groups::Groups;

/// The players that a constraint binds, or that meet a kink.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Party {
    One(u32),
    /// In rising order.
    Some(Arc<[u32]>),
    All,
}

impl Party {
    pub fn has(&self, player: u32) -> bool {
        match self {
            Self::One(own) => *own == player,
            Self::Some(players) => players.binary_search(&player).is_ok(),
            Self::All => true,
        }
    }
}

/// What an unknown is, and with it its row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// This player's variable. Its row is the slope of the player's Lagrangian, which is minimised.
    Choice(u32),
    /// A variable that all players take as given.
    Paired,
    /// A multiplier. Its row is the constraint's slack, whose gradient it subtracts from the rows of the choices.
    Multiplier(Party),
    /// The slope at a kink. Its row is 0 on the kink.
    Slope(Party),
    /// A long sum, which the players see through. Its row defines it by the other kinds, and by earlier sums.
    Sum,
}

impl Role {
    /// The party of a multiplier or a slope. These *duals* restrict a player's moves in the same way.
    pub fn party(&self) -> Option<&Party> {
        match self {
            Self::Multiplier(party) | Self::Slope(party) => Some(party),
            _ => None,
        }
    }
}
