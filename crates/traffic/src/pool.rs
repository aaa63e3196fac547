//! The pairs of segments of one round, with equal ones merged.

use std::collections::HashMap;

/// Two ways between the same nodes: a segment that has flow, and the segment of the tree. A cycle of
/// flow is a pair whose second segment is empty. A *shift* moves flow from the first to the second.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    /// Where its segments begin and end in a list of arcs.
    pub cuts: [usize; 3],
    /// The most flow that may be shifted back, and ahead.
    pub claim: [f64; 2],
    /// What a unit of shift saves its class, at the round's costs.
    pub saving: f64,
    /// A hash of its segments and its class.
    pub key: u64,
}

impl Pair {
    /// The end of its claim towards which this `saving` pushes it.
    #[inline]
    pub fn bound(&self, saving: f64) -> f64 {
        if saving > 0.0 { self.claim[1] } else { -self.claim[0] }
    }
}

/// One origin's part of a pair.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    pub pair: u32,
    pub claim: [f64; 2],
}

#[derive(Debug, Default)]
pub(crate) struct Pool {
    pub pairs: Vec<Pair>,
    pub arcs: Vec<u32>,
    known: HashMap<u64, u32>,
}

impl Pool {
    pub fn clear(&mut self) {
        self.pairs.clear();
        self.arcs.clear();
        self.known.clear();
    }

    #[inline]
    pub fn segments(&self, pair: &Pair) -> [&[u32]; 2] {
        [&self.arcs[pair.cuts[0]..pair.cuts[1]], &self.arcs[pair.cuts[1]..pair.cuts[2]]]
    }

    /// The sum of `values` over both segments of `pair`.
    pub fn sum(&self, pair: &Pair, values: &[f64]) -> f64 {
        self.arcs[pair.cuts[0]..pair.cuts[2]].iter().map(|&arc| values[arc as usize]).sum()
    }

    /// The sum of `values` over the first segment of `pair`, less that over the second.
    #[inline]
    pub fn difference(&self, pair: &Pair, values: &[f64]) -> f64 {
        let [from, to] = self
            .segments(pair)
            .map(|arcs| arcs.iter().map(|&arc| values[arc as usize]).sum::<f64>());
        from - to
    }

    /// Adds to the `flows` what a `shift` of `pair` does.
    #[inline]
    pub fn spread(&self, pair: &Pair, shift: f64, flows: &mut [f64]) {
        let [from, to] = self.segments(pair);
        from.iter().for_each(|&arc| flows[arc as usize] -= shift);
        to.iter().for_each(|&arc| flows[arc as usize] += shift);
    }

    /// Adds a `pair` of the `other` pool, or its claims if it is here already.
    pub fn merge(&mut self, other: &Self, pair: &Pair) -> Share {
        let new = self.pairs.len() as u32;
        let mut index = *self.known.entry(pair.key).or_insert(new);
        let is_same =
            |own: &Pair| own.saving == pair.saving && self.segments(own) == other.segments(pair);
        if self.pairs.get(index as usize).is_some_and(is_same) {
            let claim = &mut self.pairs[index as usize].claim;
            *claim = [claim[0] + pair.claim[0], claim[1] + pair.claim[1]];
        } else {
            let cuts = pair.cuts.map(|cut| cut - pair.cuts[0] + self.arcs.len());
            self.arcs.extend_from_slice(&other.arcs[pair.cuts[0]..pair.cuts[2]]);
            self.pairs.push(Pair { cuts, ..*pair });
            index = new;
        }
        Share { pair: index, claim: pair.claim }
    }
}
