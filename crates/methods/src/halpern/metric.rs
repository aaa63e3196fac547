//! A step length for each strategy.
//!
//! A strategy whose payoff hardly varies over the opponent's support meets almost no force, and
//! under a common step takes thousands of steps to reach its probability. So the steps are weighted
//! to give all rows and columns the same variance there, by Sinkhorn's iteration.

use varineq_geometry::{Set, Simplex};
use varineq_kernels::vector::{self, scattered};
use varineq_operators::Matrix;

/// How much a strategy outside the support counts.
const UNUSED: f64 = 0.02;
/// The passes of Sinkhorn's iteration in one fit.
const PASSES: usize = 4;
/// The weights of a player stay within this factor of their geometric mean.
const WIDEST: f64 = 1e6;

/// One player's part of the metric Σ zᵢ²/weightᵢ.
#[derive(Clone, Debug)]
pub(super) struct Player {
    pub weights: Vec<f64>,
    /// The weights, less where a strategy is unused.
    masses: Vec<f64>,
    /// The cost shared by the strategies in the support, as of the last step.
    level: f64,
    /// The first two moments of each strategy's payoffs under the opponent's masses.
    moments: [Vec<f64>; 2],
}

impl Player {
    pub fn new(strategies: usize) -> Self {
        let ones = || vec![1.0; strategies];
        Self { weights: ones(), masses: ones(), level: 0.0, moments: [ones(), ones()] }
    }

    /// Replaces the costs in `out` by the point of the simplex that a `step` from `z` reaches.
    pub fn descend(&mut self, z: &[f64], step: f64, out: &mut [f64]) {
        // Costs counted from the last level lose no digits, and leave the threshold near 0.
        let (w, level) = (&self.weights[..], self.level);
        vector::update(out, [z, w], move |cost, [z, w]| z - step * w * (cost - level));
        let above = |t: f64| {
            vector::sums(
                [out, w],
                move |[v, w]| if v > t * w { [v - t * w, w, 1.0] } else { [0.0; 3] },
            )
        };
        // Newton's method on Σ max(v − tw, 0) = 1. After its first step the support only shrinks.
        let (mut t, mut found) = (0.0, above(0.0));
        if found[2] == 0.0 {
            found = vector::sums([out, w], |[v, w]| [v, w, 1.0]);
        }
        for pass in 0.. {
            let [sum, weight, count] = found;
            t += (sum - 1.0) / weight;
            found = above(t);
            if found[2] == 0.0 {
                // The step is so long that rounding has swallowed the total.
                return Simplex::new(out.len()).project(out);
            }
            if found[2] == count || pass > 0 && found[2] > count {
                break;
            }
        }
        let factor = found[0].recip();
        vector::update(out, [w], move |v, [w]| factor * vector::larger(v - t * w, 0.0));
        self.level -= t / step;
    }

    /// The length of `a − b`.
    pub fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        vector::sum([a, b, &self.weights], |[a, b, w]| (a - b).powi(2) / w).sqrt()
    }

    fn set_masses(&mut self, z: &[f64]) {
        vector::map(
            &mut self.masses,
            [z, &self.weights],
            |[z, w]| if z > 0.0 { w } else { UNUSED * w },
        );
    }

    /// Moves each weight halfway to the reciprocal of its variance, where the opponent's masses add
    /// up to `total`.
    fn reweigh(&mut self, total: f64) {
        let ([first, second], count) = (&mut self.moments, self.weights.len() as f64);
        vector::update(second, [first], move |second, [first]| {
            (second - first * first / total).abs()
        });
        let floor = 1e-8 * vector::dot(second, &self.weights) / count;
        if floor > 0.0 {
            vector::update(&mut self.weights, [second], move |w, [variance]| {
                w / (w * variance + floor).sqrt()
            });
            let mean = (vector::sum([&self.weights], |[w]| w.ln()) / count).exp();
            vector::update(&mut self.weights, [], move |w, []| {
                (w / mean).clamp(1.0 / WIDEST, WIDEST)
            });
        }
    }

    /// Turns `costs` into the unit direction that they drive, and returns their size.
    fn normalize(&self, costs: &mut [f64]) -> f64 {
        let [sum, total] = vector::sums([costs, &self.masses], |[cost, mass]| [mass * cost, mass]);
        let mean = sum / total;
        let size =
            vector::norm_of([costs, &self.masses], move |[cost, mass]| mass.sqrt() * (cost - mean));
        let divisor = size.max(f64::MIN_POSITIVE);
        vector::update(costs, [&self.masses], move |cost, [mass]| mass * ((cost - mean) / divisor));
        size
    }
}

/// Fits the weights of both players to the supports of `point`.
pub(super) fn fit([rows, columns]: &mut [Player; 2], payoffs: &Matrix, point: &[f64]) {
    let ((x, y), (least, greatest)) = (point.split_at(payoffs.rows()), payoffs.extremes());
    let unit = greatest.max(-least).max(f64::MIN_POSITIVE).recip();
    for pass in 0..=PASSES {
        rows.set_masses(x);
        columns.set_masses(y);
        if pass == PASSES {
            break;
        }
        let [first, second] = &mut columns.moments;
        first.fill(0.0);
        second.fill(0.0);
        for (i, &mass) in rows.masses.iter().enumerate() {
            let mut row = [0.0; 2];
            payoffs.storage().for_each_in_row(i, |j, payoff| {
                let (a, other) = (unit * payoff, columns.masses[j]);
                row = [row[0] + other * a, row[1] + other * a * a];
                (first[j], second[j]) = (first[j] + mass * a, second[j] + mass * a * a);
            });
            [rows.moments[0][i], rows.moments[1][i]] = row;
        }
        rows.reweigh(columns.masses.iter().sum());
        columns.reweigh(rows.masses.iter().sum());
    }
}

/// The norm of A under the masses, with its row and column means removed, and the evaluations that
/// the power method took to find it from below. Only differences of strategies matter, and this can
/// be far less than the norm of A.
pub(super) fn centered_norm(
    [rows, columns]: &[Player; 2],
    (payoffs, product): (&Matrix, super::Columns),
    scratch: &mut [f64],
) -> (f64, u64) {
    let (x, y) = scratch.split_at_mut(payoffs.rows());
    y.iter_mut().enumerate().for_each(|(j, y)| *y = scattered(j));
    columns.normalize(y);
    let (mut norm, mut previous, mut evaluations) = (0.0, -1.0, 0);
    while evaluations < 30 && norm > 1.003 * previous {
        product.mul(payoffs, y, x);
        rows.normalize(x);
        payoffs.mul_transposed(x, y);
        (previous, norm, evaluations) = (norm, columns.normalize(y), evaluations + 1);
    }
    // With one strategy, or payoffs aᵢ + bⱼ, that norm is 0 and any step will do.
    let (least, greatest) = payoffs.extremes();
    (norm.max(1e-6 * (greatest - least)).max(1e-300), evaluations)
}
