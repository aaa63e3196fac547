//! What a point must meet, and how it compares with that.

use std::fmt::Write;

/// What a point must meet: the tolerance for its measure, or the absolute one for its residual.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub tolerance: f64,
    pub absolute: Option<f64>,
}

/// The measure and the residual at a point, from a fresh evaluation of F.
#[derive(Clone, Copy, Debug)]
pub(super) struct Verdict {
    pub measure: f64,
    pub residual: f64,
}

impl Goal {
    /// For an operator that has been divided by `unit`.
    #[must_use]
    pub fn in_units_of(self, unit: f64) -> Self {
        Self { absolute: self.absolute.map(|bound| bound / unit), ..self }
    }

    pub(super) fn is_met(self, verdict: Verdict) -> bool {
        verdict.measure <= self.tolerance
            || self.absolute.is_some_and(|bound| verdict.residual <= bound)
    }

    pub(super) fn compare(
        self,
        name: &str,
        Verdict { measure, residual }: Verdict,
    ) -> Option<String> {
        let tolerance = self.tolerance;
        Some(match self.absolute {
            _ if measure.is_nan() => return None,
            _ if measure <= tolerance => {
                // Nearly every solve ends here, and a tiny one notices a string that has to grow.
                let mut message = String::with_capacity(name.len() + 40);
                write!(message, "{name} {measure:.1e} ≤ tolerance {tolerance:e}").ok()?;
                message
            }
            Some(bound) if residual <= bound => {
                format!("residual {residual:.1e} ≤ absolute tolerance {bound:e}")
            }
            _ => format!("{name} {measure:.1e} > tolerance {tolerance:e}"),
        })
    }
}
