//! Counting evaluations.

use varineq_geometry::PointRef;

use crate::{ExactTerms, Failure, Jacobian, Operator, Pattern};

/// An operator that counts its evaluations and its Jacobians.
///
/// It hides the structure of the operator inside, so that no method can bypass the count by
/// using the matrix itself.
#[derive(Clone, Debug)]
pub struct Counted<F> {
    inner: F,
    count: u64,
    jacobians: u64,
}

impl<F: Operator> Counted<F> {
    /// Starts the counts at 0.
    pub fn new(inner: F) -> Self {
        Self { inner, count: 0, jacobians: 0 }
    }

    /// The evaluations so far.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The Jacobians so far.
    pub fn jacobians(&self) -> u64 {
        self.jacobians
    }
}

impl<F: Operator> Operator for Counted<F> {
    fn dim(&self) -> usize {
        self.inner.dim()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.count += 1;
        self.inner.evaluate(x, out)
    }

    fn evaluate_at(&mut self, point: PointRef<'_>, out: &mut [f64]) -> Result<(), Failure> {
        self.count += 1;
        self.inner.evaluate_at(point, out)
    }

    fn begin_step(&mut self, k: u64) {
        self.inner.begin_step(k);
    }

    fn pattern(&self) -> Option<Pattern> {
        self.inner.pattern()
    }

    fn has_jacobian(&self) -> bool {
        self.inner.has_jacobian()
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
        self.jacobians += 1;
        self.inner.jacobian(x, out)?;
        out.check_places()
    }

    fn explain_not_finite(&mut self, x: &[f64]) -> Option<String> {
        self.inner.explain_not_finite(x)
    }

    fn has_formulas(&self) -> bool {
        self.inner.has_formulas()
    }

    fn rounding_errors(&mut self, x: &[f64], out: &mut [f64]) {
        self.inner.rounding_errors(x, out);
    }

    fn exact_terms(&self) -> Option<&dyn ExactTerms> {
        self.inner.exact_terms()
    }

    fn retract(&self, x: &mut [f64]) {
        self.inner.retract(x);
    }
}
