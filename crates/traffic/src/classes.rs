//! The costs of all classes as one operator.

use varineq::Operator;
use varineq::operators::Failure;
use varineq_kernels::vector;

use crate::demand::Demand;
use crate::{Error, Network};

/// As fractions of all trips: a tiny capacity, and a trace of flow, which overloads it tenfold.
const TINY: f64 = 1e-11;
const TRACE: f64 = 1e-10;

/// A link of tiny capacity may be full with a flow that is lost in rounding. It would then look empty and cheap
/// for ever, so it is priced as if it had at least a trace.
pub(crate) struct Traces {
    links: Vec<usize>,
    trace: f64,
}

impl Traces {
    pub fn new(network: &Network, demand: &Demand) -> Self {
        let (links, trace) = (network.links(), TRACE * demand.total);
        let is_tiny = |&k: &usize| links[k].b > 0.0 && links[k].capacity < TINY * demand.total;
        Self { links: (0..links.len()).filter(is_tiny).collect(), trace }
    }

    pub fn raise(&self, flows: &mut [f64]) {
        self.links.iter().for_each(|&k| flows[k] = flows[k].max(self.trace));
    }
}

/// From the link flows of one class after another to their costs: the `common` ones at the total flow,
/// plus each class's charges.
pub(crate) struct ClassCosts<'a> {
    common: &'a mut dyn Operator,
    charges: Vec<f64>,
    total: Vec<f64>,
    traces: Traces,
}

impl<'a> ClassCosts<'a> {
    pub fn new(common: &'a mut dyn Operator, network: &Network, demand: &Demand) -> Self {
        let charges = demand
            .weights
            .iter()
            .flat_map(|weights| network.links().iter().map(|link| weights.charge(link)));
        Self {
            common,
            charges: charges.collect(),
            total: vec![0.0; network.links().len()],
            traces: Traces::new(network, demand),
        }
    }
}

impl Operator for ClassCosts<'_> {
    fn dim(&self) -> usize {
        self.charges.len()
    }

    fn evaluate(&mut self, flows: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        add_classes(flows, &mut self.total);
        self.traces.raise(&mut self.total);
        let (first, others) = out.split_at_mut(self.total.len());
        self.common.evaluate(&self.total, first)?;
        others.chunks_mut(first.len()).for_each(|costs| costs.copy_from_slice(first));
        vector::add_multiple(out, 1.0, &self.charges);
        Ok(())
    }

    fn begin_step(&mut self, k: u64) {
        self.common.begin_step(k);
    }
}

/// Writes the `total` of the `flows` of all classes.
pub(crate) fn add_classes(flows: &[f64], total: &mut [f64]) {
    let (first, others) = flows.split_at(total.len());
    total.copy_from_slice(first);
    others.chunks(first.len()).for_each(|flows| vector::add_multiple(total, 1.0, flows));
}

/// The `costs` of the links of each class, in the order of the arcs, if shortest routes can take them.
pub(crate) fn arc_costs(network: &Network, costs: &[f64]) -> Result<Vec<f64>, Error> {
    let links = network.links().len();
    let is_unfit =
        |&k: &usize| !(0.0..1e290).contains(&costs[k]) && !network.links()[k % links].is_closed();
    if let Some(k) = (0..costs.len()).find(is_unfit) {
        let cause =
            format!("its cost is {:?}, but shortest routes need costs from 0 to 1e290", costs[k]);
        return Err(Error::Link { index: k % links, cause });
    }
    Ok(costs.chunks(links).flat_map(|costs| network.by_arc(costs)).collect())
}
