//! Finds an origin's pairs of segments, and claims flow for them.
//!
//! The pairs of one origin share arcs. Each claim is taken from what later pairs see, so that no choice
//! of shifts within the claims makes a flow negative.

use crate::Network;
use crate::origin::Origin;
use crate::pool::{Pair, Pool};
use crate::shortest::Routes;

/// A pair claims this many times its Newton step, but at least half of the flow that it finds.
const MARGIN: f64 = 4.0;
const NONE: u32 = u32::MAX;

/// What an origin sees of the arcs, and its routes at those costs.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub network: &'a Network,
    pub costs: &'a [f64],
    pub slopes: &'a [f64],
    pub routes: &'a Routes<'a>,
}

impl View<'_> {
    fn tail(&self, arc: u32) -> usize {
        self.network.arcs[arc as usize].tail as usize
    }

    fn head(&self, arc: u32) -> usize {
        self.network.arcs[arc as usize].head as usize
    }
}

/// The buffers, which serve one origin after another.
pub(crate) struct Pairing {
    /// The flow that is not claimed yet: on the tree's arc into each node, and then on each arc off the tree.
    pub free: Vec<f64>,
    /// For each node the first arc off the tree that enters it, and for each of those the next.
    entering: Vec<u32>,
    /// For each node, the pairs whose tree segment enters it.
    users: Vec<u32>,
    /// For each node, the last walk that met it: doubled, and plus 1 if it did so along the tree.
    marks: Vec<u64>,
    walks: u64,
    /// The arcs of the present walk, with their places in `free`.
    walk: Vec<(u32, usize)>,
}

impl Pairing {
    pub fn new(nodes: usize) -> Self {
        let (free, entering) = (vec![0.0; nodes], vec![NONE; nodes]);
        Self {
            free,
            entering,
            users: vec![0; nodes],
            marks: vec![0; nodes],
            walks: 0,
            walk: Vec::new(),
        }
    }

    /// Adds the pairs of `origin` to `found`. `free` must hold the flows of its tree.
    pub fn run(&mut self, view: View<'_>, origin: &mut Origin<'_>, found: &mut Pool) {
        let (n, first, labels) = (self.users.len(), found.pairs.len(), &view.routes.labels);
        // The worst arc claims first. In a fixed order a balanced pair could starve it for many rounds.
        let excess = |&(arc, flow): &(u32, f64)| {
            flow * (labels[view.tail(arc)] + view.costs[arc as usize] - labels[view.head(arc)])
        };
        origin
            .off_tree
            .sort_by_cached_key(|entry| std::cmp::Reverse(excess(entry).max(0.0).to_bits()));
        for (place, &(arc, flow)) in (n as u32..).zip(&origin.off_tree) {
            let next = std::mem::replace(&mut self.entering[view.head(arc)], place);
            self.entering.push(next);
            self.free.push(flow);
        }
        for place in n..self.free.len() {
            while self.free[place] > origin.residue
                && let Some(ends) = self.walk_back(view, origin, place)
                && self.claim_ahead(view, origin.source.class, ends, found)
            {}
        }
        for k in first..found.pairs.len() {
            found.pairs[k].claim[0] =
                self.claim_back(view, found.segments(&found.pairs[k])[1], origin.residue);
        }
        origin.off_tree.iter().for_each(|&(arc, _)| self.entering[view.head(arc)] = NONE);
        self.entering.truncate(n);
        self.free.truncate(n);
    }

    /// Walks back from the arc at `place` along free flow, until it meets the tree's route to that arc's
    /// head, or itself. Returns the first and the last node of the segment in `walk`, unless the flow runs out.
    fn walk_back(
        &mut self,
        view: View<'_>,
        origin: &Origin<'_>,
        mut place: usize,
    ) -> Option<[usize; 2]> {
        let (n, Routes { parents, ranks, .. }) = (self.users.len(), view.routes);
        let arc_at = |place: usize| {
            place.checked_sub(n).map_or_else(|| parents[place], |k| origin.off_tree[k].0)
        };
        self.walks += 1;
        let (on_walk, on_tree, end) =
            (2 * self.walks, 2 * self.walks + 1, view.head(arc_at(place)));
        let mut ancestor = end;
        self.marks[end] = on_tree;
        self.walk.clear();
        loop {
            let (arc, node) = (arc_at(place), view.tail(arc_at(place)));
            self.walk.push((arc, place));
            while ranks[ancestor] > ranks[node] {
                ancestor = view.tail(parents[ancestor]);
                self.marks[ancestor] = on_tree;
            }
            match std::mem::replace(&mut self.marks[node], on_walk) {
                mark if mark == on_tree => return Some([node, end]),
                mark if mark == on_walk => {
                    let cycle = self.walk.iter().position(|step| view.head(step.0) == node)?;
                    self.walk.drain(..cycle);
                    return Some([node; 2]);
                }
                _ => place = node,
            }
            // The tree's arc if it has flow, and otherwise the fullest.
            let mut other =
                if self.free[node] > origin.residue { NONE } else { self.entering[node] };
            while other != NONE {
                if self.free[other as usize] > self.free[place] {
                    place = other as usize;
                }
                other = self.entering[other as usize];
            }
            if self.free[place] <= origin.residue {
                return None;
            }
        }
    }

    /// Makes a pair of the walk and the tree between its `ends`. Returns whether it has claimed all it could.
    fn claim_ahead(
        &mut self,
        view: View<'_>,
        class: usize,
        [start, mut node]: [usize; 2],
        found: &mut Pool,
    ) -> bool {
        let first = found.arcs.len();
        found.arcs.extend(self.walk.iter().map(|step| step.0));
        let middle = found.arcs.len();
        while node != start {
            self.users[node] += 1;
            found.arcs.push(view.routes.parents[node]);
            node = view.tail(view.routes.parents[node]);
        }
        let (mut saving, mut curvature, mut key) = (0.0, 0.0, !(class as u64));
        for (k, &arc) in found.arcs.iter().enumerate().skip(first) {
            saving += if k < middle { view.costs[arc as usize] } else { -view.costs[arc as usize] };
            curvature += view.slopes[arc as usize];
            key = (key.rotate_left(23) ^ u64::from(arc)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
        let held = self.walk.iter().map(|step| self.free[step.1]).fold(f64::INFINITY, f64::min);
        let takes_all =
            middle == found.arcs.len() || curvature == 0.0 || MARGIN * saving >= held * curvature;
        let ahead = if takes_all { held } else { (MARGIN * saving / curvature).max(held / 2.0) };
        self.walk.iter().for_each(|step| self.free[step.1] -= ahead);
        found.pairs.push(Pair {
            cuts: [first, middle, found.arcs.len()],
            claim: [0.0, ahead],
            saving,
            key,
        });
        takes_all
    }

    /// The flow that is left on the tree is divided among the pairs that may want to shift it back.
    fn claim_back(&mut self, view: View<'_>, segment: &[u32], residue: f64) -> f64 {
        let nodes = || segment.iter().map(|&arc| view.head(arc));
        let share =
            nodes().map(|node| self.free[node] / f64::from(self.users[node])).reduce(f64::min);
        let back = share.filter(|&share| share > residue).unwrap_or(0.0);
        for node in nodes() {
            self.free[node] -= back;
            self.users[node] -= 1;
        }
        back
    }
}
