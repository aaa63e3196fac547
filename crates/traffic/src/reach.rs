//! Which nodes a route can join, and why it cannot.

use crate::Network;

/// For each of `nodes`, whether it is `start` or follows from it by `next`, without a stop at a node
/// below `first_through`.
fn spread<I: Iterator<Item = u32>>(
    nodes: usize,
    start: u32,
    first_through: u32,
    next: impl Fn(u32) -> I,
) -> Vec<bool> {
    let (mut reached, mut pending) = (vec![false; nodes], vec![start]);
    reached[start as usize] = true;
    while let Some(node) = pending.pop() {
        let new = next(node).filter(|&node| !std::mem::replace(&mut reached[node as usize], true));
        pending.extend(new.filter(|&node| node >= first_through));
    }
    reached
}

/// Answers for most pairs without a search: those with a route by way of one well-connected node.
pub(crate) struct Reach<'a> {
    network: &'a Network,
    to_hub: Vec<bool>,
    from_hub: Vec<bool>,
    /// The last origin that needed a search of its own, and what that reached.
    searched: Option<(u32, Vec<bool>)>,
}

impl<'a> Reach<'a> {
    pub fn new(network: &'a Network) -> Self {
        let (n, first) = (network.nodes(), network.first_through);
        let mut tails = vec![Vec::new(); n];
        network.arcs.iter().for_each(|arc| tails[arc.head as usize].push(arc.tail));
        let hub = (first..n as u32)
            .max_by_key(|&node| network.leaving(node).len().min(tails[node as usize].len()));
        let (to_hub, from_hub) = match hub {
            Some(hub) => (
                spread(n, hub, first, |node| tails[node as usize].iter().copied()),
                network.reached(hub, first),
            ),
            None => (vec![false; n], vec![false; n]),
        };
        Self { network, to_hub, from_hub, searched: None }
    }

    pub fn joins(&mut self, origin: u32, destination: u32) -> bool {
        self.to_hub[origin as usize] && self.from_hub[destination as usize] || {
            self.searched.take_if(|searched| searched.0 != origin);
            let search = || (origin, self.network.reached(origin, self.network.first_through));
            self.searched.get_or_insert_with(search).1[destination as usize]
        }
    }
}

impl Network {
    fn reached(&self, origin: u32, first_through: u32) -> Vec<bool> {
        spread(self.nodes(), origin, first_through, |node| {
            self.arcs[self.leaving(node)].iter().map(|arc| arc.head)
        })
    }

    /// Why no route leads from the node with the number `origin` to `destination`; `None` if one does.
    #[doc(hidden)]
    pub fn why_no_route(&self, origin: u64, destination: u64) -> Option<String> {
        let (from, to) = match (self.node(origin), self.node(destination)) {
            (Some(from), Some(to)) => (from, to),
            (from, _) => {
                return Some(format!(
                    "the network has no node {}",
                    if from.is_none() { origin } else { destination }
                ));
            }
        };
        let joins = |first_through| self.reached(from, first_through)[to as usize];
        Some(if joins(self.first_through) {
            return None;
        } else if self.leaving(from).is_empty() {
            format!("no link leaves {origin}")
        } else if self.arcs.iter().all(|arc| arc.head != to) {
            format!("no link enters {destination}")
        } else if joins(0) {
            "every way passes through a zone, which is a node below the first through node".into()
        } else {
            format!("no chain of links leads from {origin} to {destination}")
        })
    }
}
