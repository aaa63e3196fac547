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
///
/// The thin columns (see `thin.rs`) are eliminated first, and then the core.
pub struct SparseLdl {
    ordering: Arc<Ordering>,
    /// The sign of each pivot.
    signs: Vec<i8>,
    symbolic: Arc<SymbolicCholesky<usize>>,
    /// The factors of the thin columns, and the core's matrix.
    values: Vec<f64>,
    /// The core's factors. Made by the first factorisation.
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
        Some((
            Self { ordering, signs, symbolic, values: Vec::new(), factors: None, ordered },
            positions,
        ))
    }

    /// Pivot `i` should have the sign `signs[i]`. Until this is called it may have either.
    pub fn expect_signs(&mut self, signs: &[i8]) {
        self.ordering.ranks.iter().zip(signs).for_each(|(&k, &sign)| self.signs[k as usize] = sign);
    }

    /// The number of values of a symmetric matrix. Any other has twice as many.
    pub fn places(&self) -> usize {
        self.ordering.thin.values() + self.ordering.indices.len()
    }

    /// The numbers that the factors of a symmetric matrix hold.
    pub fn entries(&self) -> usize {
        self.ordering.thin.values() + self.symbolic.len_val()
    }

    /// The floating-point operations of one such factorisation.
    pub fn flops(&self) -> f64 {
        let core: f64 = match self.symbolic.raw() {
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
        };
        self.ordering.thin.flops() + core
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
        let (places, Self { signs, ordering, symbolic, values: stored, factors, .. }) =
            (self.places(), self);
        let Ordering { thin, starts, indices, .. } = &**ordering;
        let mend = |k: usize, pivot: f64| {
            let sign = if signs[k] == 0 { pivot.signum() } else { f64::from(signs[k]) };
            if sign * pivot <= floor { sign * substitute } else { pivot }
        };
        values.clone_into(stored);
        match stored.split_at_mut(places) {
            (upper, []) => thin.eliminate([upper], mend),
            (upper, lower) => thin.eliminate([upper, lower], mend),
        }
        let core = [0, sides - 1].map(|side| &stored[side * places..][thin.values()..places]);
        if !stored[..thin.columns].iter().fold(true, |all, reciprocal| all & reciprocal.is_normal())
        {
            return false;
        }
        match factors {
            None => false,
            Some(Numeric::Simplicial(factors)) => {
                factors.factorize((starts, indices, core), |k, pivot| mend(thin.columns + k, pivot))
            }
            Some(Numeric::Supernodal(factors, scratch)) => {
                let (n, signs) = (starts.len() - 1, &signs[thin.columns..]);
                let pattern =
                    SymbolicSparseColMatRef::new_unsorted_checked(n, n, starts, None, indices);
                let regularization = LdltRegularization {
                    dynamic_regularization_signs: Some(signs),
                    dynamic_regularization_delta: substitute,
                    dynamic_regularization_epsilon: floor,
                };
                let (matrix, stack) =
                    (SparseColMatRef::new(pattern, core[0]), MemStack::new(scratch));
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
        let thin = self.values.iter().take(self.ordering.thin.columns).filter(|&&own| own < 0.0);
        thin.count()
            + match (&self.factors, self.symbolic.raw()) {
                (Some(Numeric::Simplicial(factors)), _) => factors.negative_pivots(),
                (
                    Some(Numeric::Supernodal(values, _)),
                    SymbolicCholeskyRaw::Supernodal(pattern),
                ) => {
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
        factors.try_reserve_exact(self.symbolic.len_val()).ok()?;
        factors.resize(self.symbolic.len_val(), 0.0);
        Some(Numeric::Supernodal(factors, scratch))
    }

    /// Replaces `x` by `A⁻¹x`, after a factorisation that succeeded.
    pub fn solve(&mut self, x: &mut [f64]) {
        self.solve_between(x, |_, entry| entry, |_, entry| entry);
    }

    /// Replaces `x` by CA⁻¹Rx, for the diagonals of R and C.
    pub fn solve_scaled(&mut self, x: &mut [f64], [r, c]: [&[f64]; 2]) {
        let (r, c) = (&r[..x.len()], &c[..x.len()]);
        self.solve_between(x, |i, entry| r[i] * entry, |i, entry| c[i] * entry);
    }

    #[inline(always)]
    fn solve_between(
        &mut self,
        x: &mut [f64],
        before: impl Fn(usize, f64) -> f64,
        after: impl Fn(usize, f64) -> f64,
    ) {
        let (ranks, ordered) = (&self.ordering.ranks[..x.len()], &mut self.ordered[..]);
        (0..x.len()).for_each(|i| ordered[ranks[i] as usize] = before(i, x[i]));
        self.solve_ordered();
        let (ranks, ordered) = (&self.ordering.ranks[..x.len()], &self.ordered[..]);
        (0..x.len()).for_each(|i| x[i] = after(i, ordered[ranks[i] as usize]));
    }

    fn solve_ordered(&mut self) {
        let (thin, lower) = (&self.ordering.thin, self.values.len() - self.places());
        thin.forward(&self.values[lower..], &mut self.ordered);
        let core = &mut self.ordered[thin.columns..];
        match self.factors.as_mut().expect("a factorisation has succeeded") {
            Numeric::Simplicial(factors) => factors.solve(core),
            Numeric::Supernodal(factors, scratch) => LdltRef::new(&self.symbolic, factors)
                .solve_in_place_with_conj(Conj::No, column(core), PAR, MemStack::new(scratch)),
        }
        thin.backward(&self.values, &mut self.ordered);
    }
}
