//! Koller, Megiddo and von Stengel's sequence form: over the plans x and y, the expected payoff is xᵀAy.

use std::ops::Range;

use varineq::geometry::{Treeplex, central_point};
use varineq::{Affine, BoxSet, Error, Matrix, Product, Set};
use varineq_kernels::{memory, vector};

use crate::error::too_large;

/// A point has both players' plans.
#[derive(Clone, Debug)]
pub(super) struct SequenceForm {
    pub plans: [Treeplex; 2],
    pub matrix: Matrix,
    /// The mean magnitude of its stored entries, unless that is 0.
    pub unit: f64,
}

impl SequenceForm {
    pub fn new(plans: [Treeplex; 2], matrix: Matrix) -> Self {
        let entries = matrix.storage().values();
        let count = entries.len() as f64;
        let mean = vector::sum([entries], move |[entry]| entry.abs() / count);
        Self { unit: if mean.is_normal() { mean } else { 1.0 }, plans, matrix }
    }

    pub fn set(&self) -> Product {
        Product::new().with(self.plans[0].clone()).with(self.plans[1].clone())
    }

    /// The entries of a `player` in a point.
    pub fn entries(&self, player: usize) -> Range<usize> {
        let first = player * self.plans[0].dim();
        first..first + self.plans[player].dim()
    }

    /// The length of a point.
    pub fn dim(&self) -> usize {
        self.entries(1).end
    }

    /// The plans of the behaviour that has these `weights`.
    pub fn make_plans(&self, weights: &mut [f64]) {
        for (player, plans) in self.plans.iter().enumerate() {
            plans.make_behaviour(&mut weights[self.entries(player)]);
            plans.make_plan(&mut weights[self.entries(player)]);
        }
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

    /// F(x): what each move costs its player, in this `unit`.
    fn costs(&self, x: &[f64], unit: f64) -> Vec<f64> {
        let (mut costs, m) = (x.to_vec(), self.matrix.rows());
        self.matrix.mul(&x[m..], &mut costs[..m]);
        self.matrix.mul_transposed(&x[..m], &mut costs[m..]);
        costs
            .iter_mut()
            .enumerate()
            .for_each(|(k, cost)| *cost /= if k < m { -unit } else { unit });
        costs
    }

    /// How much better the players' best responses are than their worst, against plans that have no symmetry.
    pub fn stakes(&self) -> f64 {
        let mut plans = Vec::from_iter((0..self.dim()).map(|k| (2.0 * vector::scattered(k)).exp()));
        self.make_plans(&mut plans);
        let [best, worst] = [1.0, -1.0].map(|sign| self.fold_costs(&mut self.costs(&plans, sign)));
        (best + worst).abs()
    }

    /// The parent and the moves of each information set of both players, as entries of a point.
    pub fn information_sets(&self) -> impl DoubleEndedIterator<Item = (usize, Range<usize>)> {
        (0..2).flat_map(move |player| {
            let first = self.entries(player).start;
            self.plans[player].information_sets().map(move |(parent, moves)| {
                (first + parent, first + moves.start..first + moves.end)
            })
        })
    }

    /// The game as a matrix on a box, with A over its `unit`. After the plans comes a multiplier for each
    /// information set, whose row is the set's parent less its moves.
    pub fn on_box(&self) -> Result<(Affine, BoxSet), Error> {
        let (m, n) = (self.matrix.rows(), self.dim());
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
        let mut point = central_point(&self.set(), 1.0);
        vector::update(&mut point, [x], move |center, [x]| x + fraction * (center - x));
        let mut costs = self.costs(&point, self.unit);
        let gap = -self.fold_costs(&mut costs);
        point.extend(
            self.information_sets().map(|(_, moves)| vector::max([&costs[moves]], |[cost]| -cost)),
        );
        (point, gap)
    }
}
