//! The ends of a tree. Answers are judged on these, and not on the matrix that sums them.

use varineq::geometry::Treeplex;
use varineq::{Error, Matrix, Set};
use varineq_kernels::{memory, vector};

use super::sequence_form::SequenceForm;
use crate::error::too_large;

/// An end of the game: the probability of chance's moves on the way, and each player's last move.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leaf {
    pub chance: f64,
    pub payoff: f64,
    pub last: [u32; 2],
}

#[derive(Clone, Debug)]
pub(super) struct Leaves {
    all: Vec<Leaf>,
    /// The number in the payoffs' range that is nearest 0. It has been taken off them.
    shift: f64,
    pub range: f64,
    /// The game with those payoffs.
    pub form: SequenceForm,
}

impl Leaves {
    pub fn new(plans: [Treeplex; 2], mut all: Vec<Leaf>) -> Result<Self, Error> {
        let [least, greatest] = [f64::min, f64::max]
            .map(|pick| all.iter().map(|leaf| leaf.payoff).fold(f64::NAN, pick));
        let shift = vector::clip(0.0, least, greatest);
        all.iter_mut().for_each(|leaf| leaf.payoff -= shift);
        memory::check(76.0 * all.len() as f64).map_err(too_large)?;
        let matrix = Matrix::from_entries(plans[0].dim(), plans[1].dim(), |put| {
            for &Leaf { chance, payoff, last: [i, j] } in &all {
                put(i as usize, j as usize, chance * payoff);
            }
        })?;
        Ok(Self { all, shift, range: greatest - least, form: SequenceForm::new(plans, matrix) })
    }

    /// Each leaf, with the entries of a point for the players' last moves before it.
    pub fn iter(&self) -> impl Iterator<Item = (&Leaf, [usize; 2])> {
        let second = self.form.entries(1).start;
        self.all
            .iter()
            .map(move |leaf| (leaf, [leaf.last[0] as usize, second + leaf.last[1] as usize]))
    }

    /// The largest magnitude of a payoff less the shift.
    pub fn largest(&self) -> f64 {
        self.all.iter().map(|leaf| leaf.payoff.abs()).fold(0.0, f64::max)
    }

    /// The mean of `f(payoff − shift)` under the plans `x`.
    pub fn mean(&self, x: &[f64], f: impl Fn(f64) -> f64) -> f64 {
        self.iter().map(|(leaf, [i, j])| leaf.chance * x[i] * x[j] * f(leaf.payoff)).sum()
    }

    /// The expected payoff. That of a fair game is 0, and not a rounding error.
    pub fn value(&self, x: &[f64]) -> f64 {
        let (mean, terms) = (self.mean(x, |own| own), self.mean(x, f64::abs));
        self.shift + if mean.abs() < 4.0 * f64::EPSILON * terms { 0.0 } else { mean }
    }
}
