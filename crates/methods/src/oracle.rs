//! A method's access to the operator.

use varineq_geometry::{Error as Invalid, Point};
use varineq_kernels::{deadline, vector};
use varineq_operators::{Counted, Operator};

use crate::Error;

/// The operator as a method sees it: evaluations are counted and checked to be finite.
pub struct Oracle<'a> {
    operator: Counted<&'a mut dyn Operator>,
    products: u64,
    /// The first of the failures since F was last finite: its evaluation, coordinate and value.
    failure: Option<(u64, usize, f64)>,
    /// The point at which it happened.
    culprit: Vec<f64>,
    /// Whether the caller of the method announces the steps.
    driven: bool,
}

impl<'a> Oracle<'a> {
    /// Starts the count at 0.
    pub fn new(operator: &'a mut dyn Operator) -> Self {
        let operator = Counted::new(operator);
        Self { operator, products: 0, failure: None, culprit: Vec::new(), driven: false }
    }

    /// Announces the method's step `k`, counted from 0, to an operator F_k that changes with it.
    /// Under a driver it does nothing, since the driver counts the steps of the whole run.
    pub fn begin_step(&mut self, k: u64) {
        if !self.driven {
            self.operator.begin_step(k);
        }
    }

    /// Does `job` within a step that has been announced already.
    #[doc(hidden)]
    pub fn driven<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.driven, true);
        let result = job(self);
        self.driven = before;
        result
    }

    /// Writes F(x), or returns [`Error::NotFinite`]. Of several failures in a row, the error names
    /// the first.
    pub fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Error> {
        Invalid::check_size("a point of the set", x.len(), self.operator.dim())?;
        deadline::suspended(|| self.operator.evaluate(x, out))?;
        self.check(x, out)
    }

    /// [`Oracle::evaluate`] at a point of a geometry.
    pub fn evaluate_at(&mut self, point: &Point, out: &mut [f64]) -> Result<(), Error> {
        Invalid::check_size("a point of the set", point.x().len(), self.operator.dim())?;
        deadline::suspended(|| self.operator.evaluate_at(point.view(), out))?;
        self.check(point.x(), out)
    }

    fn check(&mut self, x: &[f64], out: &[f64]) -> Result<(), Error> {
        let latest = vector::first_not_finite(out).map(|i| (self.evaluations(), i, out[i]));
        if latest.is_some() && self.failure.is_none() {
            x.clone_into(&mut self.culprit);
        }
        self.failure = latest.and(self.failure.or(latest));
        self.failure.map_or(Ok(()), |(evaluation, index, value)| {
            Err(Error::NotFinite { evaluation, index, value })
        })
    }

    /// Counts work that a method did with the operator's matrix as `evaluations`.
    pub fn charge(&mut self, evaluations: u64) {
        self.products += evaluations;
    }

    /// The evaluations so far.
    pub fn evaluations(&self) -> u64 {
        self.operator.count() + self.products
    }

    /// The times that the operator's own Jacobian has been evaluated.
    pub fn jacobians(&self) -> u64 {
        self.operator.jacobians()
    }

    /// What the operator says of the latest point at which it began to fail.
    pub(crate) fn explain_failure(&mut self) -> Option<String> {
        (!self.culprit.is_empty())
            .then(|| self.operator.explain_not_finite(&self.culprit))
            .flatten()
    }

    /// The operator, still counted but not checked. Its [structure](Operator::structure) is hidden.
    pub fn operator(&mut self) -> &mut dyn Operator {
        &mut self.operator
    }
}

impl std::fmt::Debug for Oracle<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Oracle").field("evaluations", &self.evaluations()).finish_non_exhaustive()
    }
}
