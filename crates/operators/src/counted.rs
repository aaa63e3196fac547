//! Counting evaluations.

use varineq_geometry::PointRef;

use crate::{Failure, Operator};

/// An operator that counts its evaluations.
///
/// It hides the structure of the operator inside, so that no method can bypass the count by
/// using the matrix itself.
#[derive(Clone, Debug)]
pub struct Counted<F> {
    inner: F,
    count: u64,
}

impl<F: Operator> Counted<F> {
    /// Starts the count at 0.
    pub fn new(inner: F) -> Self {
        Self { inner, count: 0 }
    }

    /// The evaluations so far.
    pub fn count(&self) -> u64 {
        self.count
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
}
