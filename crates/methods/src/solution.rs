//! What a solve returns.

use std::fmt;

use serde::{Deserialize, Serialize};
use varineq_diagnostics::RowViolation;

use crate::history::number_or_nan;
use crate::{Record, State};

/// Why a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// The measure, computed afresh at the point returned, is within the tolerance.
    Solved,
    /// The stopping rule k(δ) for an inexact operator ended the run.
    NoiseLevel,
    /// The steps ran out.
    IterationLimit,
    /// The time ran out.
    TimeLimit,
    /// The measure stopped falling.
    Stalled,
    /// The points ran off towards infinity.
    Diverged,
    /// A certificate shows that there is no solution.
    Infeasible,
    /// F was infinite or NaN, and no shorter step helped.
    NotFinite,
    /// An observer or [`Settings::interrupt`](crate::Settings::interrupt) asked to stop.
    Interrupted,
    /// The players' first-order conditions hold, but one of them gains by a small move.
    Stationary,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// The outcome of a solve. Check [`Solution::status`] before using the point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// Why the solve ended.
    pub status: Status,
    /// The same in words, with the measured value and the threshold.
    pub message: String,
    /// The method that produced the point.
    pub method: String,
    /// The measure at the point.
    #[serde(deserialize_with = "number_or_nan")]
    pub measure: f64,
    /// What the measure was compared with.
    pub tolerance: f64,
    /// The measure before any scaling.
    #[serde(deserialize_with = "number_or_nan")]
    pub residual: f64,
    /// The steps taken.
    pub iterations: u64,
    /// The evaluations of F, those of the measure included.
    pub evaluations: u64,
    /// Those that the methods themselves made, without the set-up and the checks.
    #[serde(default)]
    pub own_evaluations: u64,
    /// The evaluations of the operator's own Jacobian. Differences count as evaluations of F.
    #[serde(default)]
    pub jacobians: u64,
    /// The time of the whole solve, set-up included.
    pub seconds: f64,
    /// The best point found.
    pub x: Vec<f64>,
    /// The measurements on the way, if [`Settings::history`](crate::Settings::history) is set.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub history: Vec<Record>,
    /// The method's state at each of those measurements, if that was asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub states: Vec<State>,
    /// The parameters that were given, and that no method used.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unused_parameters: Vec<String>,
    /// With [`Status::Infeasible`], the direction w that proves it: the set is unbounded along w,
    /// and ⟨w, F(x)⟩ < 0 throughout the set. With constraints, an entry for each of them follows
    /// those for x.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub certificate: Option<Vec<f64>>,
    /// If the point is no solution, the few rows that are furthest from holding, the worst first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub worst_rows: Vec<RowViolation>,
    /// Each method that was in charge, with the first iteration that it made.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) methods: Vec<(u64, String)>,
}

impl Solution {
    /// Whether the status is [`Status::Solved`].
    pub fn is_solved(&self) -> bool {
        self.status == Status::Solved
    }

    /// Whether the run got as far as a point. One that was stopped in its set-up has only a placeholder.
    pub fn has_point(&self) -> bool {
        !self.methods.is_empty() || !self.measure.is_nan()
    }

    /// Replaces its point, and those that were recorded, by their `image` in the user's variables.
    #[doc(hidden)]
    pub fn restate(&mut self, image: impl Fn(&[f64]) -> Vec<f64>) {
        let recorded =
            self.states.iter_mut().flat_map(|state| [&mut state.point, &mut state.average]);
        for point in recorded.chain([&mut self.x]).filter(|point| !point.is_empty()) {
            *point = image(point);
        }
    }

    /// The method that took the step to this `iteration`, where several took turns.
    pub fn method_at(&self, iteration: u64) -> &str {
        let turn = self.methods.iter().rfind(|turn| turn.0 <= iteration);
        turn.map_or(&self.method, |turn| &turn.1)
    }

    /// With no measure and no counts.
    pub(crate) fn unmeasured(
        status: Status,
        message: String,
        method: &str,
        tolerance: f64,
        x: Vec<f64>,
    ) -> Self {
        Self {
            status,
            message,
            method: method.to_owned(),
            measure: f64::NAN,
            tolerance,
            residual: f64::NAN,
            iterations: 0,
            evaluations: 0,
            own_evaluations: 0,
            jacobians: 0,
            seconds: 0.0,
            x,
            history: Vec::new(),
            states: Vec::new(),
            unused_parameters: Vec::new(),
            certificate: None,
            worst_rows: Vec::new(),
            methods: Vec::new(),
        }
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |n: u64, noun: &str| format!("{n} {noun}{}", if n == 1 { "" } else { "s" });
        writeln!(f, "{}: {}", self.status, self.message)?;
        let steps = count(self.iterations, "iteration");
        write!(f, "{}, {steps}, {}, ", self.method, count(self.evaluations, "evaluation"))?;
        if self.jacobians > 0 {
            write!(f, "{}, ", count(self.jacobians, "Jacobian"))?;
        }
        match self.seconds {
            seconds if seconds < 1.0 => write!(f, "{:.2} ms", 1e3 * seconds),
            seconds => write!(f, "{seconds:.2} s"),
        }
    }
}
