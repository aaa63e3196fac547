//! Factorisations, by faer. Its generic code is compiled here, once, behind plain slices.

mod block_lu;
mod inertia;
mod ordering;
mod simplicial;
mod sparse;

use std::cell::Cell;

pub use block_lu::BlockLu;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting as lu;
use faer::linalg::matmul::matmul;
use faer::perm::PermRef;
use faer::{Accum, Mat, MatMut, MatRef, Par};
pub use inertia::Inertia;
pub use ordering::Orderings;
pub use sparse::SparseLdl;

use crate::memory::{self, Shortage};

/// faer splits its sums by the number of threads, so it gets one: results must not depend on it.
const PAR: Par = Par::Seq;
/// Up to this size, setting up one of faer's solves takes longer than the solve.
const TINY: usize = 16;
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

/// A dense LU factorisation with partial pivoting. A singular matrix gives solutions that are not
/// finite.
#[derive(Debug, Default)]
pub struct DenseLu {
    /// The factors of the transpose, by columns: the matrix arrives by rows.
    values: Vec<f64>,
    forward: Vec<usize>,
    inverse: Vec<usize>,
}

impl DenseLu {
    /// Factorises the `n × n` matrix whose row `i` is written by `fill(i, row)` over zeros.
    pub fn factorize(&mut self, n: usize, fill: &mut dyn FnMut(usize, &mut [f64])) {
        self.values.clear();
        self.values.resize(n * n, 0.0);
        self.forward.resize(n, 0);
        self.inverse.resize(n, 0);
        if n == 0 {
            return;
        }
        self.values.chunks_exact_mut(n).enumerate().for_each(|(i, row)| fill(i, row));
        let scratch = lu::factor::lu_in_place_scratch::<usize, f64>(n, n, PAR, Default::default());
        lu::factor::lu_in_place(
            MatMut::from_column_major_slice_mut(&mut self.values, n, n),
            &mut self.forward,
            &mut self.inverse,
            PAR,
            MemStack::new(&mut MemBuffer::new(scratch)),
            Default::default(),
        );
    }

    /// Replaces `x` by `A⁻¹x`.
    pub fn solve(&self, x: &mut [f64]) {
        if x.len() <= TINY {
            return self.substitute(x);
        }
        let (factors, rows, mut scratch) = self.parts();
        let stack = MemStack::new(&mut scratch);
        lu::solve::solve_transpose_in_place(factors, factors, rows, column(x), PAR, stack);
    }

    /// [`DenseLu::solve`] by plain loops. PAᵀ = LU, so it solves with Uᵀ, then Lᵀ, then P.
    fn substitute(&self, x: &mut [f64]) {
        let (n, mut z) = (x.len(), [0.0; TINY]);
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        for j in 0..n {
            z[j] = (x[j] - dot(&self.values[j * n..][..j], &z)) / self.values[j * n + j];
        }
        for j in (0..n).rev() {
            z[j] -= dot(&self.values[j * n..][j + 1..n], &z[j + 1..]);
            x[self.forward[j]] = z[j];
        }
    }

    /// Whether the determinant is negative.
    pub fn has_negative_determinant(&self) -> bool {
        let (n, mut order) = (self.forward.len(), self.forward.clone());
        let mut signs = (0..n).filter(|&i| self.values[i * n + i] < 0.0).count();
        for i in 0..n {
            while order[i] != i {
                let other = order[i];
                order.swap(i, other);
                signs += 1;
            }
        }
        signs % 2 == 1
    }

    /// Replaces `x` by `A⁻ᵀx`.
    pub fn solve_transposed(&self, x: &mut [f64]) {
        let (factors, rows, mut scratch) = self.parts();
        let stack = MemStack::new(&mut scratch);
        lu::solve::solve_in_place(factors, factors, rows, column(x), PAR, stack);
    }

    fn parts(&self) -> (MatRef<'_, f64>, PermRef<'_, usize>, MemBuffer) {
        let n = self.forward.len();
        (
            MatRef::from_column_major_slice(&self.values, n, n),
            PermRef::new_checked(&self.forward, &self.inverse, n),
            MemBuffer::new(lu::solve::solve_in_place_scratch::<usize, f64>(n, 1, PAR)),
        )
    }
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
