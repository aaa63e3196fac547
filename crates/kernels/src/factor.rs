//! Factorisations, by faer. Its generic code is compiled here, once, behind plain slices.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::linalg::lu::partial_pivoting as lu;
use faer::perm::PermRef;
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::{
    LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, MatRef, Par, Side};

/// faer splits its sums by the number of threads, so it gets one: results must not depend on it.
const PAR: Par = Par::Seq;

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
        let (factors, rows, mut scratch) = self.parts();
        let stack = MemStack::new(&mut scratch);
        lu::solve::solve_transpose_in_place(factors, factors, rows, column(x), PAR, stack);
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

/// A sparse LDLᵀ factorisation of a symmetric quasi-definite matrix. It does not pivot, so its
/// size and cost are known before it starts.
pub struct SparseLdl {
    /// The rows in the order of their elimination, and the sign of each one's pivot.
    order: Vec<usize>,
    signs: Vec<i8>,
    /// The upper triangle in that order, by columns.
    starts: Vec<usize>,
    indices: Vec<usize>,
    symbolic: SymbolicCholesky<usize>,
    factors: Vec<f64>,
    ordered: Vec<f64>,
    scratch: Option<MemBuffer>,
}

impl std::fmt::Debug for SparseLdl {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SparseLdl").field("entries", &self.entries()).finish_non_exhaustive()
    }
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

impl SparseLdl {
    /// Orders the pattern with these `places` and their mirror images. They may repeat, and must
    /// include the diagonal. Pivot `i` should have the sign `signs[i]`.
    ///
    /// Also returns the position of each place among the values. The factors are not allocated yet.
    /// `None` if memory runs out.
    pub fn analyze(places: &[[u32; 2]], signs: &[i8]) -> Option<(Self, Vec<u32>)> {
        u32::try_from(places.len()).ok()?;
        let n = signs.len();
        let (starts, indices, _) = compress(n, places, |i| i);
        let pattern = SymbolicSparseColMatRef::new_checked(n, n, &starts, None, &indices);
        let (mut order, mut ranks) = (vec![0; n], vec![0; n]);
        let mut scratch = MemBuffer::try_new(amd::order_scratch::<usize>(n, indices.len())).ok()?;
        amd::order(
            &mut order,
            &mut ranks,
            pattern,
            Default::default(),
            MemStack::new(&mut scratch),
        )
        .ok()?;

        let (starts, indices, positions) = compress(n, places, |i| ranks[i]);
        let pattern = SymbolicSparseColMatRef::new_checked(n, n, &starts, None, &indices);
        let symbolic = factorize_symbolic_cholesky(
            pattern,
            Side::Upper,
            SymmetricOrdering::Identity,
            Default::default(),
        )
        .ok()?;
        let (signs, ordered) = (order.iter().map(|&i| signs[i]).collect(), vec![0.0; n]);
        let (factors, scratch) = (Vec::new(), None);
        Some((
            Self { order, signs, starts, indices, symbolic, factors, ordered, scratch },
            positions,
        ))
    }

    /// The number of values of the matrix.
    pub fn places(&self) -> usize {
        self.indices.len()
    }

    /// The numbers that the factors hold.
    pub fn entries(&self) -> usize {
        self.symbolic.len_val()
    }

    /// The floating-point operations of one factorisation.
    pub fn flops(&self) -> f64 {
        match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => {
                factor.col_ptr().windows(2).map(|pair| ((pair[1] - pair[0]) as f64).powi(2)).sum()
            }
            SymbolicCholeskyRaw::Supernodal(factor) => (0..factor.n_supernodes())
                .map(|s| {
                    let width = (factor.supernode_end()[s] - factor.supernode_begin()[s]) as f64;
                    let below = factor.supernode(s).pattern().len() as f64;
                    ((width + below).powi(3) - below.powi(3)) / 3.0
                })
                .sum(),
        }
    }

    /// Factorises the matrix with these `values`. A pivot that has the wrong sign, or is below
    /// `floor`, becomes `substitute`. Returns whether it succeeded.
    pub fn factorize(&mut self, values: &[f64], floor: f64, substitute: f64) -> bool {
        let n = self.signs.len();
        if self.scratch.is_none() {
            let need = self.symbolic.factorize_numeric_ldlt_scratch::<f64>(PAR, Default::default());
            let need = need.or(self.symbolic.solve_in_place_scratch::<f64>(1, PAR));
            self.scratch = MemBuffer::try_new(need).ok();
        }
        if self.factors.try_reserve_exact(self.entries() - self.factors.len()).is_err() {
            return false;
        }
        self.factors.resize(self.entries(), 0.0);
        let Some(scratch) = &mut self.scratch else { return false };
        let pattern = SymbolicSparseColMatRef::new_checked(n, n, &self.starts, None, &self.indices);
        let regularization = LdltRegularization {
            dynamic_regularization_signs: Some(&self.signs),
            dynamic_regularization_delta: substitute,
            dynamic_regularization_epsilon: floor,
        };
        self.symbolic
            .factorize_numeric_ldlt(
                &mut self.factors,
                SparseColMatRef::new(pattern, values),
                Side::Upper,
                regularization,
                PAR,
                MemStack::new(scratch),
                Default::default(),
            )
            .is_ok()
    }

    /// Replaces `x` by `A⁻¹x`, after a factorisation that succeeded.
    pub fn solve(&mut self, x: &mut [f64]) {
        let scratch = self.scratch.as_mut().expect("a factorisation has succeeded");
        self.ordered.iter_mut().zip(&self.order).for_each(|(out, &i)| *out = x[i]);
        LdltRef::new(&self.symbolic, &self.factors).solve_in_place_with_conj(
            Conj::No,
            column(&mut self.ordered),
            PAR,
            MemStack::new(scratch),
        );
        self.ordered.iter().zip(&self.order).for_each(|(&value, &i)| x[i] = value);
    }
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
