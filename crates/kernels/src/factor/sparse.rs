//! The factors of a sparse matrix, with pivots on the diagonal.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::cholesky::supernodal::SupernodalLdltRef;
use faer::sparse::linalg::cholesky::{LdltRef, SymbolicCholesky, SymbolicCholeskyRaw};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, Side};

use super::ordering::Ordering;
use super::simplicial::Simplicial;
use super::{PAR, column};

/// A sparse factorisation as LDLᵀ, or as LDU if the matrix is not symmetric. It does not pivot, so its
/// size and cost are known before it starts.
pub struct SparseLdl {
    ordering: Arc<Ordering>,
    /// The sign of each pivot.
    signs: Vec<i8>,
    symbolic: Arc<SymbolicCholesky<usize>>,
    /// Made by the first factorisation.
    factors: Option<Numeric>,
    ordered: Vec<f64>,
}

enum Numeric {
    Simplicial(Simplicial),
    /// faer's factors, and its scratch space.
    Supernodal(Vec<f64>, MemBuffer),
}

impl std::fmt::Debug for SparseLdl {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SparseLdl").field("entries", &self.entries()).finish_non_exhaustive()
    }
}

impl SparseLdl {
    /// Orders the pattern of `n` rows with these `places` and their mirror images. They may repeat, and
    /// must include the diagonal.
    ///
    /// Also returns the position of each place among the values. A place and its mirror image lie
    /// [`SparseLdl::places`] apart. The factors are not allocated yet. `None` if memory runs out.
    pub fn analyze(n: usize, places: &[[u32; 2]]) -> Option<(Self, Vec<u32>)> {
        let ordering = Ordering::of(n, places)?;
        let (symbolic, positions) = (ordering.symbolic.clone(), ordering.positions.clone());
        let (signs, ordered) = (vec![0; n], vec![0.0; n]);
        Some((Self { ordering, signs, symbolic, factors: None, ordered }, positions))
    }

    /// Pivot `i` should have the sign `signs[i]`. Until this is called it may have either.
    pub fn expect_signs(&mut self, signs: &[i8]) {
        self.signs = self.ordering.order.iter().map(|&i| signs[i]).collect();
    }

    /// The number of values of a symmetric matrix. Any other has twice as many.
    pub fn places(&self) -> usize {
        self.ordering.indices.len()
    }

    /// The numbers that the factors of a symmetric matrix hold.
    pub fn entries(&self) -> usize {
        self.symbolic.len_val()
    }

    /// The floating-point operations of one such factorisation.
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
        let sides = values.len() / self.places();
        let is_allocated = match &self.factors {
            Some(Numeric::Simplicial(factors)) => factors.sides() == sides,
            other => other.is_some() && sides == 1,
        };
        if !is_allocated {
            self.factors = None;
            self.factors = self.allocate(sides);
        }
        let Self { signs, ordering, symbolic, factors, .. } = self;
        let Ordering { starts, indices, .. } = &**ordering;
        match factors {
            None => false,
            Some(Numeric::Simplicial(factors)) => {
                factors.factorize((starts, indices, values), |k, pivot| {
                    let sign = if signs[k] == 0 { pivot.signum() } else { f64::from(signs[k]) };
                    if sign * pivot <= floor { sign * substitute } else { pivot }
                })
            }
            Some(Numeric::Supernodal(factors, scratch)) => {
                let pattern = SymbolicSparseColMatRef::new_checked(
                    signs.len(),
                    signs.len(),
                    starts,
                    None,
                    indices,
                );
                let regularization = LdltRegularization {
                    dynamic_regularization_signs: Some(signs),
                    dynamic_regularization_delta: substitute,
                    dynamic_regularization_epsilon: floor,
                };
                let (matrix, stack) =
                    (SparseColMatRef::new(pattern, values), MemStack::new(scratch));
                symbolic
                    .factorize_numeric_ldlt(
                        factors,
                        matrix,
                        Side::Upper,
                        regularization,
                        PAR,
                        stack,
                        Default::default(),
                    )
                    .is_ok()
            }
        }
    }

    /// The number of negative pivots, after a factorisation that succeeded.
    pub fn negative_pivots(&self) -> usize {
        match (&self.factors, self.symbolic.raw()) {
            (Some(Numeric::Simplicial(factors)), _) => factors.negative_pivots(),
            (Some(Numeric::Supernodal(values, _)), SymbolicCholeskyRaw::Supernodal(pattern)) => {
                let factors = SupernodalLdltRef::new(pattern, values);
                let blocks = (0..pattern.n_supernodes()).map(|s| factors.supernode(s).val());
                blocks.map(|own| (0..own.ncols()).filter(|&j| own[(j, j)] < 0.0).count()).sum()
            }
            _ => 0,
        }
    }

    /// faer has large blocks only for one side.
    fn allocate(&mut self, sides: usize) -> Option<Numeric> {
        let is_blocked = matches!(self.symbolic.raw(), SymbolicCholeskyRaw::Supernodal(_));
        if sides == 2 && is_blocked {
            self.symbolic = self.ordering.simplicial()?;
        }
        if let SymbolicCholeskyRaw::Simplicial(pattern) = self.symbolic.raw() {
            u32::try_from(self.entries()).ok()?;
            return Some(Numeric::Simplicial(Simplicial::new(
                pattern.col_ptr(),
                pattern.row_idx(),
                sides,
            )));
        }
        let need = self.symbolic.factorize_numeric_ldlt_scratch::<f64>(PAR, Default::default());
        let scratch =
            MemBuffer::try_new(need.or(self.symbolic.solve_in_place_scratch::<f64>(1, PAR)))
                .ok()?;
        let mut factors = Vec::new();
        factors.try_reserve_exact(self.entries()).ok()?;
        factors.resize(self.entries(), 0.0);
        Some(Numeric::Supernodal(factors, scratch))
    }

    /// Replaces `x` by `A⁻¹x`, after a factorisation that succeeded.
    pub fn solve(&mut self, x: &mut [f64]) {
        self.ordered.iter_mut().zip(&self.ordering.order).for_each(|(out, &i)| *out = x[i]);
        match self.factors.as_mut().expect("a factorisation has succeeded") {
            Numeric::Simplicial(factors) => factors.solve(&mut self.ordered),
            Numeric::Supernodal(factors, scratch) => LdltRef::new(&self.symbolic, factors)
                .solve_in_place_with_conj(
                    Conj::No,
                    column(&mut self.ordered),
                    PAR,
                    MemStack::new(scratch),
                ),
        }
        self.ordered.iter().zip(&self.ordering.order).for_each(|(&value, &i)| x[i] = value);
    }
}
