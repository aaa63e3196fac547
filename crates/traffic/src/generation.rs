//! Route generation as a method, and the relative gap as its measure.

use std::cell::Cell;

use varineq::diagnostics::Measure;
use varineq::methods::{Anderson, Method, Oracle, Step};
use varineq::operators::Failure;
use varineq::{Error, Operator};
use varineq_kernels::{deadline, vector};

use crate::demand::Demand;
use crate::restricted::{Restricted, excess};

/// A round ends when the excess over the known routes is this share of that over all routes.
const SHARE: f64 = 0.05;
/// The most steps of the first round and of any, and how many more each round may take.
const STEPS: [u64; 3] = [200, 1000, 20];

/// A step is one round: equilibrate the known routes, then look for shorter ones. Its point is
/// the link flows, and its operator gives the link costs.
pub(crate) struct RouteGeneration<'a> {
    demand: Demand<'a>,
    flows: Vec<f64>,
    costs: Vec<f64>,
    tolerance: f64,
    steps: u64,
    /// The total cost if everyone took a shortest route at the present costs.
    least: &'a Cell<f64>,
}

impl<'a> RouteGeneration<'a> {
    /// Sends all trips along the routes that are shortest on the empty network.
    pub fn new(
        mut demand: Demand<'a>,
        f: &mut Oracle<'_>,
        tolerance: f64,
        least: &'a Cell<f64>,
    ) -> Result<Self, crate::Error> {
        let [flows, mut costs] = [(); 2].map(|()| vec![0.0; f.operator().dim()]);
        f.operator().evaluate(&flows, &mut costs).map_err(Error::Operator)?;
        demand.renew_routes(&costs)?;
        let mut this = Self { demand, flows, costs, tolerance, steps: STEPS[0], least };
        this.survey(f)?;
        Ok(this)
    }

    fn survey(&mut self, f: &mut Oracle<'_>) -> Result<(), Error> {
        self.demand.load(&mut self.flows);
        f.evaluate(&self.flows, &mut self.costs)?;
        self.least.set(
            self.demand.renew_routes(&self.costs).map_err(|error| Error::Operator(error.into()))?,
        );
        Ok(())
    }
}

impl Method for RouteGeneration<'_> {
    fn name(&self) -> &str {
        "anderson"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        if self.demand.choices().next().is_none() {
            return Ok(Step::Stuck);
        }
        let (mut restricted, set, start) =
            Restricted::new(&self.demand, f.operator(), &self.flows, &self.costs)?;
        let total = vector::dot(&self.flows, &self.costs);
        let target =
            (SHARE * (total - self.least.get())).max(0.3 * self.tolerance * total).min(f64::MAX);
        let mut method = Anderson::new(&set, &start)?.scaled(&vec![1.0; start.len()])?;
        let (inner, mut best) = (&mut Oracle::new(&mut restricted), (f64::INFINITY, start));
        for _ in 0..self.steps {
            let step = method.step(inner)?;
            let now = method.value().map_or(f64::NAN, |value| excess(&set, method.point(), value));
            if now < best.0 {
                best.0 = now;
                best.1.copy_from_slice(method.point());
            }
            if now <= target || step != Step::Moved || deadline::passed() {
                break;
            }
        }

        self.steps = (self.steps + STEPS[2]).min(STEPS[1]);
        self.demand.set_flows(best.1.iter().zip(&set.units).map(|(x, unit)| x * unit));
        self.survey(f).map(|()| Step::Moved)
    }

    fn point(&self) -> &[f64] {
        &self.flows
    }

    fn value(&self) -> Option<&[f64]> {
        Some(&self.costs)
    }
}

/// 1 − (the cost if everyone took a shortest route)/(the total cost).
pub(crate) struct RelativeGap<'a> {
    /// The trips, without routes.
    pub demand: Demand<'a>,
    /// The least cost at the flows last surveyed or confirmed.
    pub least: &'a Cell<f64>,
}

impl Measure for RelativeGap<'_> {
    fn name(&self) -> &str {
        "relative gap"
    }

    fn estimate(&mut self, flows: &[f64], costs: &[f64]) -> f64 {
        let total = vector::dot(flows, costs);
        if total == 0.0 {
            0.0
        } else {
            vector::larger(self.residual(flows, costs) / total, f64::EPSILON)
        }
    }

    /// Finds the shortest routes afresh.
    fn confirm(
        &mut self,
        _: &mut dyn Operator,
        flows: &[f64],
        costs: &[f64],
    ) -> Result<f64, Failure> {
        self.least.set(self.demand.least_cost(costs, |_, _| ())?);
        Ok(self.estimate(flows, costs))
    }

    fn residual(&mut self, flows: &[f64], costs: &[f64]) -> f64 {
        (vector::dot(flows, costs) - self.least.get()).abs()
    }
}
