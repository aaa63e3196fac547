//! The trips, and the routes that carry them.

use rayon::prelude::*;
use varineq::geometry::Error as Invalid;
use varineq_kernels::deadline;

use crate::shortest::Tree;
use crate::{Error, Network};

/// The links that are searched between two looks at the time limit.
const BATCH: usize = 1 << 21;

/// The trips from one node to another.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trips {
    /// The number of the node at which they start.
    pub origin: u64,
    /// The number of the node at which they end.
    pub destination: u64,
    /// How many there are.
    pub count: f64,
}

impl Trips {
    /// `count` trips from `origin` to `destination`.
    pub fn new(origin: u64, destination: u64, count: f64) -> Self {
        Self { origin, destination, count }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Route {
    pub links: Box<[u32]>,
    pub flow: f64,
}

impl Route {
    /// Summed from the start, as Dijkstra's method does, so that equal routes get equal costs.
    pub fn cost(&self, link_costs: &[f64]) -> f64 {
        self.links.iter().rev().map(|&link| link_costs[link as usize]).sum()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pair {
    destination: u32,
    pub trips: f64,
    pub routes: Vec<Route>,
}

/// The pairs of zones with trips between them, grouped by origin.
#[derive(Clone, Debug)]
pub(crate) struct Demand<'a> {
    network: &'a Network,
    origins: Vec<(u32, Vec<Pair>)>,
}

impl<'a> Demand<'a> {
    /// Adds up repeated pairs, leaves out trips within a zone, and refuses any that have no route.
    pub fn new(network: &'a Network, trips: &[Trips]) -> Result<Self, Error> {
        trips.iter().try_for_each(|trips| {
            Invalid::check_nonnegative("a number of trips", trips.count).map(drop)
        })?;
        let mut trips: Vec<Trips> = trips
            .iter()
            .copied()
            .filter(|trips| trips.count > 0.0 && trips.origin != trips.destination)
            .collect();
        trips.sort_by_key(|trips| (trips.origin, trips.destination));
        trips.dedup_by(|next, kept| {
            let repeated = (next.origin, next.destination) == (kept.origin, kept.destination);
            kept.count += if repeated { next.count } else { 0.0 };
            repeated
        });
        Invalid::check_nonnegative(
            "the sum of the trips",
            trips.iter().map(|trips| trips.count).sum(),
        )?;

        let (mut origins, mut stranded) = (Vec::new(), Vec::new());
        for group in trips.chunk_by(|a, b| a.origin == b.origin) {
            let (origin, mut pairs) = (network.node(group[0].origin), Vec::new());
            let reached = origin.map_or(Vec::new(), |origin| network.reachable(origin));
            for trips in group {
                match network
                    .node(trips.destination)
                    .filter(|&node| reached.get(node as usize) == Some(&true))
                {
                    Some(destination) => {
                        pairs.push(Pair { destination, trips: trips.count, routes: Vec::new() })
                    }
                    None => stranded.push(*trips),
                }
            }
            origins.extend(origin.map(|origin| (origin, pairs)));
        }
        if !stranded.is_empty() {
            return Err(Error::Unreachable {
                trips: stranded.iter().map(|trips| trips.count).sum(),
                pairs: stranded,
            });
        }
        Ok(Self { network, origins })
    }

    pub fn pairs(&self) -> impl Iterator<Item = &Pair> {
        self.origins.iter().flat_map(|origin| &origin.1)
    }

    /// The pairs that have more than one route.
    pub fn choices(&self) -> impl Iterator<Item = &Pair> {
        self.pairs().filter(|pair| pair.routes.len() > 1)
    }

    /// Gives the routes of those pairs these `flows`. The largest of each pair takes up the
    /// rounding error, so that no trip is lost, and becomes its first.
    pub fn set_flows(&mut self, mut flows: impl Iterator<Item = f64>) {
        for pair in self
            .origins
            .iter_mut()
            .flat_map(|origin| &mut origin.1)
            .filter(|pair| pair.routes.len() > 1)
        {
            pair.routes.iter_mut().zip(&mut flows).for_each(|(route, flow)| route.flow = flow);
            pair.routes.sort_by(|a, b| b.flow.total_cmp(&a.flow));
            let total: f64 = pair.routes.iter().map(|route| route.flow).sum();
            let factor = if total > pair.trips { pair.trips / total } else { 1.0 };
            pair.routes.iter_mut().for_each(|route| route.flow *= factor);
            pair.routes[0].flow =
                pair.trips - pair.routes[1..].iter().map(|route| route.flow).sum::<f64>();
        }
    }

    /// Adds up the routes' flows on each link.
    pub fn load(&self, flows: &mut [f64]) {
        flows.fill(0.0);
        for route in self.pairs().flat_map(|pair| &pair.routes) {
            route.links.iter().for_each(|&link| flows[link as usize] += route.flow);
        }
    }

    /// The total cost if every trip took a shortest route. `visit` sees each pair with its tree.
    pub fn least_cost(
        &mut self,
        costs: &[f64],
        visit: impl Fn(&mut Pair, &Tree<'_>) + Sync,
    ) -> Result<f64, Error> {
        if let Some(index) = costs.iter().position(|cost| !(0.0..1e290).contains(cost)) {
            let cause = format!(
                "its cost is {:?}, but shortest routes need costs from 0 to 1e290",
                costs[index]
            );
            return Err(Error::Link { index, cause });
        }
        let network = self.network;
        let search = |tree: &mut Tree<'_>, (origin, pairs): &mut (u32, Vec<Pair>)| -> f64 {
            tree.grow(*origin, costs, pairs.iter().map(|pair| pair.destination));
            pairs.iter_mut().for_each(|pair| visit(pair, tree));
            pairs.iter().map(|pair| pair.trips * tree.cost(pair.destination)).sum()
        };
        // The origins' sums are added in order, so threads change no bit.
        let (mut total, threaded) = (0.0, self.origins.len() * costs.len() >= 1 << 13);
        let batch = (BATCH / costs.len().max(1)).max(64);
        for origins in self.origins.chunks_mut(batch).take_while(|_| !deadline::passed()) {
            let sums: Vec<f64> = if threaded {
                let searches = origins.par_iter_mut().map_init(|| Tree::new(network), search);
                deadline::suspended(|| searches.collect())
            } else {
                let tree = &mut Tree::new(network);
                origins.iter_mut().map(|origin| search(tree, origin)).collect()
            };
            total = sums.into_iter().fold(total, |total, sum| total + sum);
        }
        Ok(total)
    }

    /// Drops the routes that are not used, and adds each shortest route that is new. A pair's first
    /// route gets all its trips. Returns the least total cost.
    pub fn renew_routes(&mut self, costs: &[f64]) -> Result<f64, Error> {
        self.least_cost(costs, |pair, tree| {
            pair.routes.retain(|route| route.flow > 0.0);
            if pair.routes.iter().all(|route| route.cost(costs) > tree.cost(pair.destination)) {
                let flow = if pair.routes.is_empty() { pair.trips } else { 0.0 };
                pair.routes.reserve_exact(1);
                pair.routes.push(Route { links: tree.route(pair.destination), flow });
            }
        })
    }
}
