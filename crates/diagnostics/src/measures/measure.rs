//! The trait.

use varineq_operators::{Failure, Operator};

use super::rows::RowViolation;

/// Where the error of x itself is checked, it may be this many times the tolerance.
pub(super) const FORWARD: f64 = 100.0;

/// How closely a measure looks.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    pub tolerance: f64,
    /// The bytes that a Jacobian or its factors may take.
    pub memory: usize,
}

impl Default for Effort {
    fn default() -> Self {
        Self { tolerance: 1e-8, memory: 2 << 30 }
    }
}

/// A number that is 0 exactly at the solutions of one problem, and free of its units.
///
/// Each function takes a point `x` and the value `fx` of the operator there.
pub trait Measure {
    /// What is measured, for messages.
    fn name(&self) -> &str {
        "measure"
    }

    /// The number of entries of a point, if only one fits.
    #[doc(hidden)]
    fn dim(&self) -> Option<usize> {
        None
    }

    /// Says which tolerance the measure will be compared with.
    #[doc(hidden)]
    fn set_tolerance(&mut self, tolerance: f64) {
        let _ = tolerance;
    }

    /// Says where a run begins.
    #[doc(hidden)]
    fn set_start(&mut self, start: &[f64]) {
        let _ = start;
    }

    /// Offers Newton's correction from the points that are confirmed next, which spares the measure a
    /// Jacobian and its factors. `None` withdraws it.
    #[doc(hidden)]
    fn propose_correction(&mut self, correction: Option<Vec<f64>>) {
        let _ = correction;
    }

    /// The measure, or a cheaper lower estimate of it. It is called as often as every step, and may
    /// remember what the points have done.
    fn estimate(&mut self, x: &[f64], fx: &[f64]) -> f64;

    /// The measure itself, which alone decides `solved`. It may evaluate `operator`.
    fn confirm(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<f64, Failure> {
        let _ = operator;
        Ok(self.estimate(x, fx))
    }

    /// Writes `x` with the entries that are within `fraction` of their size from 0 or from a bound put
    /// there, and returns whether any moved. The result must lie in the set.
    ///
    /// An iterate may only approach such a value. So the rounded point is tried too, and is the one
    /// returned if it passes.
    #[doc(hidden)]
    fn round(&mut self, x: &[f64], fx: &[f64], fraction: f64, out: &mut [f64]) -> bool {
        let _ = (x, fx, fraction, out);
        false
    }

    /// The same quantity before any scaling.
    fn residual(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        self.estimate(x, fx)
    }

    /// The few rows that are furthest from holding, the worst first. It may evaluate `operator`.
    fn worst_rows(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<Vec<RowViolation>, Failure> {
        let _ = (operator, x, fx);
        Ok(Vec::new())
    }

    /// Whether `x` yields a certificate that the problem has no solution.
    fn proves_infeasible(&mut self, x: &[f64], fx: &[f64]) -> bool {
        let _ = (x, fx);
        false
    }

    /// Whether a `ray` that a method has found yields such a certificate.
    #[doc(hidden)]
    fn accepts_ray(&mut self, ray: &[f64]) -> bool {
        let _ = ray;
        false
    }

    /// The certificate, once one of those two functions has returned `true`.
    fn certificate(&self) -> Option<Vec<f64>> {
        None
    }
}
