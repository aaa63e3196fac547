//! The game without the moves that are plainly no better than another, and without the sets that then leave no choice.
//!
//! A move is *safe* if its player can go on from it so that no payoff on the way is a loss, whatever the opponent does. It is
//! *barren* if none that may follow it is a gain. A safe move weakly dominates every barren one of its set. Without those a
//! player still has a best response to anything, so an equilibrium of the pruned game is one of the whole.

use varineq::geometry::Treeplex;
use varineq::{Error, Matrix};

use super::sequence_form::SequenceForm;

/// The place of a move that is never played.
const NOWHERE: u32 = u32::MAX;
/// One player's losses can make more moves of the other safe. So a pass that removes this share of the moves is repeated.
const WORTH_ANOTHER: f64 = 0.05;

pub(super) struct Pruned {
    pub form: SequenceForm,
    /// For each entry of a point of the whole game, the one here that it equals. A move without an alternative equals its parent.
    places: Vec<u32>,
}

impl Pruned {
    pub fn new(whole: &SequenceForm) -> Result<Self, Error> {
        let (mut is_kept, mut count) = (vec![true; whole.dim()], whole.dim());
        loop {
            drop_dominated(whole, &mut is_kept);
            let before = std::mem::replace(&mut count, is_kept.iter().filter(|&&own| own).count());
            if ((before - count) as f64) < WORTH_ANOTHER * before as f64 {
                return Self::keeping(whole, &is_kept);
            }
        }
    }

    fn keeping(whole: &SequenceForm, is_kept: &[bool]) -> Result<Self, Error> {
        let (mut places, mut next) = (vec![NOWHERE; whole.dim()], 0);
        let [first, second] = [0, 1].map(|player| {
            let (is_kept, places, root) =
                (&is_kept[whole.entries(player)], &mut places[whole.entries(player)], next);
            (places[0], next) = (root, root + 1);
            Treeplex::new(whole.plans[player].information_sets().filter_map(|(parent, moves)| {
                let kept = moves.filter(|&own| is_kept[own]);
                let count = kept.clone().count();
                for own in kept {
                    places[own] = if count == 1 { places[parent] } else { next };
                    next += u32::from(count > 1);
                }
                (count > 1).then(|| ((places[parent] - root) as usize, count))
            }))
        });
        let (rows, columns) = places.split_at(whole.matrix.rows());
        let m = columns[0];
        let matrix = Matrix::from_entries(m as usize, (next - m) as usize, |put| {
            whole.matrix.for_each(|i, j, payoff| {
                if rows[i] != NOWHERE && columns[j] != NOWHERE && payoff != 0.0 {
                    put(rows[i] as usize, (columns[j] - m) as usize, payoff);
                }
            });
        })?;
        Ok(Self { form: SequenceForm::new([first?, second?], matrix), places })
    }

    /// The entries of the plans in the whole game that the plans `x` stand for.
    pub fn expand(&self, x: &[f64]) -> impl Iterator<Item = f64> {
        self.places.iter().map(|&place| x.get(place as usize).copied().unwrap_or(0.0))
    }

    /// The plans that mix the kept moves as those of the `whole` game do.
    pub fn restrict(&self, whole: &[f64]) -> Vec<f64> {
        let mut x = vec![0.0; self.form.dim()];
        for (&place, &weight) in self.places.iter().zip(whole).rev().filter(|own| *own.0 != NOWHERE)
        {
            x[place as usize] = weight;
        }
        self.form.make_plans(&mut x);
        x
    }
}

/// One pass over the moves that are still kept. What follows a dropped move is dropped too.
fn drop_dominated(form: &SequenceForm, is_kept: &mut [bool]) {
    let (mut is_safe, mut is_barren) = (is_kept.to_vec(), vec![true; is_kept.len()]);
    let m = form.matrix.rows();
    form.matrix.for_each(|i, j, payoff| {
        if is_kept[i] && is_kept[m + j] && payoff != 0.0 {
            let [winner, loser] = if payoff > 0.0 { [i, m + j] } else { [m + j, i] };
            (is_barren[winner], is_safe[loser]) = (false, false);
        }
    });
    for (parent, moves) in form.information_sets().rev() {
        // A safe move that is barren too has no payoffs at all, and is the last choice.
        let best = moves.clone().filter(|&own| is_safe[own]).min_by_key(|&own| is_barren[own]);
        is_safe[parent] &= best.is_some();
        for own in moves {
            is_barren[parent] &= is_barren[own];
            is_kept[own] &= !is_barren[own] || best.is_none_or(|best| best == own);
        }
    }
    for (parent, moves) in form.information_sets() {
        if !is_kept[parent] {
            is_kept[moves].fill(false);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Moves 1 and 2 of the first player meet matching pennies. Move 3 cannot lose, but gains nothing, and 4 cannot gain. The second
    /// player's move 1 leads to a set with one move.
    #[test]
    fn a_safe_move_replaces_a_barren_one_and_a_forced_move_joins_its_parent() {
        let plans = [Treeplex::new([(0, 4)]).unwrap(), Treeplex::new([(0, 2), (1, 1)]).unwrap()];
        let payoffs = [(1, 3, 1.0), (1, 2, -1.0), (2, 1, -1.0), (2, 2, 1.0), (4, 2, -1.0)];
        let whole = SequenceForm::new(plans, Matrix::from_triplets(5, 4, &payoffs).unwrap());
        let pruned = Pruned::new(&whole).unwrap();
        assert_eq!(pruned.places, [0, 1, 2, 3, NOWHERE, 4, 5, 6, 5]);
        assert_eq!([1, 2].map(|i| pruned.form.matrix.get(i, 1)), [1.0, -1.0]);
        let x = pruned.restrict(&[1.0, 0.25, 0.25, 0.0, 0.5, 1.0, 0.25, 0.75, 0.25]);
        assert!(pruned.expand(&x).eq([1.0, 0.5, 0.5, 0.0, 0.0, 1.0, 0.25, 0.75, 0.25]));
    }
}
