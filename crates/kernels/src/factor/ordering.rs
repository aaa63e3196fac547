//! The ordering of a sparse pattern, which can be kept for later solves.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use faer::Side;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::linalg::{SupernodalThreshold, amd};

/// Large blocks pay from this many times the work for each entry at which faer would take them.
const SUPERNODAL: SupernodalThreshold = SupernodalThreshold(2.5);
/// The most orderings that are kept. The one that was used longest ago makes room.
const KEPT: usize = 8;

/// All that follows from a symmetric pattern alone.
pub(super) struct Ordering {
    /// The rows in the order of their elimination.
    pub order: Vec<usize>,
    /// The upper triangle in that order, by columns.
    pub starts: Vec<usize>,
    pub indices: Vec<usize>,
    /// As [`SparseLdl::analyze`](super::SparseLdl::analyze) returns them.
    pub positions: Vec<u32>,
    pub symbolic: Arc<SymbolicCholesky<usize>>,
    simplicial: OnceLock<Option<Arc<SymbolicCholesky<usize>>>>,
}

/// The orderings of the patterns that one problem has had. Clones share them.
///
/// An ordering is taken from here only for the very same places, so that this changes no result.
#[derive(Clone, Default)]
pub struct Orderings(Arc<Mutex<Vec<Known>>>);

type Known = (Vec<[u32; 2]>, Arc<Ordering>);

thread_local!(static IN_USE: RefCell<Option<Orderings>> = const { RefCell::new(None) });

impl std::fmt::Debug for Orderings {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Orderings").finish_non_exhaustive()
    }
}

impl Orderings {
    /// Does a `job` whose analyses on this thread look here first, and are kept here.
    pub fn during<T>(&self, job: impl FnOnce() -> T) -> T {
        struct Restore(Option<Orderings>);
        impl Drop for Restore {
            fn drop(&mut self) {
                IN_USE.set(self.0.take());
            }
        }
        let _restore = Restore(IN_USE.replace(Some(self.clone())));
        job()
    }

    fn find_or(
        &self,
        places: &[[u32; 2]],
        make: impl FnOnce() -> Option<Arc<Ordering>>,
    ) -> Option<Arc<Ordering>> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut list = known();
        if let Some(k) = list.iter().position(|own| own.0 == places) {
            list[..=k].rotate_right(1);
            return Some(list[0].1.clone());
        }
        drop(list);
        make().inspect(|ordering| {
            let mut list = known();
            list.truncate(KEPT - 1);
            list.insert(0, (places.to_vec(), ordering.clone()));
        })
    }
}

impl Ordering {
    /// For `n` rows with these `places`, which include the diagonal. `None` if memory runs out.
    pub fn of(n: usize, places: &[[u32; 2]]) -> Option<Arc<Self>> {
        let make = || Self::new(n, places).map(Arc::new);
        IN_USE.with_borrow(Clone::clone).map_or_else(make, |kept| kept.find_or(places, make))
    }

    fn new(n: usize, places: &[[u32; 2]]) -> Option<Self> {
        let (order, ranks) = minimum_degree(n, places)?;
        let (starts, indices, mut positions) = compress(n, places, |i| ranks[i]);
        for (position, &[i, j]) in positions.iter_mut().zip(places) {
            *position +=
                if ranks[i as usize] > ranks[j as usize] { indices.len() as u32 } else { 0 };
        }
        let symbolic = symbolic(&starts, &indices, SUPERNODAL)?;
        Some(Self { order, starts, indices, positions, symbolic, simplicial: OnceLock::new() })
    }

    /// The pattern of L without large blocks.
    pub fn simplicial(&self) -> Option<Arc<SymbolicCholesky<usize>>> {
        self.simplicial
            .get_or_init(|| {
                symbolic(&self.starts, &self.indices, SupernodalThreshold::FORCE_SIMPLICIAL)
            })
            .clone()
    }
}

/// The approximate minimum degree order of `n` rows with these `places`, and the rank of each row in it.
pub(super) fn minimum_degree(n: usize, places: &[[u32; 2]]) -> Option<(Vec<usize>, Vec<usize>)> {
    u32::try_from(2 * places.len()).ok()?;
    let (starts, indices, _) = compress(n, places, |i| i);
    let pattern = SymbolicSparseColMatRef::new_checked(n, n, &starts, None, &indices);
    let (mut order, mut ranks) = (vec![0; n], vec![0; n]);
    let mut scratch = MemBuffer::try_new(amd::order_scratch::<usize>(n, indices.len())).ok()?;
    amd::order(&mut order, &mut ranks, pattern, Default::default(), MemStack::new(&mut scratch))
        .ok()?;
    Some((order, ranks))
}

/// The upper triangle of a symmetric pattern by columns, with row i moved to `rank(i)`: the starts,
/// the sorted rows, and the position of each of the `places`.
fn compress(
    n: usize,
    places: &[[u32; 2]],
    rank: impl Fn(usize) -> usize,
) -> (Vec<usize>, Vec<usize>, Vec<u32>) {
    let ranked = places.iter().map(|place| place.map(|i| rank(i as usize) as u32));
    let mut sorted: Vec<[u32; 3]> =
        (0..).zip(ranked).map(|(k, [i, j])| [i.min(j), i.max(j), k]).collect();
    // A counting sort by rows and then one by columns.
    for key in 0..2 {
        let (mut next, unsorted) = (vec![0; n + 1], sorted.clone());
        unsorted.iter().for_each(|place| next[place[key] as usize + 1] += 1);
        (0..n).for_each(|i| next[i + 1] += next[i]);
        for place in unsorted {
            sorted[next[place[key] as usize]] = place;
            next[place[key] as usize] += 1;
        }
    }
    let (mut starts, mut indices, mut positions) =
        (vec![0; n + 1], Vec::new(), vec![0; places.len()]);
    for repeats in sorted.chunk_by(|a, b| a[..2] == b[..2]) {
        repeats.iter().for_each(|place| positions[place[2] as usize] = indices.len() as u32);
        indices.push(repeats[0][0] as usize);
        starts[repeats[0][1] as usize + 1] = indices.len();
    }
    (starts, indices, positions)
}

/// The pattern of L for that of an ordered upper triangle.
fn symbolic(
    starts: &[usize],
    indices: &[usize],
    threshold: SupernodalThreshold,
) -> Option<Arc<SymbolicCholesky<usize>>> {
    let n = starts.len() - 1;
    let pattern = SymbolicSparseColMatRef::new_checked(n, n, starts, None, indices);
    let params =
        CholeskySymbolicParams { supernodal_flop_ratio_threshold: threshold, ..Default::default() };
    factorize_symbolic_cholesky(pattern, Side::Upper, SymmetricOrdering::Identity, params)
        .ok()
        .map(Arc::new)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_same_places_share_an_ordering_and_only_during_a_job() {
        let (kept, places) = (Orderings::default(), [[0, 0], [1, 1], [0, 1]]);
        let of = |count: usize| Ordering::of(2, &places[..count]).unwrap();
        let first = kept.during(|| of(3));
        let [other, again] = kept.clone().during(|| [of(2), of(3)]);
        assert!(
            Arc::ptr_eq(&first, &again)
                && !Arc::ptr_eq(&first, &other)
                && !Arc::ptr_eq(&first, &of(3))
        );
    }
}
