//! What the benchmarks share.

use varineq::Matrix;
use varineq_kernels::vector::scattered;

/// A fixed vector with entries in (−1, 1).
pub fn noise(len: usize) -> Vec<f64> {
    (0..len).map(scattered).collect()
}

/// Makes this thread a member of a pool with one thread for each core, as the command line does.
pub fn join_pool() {
    // A second call finds the pool already there.
    let _ = rayon::ThreadPoolBuilder::new().use_current_thread().build_global();
}

/// An equal matrix that has no transpose and no scaling kept from an earlier solve.
pub fn fresh(matrix: &Matrix) -> Matrix {
    Matrix::from_entries(matrix.rows(), matrix.columns(), |put| matrix.for_each(put))
        .expect("the entries are those of a matrix")
}
