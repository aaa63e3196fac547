//! The exact finish of a matrix game: simplex pivots from the supports of a good guess.
//!
//! With the payoffs moved into [1, 2] as B, the column player solves max Σw, Bw ≤ 1, w ≥ 0, and
//! the row player its dual. The supports are pivoted into the basis first. That basis is optimal
//! for a nearby problem, whose solution is the guess; Dantzig's parametric self-dual method then
//! follows the line from that problem to the true one, in few pivots if the guess is good.

use varineq_kernels::Exchange;
use varineq_kernels::vector::{self, scattered};
use varineq_operators::Matrix;

/// Entries smaller than this are not pivoted on.
const PIVOT: f64 = 1e-9;
/// Values above minus this count as feasible.
const FEASIBLE: f64 = 1e-14;

/// The basic variables of one player's problem.
#[derive(Clone, Debug)]
struct Side {
    /// The strategy, as an index into the point, whose weight or slack each variable is.
    labels: Vec<usize>,
    /// The values in the true problem.
    values: Vec<f64>,
    /// The values in the nearby problem.
    nearby: Vec<f64>,
}

impl Side {
    fn at(&self, k: usize, t: f64) -> f64 {
        self.values[k] + t * (self.nearby[k] - self.values[k])
    }

    /// The variable that first turns negative as t falls to 0, and that t.
    fn first_to_block(&self) -> Option<(usize, f64)> {
        let negative =
            self.values.iter().zip(&self.nearby).enumerate().filter(|(_, (v, _))| **v < -FEASIBLE);
        let times = negative.map(|(k, (value, nearby))| (k, value / (value - nearby.max(0.0))));
        times.max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The variable that first reaches 0 at `t` when each falls at its `rate`. Among near ties it
    /// is the one with the largest rate, which makes the most stable pivot (Harris's rule).
    fn ratio_test(&self, t: f64, rate: impl Fn(usize) -> f64) -> Option<usize> {
        let falling = || (0..self.values.len()).filter(|&k| rate(k) > PIVOT);
        let ratio = |k: usize, slack: f64| (self.at(k, t).max(0.0) + slack) / rate(k);
        let reach = falling().map(|k| ratio(k, FEASIBLE)).fold(f64::INFINITY, f64::min);
        falling().filter(|&k| ratio(k, 0.0) <= reach).max_by(|&a, &b| rate(a).total_cmp(&rate(b)))
    }

    /// Applies a pivot at `k`, where `line` is the pivot's row or column times `sign`.
    fn exchange(&mut self, k: usize, line: &[f64], sign: f64) {
        for values in [&mut self.values, &mut self.nearby] {
            let multiple = values[k] / line[k];
            vector::update(values, [line], move |value, [entry]| value - multiple * entry);
            values[k] = sign * multiple;
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Running,
    Optimal,
    Failed,
}

#[derive(Clone, Debug)]
pub(super) struct Tableau {
    entries: Exchange,
    rows: Side,
    columns: Side,
    /// The number of the row player's strategies in the whole game.
    split: usize,
    /// The guess: each strategy's probability, and its loss against a best reply.
    weights: Vec<f64>,
    losses: Vec<f64>,
    /// The columns still to be pivoted into the basis, the most probable last.
    waiting: Vec<usize>,
    /// Whether the nearby problem has been set up.
    following: bool,
    pivots_left: usize,
    row: Vec<f64>,
    column: Vec<f64>,
}

/// How many strategies of a player with this support take part, for a `margin` of others.
pub(super) fn candidates(support: usize, strategies: usize, margin: f64) -> usize {
    strategies.min(support + (margin * (support + 100) as f64) as usize)
}

impl Tableau {
    /// For the guess `point`, at which F is `value`. Only its supports take part, and a `margin`
    /// of the strategies that lose least.
    pub fn new(payoffs: &Matrix, point: &[f64], value: &[f64], margin: f64) -> Self {
        let split = payoffs.rows();
        let (least, greatest) = payoffs.extremes();
        let range = greatest - least;
        let mut losses = value.to_vec();
        let [rows, columns] = [0..split, split..point.len()].map(|player| {
            let best = -vector::max([&value[player.clone()]], |[cost]| -cost);
            losses[player.clone()].iter_mut().for_each(|loss| *loss = (*loss - best) / range);
            let mut labels: Vec<usize> = player.collect();
            labels.sort_by(|&a, &b| {
                point[b].total_cmp(&point[a]).then(losses[a].total_cmp(&losses[b]))
            });
            let support = labels.partition_point(|&k| point[k] > 0.0);
            labels.truncate(candidates(support, labels.len(), margin));
            labels
        });
        let (m, n) = (rows.len(), columns.len());
        let mut entries = Vec::with_capacity(m * n);
        for &i in &rows {
            entries
                .extend(columns.iter().map(|&j| 1.0 + (payoffs.get(i, j - split) - least) / range));
        }
        Self {
            entries: Exchange::new(n, entries),
            waiting: (0..n).rev().filter(|&k| point[columns[k]] > 0.0).collect(),
            rows: Side { labels: rows, values: vec![1.0; m], nearby: vec![0.0; m] },
            columns: Side { labels: columns, values: vec![-1.0; n], nearby: vec![0.0; n] },
            split,
            weights: point.to_vec(),
            losses,
            following: false,
            pivots_left: 50 + 10 * (m + n),
            row: vec![0.0; n],
            column: vec![0.0; m],
        }
    }

    /// The entries that a pivot touches.
    pub fn len(&self) -> usize {
        self.row.len() * self.column.len()
    }

    /// Takes at most one pivot.
    pub fn advance(&mut self) -> Outcome {
        if let Some(j) = self.waiting.pop() {
            self.bring_in(j);
            return Outcome::Running;
        }
        if !self.following {
            self.set_nearby_problem();
        }
        let pivot = match (self.rows.first_to_block(), self.columns.first_to_block()) {
            (None, None) => return Outcome::Optimal,
            (Some((i, t)), column) if column.is_none_or(|(_, other)| t >= other) => {
                self.entries.row(i, &mut self.row);
                let entering = self.columns.ratio_test(t, |j| -self.row[j]);
                entering.inspect(|&j| self.entries.column(j, &mut self.column)).map(|j| (i, j))
            }
            (_, column) => column.and_then(|(j, t)| {
                self.entries.column(j, &mut self.column);
                let leaving = self.rows.ratio_test(t, |i| self.column[i]);
                leaving.inspect(|&i| self.entries.row(i, &mut self.row)).map(|i| (i, j))
            }),
        };
        let Some((i, j)) = pivot.filter(|_| self.pivots_left > 0) else { return Outcome::Failed };
        self.pivots_left -= 1;
        self.pivot(i, j);
        Outcome::Running
    }

    /// Pivots column `j` into the basis against a row of the support, if one is independent of
    /// those already used. Rows of small probability are the last to be taken.
    fn bring_in(&mut self, j: usize) {
        let m = self.rows.labels.len();
        self.entries.column(j, &mut self.column);
        let entry = |i: usize| self.column[i].abs();
        let weight = |i: usize| self.weights[self.rows.labels[i]];
        let free = (0..m)
            .filter(|&i| self.rows.labels[i] < self.split && weight(i) > 0.0 && entry(i) > 1e-5);
        let merit = free.map(|i| (i, entry(i) * (weight(i) * m as f64).clamp(0.01, 1.0)));
        if let Some((i, _)) = merit.max_by(|a, b| a.1.total_cmp(&b.1)) {
            self.entries.row(i, &mut self.row);
            self.pivot(i, j);
        }
    }

    /// Gives each basic variable its value in the guess, and a little more to break ties.
    fn set_nearby_problem(&mut self) {
        for (side, weights_below) in [(&mut self.rows, false), (&mut self.columns, true)] {
            for (nearby, &label) in side.nearby.iter_mut().zip(&side.labels) {
                let is_weight = (label < self.split) == weights_below;
                let guess = if is_weight { self.weights[label] } else { self.losses[label] };
                *nearby = (guess + 1e-7) * (1.0 + 0.01 * scattered(label));
            }
        }
        self.following = true;
    }

    /// Pivots at (i, j), whose row and column have been fetched.
    fn pivot(&mut self, i: usize, j: usize) {
        self.rows.exchange(i, &self.column, 1.0);
        self.columns.exchange(j, &self.row, -1.0);
        std::mem::swap(&mut self.rows.labels[i], &mut self.columns.labels[j]);
        self.entries.exchange((i, &self.row), (j, &self.column));
    }

    /// Writes the pair of strategies of the current basis.
    pub fn write(&self, point: &mut [f64]) {
        point.fill(0.0);
        for (side, weights_below) in [(&self.rows, false), (&self.columns, true)] {
            for (&label, &value) in side.labels.iter().zip(&side.values) {
                if (label < self.split) == weights_below && value > FEASIBLE {
                    point[label] = value;
                }
            }
        }
        let (x, y) = point.split_at_mut(self.split);
        for strategy in [x, y] {
            let total = vector::sum([strategy], |[weight]| weight);
            vector::update(strategy, [], move |weight, []| weight / total);
        }
    }
}
