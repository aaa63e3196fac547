//! The flow from one origin: a tree, and the few flows off it.
//!
//! An arc of the tree carries what its head still needs, so flow is conserved by construction.

use crate::Network;
use crate::demand::Source;
use crate::pool::{Pool, Share};
use crate::shortest::Routes;

/// A flow below this share of its origin's trips is a rounding error, unless a destination has so few.
const RESIDUE: f64 = 1e-14;

pub(crate) struct Origin<'a> {
    pub source: &'a Source,
    pub tree: Vec<u32>,
    /// The arcs off the tree that have flow, and that flow.
    pub off_tree: Vec<(u32, f64)>,
    /// What it has put into the pairs of the present round.
    pub shares: Vec<Share>,
    pub residue: f64,
    /// The least flow that is sure to be kept.
    grain: f64,
}

impl<'a> Origin<'a> {
    pub fn new(source: &'a Source) -> Self {
        let (tree, off_tree, shares) = Default::default();
        let noise = RESIDUE * source.total();
        let residue = source.trips().fold(noise, |residue, (_, count)| residue.min(0.5 * count));
        Self { source, tree, off_tree, shares, residue, grain: 4.0 * noise }
    }

    /// Writes to `loads` the flow on the tree's arc into each node, and shows `visit` each such arc and flow.
    #[inline]
    pub fn expand(&self, network: &Network, loads: &mut [f64], mut visit: impl FnMut(usize, f64)) {
        loads.fill(0.0);
        self.source.trips().for_each(|(node, count)| loads[node] = count);
        let ends = |arc: u32| {
            (network.arcs[arc as usize].tail as usize, network.arcs[arc as usize].head as usize)
        };
        for &(arc, flow) in &self.off_tree {
            let (tail, head) = ends(arc);
            loads[tail] += flow;
            loads[head] -= flow;
        }
        for &arc in self.tree.iter().rev() {
            let (tail, head) = ends(arc);
            let flow = loads[head];
            loads[tail] += flow;
            visit(arc as usize, flow);
        }
    }

    /// Adds its flows to those of the arcs.
    pub fn add_flows(&self, network: &Network, loads: &mut [f64], flows: &mut [f64]) {
        self.expand(network, loads, |arc, flow| {
            flows[arc] += if flow > self.residue { flow } else { 0.0 }
        });
        self.off_tree.iter().for_each(|&(arc, flow)| flows[arc as usize] += flow);
    }

    /// What its trips would cost on these `routes`.
    pub fn least_cost(&self, routes: &Routes<'_>) -> f64 {
        self.source.trips().map(|(node, count)| count * routes.labels[node]).sum()
    }

    /// Takes the repaired `routes` for its tree, and keeps its flows. `loads` follows.
    pub fn change_tree(&mut self, network: &Network, routes: &mut Routes<'_>, loads: &mut [f64]) {
        let head = |arc: u32| network.arcs[arc as usize].head as usize;
        routes.update(&mut self.tree, |arc| {
            let flow = std::mem::take(&mut loads[head(arc)]);
            self.off_tree.extend((flow > self.residue).then_some((arc, flow)));
        });
        for (arc, flow) in
            self.off_tree.extract_if(.., |&mut (arc, _)| routes.parents[head(arc)] == arc)
        {
            loads[head(arc)] = flow;
        }
    }

    /// Takes its part of each pair's shift, in proportion to its claim. `flows` has an entry for each arc.
    pub fn follow(&mut self, pool: &Pool, shifts: &[f64], flows: &mut [f64]) {
        self.off_tree.iter().for_each(|&(arc, flow)| flows[arc as usize] = flow);
        for Share { pair, claim } in self.shares.drain(..) {
            let (shift, pair) = (shifts[pair as usize], &pool.pairs[pair as usize]);
            if shift != 0.0 {
                let side = usize::from(shift > 0.0);
                let mut own = claim[side] * (shift / pair.claim[side]);
                if side == 1 && shift < pair.claim[1] {
                    // Both segments are to have flow. With a power below 1, even a trace of it sets a cost.
                    let least = if claim[0] == 0.0 { self.grain } else { 0.0 };
                    own = own.max(least).min(claim[1] - self.grain).max(0.0);
                }
                pool.segments(pair)[0].iter().for_each(|&arc| flows[arc as usize] -= own);
            }
        }
        self.off_tree.retain_mut(|(arc, flow)| {
            *flow = flows[*arc as usize];
            *flow > self.residue
        });
    }
}
