//! When to stop, and what to keep.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use varineq_geometry::Error as Invalid;
use varineq_kernels::deadline::Flag;

use crate::{Error, Solution, Status};

/// The tolerances and limits of a solve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub(crate) tolerance: f64,
    pub(crate) absolute_tolerance: Option<f64>,
    pub(crate) max_iterations: u64,
    pub(crate) time_limit: Option<f64>,
    pub(crate) patience: Option<u64>,
    pub(crate) check_every: u64,
    pub(crate) history: bool,
    #[serde(skip)]
    pub(crate) interrupt: Option<Flag>,
    /// Whether a solved problem gets no message, whose numbers take a tiny solve long to write.
    #[doc(hidden)]
    #[serde(skip)]
    pub is_terse: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: 1e-8,
            absolute_tolerance: None,
            max_iterations: 1_000_000,
            time_limit: None,
            patience: None,
            check_every: 10,
            history: false,
            interrupt: None,
            is_terse: false,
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

    /// The most seconds to spend, set-up included. An evaluation of F or a factorisation that has
    /// begun is finished first.
    #[must_use]
    pub fn time_limit(self, seconds: f64) -> Self {
        Self { time_limit: Some(seconds), ..self }
    }

    /// Ends the solve as [`Interrupted`](crate::Status::Interrupted) once `flag` is set, by another
    /// thread or a signal handler. Like the time limit, and unlike an observer, it reaches into the
    /// set-up and into a step.
    #[must_use]
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: Some(Flag::new(flag)), ..self }
    }

    /// A run has stalled once its measure has not fallen by 1% in this many steps, nor in the
    /// last three quarters of the run. The default is 2000, but a published method that is asked for
    /// by name runs to its limit.
    #[must_use]
    pub fn patience(self, steps: u64) -> Self {
        Self { patience: Some(steps), ..self }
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

    /// For the runs of a comparison, each of which gets 10 seconds unless there is another limit.
    #[doc(hidden)]
    #[must_use]
    pub fn for_comparison(self) -> Self {
        Self { time_limit: self.time_limit.or(Some(10.0)), ..self }
    }

    /// The same, for the solves of one more thread.
    #[doc(hidden)]
    #[must_use]
    pub fn for_another_thread(&self) -> Self {
        Self { interrupt: self.interrupt.as_ref().map(Flag::for_another_thread), ..self.clone() }
    }

    /// For a member of a stack that was `started` then: its own settings, or else a result without a point.
    #[doc(hidden)]
    pub fn after(&self, started: Instant) -> Result<Self, Box<Solution>> {
        let seconds = self.time_limit.map_or(0.0, |_| started.elapsed().as_secs_f64());
        let status = match self.time_limit {
            _ if self.interrupt.as_ref().is_some_and(Flag::is_set) => Status::Interrupted,
            Some(limit) if (0.0..=seconds).contains(&limit) => Status::TimeLimit,
            limit => {
                return Ok(Self { time_limit: limit.map(|limit| limit - seconds), ..self.clone() });
            }
        };
        let message = "the stack was stopped before this problem's turn".into();
        Err(Box::new(Solution::unmeasured(status, message, "none", self.tolerance, Vec::new())))
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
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
