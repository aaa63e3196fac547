//! Koller, Megiddo and von Stengel's sequence form: over the plans x and y, the expected payoff is xᵀAy.

use std::ops::Range;

use varineq::geometry::{Treeplex, central_point};
use varineq::{Affine, BoxSet, Error, Matrix, Product, Set};
use varineq_kernels::{memory, vector};

use crate::error::too_large;

/// An end of the game: the probability of chance's moves on the way, and each player's last move.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leaf {
    pub chance: f64,
    pub payoff: f64,
    pub last: [u32; 2],
}

/// A point has both players' plans.
#[derive(Clone, Debug)]
pub(super) struct SequenceForm {
    pub plans: [Treeplex; 2],
    pub leaves: Vec<Leaf>,
    /// A, for the payoffs less the `shift`, which is the number in their range that is nearest 0.
    pub matrix: Matrix,
    pub shift: f64,
    pub range: f64,
    /// The largest magnitude of those payoffs, unless that is 0.
    pub unit: f64,
}

impl SequenceForm {
    pub fn new(plans: [Treeplex; 2], leaves: Vec<Leaf>) -> Result<Self, Error> {
        let [least, greatest] = [f64::min, f64::max]
            .map(|pick| leaves.iter().map(|leaf| leaf.payoff).fold(f64::NAN, pick));
        let shift = vector::clip(0.0, least, greatest);
        memory::check(76.0 * leaves.len() as f64).map_err(too_large)?;
        let matrix = Matrix::from_entries(plans[0].dim(), plans[1].dim(), |put| {
            leaves.iter().for_each(|leaf| {
                put(
                    leaf.last[0] as usize,
                    leaf.last[1] as usize,
                    leaf.chance * (leaf.payoff - shift),
                )
            });
        })?;
        let unit = Some((greatest - shift).max(shift - least))
            .filter(|unit| unit.is_normal())
            .unwrap_or(1.0);
        Ok(Self { plans, leaves, matrix, shift, range: greatest - least, unit })
    }

    pub fn set(&self) -> Product {
        Product::new().with(self.plans[0].clone()).with(self.plans[1].clone())
    }

    /// The entries of a `player` in a point.
    pub fn entries(&self, player: usize) -> Range<usize> {
        let first = player * self.plans[0].dim();
        first..first + self.plans[player].dim()
    }

    /// The entries of a point for each player's last move before a `leaf`.
    pub fn entries_at(&self, leaf: &Leaf) -> [usize; 2] {
        [leaf.last[0] as usize, self.matrix.rows() + leaf.last[1] as usize]
    }

    /// The plans of the behaviour that has these `weights`.
    pub fn make_plans(&self, weights: &mut [f64]) {
        for (player, plans) in self.plans.iter().enumerate() {
            plans.make_behaviour(&mut weights[self.entries(player)]);
            plans.make_plan(&mut weights[self.entries(player)]);
        }
    }

    /// The mean of `f(payoff − shift)` under the plans `x`.
    pub fn mean(&self, x: &[f64], f: impl Fn(f64) -> f64) -> f64 {
        let term = |leaf: &Leaf| {
            leaf.chance
                * self.entries_at(leaf).map(|k| x[k]).iter().product::<f64>()
                * f(leaf.payoff - self.shift)
        };
        self.leaves.iter().map(term).sum()
    }

    /// The expected payoff. That of a fair game is 0, and not a rounding error.
    pub fn value(&self, x: &[f64]) -> f64 {
        let [mean, terms] = [|own| own, f64::abs].map(|f| self.mean(x, f));
        self.shift + if mean.abs() < 4.0 * f64::EPSILON * terms { 0.0 } else { mean }
    }

    /// Adds to the cost of each move the least that can follow it. Returns the sum of both players' least costs, which for
    /// the costs F(x) is minus the duality gap.
    pub fn fold_costs(&self, costs: &mut [f64]) -> f64 {
        for (player, plans) in self.plans.iter().enumerate() {
            plans.fold(&mut costs[self.entries(player)], |_, own| {
                own.iter().copied().fold(f64::INFINITY, f64::min)
            });
        }
        costs[0] + costs[self.entries(1).start]
    }

    /// The parent and the moves of each information set of both players, as entries of a point.
    fn information_sets(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        (0..2).flat_map(move |player| {
            let first = self.entries(player).start;
            self.plans[player].information_sets().map(move |(parent, moves)| {
                (first + parent, first + moves.start..first + moves.end)
            })
        })
    }

    /// The game as a matrix on a box, in the `unit` of its payoffs. After the plans comes a multiplier for each
    /// information set, whose row is the set's parent less its moves.
    pub fn on_box(&self) -> Result<(Affine, BoxSet), Error> {
        let (m, n) = (self.matrix.rows(), self.entries(1).end);
        let dim = n + self.information_sets().count();
        memory::check(60.0 * (self.matrix.storage().values().len() + 2 * dim) as f64)
            .map_err(too_large)?;
        let matrix = Matrix::from_entries(dim, dim, |put| {
            let mut skew = |i, j, entry: f64| {
                put(i, j, entry);
                put(j, i, -entry);
            };
            self.matrix.for_each(|i, j, payoff| skew(m + j, i, payoff / self.unit));
            for (multiplier, (parent, moves)) in (n..).zip(self.information_sets()) {
                skew(multiplier, parent, 1.0);
                moves.for_each(|own| skew(own, multiplier, 1.0));
            }
        })?;
        let (mut lower, mut upper) = (vec![0.0; n], vec![f64::INFINITY; dim]);
        lower.resize(dim, f64::NEG_INFINITY);
        [lower[0], lower[m], upper[0], upper[m]] = [1.0; 4];
        Ok((Affine::new(matrix, vec![0.0; dim])?, BoxSet::new(lower, upper)?))
    }

    /// A point of that box for the plans `x` mixed with this `fraction` of the central ones, and its duality gap. The multipliers are
    /// those of the best responses, with which no row is negative.
    pub fn inside(&self, x: &[f64], fraction: f64) -> (Vec<f64>, f64) {
        let (mut point, m) = (central_point(&self.set(), 1.0), self.matrix.rows());
        vector::update(&mut point, [x], move |center, [x]| x + fraction * (center - x));
        let mut costs = point.clone();
        self.matrix.mul(&point[m..], &mut costs[..m]);
        self.matrix.mul_transposed(&point[..m], &mut costs[m..]);
        costs
            .iter_mut()
            .enumerate()
            .for_each(|(k, cost)| *cost /= if k < m { -self.unit } else { self.unit });
        let gap = -self.fold_costs(&mut costs);
        point.extend(
            self.information_sets().map(|(_, moves)| vector::max([&costs[moves]], |[cost]| -cost)),
        );
        (point, gap)
    }
}
