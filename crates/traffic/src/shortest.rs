//! Dijkstra's shortest routes from one origin.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Network;

/// A tree of shortest routes. Its buffers serve one origin after another.
pub(crate) struct Tree<'a> {
    network: &'a Network,
    origin: u32,
    costs: Vec<f64>,
    /// The link by which each node is reached, and its tail.
    parents: Vec<(u32, u32)>,
    /// The bits of a number that is not negative sort as the number does.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl<'a> Tree<'a> {
    pub fn new(network: &'a Network) -> Self {
        let n = network.nodes();
        Self {
            network,
            origin: 0,
            costs: vec![0.0; n],
            parents: vec![(0, 0); n],
            queue: BinaryHeap::new(),
        }
    }

    /// Grows the tree until it holds all `destinations`. No link's cost may be negative.
    pub fn grow(
        &mut self,
        origin: u32,
        link_costs: &[f64],
        destinations: impl Iterator<Item = u32>,
    ) {
        let mut wanted = destinations.peekable();
        self.origin = origin;
        self.costs.fill(f64::INFINITY);
        self.costs[origin as usize] = 0.0;
        self.queue.clear();
        self.queue.push(Reverse((0, origin)));
        while let Some(Reverse((bits, node))) = self.queue.pop() {
            let cost = f64::from_bits(bits);
            if cost > self.costs[node as usize] {
                continue;
            }
            while wanted.next_if(|&destination| self.costs[destination as usize] <= cost).is_some()
            {
            }
            if wanted.peek().is_none() {
                break;
            }
            for &(link, head) in self.network.leaving(node) {
                let reached = cost + link_costs[link as usize];
                if reached < self.costs[head as usize] {
                    (self.costs[head as usize], self.parents[head as usize]) =
                        (reached, (link, node));
                    if head >= self.network.first_through {
                        self.queue.push(Reverse((reached.to_bits(), head)));
                    }
                }
            }
        }
    }

    /// The cost of the shortest route to a destination; infinite if there is none.
    pub fn cost(&self, destination: u32) -> f64 {
        self.costs[destination as usize]
    }

    /// The links of that route, from its end to its start.
    pub fn route(&self, mut node: u32) -> Box<[u32]> {
        let step = || {
            let (link, tail) = self.parents[node as usize];
            (std::mem::replace(&mut node, tail) != self.origin).then_some(link)
        };
        std::iter::from_fn(step).collect()
    }
}
