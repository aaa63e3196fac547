//! The measure of a matrix game.

use varineq_kernels::vector::{self, larger};
use varineq_operators::{Failure, Matrix, Operator};

use super::rows::relative;
use crate::Measure;

/// The gap is compared with this many times the mean spread of the payoffs that are played, which in
/// a well-scaled game is about their range.
const SPREADS: f64 = 10.0;

/// An error below this needs no allowance for rounding.
const PLAIN: f64 = 1e-12;

/// The duality gap max(Ay) − min(Aᵀx), over the size of the payoffs; 0 for a constant game.
///
/// That size is the range of all payoffs, or if it is less, 10 times the mean distance from the value
/// of the non-zero payoffs that are really played. So a forbidden move with a huge penalty hides
/// nothing. Points and values are those of [`Bilinear`](varineq_operators::Bilinear).
#[derive(Clone, Debug)]
pub struct GameGap {
    payoffs: Matrix,
    range: f64,
    rounding: f64,
}

impl GameGap {
    /// For the game in which the row player receives `payoffs`.
    pub fn new(payoffs: &Matrix) -> Self {
        let (least, greatest) = payoffs.extremes();
        Self {
            payoffs: payoffs.clone(),
            range: (greatest - least).min(f64::MAX),
            rounding: f64::EPSILON * greatest.max(-least),
        }
    }

    fn gap(&self, fx: &[f64]) -> f64 {
        let best_reply = |costs| vector::max([costs], |[cost]| -cost);
        let (rows, columns) = fx.split_at(self.payoffs.rows());
        larger(best_reply(rows) + best_reply(columns), 0.0)
    }

    /// The gap beyond its rounding error, over the spread of the payoffs that are played.
    fn played_error(&self, point: &[f64], fx: &[f64]) -> f64 {
        let (x, y) = point.split_at(self.payoffs.rows());
        let value = -vector::dot(x, &fx[..x.len()]);
        let (matrix, mut totals) = (self.payoffs.storage(), [0.0; 2]);
        let played = || x.iter().enumerate().filter(|entry| *entry.1 > 0.0);
        for (i, p) in played() {
            let row = matrix.sums_in_row(i, y, move |[a, q]| {
                if a == 0.0 { [0.0; 2] } else { [q, q * (a - value).abs()] }
            });
            totals = [totals[0] + p * row[0], totals[1] + p * row[1]];
        }
        let size = SPREADS * relative(totals[1], totals[0]);
        if self.gap(fx) <= PLAIN * size {
            return relative(self.gap(fx), size);
        }
        // What each reply gains counts only beyond the rounding error of its own terms.
        let mut costs = vec![0.0; point.len()];
        matrix.mul_magnitudes(y, &mut costs[..x.len()]);
        played()
            .for_each(|(i, p)| matrix.for_each_in_row(i, |j, a| costs[x.len() + j] += p * a.abs()));
        let rounding = (4.0 + (point.len() as f64).sqrt()) * f64::EPSILON;
        vector::update(&mut costs, [fx], move |terms, [cost]| cost + rounding * terms);
        relative(self.gap(&costs), size).min(1.0)
    }
}

impl Measure for GameGap {
    fn name(&self) -> &str {
        "relative duality gap"
    }

    fn dim(&self) -> Option<usize> {
        Some(self.payoffs.rows() + self.payoffs.columns())
    }

    /// The gap counts as no less than the rounding error of one payoff.
    fn estimate(&mut self, _: &[f64], fx: &[f64]) -> f64 {
        if self.range == 0.0 { 0.0 } else { larger(self.gap(fx), self.rounding) / self.range }
    }

    /// The gap says nothing of vectors that are not strategies, so their defect counts too.
    fn confirm(&mut self, _: &mut dyn Operator, x: &[f64], fx: &[f64]) -> Result<f64, Failure> {
        let defect = |strategy: &[f64]| {
            let excess = (vector::sum([strategy], |[p]| p) - 1.0).abs();
            larger(excess, vector::sum([strategy], |[p]| larger(-p, 0.0)))
        };
        let (rows, columns) = x.split_at(self.payoffs.rows());
        let defect = larger(defect(rows), defect(columns)) - f64::EPSILON * x.len() as f64;
        let played = if self.range == 0.0 { 0.0 } else { self.played_error(x, fx) };
        Ok(larger(larger(self.estimate(x, fx), played), defect))
    }

    fn round(&mut self, x: &[f64], _: &[f64], fraction: f64, out: &mut [f64]) -> bool {
        let moved = vector::drop_small(out, x, fraction);
        let (rows, columns) = out.split_at_mut(self.payoffs.rows());
        let totals = [rows, columns].map(|strategy| {
            let total = vector::sum([strategy], |[p]| p);
            vector::update(strategy, [], move |p, []| p / total);
            total
        });
        moved && totals.iter().all(|&total| total > 0.0)
    }

    fn residual(&mut self, _: &[f64], fx: &[f64]) -> f64 {
        self.gap(fx)
    }
}
