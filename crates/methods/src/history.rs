//! What a solve shows on the way.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize};

use crate::Method;

/// JSON writes a number that is not finite as `null`.
pub(crate) fn number_or_nan<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(deserializer)?.unwrap_or(f64::NAN))
}

/// One measurement during a solve.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The steps so far.
    pub iteration: u64,
    /// The evaluations so far.
    pub evaluations: u64,
    /// The time so far.
    pub seconds: f64,
    /// The measure's [estimate](varineq_diagnostics::Measure::estimate) at the latest point that
    /// was measured, or at the average if that is lower.
    #[serde(deserialize_with = "number_or_nan")]
    pub measure: f64,
    /// The evaluations that the method itself has made, without the set-up and the checks.
    #[serde(default)]
    pub own_evaluations: u64,
    /// The time so far, without that of the checks and the observers.
    #[serde(default)]
    pub own_seconds: f64,
    /// The recorded measure at the last point, if that was measured at this step. It is the
    /// estimate above, unless another has been chosen.
    #[serde(default)]
    pub merit_last: Option<f64>,
    /// The same at the average, if the method has one.
    #[serde(default)]
    pub merit_average: Option<f64>,
}

impl Record {
    pub(crate) const START: Self = Self {
        iteration: 0,
        evaluations: 0,
        seconds: 0.0,
        measure: f64::INFINITY,
        own_evaluations: 0,
        own_seconds: 0.0,
        merit_last: None,
        merit_average: None,
    };
}

/// The method's state at one [`Record`]. A part that was not asked for is empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct State {
    /// Those of its [quantities](Method::quantities) that are finite, by name.
    pub quantities: Vec<(String, f64)>,
    /// Its last point, followed by any multipliers.
    pub point: Vec<f64>,
    /// Its average, likewise.
    pub average: Vec<f64>,
}

/// What an observer sees at the start and after each step.
#[non_exhaustive]
pub struct Progress<'a> {
    /// The counts, and the latest measurement.
    pub record: Record,
    /// The method, with its point, its average and its own quantities.
    pub method: &'a dyn Method,
}

impl fmt::Debug for Progress<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress").field("record", &self.record).finish_non_exhaustive()
    }
}
