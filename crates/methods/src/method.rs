//! The trait.

use crate::{Error, Oracle};

/// What a step has to say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// More steps may follow.
    Moved,
    /// More steps would not help. That is no claim of a solution: the measure decides.
    Stuck,
    /// The stopping rule for an inexact operator holds, and the current point is the answer.
    NoiseLevel,
}

/// An iterative method. It owns its buffers, and knows nothing of tolerances or limits.
pub trait Method {
    /// The name under which results are reported.
    fn name(&self) -> &str;

    /// Takes one step. `f` must be the same operator each time. To be stepped by hand on an F_k
    /// that changes with k, start with [`Oracle::begin_step`].
    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error>;

    /// The current point, which lies in the set.
    fn point(&self) -> &[f64];

    /// F at the current point, if the method has it anyway. The driver then watches every step
    /// for free, but still evaluates F itself before it reports a solution.
    fn value(&self) -> Option<&[f64]> {
        None
    }

    /// The averaged point, for methods whose theory speaks of one.
    fn average(&self) -> Option<&[f64]> {
        None
    }

    /// A direction that may prove that there is no solution, if the last step found one.
    #[doc(hidden)]
    fn ray(&self) -> Option<&[f64]> {
        None
    }

    /// Where one more Newton step would lead, if the factors of the last one are at hand.
    #[doc(hidden)]
    fn corrected_point(&mut self) -> Option<Vec<f64>> {
        None
    }

    /// Reports the method's own quantities, such as its step size, by name.
    fn quantities(&self, report: &mut dyn FnMut(&'static str, f64)) {
        let _ = report;
    }

    /// Called when the tolerance is met: tries to make the point exact, and returns whether it
    /// changed. The driver takes the new point if it meets the tolerance too.
    fn polish(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        let _ = f;
        Ok(false)
    }

    /// Whether the method ends the run itself, with [`Step::NoiseLevel`]. What the measure says of
    /// an inexact operator then counts for nothing: the last point is returned, and never as solved.
    fn has_stopping_rule(&self) -> bool {
        false
    }

    /// Whether under that rule the average is returned, and not the last point.
    #[doc(hidden)]
    fn answers_with_average(&self) -> bool {
        false
    }

    /// Something seen on the way that may explain a failure.
    fn remark(&self) -> Option<&str> {
        None
    }
}

impl dyn Method + '_ {
    /// One of the method's [quantities](Method::quantities).
    pub fn quantity(&self, name: &str) -> Option<f64> {
        let mut found = None;
        self.quantities(&mut |key, value| found = found.or((key == name).then_some(value)));
        found
    }
}
