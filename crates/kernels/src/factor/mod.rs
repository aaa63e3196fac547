//! Factorisations, by faer. Its generic code is compiled here, once, behind plain slices.

mod block_lu;
mod dense_lu;
mod inertia;
mod ordering;
mod simplicial;
mod sparse;
mod thin;

use std::cell::Cell;

pub use block_lu::BlockLu;
pub use dense_lu::DenseLu;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
pub use inertia::Inertia;
pub use ordering::Orderings;
pub use sparse::SparseLdl;

use crate::memory::{self, Shortage};

/// faer splits its sums by the number of threads, so it gets one: results must not depend on it.
const PAR: Par = Par::Seq;
/// faer's buffer is twice the last level of the cache. This allows for 32 MiB of that, and the matrices around it.
const PRODUCT_BUFFER: f64 = 80e6;

/// Has faer take now the buffer that it takes at a thread's first dense product, where a refusal would abort.
/// The buffer is mostly left untouched, so only a limit on the address space stands in its way.
pub fn take_product_buffer() -> Result<(), Shortage> {
    thread_local!(static IS_TAKEN: Cell<bool> = const { Cell::new(false) });
    if !IS_TAKEN.get() {
        // Smaller products do without the buffer.
        let (factor, mut product) = (Mat::<f64>::zeros(32, 32), Mat::<f64>::zeros(32, 32));
        memory::check_allocator(PRODUCT_BUFFER)?;
        matmul(&mut product, Accum::Replace, &factor, &factor, 1.0, PAR);
        IS_TAKEN.set(true);
    }
    Ok(())
}

fn column(x: &mut [f64]) -> MatMut<'_, f64> {
    MatMut::from_column_major_slice_mut(x, x.len(), 1)
}

/// BᵀB, for the matrix B with `n` columns and these `rows`.
pub fn gram(n: usize, rows: &[f64]) -> Vec<f64> {
    use faer::linalg::matmul::triangular::{BlockStructure, matmul};

    let (b, mut product) =
        (MatRef::from_row_major_slice(rows, rows.len() / n, n), vec![0.0; n * n]);
    let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    let out = MatMut::from_column_major_slice_mut(&mut product, n, n);
    matmul(out, lower, faer::Accum::Replace, b.transpose(), full, b, full, 1.0, PAR);
    (0..n).for_each(|i| (0..i).for_each(|j| product[i * n + j] = product[j * n + i]));
    product
}

/// The eigenvalues of a symmetric `n × n` matrix in rising order, and its eigenvectors as the
/// rows of a matrix. `None` if the iteration fails.
pub fn symmetric_eigen(n: usize, matrix: &[f64]) -> Option<(Vec<f64>, Vec<f64>)> {
    use faer::linalg::evd;

    let (mut values, mut vectors) = (vec![0.0; n], vec![0.0; n * n]);
    let wanted = evd::ComputeEigenvectors::Yes;
    let scratch = evd::self_adjoint_evd_scratch::<f64>(n, wanted, PAR, Default::default());
    evd::self_adjoint_evd(
        MatRef::from_column_major_slice(matrix, n, n),
        faer::diag::DiagMut::from_slice_mut(&mut values),
        Some(MatMut::from_column_major_slice_mut(&mut vectors, n, n)),
        PAR,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .ok()?;
    Some((values, vectors))
}
