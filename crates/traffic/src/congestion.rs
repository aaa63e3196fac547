//! How the costs of the arcs answer to their total flows.

use varineq::Error;
use varineq::methods::Oracle;
use varineq_kernels::vector;

use crate::Network;

/// The step of a difference, as a share of the mean flow on the arcs that have any.
const DIFFERENCE: f64 = 1e-5;
/// A step may raise a cost by this fraction, and is shortened so many times at most.
const RISE: f64 = 0.05;
const RETAKES: usize = 8;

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
    ///
    /// That step can be far beyond a tiny capacity. It is then shortened until the cost rises only a little.
    pub fn slopes(
        &mut self,
        flows: &[f64],
        costs: &[f64],
        slopes: &mut [f64],
    ) -> Result<(), Error> {
        let more = step(flows);
        self.costs(|arc| flows[arc] + more, slopes)?;
        vector::update(slopes, [costs], move |raised, [cost]| (raised - cost).abs() / more);
        let mean = costs.iter().sum::<f64>() / costs.len() as f64;
        let most = |arc: usize| RISE * if costs[arc] > 0.0 { costs[arc] } else { mean };
        // For each arc that is too steep for that step: the last step, and the next.
        let is_steep = |&arc: &usize| slopes[arc] * more > most(arc) && most(arc) > 0.0;
        let mut steep =
            Vec::from_iter((0..flows.len()).filter(is_steep).map(|arc| (arc, more, 0.25 * more)));
        for _ in 0..RETAKES {
            if steep.is_empty() {
                break;
            }
            let (mut moved, mut raised) = (flows.to_vec(), costs.to_vec());
            steep.iter().for_each(|&(arc, _, step)| moved[arc] += step);
            self.costs(|arc| moved[arc], &mut raised)?;
            steep.retain_mut(|(arc, last, step)| {
                // The rise is taken for a power of the step, and the next one aims at half the most.
                let rise = (raised[*arc] - costs[*arc]).abs();
                let power = ((slopes[*arc] * *last / rise).ln() / (*last / *step).ln()).max(1.0);
                slopes[*arc] = rise / *step;
                (*last, *step) = (*step, *step * (0.5 * most(*arc) / rise).powf(power.recip()));
                rise > most(*arc)
            });
        }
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
