//! What both kinds of pivot work on.

use varineq_kernels::Storage;
use varineq_operators::Matrix;

/// The rows of a tableau for `matrix`, with `more` rows and at least one more column, all of zeros.
/// Also returns its width.
pub(super) fn tableau(matrix: &Matrix, more: usize) -> (Vec<f64>, usize) {
    let width = (matrix.columns() + 1).next_multiple_of(4);
    let mut entries = vec![0.0; (matrix.rows() + more) * width];
    match matrix.storage() {
        Storage::Dense(dense) => (entries.chunks_exact_mut(width))
            .zip(dense.values().chunks_exact(matrix.columns()))
            .for_each(|(out, row)| out[..row.len()].copy_from_slice(row)),
        Storage::Sparse(sparse) => sparse.for_each(|i, j, entry| entries[i * width + j] = entry),
    }
    (entries, width)
}

/// The first index with the largest of the `scores`, if that is above `least`.
#[inline]
pub(super) fn largest(scores: impl Iterator<Item = f64>, least: f64) -> Option<usize> {
    let (mut best, mut index) = (least, usize::MAX);
    for (k, score) in scores.enumerate() {
        (best, index) = std::hint::select_unpredictable(score > best, (score, k), (best, index));
    }
    (index != usize::MAX).then_some(index)
}
