//! The work on all origins, shared among threads.
//!
//! Origins go in groups that depend on the problem alone, and the groups' results are combined in
//! order. So threads change no bit.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use varineq_kernels::{deadline, vector};

use crate::Network;
use crate::demand::Demand;
use crate::origin::Origin;
use crate::pairing::{Pairing, View};
use crate::pool::Pool;
use crate::shortest::{Costs, Routes};

/// The origins that one thread takes at a time.
const GROUP: usize = 8;
/// The arcs that are searched between two looks at the time limit, and the fewest that are worth threads.
const BATCH: usize = 1 << 22;
const THREADED: usize = 1 << 13;
/// The first loading goes in this many parts, each at the costs that those before it have caused.
pub(crate) const PARTS: usize = 16;

/// One thread's buffers.
struct Desk<'a> {
    routes: Routes<'a>,
    pairing: Pairing,
    by_arc: Vec<f64>,
}

/// Told of the share of the origins that a search has covered.
pub(crate) type Pulse<'a> = &'a mut dyn FnMut(f64);

/// Vectors of flows and of costs have the arcs of one class after those of another.
pub(crate) struct Origins<'a> {
    network: &'a Network,
    all: Vec<Origin<'a>>,
    desks: Mutex<Vec<Desk<'a>>>,
}

impl<'a> Origins<'a> {
    pub fn new(network: &'a Network, demand: &'a Demand) -> Self {
        // Each part of the loading should come from all over the network.
        let mut sources = Vec::from_iter(demand.sources.iter().enumerate());
        sources.sort_by_key(|(k, source)| (source.class, k % PARTS));
        Self {
            network,
            all: sources.into_iter().map(|(_, source)| Origin::new(source)).collect(),
            desks: Mutex::default(),
        }
    }

    /// The work of one search, in visits to an arc.
    pub fn work(&self) -> usize {
        self.all.len() * self.network.arcs.len()
    }

    /// Does `job` for each group among `origins`, and hands the results to `combine` in order.
    fn share<T: Send>(
        &mut self,
        origins: Range<usize>,
        pulse: Pulse<'_>,
        job: impl Fn(&mut Desk<'a>, &mut [Origin<'a>]) -> T + Sync,
        mut combine: impl FnMut(&mut [Origin<'a>], T),
    ) {
        let (Self { network, all, desks }, mut done) = (self, origins.start);
        let (arcs, count, desks) = (network.arcs.len(), all.len(), &*desks);
        let threaded = origins.len() * arcs >= THREADED;
        let classes = all[origins].chunk_by_mut(|a, b| a.source.class == b.source.class);
        let mut groups = Vec::from_iter(classes.flat_map(|class| class.chunks_mut(GROUP)));
        let work = |group: &mut &mut [Origin<'a>]| {
            let spare = || desks.lock().unwrap_or_else(PoisonError::into_inner);
            let taken = spare().pop();
            let mut desk = taken.unwrap_or_else(|| Desk {
                routes: Routes::new(network),
                pairing: Pairing::new(network.nodes()),
                by_arc: vec![0.0; arcs],
            });
            let result = job(&mut desk, group);
            spare().push(desk);
            result
        };
        let threads = if threaded { rayon::current_num_threads() } else { 1 };
        let batch = (BATCH / (GROUP * arcs)).max(1) * threads;
        for groups in groups.chunks_mut(batch).take_while(|_| !deadline::passed()) {
            let results: Vec<T> = match threads {
                1 => groups.iter_mut().map(work).collect(),
                _ => deadline::suspended(|| {
                    groups.par_iter_mut().with_max_len(1).map(work).collect()
                }),
            };
            for (group, result) in groups.iter_mut().zip(results) {
                done += group.len();
                combine(group, result);
            }
            pulse(done as f64 / count as f64);
        }
    }

    /// Adds the flows of these `origins` to `flows`, after doing `job` for each.
    fn add_flows(
        &mut self,
        origins: Range<usize>,
        pulse: Pulse<'_>,
        flows: &mut [f64],
        job: impl Fn(&mut Desk<'a>, &mut Origin<'a>) + Sync,
    ) {
        let (network, arcs) = (self.network, self.network.arcs.len());
        let sum = |desk: &mut Desk<'a>, group: &mut [Origin<'a>]| {
            let mut sum = vec![0.0; arcs];
            for origin in group {
                job(desk, origin);
                origin.add_flows(network, &mut desk.pairing.free, &mut sum);
            }
            sum
        };
        self.share(origins, pulse, sum, |group, sum| {
            vector::add_multiple(&mut flows[group[0].source.class * arcs..][..arcs], 1.0, &sum);
        });
    }

    /// Sends the trips of one `part` of the origins along their shortest routes, and adds them to `flows`.
    pub fn load(&mut self, part: usize, costs: &[f64], flows: &mut [f64], pulse: Pulse<'_>) {
        let (count, network) = (self.all.len(), self.network);
        self.add_flows(
            part * count / PARTS..(part + 1) * count / PARTS,
            pulse,
            flows,
            |desk, origin| {
                origin.tree.reserve_exact(network.nodes() - 1);
                let costs = &costs[origin.source.class * network.arcs.len()..];
                desk.routes.grow(origin.source.root, costs, &mut origin.tree);
                origin.tree.shrink_to_fit();
            },
        );
    }

    /// Carries out the `shifts` of the pairs in `pool`, and sums the `flows` afresh.
    pub fn shift(&mut self, pool: &Pool, shifts: &[f64], flows: &mut [f64]) {
        flows.fill(0.0);
        self.add_flows(0..self.all.len(), &mut |_| (), flows, |desk, origin| {
            origin.follow(pool, shifts, &mut desk.by_arc)
        });
    }

    /// Renews the trees, and fills `pool` with the pairs that they give. Returns the [least costs](Self::least_costs).
    pub fn search(
        &mut self,
        costs: &[f64],
        slopes: &[f64],
        pool: &mut Pool,
        pulse: Pulse<'_>,
    ) -> Vec<f64> {
        let (network, classes) = (self.network, self.lay_out(costs));
        let mut least = vec![0.0; classes.len()];
        let search = |Desk { routes, pairing, .. }: &mut Desk<'a>, group: &mut [Origin<'a>]| {
            let (mut found, mut ends) = (Pool::default(), [(0, 0.0); GROUP]);
            for (origin, end) in group.iter_mut().zip(&mut ends) {
                let costs = &classes[origin.source.class];
                origin.expand(network, &mut pairing.free, |_, _| ());
                routes.repair(origin.source.root, costs, &origin.tree);
                origin.change_tree(network, routes, &mut pairing.free);
                pairing.run(
                    View { network, costs: costs.by_arc, slopes, routes },
                    origin,
                    &mut found,
                );
                *end = (found.pairs.len(), origin.least_cost(routes));
            }
            (found, ends)
        };
        pool.clear();
        self.share(0..self.all.len(), pulse, search, |group, (found, ends)| {
            let mut first = 0;
            for (origin, (end, cost)) in group.iter_mut().zip(ends) {
                origin.shares =
                    found.pairs[first..end].iter().map(|pair| pool.merge(&found, pair)).collect();
                least[origin.source.class] += cost;
                first = end;
            }
        });
        least
    }

    /// For each class, the cost if every trip took a shortest route. The trees only speed the search up, and stay as they are.
    pub fn least_costs(&mut self, costs: &[f64]) -> Vec<f64> {
        let classes = self.lay_out(costs);
        let mut least = vec![0.0; classes.len()];
        let search = |desk: &mut Desk<'a>, group: &mut [Origin<'a>]| {
            Vec::from_iter(group.iter().map(|origin| {
                desk.routes.repair(origin.source.root, &classes[origin.source.class], &origin.tree);
                origin.least_cost(&desk.routes)
            }))
        };
        self.share(0..self.all.len(), &mut |_| (), search, |group, costs| {
            costs.iter().for_each(|cost| least[group[0].source.class] += cost)
        });
        least
    }

    fn lay_out<'c>(&self, costs: &'c [f64]) -> Vec<Costs<'c>> {
        costs.chunks(self.network.arcs.len()).map(|costs| Costs::new(self.network, costs)).collect()
    }
}
