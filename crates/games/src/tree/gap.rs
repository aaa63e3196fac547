//! The measure of a tree.

use varineq::Operator;
use varineq::diagnostics::Measure;
use varineq::operators::Failure;
use varineq_kernels::relative;
use varineq_kernels::vector::{self, larger};

use super::leaves::{Leaf, Leaves};
use crate::PLAYED;

/// What the players gain together by their best responses, over the range of the payoffs.
///
/// A huge payoff must not hide the others. So ten times either of two sizes takes the place of the range if it is less: the mean distance from the value
/// of the payoffs that are played, which leaves out those that are not; and the stakes, which leave out those that no move affects.
pub(super) struct Gap<'a> {
    leaves: &'a Leaves,
    stakes: f64,
    costs: Vec<f64>,
}

impl<'a> Gap<'a> {
    pub fn new(leaves: &'a Leaves) -> Self {
        Self { leaves, stakes: leaves.form.stakes(), costs: vec![0.0; leaves.form.dim()] }
    }
}

impl Measure for Gap<'_> {
    fn name(&self) -> &str {
        "relative duality gap"
    }

    fn estimate(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        relative(self.residual(x, fx), self.leaves.range)
    }

    /// It judges the behaviour that is returned for `x`, and goes back to the leaves. What a response gains counts
    /// only beyond the rounding error of its own terms.
    fn confirm(&mut self, _: &mut dyn Operator, x: &[f64], _: &[f64]) -> Result<f64, Failure> {
        let (leaves, mut plans) = (self.leaves, x.to_vec());
        leaves.form.make_plans(&mut plans);
        let (value, rounding) =
            (leaves.mean(&plans, |payoff| payoff), (4.0 + (x.len() as f64).sqrt()) * f64::EPSILON);
        self.costs.fill(0.0);
        for (&Leaf { chance, payoff, .. }, [i, j]) in leaves.iter() {
            self.costs[i] += chance * plans[j] * (rounding * payoff.abs() - payoff);
            self.costs[j] += chance * plans[i] * (rounding * payoff.abs() + payoff);
        }
        let played = leaves.mean(&plans, |payoff| (payoff - value).abs());
        let size = leaves.range.min(PLAYED * played.min(self.stakes));
        Ok(relative(-leaves.form.fold_costs(&mut self.costs), size).min(1.0))
    }

    fn round(&mut self, x: &[f64], _: &[f64], fraction: f64, out: &mut [f64]) -> bool {
        let has_moved = vector::drop_small(out, x, fraction);
        self.leaves.form.make_plans(out);
        has_moved
    }

    fn residual(&mut self, _: &[f64], fx: &[f64]) -> f64 {
        self.costs.copy_from_slice(fx);
        larger(0.0, -self.leaves.form.fold_costs(&mut self.costs))
    }
}
