//! Shortest routes from one origin: from nothing, or from a tree that is nearly right.
//!
//! A tree is a list of arcs, each after the one that enters its tail. Only a strict gain changes a
//! parent, so arcs of zero cost close no loop. No cost may be negative.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Network;
use crate::network::Arc;

/// The rank of a node that has no place in the tree yet.
const UNPLACED: u32 = u32::MAX;

/// The arcs into a node that are compared without a branch. Few crossings have more.
const WAYS: usize = 4;

/// Some arcs into one node, from through nodes, on one cache line. A place that is not used costs infinity.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Entrance {
    costs: [f64; WAYS],
    tails: [u32; WAYS],
    arcs: [u32; WAYS],
}

/// The costs of the arcs for one class, laid out for searches.
pub(crate) struct Costs<'a> {
    pub by_arc: &'a [f64],
    entrances: Vec<Entrance>,
}

impl<'a> Costs<'a> {
    pub fn new(network: &Network, by_arc: &'a [f64]) -> Self {
        let empty = Entrance { costs: [f64::INFINITY; WAYS], tails: [0; WAYS], arcs: [0; WAYS] };
        let mut entrances = vec![empty; network.nodes()];
        for (arc, &Arc { tail, head }) in
            network.arcs.iter().enumerate().skip(network.first_through_arc())
        {
            let Entrance { costs, tails, arcs } = &mut entrances[head as usize];
            if let Some(k) = costs.iter().position(|cost| cost.is_infinite()) {
                (costs[k], tails[k], arcs[k]) = (by_arc[arc], tail, arc as u32);
            }
        }
        Self { by_arc, entrances }
    }
}

/// The routes from the latest root. The buffers serve one origin after another.
pub(crate) struct Routes<'a> {
    network: &'a Network,
    root: u32,
    /// The cost of the route to each node; infinite if there is none.
    pub labels: Vec<f64>,
    /// The arc by which each node is reached.
    pub parents: Vec<u32>,
    /// The place of each node in the tree. The root has 0.
    pub ranks: Vec<u32>,
    /// A bit for each rank whose node may shorten the route to another.
    due: Vec<u64>,
    /// The bits of a number that is not negative sort as the number does.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    old_tree: Vec<u32>,
}

impl<'a> Routes<'a> {
    pub fn new(network: &'a Network) -> Self {
        let n = network.nodes();
        let (labels, parents, ranks, due) =
            (vec![0.0; n], vec![0; n], vec![0; n], vec![0; n.div_ceil(64)]);
        Self {
            network,
            root: 0,
            labels,
            parents,
            ranks,
            due,
            queue: BinaryHeap::new(),
            old_tree: Vec::new(),
        }
    }

    /// Dijkstra's method. Writes the `tree`.
    pub fn grow(&mut self, root: u32, costs: &[f64], tree: &mut Vec<u32>) {
        self.labels.fill(f64::INFINITY);
        (self.root, self.labels[root as usize]) = (root, 0.0);
        tree.clear();
        self.relax(root, costs, UNPLACED);
        while let Some(node) = self.nearest() {
            tree.push(self.parents[node as usize]);
            self.relax(node, costs, UNPLACED);
        }
        let zones = (0..self.network.first_through as usize).filter(|&zone| zone != root as usize);
        tree.extend(
            zones.filter(|&zone| self.labels[zone] < f64::INFINITY).map(|zone| self.parents[zone]),
        );
    }

    /// Finds the routes from a `tree` that reaches all it can. One pass in the tree's order gives each node
    /// its best arc from an earlier one, and a second corrects what that has missed. Only a node that gains
    /// after its turn needs the queue.
    pub fn repair(&mut self, root: u32, costs: &Costs<'_>, tree: &[u32]) {
        self.label_in_order(root, costs, tree);
        let (Self { network, labels, ranks, due, .. }, costs) = (&mut *self, costs.by_arc);
        let (arcs, labels, first) = (&network.arcs[..], &labels[..], network.first_through_arc());
        for (&Arc { tail, head }, cost) in arcs[first..].iter().zip(&costs[first..]) {
            if labels[tail as usize] + cost < labels[head as usize] {
                mark(due, ranks[tail as usize]);
            }
        }
        for word in 0..self.due.len() {
            while let bits @ 1.. = self.due[word] {
                self.due[word] &= bits - 1;
                let rank = 64 * word as u32 + bits.trailing_zeros();
                self.relax(arcs[tree[rank as usize - 1] as usize].head, costs, rank);
            }
        }
        while let Some(node) = self.nearest() {
            self.relax(node, costs, UNPLACED);
        }
    }

    fn label_in_order(&mut self, root: u32, Costs { by_arc, entrances }: &Costs<'_>, tree: &[u32]) {
        let (arcs, n) = (&self.network.arcs[..], self.labels.len());
        let (labels, parents, ranks) =
            (&mut self.labels[..], &mut self.parents[..n], &mut self.ranks[..n]);
        let (costs, entrances) = (&by_arc[..arcs.len()], &entrances[..n]);
        labels.fill(f64::INFINITY);
        (self.root, labels[root as usize], ranks[root as usize]) = (root, 0.0, 0);
        // The root may be a zone, whose arcs are in no entrance.
        for arc in self.network.leaving(root) {
            let head = arcs[arc].head as usize;
            if costs[arc] < labels[head] {
                (labels[head], parents[head]) = (costs[arc], arc as u32);
            }
        }
        for (rank, &arc) in (1..).zip(tree) {
            let (tail, head) = (arcs[arc as usize].tail as usize, arcs[arc as usize].head as usize);
            let (entrance, kept) = (&entrances[head], labels[tail] + costs[arc as usize]);
            let ways: [f64; WAYS] =
                std::array::from_fn(|k| labels[entrance.tails[k] as usize] + entrance.costs[k]);
            let other = ways.into_iter().reduce(|a, b| if b < a { b } else { a }).unwrap_or(kept);
            ranks[head] = rank;
            if kept <= other && kept < labels[head] {
                (labels[head], parents[head]) = (kept, arc);
            } else if let Some(k) = ways.iter().position(|&way| way == other && way < labels[head])
            {
                (labels[head], parents[head]) = (other, entrance.arcs[k]);
            }
        }
    }

    /// Makes `tree` that of the routes just repaired, and tells `lose` of each arc that leaves it. The order
    /// is kept but for late ancestors, so it soon suits all the near ties, and the queue idles.
    pub fn update(&mut self, tree: &mut Vec<u32>, mut lose: impl FnMut(u32)) {
        let Self { network, parents, ranks, old_tree, .. } = self;
        let arcs = &network.arcs[..];
        old_tree.clone_from(tree);
        tree.clear();
        ranks.fill(UNPLACED);
        ranks[self.root as usize] = 0;
        for &old in &*old_tree {
            let Arc { tail, head } = arcs[old as usize];
            if parents[head as usize] != old {
                lose(old);
            } else if ranks[tail as usize] != UNPLACED && ranks[head as usize] == UNPLACED {
                tree.push(old);
                ranks[head as usize] = tree.len() as u32;
                continue;
            }
            let (first, mut node) = (tree.len(), head as usize);
            while ranks[node] == UNPLACED {
                tree.push(parents[node]);
                node = arcs[parents[node] as usize].tail as usize;
            }
            tree[first..].reverse();
            (first..tree.len())
                .for_each(|k| ranks[arcs[tree[k] as usize].head as usize] = k as u32 + 1);
        }
    }

    /// Shortens the routes beyond `node`, in the turn of this `rank`. No route goes on from a zone.
    #[inline(always)]
    fn relax(&mut self, node: u32, costs: &[f64], rank: u32) {
        let (leaving, label) = (self.network.leaving(node), self.labels[node as usize]);
        for ((arc, &Arc { head, .. }), cost) in
            leaving.clone().zip(&self.network.arcs[leaving.clone()]).zip(&costs[leaving])
        {
            let (reached, to) = (label + cost, head as usize);
            if reached < self.labels[to] {
                (self.labels[to], self.parents[to]) = (reached, arc as u32);
                if head < self.network.first_through {
                    continue;
                } else if rank != UNPLACED && self.ranks[to] > rank {
                    mark(&mut self.due, self.ranks[to]);
                } else {
                    self.queue.push(Reverse((reached.to_bits(), head)));
                }
            }
        }
    }

    fn nearest(&mut self) -> Option<u32> {
        let mut entries = std::iter::from_fn(|| self.queue.pop()).map(|entry| entry.0);
        entries
            .find(|&(bits, node)| bits == self.labels[node as usize].to_bits())
            .map(|entry| entry.1)
    }
}

#[inline]
fn mark(bits: &mut [u64], rank: u32) {
    bits[rank as usize / 64] |= 1 << (rank % 64);
}

#[cfg(test)]
mod tests {
    use varineq_kernels::vector::scattered;

    use super::*;
    use crate::Link;

    #[test]
    fn a_repaired_tree_is_as_short_as_a_new_one() {
        let draw = |k: usize, count: f64| ((scattered(k) + 1.0) * count / 2.0).floor();
        let links = (0..400)
            .map(|k| Link::new(draw(2 * k, 150.0) as u64, draw(2 * k + 1, 150.0) as u64, 0.0));
        let network = Network::new(Vec::from_iter(links)).unwrap().with_first_through_node(10);
        let ([mut kept, mut new], [mut tree, mut other]) =
            ([(); 2].map(|()| Routes::new(&network)), [vec![], vec![]]);
        for root in 0..20 {
            kept.grow(root, &[1.0; 400], &mut tree);
            for round in 1..9 {
                // Many ties, and many arcs that are free.
                let costs = Vec::from_iter((0..400).map(|k| draw(1000 * round + k, 4.0)));
                kept.repair(root, &Costs::new(&network, &costs), &tree);
                kept.update(&mut tree, |_| ());
                new.grow(root, &costs, &mut other);
                assert_eq!((&kept.labels, tree.len()), (&new.labels, other.len()));
                for &arc in &tree {
                    let [tail, head] =
                        [network.arcs[arc as usize].tail, network.arcs[arc as usize].head]
                            .map(|node| node as usize);
                    assert!(kept.ranks[tail] < kept.ranks[head]);
                    assert_eq!(kept.labels[tail] + costs[arc as usize], kept.labels[head]);
                }
            }
        }
    }
}
