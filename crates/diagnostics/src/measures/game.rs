//! The measure of a matrix game.

use varineq_kernels::vector::{self, larger};
use varineq_operators::{Failure, Matrix, Operator};

use crate::Measure;

/// The duality gap max(Ay) − min(Aᵀx) over the range of the payoffs; 0 for a constant game.
///
/// Points and values are those of [`Bilinear`](varineq_operators::Bilinear). The gap counts as no
/// less than the rounding error of one payoff.
#[derive(Clone, Debug)]
pub struct GameGap {
    rows: usize,
    range: f64,
    rounding: f64,
    dim: usize,
}

impl GameGap {
    /// For the game in which the row player receives `payoffs`.
    pub fn new(payoffs: &Matrix) -> Self {
        let (least, greatest) = payoffs.extremes();
        Self {
            rows: payoffs.rows(),
            range: (greatest - least).min(f64::MAX),
            rounding: f64::EPSILON * greatest.max(-least),
            dim: payoffs.rows() + payoffs.columns(),
        }
    }

    fn gap(&self, fx: &[f64]) -> f64 {
        let best_reply = |costs| vector::max([costs], |[cost]| -cost);
        larger(best_reply(&fx[..self.rows]) + best_reply(&fx[self.rows..]), 0.0)
    }
}

impl Measure for GameGap {
    fn name(&self) -> &str {
        "relative duality gap"
    }

    fn dim(&self) -> Option<usize> {
        Some(self.dim)
    }

    fn estimate(&mut self, _: &[f64], fx: &[f64]) -> f64 {
        if self.range == 0.0 { 0.0 } else { larger(self.gap(fx), self.rounding) / self.range }
    }

    /// The gap says nothing of vectors that are not strategies, so their defect counts too.
    fn confirm(&mut self, _: &mut dyn Operator, x: &[f64], fx: &[f64]) -> Result<f64, Failure> {
        let defect = |strategy: &[f64]| {
            let excess = (vector::sum([strategy], |[p]| p) - 1.0).abs();
            larger(excess, vector::sum([strategy], |[p]| larger(-p, 0.0)))
        };
        let defect = larger(defect(&x[..self.rows]), defect(&x[self.rows..]));
        let rounding = f64::EPSILON * x.len() as f64;
        Ok(larger(self.estimate(x, fx), defect - rounding))
    }

    fn residual(&mut self, _: &[f64], fx: &[f64]) -> f64 {
        self.gap(fx)
    }
}
