//! The number of negative eigenvalues of a symmetric matrix. By Sylvester's law it is that of D in LDLᵀ.

use super::SparseLdl;
use crate::memory;

/// Up to this size an ordering would take longer than the factors.
const SMALL: usize = 24;

/// LDLᵀ without pivoting, for one pattern. The diagonal must keep the pivots away from 0.
#[derive(Debug)]
pub struct Inertia {
    n: usize,
    values: Vec<f64>,
    /// With the position among the values of the diagonal, and then of each place. Without it the values are the
    /// lower triangle of a dense matrix, which is eliminated from its last row up.
    sparse: Option<Box<(SparseLdl, Vec<u32>)>>,
}

impl Inertia {
    /// For `n` rows with entries at these `places` and their mirror images. `None` if the factors would take more
    /// than `bytes`.
    pub fn analyze(n: usize, places: &[[u32; 2]], bytes: usize) -> Option<Self> {
        if n <= SMALL {
            return Some(Self { n, values: vec![0.0; n * n], sparse: None });
        }
        let all = Vec::from_iter((0..n as u32).map(|i| [i, i]).chain(places.iter().copied()));
        let (ldl, mut positions) = SparseLdl::analyze(n, &all)?;
        positions.iter_mut().for_each(|position| *position %= ldl.places() as u32);
        let values = vec![0.0; ldl.places()];
        memory::allows(8.0 * ldl.entries() as f64, bytes).then(|| Self {
            n,
            values,
            sparse: Some(Box::new((ldl, positions))),
        })
    }

    /// Factorises the `diagonal` plus the `entries` at the `places`, where repeats add up. An infinite entry of the
    /// diagonal leaves its row and column out. Returns the number of negative pivots, unless one is 0 or not finite.
    pub fn factorize(
        &mut self,
        places: &[[u32; 2]],
        entries: &[f64],
        diagonal: &[f64],
    ) -> Option<usize> {
        let (n, Self { values, sparse, .. }) = (self.n, self);
        let position = |k: usize, i: usize, j: usize| match &*sparse {
            Some(sparse) => sparse.1[k] as usize,
            None => n * i.max(j) + i.min(j),
        };
        values.fill(0.0);
        for (i, &entry) in diagonal.iter().enumerate() {
            values[position(i, i, i)] = if entry.is_finite() { entry } else { 1.0 };
        }
        for (k, (place, entry)) in (n..).zip(places.iter().zip(entries)) {
            let [i, j] = place.map(|own| own as usize);
            if diagonal[i].is_finite() && diagonal[j].is_finite() {
                values[position(k, i, j)] += entry;
            }
        }
        if let Some((ldl, _)) = sparse.as_deref_mut() {
            return ldl.factorize(values, 0.0, 0.0).then(|| ldl.negative_pivots());
        }
        for k in (0..n).rev() {
            let (above, row) = values.split_at_mut(n * k);
            for i in 0..k {
                let factor = row[i] / row[k];
                above[n * i..][..=i]
                    .iter_mut()
                    .zip(&*row)
                    .for_each(|(own, other)| *own -= factor * other);
            }
        }
        let pivots = || values.iter().step_by(n + 1);
        pivots()
            .all(|pivot| pivot.is_normal())
            .then(|| pivots().filter(|&&pivot| pivot < 0.0).count())
    }

    /// Replaces `x` by A⁻¹x, after a factorisation that succeeded.
    pub fn solve(&mut self, x: &mut [f64]) {
        if let Some((ldl, _)) = self.sparse.as_deref_mut() {
            return ldl.solve(x);
        }
        let rows = || self.values.chunks(self.n).enumerate();
        for (k, row) in rows().rev() {
            let solved = x[k] / row[k];
            (0..k).for_each(|i| x[i] -= row[i] * solved);
        }
        for (k, row) in rows() {
            x[k] = (x[k] - (0..k).map(|i| row[i] * x[i]).sum::<f64>()) / row[k];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The matrix with 1 in every place and −c added to the diagonal has the eigenvalues n − c, and −c for the rest.
    #[test]
    fn every_layout_counts_the_known_eigenvalues_and_solves() {
        for n in [5_u32, 40, 400] {
            let places = Vec::from_iter((0..n).flat_map(|i| (0..=i).map(move |j| [i, j])));
            let (n, entries) = (n as usize, vec![1.0; places.len()]);
            let mut factors = Inertia::analyze(n, &places, usize::MAX).unwrap();
            for (c, negative) in [(-0.5, 0), (2.5, n - 1), (n as f64 + 0.5, n)] {
                assert_eq!(factors.factorize(&places, &entries, &vec![-c; n]), Some(negative));
                let mut x = vec![n as f64 - c; n];
                factors.solve(&mut x);
                assert!(x.iter().all(|x| (x - 1.0).abs() < 1e-9));
            }
            let mut diagonal = vec![-2.5; n];
            diagonal[1] = f64::INFINITY;
            assert_eq!(factors.factorize(&places, &entries, &diagonal), Some(n - 2));
        }
    }
}
