//! How the costs of the arcs answer to their total flows.

use varineq::Error;
use varineq::methods::Oracle;
use varineq_kernels::vector;

use crate::Network;

/// The step of a difference, as a share of the mean flow on the arcs that have any.
const DIFFERENCE: f64 = 1e-5;

/// Only differences of these costs have a meaning, which are the same for all classes.
pub(crate) struct Congestion<'a, 'f> {
    network: &'a Network,
    f: &'a mut Oracle<'f>,
    point: Vec<f64>,
    value: Vec<f64>,
}

impl<'a, 'f> Congestion<'a, 'f> {
    /// `f` gives the costs of all classes.
    pub fn new(network: &'a Network, f: &'a mut Oracle<'f>) -> Self {
        let [point, value] = [(); 2].map(|()| vec![0.0; f.operator().dim()]);
        Self { network, f, point, value }
    }

    /// The costs at the flows that `flow` gives for each arc. A rounding error below 0 counts as 0.
    pub fn costs(&mut self, flow: impl Fn(usize) -> f64, costs: &mut [f64]) -> Result<(), Error> {
        self.network
            .order
            .iter()
            .enumerate()
            .for_each(|(arc, &link)| self.point[link] = flow(arc).max(0.0));
        self.f.evaluate(&self.point, &mut self.value)?;
        costs.iter_mut().zip(self.network.by_arc(&self.value)).for_each(|(out, cost)| *out = cost);
        Ok(())
    }

    /// The slope of each arc's cost, from one evaluation with a little more flow everywhere. Where costs
    /// depend on other arcs, that is the sum of a row of the Jacobian.
    pub fn slopes(
        &mut self,
        flows: &[f64],
        costs: &[f64],
        slopes: &mut [f64],
    ) -> Result<(), Error> {
        let more = step(flows);
        self.costs(|arc| flows[arc] + more, slopes)?;
        vector::update(slopes, [costs], move |raised, [cost]| (raised - cost).abs() / more);
        Ok(())
    }

    /// Whether the cost of any arc depends on the flow of another. Two arcs differ in some bit of their
    /// numbers, so it is enough to move the arcs that have each bit, and those that lack it.
    pub fn is_coupled(&mut self, flows: &[f64], costs: &[f64]) -> Result<bool, Error> {
        let (more, mut moved) = (step(flows), costs.to_vec());
        for test in 0..2 * flows.len().next_power_of_two().ilog2() as usize {
            let moves = |arc: usize| (arc >> (test / 2)) % 2 == test % 2;
            self.costs(|arc| flows[arc] + if moves(arc) { more } else { 0.0 }, &mut moved)?;
            if (0..flows.len()).any(|arc| !moves(arc) && moved[arc] != costs[arc]) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn step(flows: &[f64]) -> f64 {
    let [total, used] = vector::sums([flows], |[flow]| [flow, f64::from(flow > 0.0)]);
    (DIFFERENCE * total / used).max(f64::MIN_POSITIVE)
}
