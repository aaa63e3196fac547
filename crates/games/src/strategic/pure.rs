//! The search for an equilibrium in pure strategies: a move for each player, with which none has any loss.

use varineq::Error;
use varineq::methods::{Method, Oracle, Step};

use super::losses::Losses;

/// Its point is the first such equilibrium in the order of the tables.
pub(super) struct Pure(Vec<f64>);

impl Pure {
    pub fn find(losses: &Losses) -> Option<Self> {
        let players = losses.of_players();
        let size = players[0].table.len();
        // A player's table has its own axis first. `later` counts the profiles of the players after it.
        let places = |profile: usize| {
            players.iter().scan(size, move |later, player| {
                let count = player.moves.len();
                *later /= count;
                let (before, own, after) =
                    (profile / *later / count, profile / *later % count, profile % *later);
                Some((player, own, own * (size / count) + before * *later + after))
            })
        };
        let mut best_for_first = (0..size).filter(|&profile| players[0].table[profile] == 0.0);
        let found = best_for_first.find(|&profile| {
            places(profile).all(|(player, _, entry)| player.table[entry] == 0.0)
        })?;
        let mut x = vec![0.0; players[players.len() - 1].moves.end];
        places(found).for_each(|(player, own, _)| x[player.moves.start + own] = 1.0);
        Some(Self(x))
    }
}

impl Method for Pure {
    fn name(&self) -> &str {
        "enumeration"
    }

    fn step(&mut self, _: &mut Oracle<'_>) -> Result<Step, Error> {
        Ok(Step::Stuck)
    }

    fn point(&self) -> &[f64] {
        &self.0
    }
}
