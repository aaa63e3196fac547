//! The route flows of all pairs, each in its own unit.

use varineq::Set;

/// Below this many routes one thread projects them all.
const SHARD: usize = 1 << 11;

/// A product of simplices after a change of variables: x ≥ 0, with Σ units·x = trips for each pair.
pub(crate) struct Simplices {
    /// Where each pair's routes begin, and the end of the last.
    pub starts: Vec<usize>,
    pub trips: Vec<f64>,
    pub units: Vec<f64>,
}

impl Simplices {
    /// Projects `x`, which holds the routes of the pairs from `first` up to `end`.
    fn project_pairs(&self, first: usize, end: usize, x: &mut [f64]) {
        let offset = self.starts[first];
        if x.len() > SHARD && end - first > 1 {
            let middle = first.midpoint(end);
            let (left, right) = x.split_at_mut(self.starts[middle] - offset);
            rayon::join(
                || self.project_pairs(first, middle, left),
                || self.project_pairs(middle, end, right),
            );
            return;
        }
        for pair in first..end {
            let (start, end) = (self.starts[pair], self.starts[pair + 1]);
            project(
                &mut x[start - offset..end - offset],
                &self.units[start..end],
                self.trips[pair],
            );
        }
    }
}

/// The projection is max(x − τ·unit, 0). Newton's method finds τ, dropping routes at each pass.
fn project(x: &mut [f64], units: &[f64], trips: f64) {
    let (mut threshold, mut support) = (f64::NEG_INFINITY, usize::MAX);
    loop {
        let kept = x.iter().zip(units).filter(|&(x, unit)| *x > threshold * unit);
        let (flow, weight, count) = kept.fold((0.0, 0.0, 0), |sums, (x, unit)| {
            (sums.0 + unit * x, sums.1 + unit * unit, sums.2 + 1)
        });
        if count >= support || count == 0 {
            break;
        }
        (threshold, support) = ((flow - trips) / weight, count);
    }
    x.iter_mut()
        .zip(units)
        .for_each(|(x, unit)| *x = varineq_kernels::vector::larger(*x - threshold * unit, 0.0));
}

impl Set for Simplices {
    fn dim(&self) -> usize {
        self.units.len()
    }

    fn project(&self, x: &mut [f64]) {
        self.project_pairs(0, self.trips.len(), x);
    }
}
