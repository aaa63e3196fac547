//! The costs of all classes as one operator.

use varineq::Operator;
use varineq::operators::Failure;
use varineq_kernels::vector;

use crate::costs::Weights;
use crate::{Error, Network};

/// From the link flows of one class after another to their costs: the `common` ones at the total flow,
/// plus each class's charges.
pub(crate) struct ClassCosts<'a> {
    common: &'a mut dyn Operator,
    charges: Vec<f64>,
    total: Vec<f64>,
}

impl<'a> ClassCosts<'a> {
    pub fn new(common: &'a mut dyn Operator, network: &Network, weights: &[Weights]) -> Self {
        let charges = weights
            .iter()
            .flat_map(|weights| network.links().iter().map(|link| weights.charge(link)));
        Self { common, charges: charges.collect(), total: vec![0.0; network.links().len()] }
    }
}

impl Operator for ClassCosts<'_> {
    fn dim(&self) -> usize {
        self.charges.len()
    }

    fn evaluate(&mut self, flows: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        add_classes(flows, &mut self.total);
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
