//! When to stop, and what to keep.

use serde::{Deserialize, Serialize};
use varineq_geometry::Error as Invalid;

use crate::{Error, Solution};

/// The tolerances and limits of a solve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub(super) tolerance: f64,
    pub(super) absolute_tolerance: Option<f64>,
    pub(super) max_iterations: u64,
    pub(super) time_limit: Option<f64>,
    pub(super) patience: u64,
    pub(super) check_every: u64,
    pub(super) history: bool,
    /// The steps and seconds of earlier runs that count against the limits.
    #[serde(skip)]
    pub(super) spent: (u64, f64),
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: 1e-8,
            absolute_tolerance: None,
            max_iterations: 1_000_000,
            time_limit: None,
            patience: 2000,
            check_every: 10,
            history: false,
            spent: (0, 0.0),
        }
    }
}

impl Settings {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// A point is a solution if its measure is at most this. The default is 1e-8.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// A point is also a solution if its unscaled residual is at most this.
    #[must_use]
    pub fn absolute_tolerance(self, tolerance: f64) -> Self {
        Self { absolute_tolerance: Some(tolerance), ..self }
    }

    /// The most steps to take. The default is a million.
    #[must_use]
    pub fn max_iterations(self, max_iterations: u64) -> Self {
        Self { max_iterations, ..self }
    }

    /// The most seconds to spend. The clock is read between steps.
    #[must_use]
    pub fn time_limit(self, seconds: f64) -> Self {
        Self { time_limit: Some(seconds), ..self }
    }

    /// A run has stalled once its measure has not fallen by 1% in this many steps, nor in the
    /// last three quarters of the run. The default is 2000.
    #[must_use]
    pub fn patience(self, steps: u64) -> Self {
        Self { patience: steps, ..self }
    }

    /// How often to spend an evaluation on measuring a point at which the method does not know F.
    /// The default is every 10 steps.
    #[must_use]
    pub fn check_every(self, steps: u64) -> Self {
        Self { check_every: steps, ..self }
    }

    /// Whether to keep a [`Record`](crate::Record) of each measurement.
    #[must_use]
    pub fn history(self, history: bool) -> Self {
        Self { history, ..self }
    }

    /// Sets a time limit unless there is one.
    #[doc(hidden)]
    #[must_use]
    pub fn or_time_limit(self, seconds: f64) -> Self {
        Self { time_limit: self.time_limit.or(Some(seconds)), ..self }
    }

    /// What is left of the limits once `spent` is done.
    #[doc(hidden)]
    #[must_use]
    pub fn after(self, spent: &Solution) -> Self {
        Self { spent: (self.spent.0 + spent.iterations, self.spent.1 + spent.seconds), ..self }
    }

    /// For a run of at most `steps`.
    #[doc(hidden)]
    #[must_use]
    pub fn brief(self, steps: u64) -> Self {
        Self { max_iterations: self.max_iterations.min(self.spent.0 + steps), ..self }
    }

    /// For an inner solve that should go down to the rounding error, and end soon once it has.
    #[doc(hidden)]
    #[must_use]
    pub fn exact(self) -> Self {
        Self { tolerance: 1e-14, absolute_tolerance: None, ..self.impatient(300) }
    }

    /// With a patience of at most `steps`.
    #[doc(hidden)]
    #[must_use]
    pub fn impatient(self, steps: u64) -> Self {
        Self { patience: self.patience.min(steps), ..self }
    }

    /// The tolerance.
    #[doc(hidden)]
    pub fn target(&self) -> f64 {
        self.tolerance
    }

    pub(super) fn validate(&self) -> Result<(), Error> {
        Invalid::check_nonnegative("the tolerance", self.tolerance)?;
        Invalid::check_nonnegative(
            "the absolute tolerance",
            self.absolute_tolerance.unwrap_or(0.0),
        )?;
        Invalid::check_nonnegative("the time limit", self.time_limit.unwrap_or(0.0))?;
        Invalid::check_positive("the number of steps between checks", self.check_every as f64)?;
        Ok(())
    }
}
