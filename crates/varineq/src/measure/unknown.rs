//! The measure where F is known only by samples.

use varineq_diagnostics::Measure;

/// It has no value anywhere.
pub(crate) struct Unknown;

impl Measure for Unknown {
    fn estimate(&mut self, _: &[f64], _: &[f64]) -> f64 {
        f64::NAN
    }
}
