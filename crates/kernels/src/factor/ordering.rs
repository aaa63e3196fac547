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

use super::thin::{Split, Thin};
use crate::Lists;

/// The most orderings that are kept. The one that was used longest ago makes room.
const KEPT: usize = 8;

/// All that follows from a symmetric pattern alone.
pub(super) struct Ordering {
    /// The place of each row in the order of elimination.
    pub ranks: Vec<u32>,
    pub thin: Thin,
    /// The upper triangle of the core, by columns.
    pub starts: Vec<usize>,
    pub indices: Vec<usize>,
    /// As [`SparseLdl::analyze`](super::SparseLdl::analyze) returns them.
    pub positions: Vec<u32>,
    /// The pattern of the core's factors.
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
        let upper = Upper::new(n, places)?;
        let (first_ranks, mut entries) =
            (upper.minimum_degree()?.1, Vec::with_capacity(upper.indices.len()));
        for (column, &j) in upper.starts.windows(2).zip(&first_ranks) {
            let rows = upper.indices[column[0]..column[1]].iter().map(|&i| first_ranks[i]);
            entries.extend(rows.map(|i| [i.min(j) as u32, i.max(j) as u32]));
        }
        let Split { thin, ranks, starts, indices, positions } = Split::new(n, &entries)?;
        let (ranks, side) = (
            Vec::from_iter(first_ranks.iter().map(|&rank| ranks[rank])),
            thin.values() + indices.len(),
        );
        let position = |(&[i, j], &entry): (&[u32; 2], &u32)| {
            positions[entry as usize]
                + side as u32 * u32::from(ranks[i as usize] > ranks[j as usize])
        };
        let positions = places.iter().zip(&upper.entries).map(position).collect();
        let symbolic = symbolic(&starts, &indices, SupernodalThreshold::AUTO)?;
        Some(Self {
            ranks,
            thin,
            starts,
            indices,
            positions,
            symbolic,
            simplicial: OnceLock::new(),
        })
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
    Upper::new(n, places)?.minimum_degree()
}

/// The upper triangle of a symmetric pattern by columns, with sorted rows.
struct Upper {
    starts: Vec<usize>,
    indices: Vec<usize>,
    /// The entry that each of the given places has become.
    entries: Vec<u32>,
}

impl Upper {
    fn new(n: usize, places: &[[u32; 2]]) -> Option<Self> {
        u32::try_from(2 * places.len()).ok()?;
        let numbered =
            places.iter().zip(0..).map(|(&[i, j], k)| (i.min(j), [i.min(j), i.max(j), k]));
        let by_rows = Lists::sorted(n, numbered);
        let by_columns = Lists::sorted(n, by_rows.items.iter().map(|&[i, j, k]| (j, [i, k])));
        let (mut starts, mut indices) = (Vec::with_capacity(n + 1), vec![0; places.len()]);
        let (mut entries, mut count) = (vec![0; places.len()], 0);
        for j in 0..n {
            let mut last = u32::MAX;
            starts.push(count);
            for &[i, k] in by_columns.get(j) {
                count += usize::from(std::mem::replace(&mut last, i) != i);
                (indices[count - 1], entries[k as usize]) = (i as usize, count as u32 - 1);
            }
        }
        starts.push(count);
        indices.truncate(count);
        Some(Self { starts, indices, entries })
    }

    fn minimum_degree(&self) -> Option<(Vec<usize>, Vec<usize>)> {
        let n = self.starts.len() - 1;
        let pattern = SymbolicSparseColMatRef::new_checked(n, n, &self.starts, None, &self.indices);
        let (mut order, mut ranks) = (vec![0; n], vec![0; n]);
        let mut scratch =
            MemBuffer::try_new(amd::order_scratch::<usize>(n, self.indices.len())).ok()?;
        amd::order(
            &mut order,
            &mut ranks,
            pattern,
            Default::default(),
            MemStack::new(&mut scratch),
        )
        .ok()?;
        Some((order, ranks))
    }
}

/// The pattern of L for that of an ordered upper triangle.
fn symbolic(
    starts: &[usize],
    indices: &[usize],
    threshold: SupernodalThreshold,
) -> Option<Arc<SymbolicCholesky<usize>>> {
    let n = starts.len() - 1;
    let pattern = SymbolicSparseColMatRef::new_unsorted_checked(n, n, starts, None, indices);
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
