//! The measure: 1 − (the cost if everyone took a shortest route)/(the total cost), for the class in which
//! that is largest. A gap over all classes would let a large one hide a small one.

use varineq::Operator;
use varineq::diagnostics::Measure;
use varineq::methods::run::Goal;
use varineq::operators::Failure;
use varineq_kernels::vector;

use crate::classes::arc_costs;
use crate::rounds::State;

pub(crate) struct RelativeGap<'a, 's> {
    state: &'s State<'a>,
    goal: Goal,
    best: Best,
}

/// The lowest gap so far, with the costs of the links and the least costs that it came from.
struct Best {
    gap: f64,
    costs: Vec<f64>,
    least: Vec<f64>,
}

impl<'a, 's> RelativeGap<'a, 's> {
    pub fn new(state: &'s State<'a>, goal: Goal) -> Self {
        Self {
            state,
            goal,
            best: Best { gap: f64::INFINITY, costs: Vec::new(), least: Vec::new() },
        }
    }

    /// For each class, its excess cost and its total cost. Lost flow would make the excess negative, so its size counts.
    fn classes(&self, flows: &[f64], costs: &[f64]) -> Vec<[f64; 2]> {
        let links = self.state.network.links().len();
        let totals = flows
            .chunks(links)
            .zip(costs.chunks(links))
            .map(|(flows, costs)| vector::dot(flows, costs));
        totals
            .zip(&*self.state.least.borrow())
            .map(|(total, least)| [(total - least).abs(), total.max(*least)])
            .collect()
    }
}

impl Measure for RelativeGap<'_, '_> {
    fn name(&self) -> &str {
        "relative gap"
    }

    fn estimate(&mut self, flows: &[f64], costs: &[f64]) -> f64 {
        // A difference of two sums shows no gap below their rounding error.
        let paying = self.classes(flows, costs).into_iter().filter(|[_, total]| *total != 0.0);
        let gap = paying
            .map(|[excess, total]| vector::larger(excess / total, f64::EPSILON))
            .fold(0.0, vector::larger);
        if gap < self.best.gap {
            self.best = Best { gap, costs: costs.into(), least: self.state.least.borrow().clone() };
        }
        gap
    }

    /// Finds the shortest routes afresh, unless the flows are known to fail: a run that is stopped
    /// should not wait for one more search.
    fn confirm(
        &mut self,
        _: &mut dyn Operator,
        flows: &[f64],
        costs: &[f64],
    ) -> Result<f64, Failure> {
        let State { network, origins, least, .. } = self.state;
        if self.best.costs == costs {
            least.replace(self.best.least.clone());
            let (gap, excess) = (self.estimate(flows, costs), self.residual(flows, costs));
            if gap > self.goal.tolerance && self.goal.absolute.is_none_or(|bound| excess > bound) {
                return Ok(gap);
            }
        }
        least.replace(origins.borrow_mut().least_costs(&arc_costs(network, costs)?));
        Ok(self.estimate(flows, costs))
    }

    fn residual(&mut self, flows: &[f64], costs: &[f64]) -> f64 {
        self.classes(flows, costs).iter().map(|[excess, _]| excess).sum()
    }
}
