//! The least costs and their times between zones.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use varineq::geometry::Error as Invalid;
use varineq_kernels::memory;

use crate::classes::arc_costs;
use crate::shortest::Routes;
use crate::{Error, Network};

/// Two matrices, with a row for each origin and a column for each destination, stored row after row. An
/// entry is 0 within a zone, and infinite where there is no route.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Skim {
    /// The cost of the cheapest route.
    pub costs: Vec<f64>,
    /// The time along it. Of several such routes, whose times may differ, one is taken.
    pub times: Vec<f64>,
}

impl Network {
    /// The skim between the nodes with the numbers `zones`, for these `costs` and `times` of the links.
    pub fn skim(&self, zones: &[u64], costs: &[f64], times: &[f64]) -> Result<Skim, Error> {
        self.skim_until(zones, [costs, times], &AtomicBool::new(false))
    }

    /// The same, but the rows that are left once `stop` is set stay infinite.
    #[doc(hidden)]
    pub fn skim_until(
        &self,
        zones: &[u64],
        [costs, times]: [&[f64]; 2],
        stop: &AtomicBool,
    ) -> Result<Skim, Error> {
        Invalid::check_size("the vector of costs", costs.len(), self.links().len())?;
        Invalid::check_size("the vector of times", times.len(), self.links().len())?;
        let of_open = times
            .iter()
            .zip(self.links())
            .map(|(&time, link)| if link.is_closed() { 0.0 } else { time });
        Invalid::check_vector("the vector of times", &Vec::from_iter(of_open), times.len())?;
        let (costs, z) = (arc_costs(self, costs)?, zones.len());
        memory::check(16.0 * (z as f64).powi(2)).map_err(Error::short_of)?;
        let mut skim =
            Skim { costs: vec![f64::INFINITY; z * z], times: vec![f64::INFINITY; z * z] };
        let rows =
            skim.costs.par_chunks_mut(z.max(1)).zip(skim.times.par_chunks_mut(z.max(1))).zip(zones);
        let buffers = || (Routes::new(self), Vec::new(), vec![0.0; self.nodes()]);
        rows.for_each_init(buffers, |(routes, tree, elapsed), ((least, time), &origin)| {
            let root = self.node(origin).filter(|_| !stop.load(Ordering::Relaxed));
            if let Some(root) = root {
                routes.grow(root, &costs, tree);
                elapsed.fill(f64::INFINITY);
                elapsed[root as usize] = 0.0;
                for (arc, link) in
                    tree.iter().map(|&arc| (self.arcs[arc as usize], self.order[arc as usize]))
                {
                    elapsed[arc.head as usize] = elapsed[arc.tail as usize] + times[link];
                }
            }
            for (k, &destination) in zones.iter().enumerate() {
                if destination == origin {
                    (least[k], time[k]) = (0.0, 0.0);
                } else if let Some(node) = root.and(self.node(destination)) {
                    (least[k], time[k]) = (routes.labels[node as usize], elapsed[node as usize]);
                }
            }
        });
        Ok(skim)
    }
}
