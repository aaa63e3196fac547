//! Splitting work over the current rayon pool, in shards fixed by the problem.

use std::ops::Range;

/// Entries to touch before a second thread pays, for a caller that is a pool thread itself.
const WORK_INSIDE_POOL: usize = 1 << 15;
/// The same for any other caller, which has to hand the work over and sleep.
const WORK_OUTSIDE_POOL: usize = 1 << 20;

/// Whether touching `work` entries is worth threads. Small jobs never look at the pool.
#[inline]
pub(crate) fn worthwhile(work: usize) -> bool {
    work >= WORK_INSIDE_POOL
        && (work >= WORK_OUTSIDE_POOL || rayon::current_thread_index().is_some())
        && rayon::current_num_threads() > 1
}

/// Runs `job`, whose kernels touch about `work` entries each, on a pool thread if they are large
/// enough to be shared. From there a fork costs a microsecond and allocates nothing.
pub fn enter<T: Send>(work: usize, job: impl FnOnce() -> T + Send) -> T {
    if work >= WORK_INSIDE_POOL { rayon::scope(|_| job()) } else { job() }
}

/// Runs two jobs, side by side if `threaded`.
#[inline]
pub(crate) fn join<A: Send, B: Send>(
    threaded: bool,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if threaded { crate::deadline::suspended(|| rayon::join(a, b)) } else { (a(), b()) }
}

/// A rule for halving a range of indices until the pieces are short.
#[derive(Clone, Copy)]
pub(crate) struct Shards {
    longest: usize,
    threaded: bool,
}

impl Shards {
    /// Cuts fall on multiples of this, which keeps SIMD registers full and cache lines unshared.
    const ALIGNMENT: usize = 16;

    /// Pieces of at most `longest` indices, for a job that touches `work` entries in all.
    #[inline]
    pub(crate) fn new(longest: usize, work: usize) -> Self {
        Self { longest: longest.max(2 * Self::ALIGNMENT), threaded: worthwhile(work) }
    }

    #[inline]
    fn cut(self, len: usize) -> Option<usize> {
        (len > self.longest).then(|| (len / 2).next_multiple_of(Self::ALIGNMENT))
    }

    /// Combines the results of `leaf` on the pieces of `range`, always in the same order.
    pub(crate) fn reduce<T: Send>(
        self,
        range: Range<usize>,
        leaf: &(dyn Fn(Range<usize>) -> T + Sync),
        combine: &(dyn Fn(T, T) -> T + Sync),
    ) -> T {
        let Some(cut) = self.cut(range.len()) else { return leaf(range) };
        let (a, b) = join(
            self.threaded,
            || self.reduce(range.start..range.start + cut, leaf, combine),
            || self.reduce(range.start + cut..range.end, leaf, combine),
        );
        combine(a, b)
    }

    /// Calls `leaf` on each piece of `out` with its first index, counted from `start`.
    pub(crate) fn fill(
        self,
        start: usize,
        out: &mut [f64],
        leaf: &(dyn Fn(usize, &mut [f64]) + Sync),
    ) {
        let Some(cut) = self.cut(out.len()) else { return leaf(start, out) };
        let (a, b) = out.split_at_mut(cut);
        join(self.threaded, || self.fill(start, a, leaf), || self.fill(start + cut, b, leaf));
    }
}
