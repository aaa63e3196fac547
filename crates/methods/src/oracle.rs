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
}

impl<'a> Oracle<'a> {
    /// Starts the count at 0.
    pub fn new(operator: &'a mut dyn Operator) -> Self {
        Self { operator: Counted::new(operator), products: 0, failure: None }
    }

    /// Writes F(x), or returns [`Error::NotFinite`]. Of several failures in a row, the error names
    /// the first.
    pub fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Error> {
        Invalid::check_size("a point of the set", x.len(), self.operator.dim())?;
        deadline::suspended(|| self.operator.evaluate(x, out))?;
        self.check(out)
    }

    /// [`Oracle::evaluate`] at a point of a geometry.
    pub fn evaluate_at(&mut self, point: &Point, out: &mut [f64]) -> Result<(), Error> {
        Invalid::check_size("a point of the set", point.x().len(), self.operator.dim())?;
        deadline::suspended(|| self.operator.evaluate_at(point.view(), out))?;
        self.check(out)
    }

    fn check(&mut self, out: &[f64]) -> Result<(), Error> {
        let latest = vector::first_not_finite(out).map(|i| (self.evaluations(), i, out[i]));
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
