//! What a first-order step and a factorising step cost.
//!
//! Costs are counted in reads of a matrix entry and never in seconds, so a choice by them is the
//! same on every run.

use varineq_diagnostics::Slopes;
use varineq_kernels::Storage;
use varineq_kernels::linear::{Factors, Kind};
use varineq_operators::Pattern;

use crate::Matrix;

/// The work on vectors in a first-order step for each variable, and the step's overhead.
const PER_VARIABLE: f64 = 100.0;
const OVERHEAD: f64 = 5000.0;
/// An evaluation of a function is taken to cost this for each place of its pattern, or else for each
/// variable. That is at the low end, so that a closure is never given up too early.
const PER_PLACE: f64 = 20.0;
/// The evaluations that an exact Jacobian is worth, and those of a Newton step's search.
const JACOBIAN: f64 = 4.0;
const SEARCH: f64 = 2.0;
/// The work of the factorisations for a game with m ≤ n strategies, over m²n.
const GAME_FACTORIZATIONS: f64 = 4.0;

pub(super) fn is_sparse(matrix: &Matrix) -> bool {
    matches!(matrix.storage(), Storage::Sparse(_))
}

/// A first-order step on a matrix, with its two products.
pub(super) fn matrix_step(matrix: &Matrix) -> f64 {
    let per_entry = if is_sparse(matrix) { 6.0 } else { 2.0 };
    per_entry * matrix.storage().values().len() as f64
        + PER_VARIABLE * matrix.rows() as f64
        + OVERHEAD
}

/// The first-order steps on a game that cost as much as the factorising method.
pub(super) fn game_steps(payoffs: &Matrix) -> f64 {
    let (m, n) = (payoffs.rows() as f64, payoffs.columns() as f64);
    let step = payoffs.storage().values().len() as f64 + PER_VARIABLE * (m + n);
    GAME_FACTORIZATIONS * m * n * m.min(n) / step
}

/// What is known of a function before it is evaluated.
pub(super) struct Function {
    pub dim: usize,
    /// `None` if it is dense.
    pub pattern: Option<Pattern>,
    pub has_jacobian: bool,
}

impl Function {
    fn evaluation(&self) -> f64 {
        PER_PLACE * self.pattern.as_ref().map_or(self.dim, Pattern::entries) as f64
    }

    pub fn first_order_step(&self) -> f64 {
        2.0 * self.evaluation() + PER_VARIABLE * self.dim as f64 + OVERHEAD
    }

    /// Whether the cost of its factors is known without an ordering.
    pub fn is_plain(&self) -> bool {
        self.pattern.as_ref().is_none_or(|pattern| Factors::is_banded(&Slopes::ones(pattern)))
    }

    /// A Newton step, in first-order steps: by its work, or if that is more by its evaluations, which
    /// may be what is dear. `None` if it takes more than `memory` bytes.
    pub fn newton_step(&self, memory: usize) -> Option<f64> {
        let n = self.dim;
        let (factorization, places, colours) = match &self.pattern {
            None => (Factors::dense_work(n), n.saturating_mul(n), n),
            Some(pattern) => (
                Factors::analyze(&Slopes::ones(pattern), Kind::General, memory)?.work(SEARCH),
                pattern.entries(),
                (0..n).map(|i| pattern.row(i).len()).max().unwrap_or(0),
            ),
        };
        let evaluations = SEARCH + if self.has_jacobian { JACOBIAN } else { colours as f64 };
        let work = factorization
            + PER_PLACE * places as f64
            + evaluations * self.evaluation()
            + 4.0 * PER_VARIABLE * n as f64;
        Slopes::fit(places, memory).then(|| (work / self.first_order_step()).max(0.5 * evaluations))
    }
}
