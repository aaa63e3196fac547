//! The operator of a strategic game.
//!
//! A move's *loss* is what it gives up against the best reply to the others' moves, over the player's largest such loss.
//! Losses have the same equilibria as payoffs, but no offset and no unit, and sums of them never cancel.

use std::ops::Range;
use std::sync::Arc;

use varineq::Operator;
use varineq::operators::Failure;
use varineq_kernels::{Rows, vector};

/// Clones share the tables.
#[derive(Clone, Debug)]
pub(super) struct Losses {
    players: Arc<[Player]>,
    /// For each opponent in turn: the table that is left once it has been averaged over, and the probability of each of its entries.
    levels: Vec<[Vec<f64>; 2]>,
    scratch: Vec<f64>,
}

#[derive(Debug)]
pub(super) struct Player {
    /// Its entries in a point.
    pub moves: Range<usize>,
    /// With its own axis first, and then the others in order.
    pub table: Vec<f64>,
    /// The largest loss, in the unit of its payoffs.
    pub unit: f64,
}

impl Losses {
    pub fn new(moves: &[usize], payoffs: &[Vec<f64>]) -> Self {
        let player = |(i, payoffs): (usize, &Vec<f64>)| {
            let (first, count, later): (usize, _, usize) =
                (moves[..i].iter().sum(), moves[i], moves[i + 1..].iter().product());
            let (mut table, mut best) = (vec![0.0; payoffs.len()], vec![0.0; later]);
            for (k, choices) in payoffs.chunks_exact(count * later).enumerate() {
                best.fill(f64::NEG_INFINITY);
                for own in choices.chunks_exact(later) {
                    best.iter_mut().zip(own).for_each(|(best, own)| *best = own.max(*best));
                }
                for (own, out) in
                    choices.chunks_exact(later).zip(table.chunks_exact_mut(payoffs.len() / count))
                {
                    // Halves cannot overflow.
                    (0..later).for_each(|j| out[k * later + j] = 0.5 * best[j] - 0.5 * own[j]);
                }
            }
            let largest = vector::norm_inf(&table);
            vector::update(&mut table, [], move |loss, []| {
                varineq_kernels::relative(loss, largest)
            });
            Player { moves: first..first + count, table, unit: 2.0 * largest }
        };
        Self {
            players: payoffs.iter().enumerate().map(player).collect(),
            levels: Vec::new(),
            scratch: Vec::new(),
        }
    }

    pub fn of_players(&self) -> &[Player] {
        &self.players
    }

    /// The entries of each player.
    pub fn players(&self) -> impl ExactSizeIterator<Item = Range<usize>> + use<> {
        let players = self.players.clone();
        (0..players.len()).map(move |i| players[i].moves.clone())
    }

    /// Divides each player's weights by their sum. One without any weight plays uniformly.
    pub fn normalize(&self, x: &mut [f64]) {
        self.players().for_each(|own| vector::normalize_weights(&mut x[own]));
    }

    /// Writes the expected loss of each move. Unless `slopes` is empty, it gets their Jacobian, row after row; the entries for a player's
    /// own moves are left alone.
    ///
    /// The opponents are averaged out one by one. The slope by one of them is the table at its turn, weighted by the
    /// later ones.
    pub fn expect(&mut self, x: &[f64], out: &mut [f64], slopes: &mut [f64]) {
        let Self { players, levels, scratch } = self;
        levels.resize_with(players.len() - 1, Default::default);
        for (i, own) in players.iter().enumerate() {
            let opponent = |level: usize| players[level + usize::from(level >= i)].moves.clone();
            let mut len = 1;
            for level in (0..levels.len()).rev() {
                let Some(([table, weights], later)) = levels[level..].split_first_mut() else {
                    continue;
                };
                table.resize(len, 0.0);
                len *= opponent(level).len();
                weights.clear();
                match later.first() {
                    Some(_) if slopes.is_empty() => {}
                    Some([_, next]) => x[opponent(level + 1)]
                        .iter()
                        .for_each(|p| weights.extend(next.iter().map(|weight| p * weight))),
                    None => weights.push(1.0),
                }
            }
            for (a, mut left) in own.moves.clone().zip(own.table.chunks_exact(len)) {
                for (level, [table, weights]) in levels.iter_mut().enumerate() {
                    let (rows, moves) = (Rows::new(table.len(), left), opponent(level));
                    match slopes.get_mut(a * x.len() + moves.start..a * x.len() + moves.end) {
                        row if table.len() == 1 => {
                            table[0] = vector::dot(left, &x[moves]);
                            row.into_iter().for_each(|row| {
                                row.iter_mut()
                                    .zip(left)
                                    .for_each(|(slope, loss)| *slope = loss * weights[0])
                            });
                        }
                        Some(row) => {
                            scratch.resize(rows.scratch_len(), 0.0);
                            rows.mul_both((weights, row), (&x[moves], table), scratch);
                        }
                        None => rows.mul_transposed(&x[moves], table),
                    }
                    left = table;
                }
                out[a] = left[0];
            }
        }
    }
}

impl Operator for Losses {
    fn dim(&self) -> usize {
        self.players[self.players.len() - 1].moves.end
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.expect(x, out, &mut []);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use varineq_kernels::vector::scattered;

    use super::*;

    /// Losses are linear in each opponent's probabilities, so differences are exact.
    #[test]
    fn the_slopes_are_the_differences() {
        let (moves, n) = ([3, 2, 4, 1], 10);
        let payoffs =
            Vec::from_iter((0..4).map(|i| Vec::from_iter((0..24).map(|k| scattered(24 * i + k)))));
        let (mut losses, x) =
            (Losses::new(&moves, &payoffs), Vec::from_iter((0..n).map(|k| scattered(k).abs())));
        let (mut here, mut there, mut slopes) = (vec![0.0; n], vec![0.0; n], vec![0.0; n * n]);
        losses.expect(&x, &mut here, &mut slopes);
        for j in 0..n {
            losses.expect(
                &Vec::from_iter((0..n).map(|k| x[k] + f64::from(k == j))),
                &mut there,
                &mut [],
            );
            assert!((0..n).all(|a| (there[a] - here[a] - slopes[a * n + j]).abs() < 1e-14));
        }
    }
}
