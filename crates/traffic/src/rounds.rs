//! The method of paired segments. Its point is the link flows of one class after another.

use std::cell::RefCell;

use varineq::Error;
use varineq::geometry::Error as Invalid;
use varineq::methods::{Method, Oracle, Step};
use varineq_kernels::{deadline, vector};

use crate::Network;
use crate::classes::{add_classes, arc_costs};
use crate::congestion::Congestion;
use crate::origins::{Origins, PARTS, Pulse};
use crate::pool::Pool;
use crate::subproblem::{Inner, Subproblem};

/// The factors on the share of its shifts that a round takes, after a gain and after a loss, and the least share.
const STRIDES: [f64; 2] = [1.5, 0.5];
const LEAST_STRIDE: f64 = 1.0 / 64.0;
/// A round's subproblem may take so many times the work of a search, and at least that of so many sweeps.
const BUDGET: [usize; 2] = [3, 100];
/// After hard ones it may take more: at most so many times that, and about a second's work.
const MOST_EXTRA: [usize; 2] = [256, 1 << 28];

/// What the method and the measure share.
pub(crate) struct State<'a> {
    pub network: &'a Network,
    pub inner: Inner,
    pub origins: RefCell<Origins<'a>>,
    /// For each class, the cost if everyone took a shortest route, at the flows last searched or confirmed.
    pub least: RefCell<Vec<f64>>,
}

/// A step is one round: balance the pairs of segments, then find the shortest routes and new pairs.
pub(crate) struct Rounds<'a, 's> {
    state: &'s State<'a>,
    pulse: Pulse<'s>,
    pool: Pool,
    /// The flows by arc.
    loads: Vec<f64>,
    /// The flows by link, and their costs.
    flows: Vec<f64>,
    costs: Vec<f64>,
    /// By arc: the total flows, and the costs of the first class.
    totals: [Vec<f64>; 2],
    /// Whether a cost depends on another link's flow, once that is known.
    coupled: Option<bool>,
    /// What the next subproblem may take beyond its budget.
    extra: usize,
    /// The share of the shifts that was last taken, and the excess cost before them.
    stride: (f64, f64),
}

impl<'a, 's> Rounds<'a, 's> {
    /// Sends all trips along shortest routes, one part of the origins after another. Each link is priced with a
    /// `trickle` more than it has, so that one of tiny capacity is not taken for free.
    pub fn new(
        state: &'s State<'a>,
        f: &mut Oracle<'_>,
        trickle: f64,
        pulse: Pulse<'s>,
    ) -> Result<Self, crate::Error> {
        let [flows, costs] = [(); 2].map(|()| vec![0.0; f.operator().dim()]);
        let loads = vec![0.0; flows.len() / state.network.links().len() * state.network.arcs.len()];
        let totals = [(); 2].map(|()| vec![0.0; state.network.arcs.len()]);
        let mut own = Self {
            state,
            pulse,
            pool: Pool::default(),
            loads,
            flows,
            costs,
            totals,
            coupled: None,
            extra: 0,
            stride: (1.0, f64::INFINITY),
        };
        for part in 0..PARTS {
            own.order_flows();
            vector::update(&mut own.flows, [], move |flow, []| flow + trickle);
            f.operator().evaluate(&own.flows, &mut own.costs).map_err(Error::Operator)?;
            let costs = arc_costs(state.network, &own.costs)?;
            state.origins.borrow_mut().load(part, &costs, &mut own.loads, own.pulse);
        }
        own.search(f)?;
        Ok(own)
    }

    fn order_flows(&mut self) {
        let (order, links) = (&self.state.network.order, self.state.network.links().len());
        self.flows.fill(0.0);
        for (flows, loads) in self.flows.chunks_mut(links).zip(self.loads.chunks(order.len())) {
            order.iter().zip(loads).for_each(|(&link, &load)| flows[link] = load);
        }
    }

    fn search(&mut self, f: &mut Oracle<'_>) -> Result<(), Error> {
        if deadline::passed() {
            return Ok(());
        }
        let network = self.state.network;
        self.order_flows();
        f.evaluate(&self.flows, &mut self.costs)?;
        let costs =
            arc_costs(network, &self.costs).map_err(|error| Error::Operator(error.into()))?;
        check_range(&self.flows, &self.costs, network.links().len())?;
        let ([totals, common], mut slopes) = (&mut self.totals, vec![0.0; network.arcs.len()]);
        add_classes(&self.loads, totals);
        common.copy_from_slice(&costs[..totals.len()]);
        Congestion::new(network, f).slopes(totals, common, &mut slopes)?;
        let least =
            self.state.origins.borrow_mut().search(&costs, &slopes, &mut self.pool, self.pulse);
        self.state.least.replace(least);
        Ok(())
    }
}

/// Refuses a class whose total cost leaves the range in which a gap has digits.
fn check_range(flows: &[f64], costs: &[f64], links: usize) -> Result<(), Invalid> {
    flows.chunks(links).zip(costs.chunks(links)).try_for_each(|(flows, costs)| {
        let (total, is_free) = (
            vector::dot(flows, costs),
            flows.iter().zip(costs).all(|(flow, cost)| flow.min(*cost) == 0.0),
        );
        let need = "from 1e-280 to 1e300; choose other units of flow or time";
        Invalid::check(
            "the sum of flow × cost",
            total,
            is_free || (1e-280..1e300).contains(&total),
            need,
        )
        .map(drop)
    })
}

impl Method for Rounds<'_, '_> {
    fn name(&self) -> &str {
        self.state.inner.name()
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        if self.pool.pairs.is_empty() {
            return Ok(Step::Stuck);
        }
        let ([totals, common], congestion) =
            (&self.totals, &mut Congestion::new(self.state.network, f));
        let coupled = self.coupled.map_or_else(|| congestion.is_coupled(totals, common), Ok)?;
        self.coupled = Some(coupled);
        let total = vector::dot(&self.flows, &self.costs);
        let mut origins = self.state.origins.borrow_mut();
        let budget =
            (BUDGET[0] * origins.work()).max(BUDGET[1] * (self.pool.arcs.len() + totals.len()));
        let subproblem =
            Subproblem::new(&self.pool, congestion, [totals, common], budget + self.extra);
        let (mut shifts, is_hard) =
            subproblem.solve(self.state.inner, f64::EPSILON * total, coupled)?;
        self.extra = if is_hard {
            (4 * self.extra + budget).min(MOST_EXTRA[0] * budget).min(MOST_EXTRA[1])
        } else {
            self.extra / 2
        };
        if coupled {
            // Without an objective, full shifts can go round in a circle, each emptying a route that the next
            // needs. Shorter ones keep it among the pairs.
            let ((stride, before), excess) =
                (self.stride, total - self.state.least.borrow().iter().sum::<f64>());
            let stride = if excess < before { STRIDES[0] } else { STRIDES[1] } * stride;
            let stride = stride.clamp(LEAST_STRIDE, 1.0);
            shifts.iter_mut().for_each(|shift| *shift *= stride);
            self.stride = (stride, excess);
        }
        origins.shift(&self.pool, &shifts, &mut self.loads);
        drop(origins);
        self.search(f)?;
        Ok(Step::Moved)
    }

    fn point(&self) -> &[f64] {
        &self.flows
    }

    fn value(&self) -> Option<&[f64]> {
        Some(&self.costs)
    }
}
