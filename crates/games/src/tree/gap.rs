//! The measure of a tree.

use varineq::Operator;
use varineq::diagnostics::Measure;
use varineq::operators::Failure;
use varineq_kernels::relative;
use varineq_kernels::vector::{self, larger};

use super::sequence_form::SequenceForm;
use crate::PLAYED;

/// What the players gain together by their best responses, over the range of the payoffs. If ten times the mean distance of
/// the payoffs that are played from the value is less, that takes its place.
pub(super) struct Gap<'a> {
    form: &'a SequenceForm,
    costs: Vec<f64>,
}

impl<'a> Gap<'a> {
    pub fn new(form: &'a SequenceForm) -> Self {
        Self { form, costs: vec![0.0; form.entries(1).end] }
    }
}

impl Measure for Gap<'_> {
    fn name(&self) -> &str {
        "relative duality gap"
    }

    fn estimate(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        relative(self.residual(x, fx), self.form.range)
    }

    /// It judges the behaviour that is returned for `x`, and goes back to the leaves. What a response gains counts
    /// only beyond the rounding error of its own terms.
    fn confirm(&mut self, _: &mut dyn Operator, x: &[f64], _: &[f64]) -> Result<f64, Failure> {
        let (form, mut plans) = (self.form, x.to_vec());
        form.make_plans(&mut plans);
        let (value, rounding) =
            (form.mean(&plans, |payoff| payoff), (4.0 + (x.len() as f64).sqrt()) * f64::EPSILON);
        self.costs.fill(0.0);
        for leaf in &form.leaves {
            let ([i, j], payoff) = (form.entries_at(leaf), leaf.payoff - form.shift);
            self.costs[i] += leaf.chance * plans[j] * (rounding * payoff.abs() - payoff);
            self.costs[j] += leaf.chance * plans[i] * (rounding * payoff.abs() + payoff);
        }
        let size = form.range.min(PLAYED * form.mean(&plans, |payoff| (payoff - value).abs()));
        Ok(relative(-form.fold_costs(&mut self.costs), size).min(1.0))
    }

    fn round(&mut self, x: &[f64], _: &[f64], fraction: f64, out: &mut [f64]) -> bool {
        vector::map(out, [x], move |[p]| if p <= fraction { 0.0 } else { p });
        let has_moved = out != x;
        self.form.make_plans(out);
        has_moved
    }

    fn residual(&mut self, _: &[f64], fx: &[f64]) -> f64 {
        self.costs.copy_from_slice(fx);
        larger(0.0, -self.form.fold_costs(&mut self.costs))
    }
}
