//! What a first-order step and a factorising step cost.
//!
//! Costs are counted in reads of a matrix entry and never in seconds, so a choice by them is the
//! same on every run.

use std::cell::OnceCell;

use varineq_diagnostics::JacobianMatrix;
use varineq_kernels::Storage;
use varineq_kernels::linear::{Factors, Kind};
use varineq_methods::InteriorPoint;
use varineq_methods::proximal_newton::OnSet;
use varineq_operators::{Differences, Failure, Jacobian, Pattern};

use crate::catalog::Analysis;
use crate::instance::{Class, Instance};
use crate::reformulate::OnBox;
use crate::{BoxSet, Matrix, Operator};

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
fn matrix_step(matrix: &Matrix) -> f64 {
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
    dim: usize,
    /// `None` if it is dense.
    pattern: Option<Pattern>,
    pub has_jacobian: bool,
    /// Whether it is given by formulas, whose pattern is exact.
    has_formulas: bool,
    /// Whether the cost of its factors is known without an ordering.
    pub is_plain: bool,
    /// About the evaluations that differences take.
    colours: usize,
}

impl Function {
    fn evaluation(&self) -> f64 {
        PER_PLACE * self.pattern.as_ref().map_or(self.dim, Pattern::entries) as f64
    }

    fn first_order_step(&self) -> f64 {
        2.0 * self.evaluation() + PER_VARIABLE * self.dim as f64 + OVERHEAD
    }

    /// Whether formulas are paired with their variables in a way that no scaling makes monotone: row i depends on xⱼ but not
    /// on xᵢ, and row j not on xᵢ either. The row of a multiplier is not so, since its variable is in the rows of all that it binds.
    pub fn is_paired_at_will(&self) -> bool {
        self.pattern.as_ref().filter(|_| self.has_formulas).is_some_and(|pattern| {
            let has = |i: usize, j: usize| pattern.row(i).binary_search(&(j as u32)).is_ok();
            (0..self.dim).any(|i| !has(i, i) && pattern.row(i).iter().any(|&j| !has(j as usize, i)))
        })
    }

    /// Whether a row does not depend on its own variable at `x`, as that of a multiplier does not.
    pub fn has_zero_on_diagonal(
        &self,
        operator: &mut dyn Operator,
        x: &[f64],
    ) -> Result<bool, Failure> {
        let Some(pattern) = &self.pattern else { return Ok(false) };
        if (0..self.dim).any(|i| pattern.row(i).binary_search(&(i as u32)).is_err()) {
            return Ok(true);
        }
        // The pattern of formulas is exact, while a user's may have the whole diagonal.
        if self.has_formulas {
            return Ok(false);
        }
        let mut jacobian = Jacobian::new(pattern.clone());
        jacobian.evaluate(operator, x)?;
        Ok((0..self.dim).any(|i| jacobian.get(i, i) == 0.0))
    }

    /// A Newton step, in first-order steps: by its work, or if that is more by its evaluations, which
    /// may be what is dear. `None` if it takes more than `memory` bytes.
    fn newton_step(&self, memory: usize, analysis: &Analysis) -> Option<f64> {
        let n = self.dim;
        let (factorization, places) = match &self.pattern {
            None => (Factors::dense_work(n), n.saturating_mul(n)),
            Some(pattern) => {
                let factors =
                    Factors::analyze(&JacobianMatrix::ones(pattern), Kind::General, memory)?;
                let work = factors.work(SEARCH);
                analysis.of_jacobian.set(Some((factors, pattern.entries())));
                (work, pattern.entries())
            }
        };
        let evaluations = SEARCH + if self.has_jacobian { JACOBIAN } else { self.colours as f64 };
        let work = factorization
            + PER_PLACE * places as f64
            + evaluations * self.evaluation()
            + 4.0 * PER_VARIABLE * n as f64;
        JacobianMatrix::fit(places, memory)
            .then(|| (work / self.first_order_step()).max(0.5 * evaluations))
    }
}

/// The costs for one instance. They are found when first asked for, and are the same whenever that is.
pub(super) struct Costs<'a> {
    instance: &'a Instance<'a>,
    /// What is known of F, unless it is a matrix on a box or a game.
    pub function: Option<Function>,
    pub memory: usize,
    factorization: OnceCell<f64>,
    pub analysis: Analysis,
    /// The box on which a function's Jacobian is factorised, if its set has one.
    pub bounds: Option<BoxSet>,
    /// If it has none, the entries of its projection's derivative, as far as it knows them.
    pub projection_slopes: Option<f64>,
}

impl<'a> Costs<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        operator: &dyn Operator,
        start: &[f64],
        memory: usize,
    ) -> Self {
        let function = (!matches!(instance.class, Class::Lcp(..) | Class::Game(_))).then(|| {
            let (dim, has_jacobian) = (operator.dim(), operator.has_jacobian());
            // Nothing is known of the slopes of a prox, so the normal map is differenced in full.
            if instance.set.has_term() {
                return Function {
                    dim,
                    pattern: None,
                    has_jacobian: false,
                    has_formulas: false,
                    is_plain: true,
                    colours: dim,
                };
            }
            let pattern = operator.pattern().filter(|pattern| pattern.entries() / dim < dim);
            let longest_row =
                |own: Pattern| (0..own.dim()).map(|i| own.row(i).len()).fold(0, usize::max);
            let colours = if has_jacobian { 0 } else { longest_row(Differences::places(operator)) };
            let is_plain =
                pattern.as_ref().is_none_or(|own| Factors::is_narrow((0..dim).map(|i| own.row(i))));
            Function {
                dim,
                pattern,
                has_jacobian,
                has_formulas: operator.has_formulas(),
                is_plain,
                colours,
            }
        });
        let bounds =
            function.as_ref().and_then(|_| OnBox::of(instance.set)).map(|form| form.bounds);
        let needs_slopes = function.is_some() && bounds.is_none() && !instance.set.has_term();
        let projection_slopes =
            needs_slopes.then(|| OnSet::slopes_of(instance.set, start)).flatten();
        let suits_newton = !needs_slopes || projection_slopes.is_some();
        let factorization = if suits_newton { OnceCell::new() } else { f64::INFINITY.into() };
        Self {
            instance,
            function,
            memory,
            factorization,
            analysis: Analysis::default(),
            bounds,
            projection_slopes,
        }
    }

    pub fn first_order_step(&self) -> f64 {
        match (&self.function, self.instance.class.as_affine()) {
            (Some(function), _) => function.first_order_step(),
            (_, operator) => {
                operator.map_or(f64::INFINITY, |operator| matrix_step(operator.matrix()))
            }
        }
    }

    /// A factorising step, in first-order steps. It is infinite if the factors do not fit, or if the set
    /// does not suit Newton's method.
    pub fn factorization(&self) -> f64 {
        let find = || match (&self.instance.class, &self.function) {
            (Class::Lcp(operator, bounds), _) => {
                let start = vec![0.0; operator.offset().len()];
                let mut method = InteriorPoint::new(operator, bounds, &start, self.memory).ok()?;
                let cost = method.step_cost() / self.first_order_step();
                self.analysis.of_matrix.set(Some(Box::new(method)));
                Some(cost)
            }
            (_, function) => {
                // The factors of a set that ties m entries together have a dense block of that size.
                let (function, slopes) =
                    (function.as_ref()?, self.projection_slopes.unwrap_or(0.0));
                let tied = slopes * slopes / function.dim as f64 / function.first_order_step();
                Some(function.newton_step(self.memory, &self.analysis)? + tied)
            }
        };
        *self.factorization.get_or_init(|| find().unwrap_or(f64::INFINITY))
    }
}
