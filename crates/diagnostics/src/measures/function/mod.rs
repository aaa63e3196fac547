//! The measure of an operator known by its values.

mod candidate;
mod context;
mod correction;
mod crossing;
mod drift;
mod edge;
mod estimate;
mod silence;
mod size;
mod trajectory;

use varineq_geometry::{Error as Invalid, Set, retract};
use varineq_kernels::vector;
use varineq_operators::{Failure, Operator};

use self::candidate::Candidate;
use self::context::Context;
use self::estimate::Estimate;
use super::measure::{Effort, Measure};
use super::rows::{self, RowViolation};
use super::rule::Part::{self, CostlyTest, Excuse, Test};
use crate::Error;

type Judge = fn(&mut Candidate<'_>) -> Result<(), Failure>;

/// The rule, in two halves. Each row must cross 0, unless it is excused.
const CROSSING: &[Part<Judge>] = &[
    Test(crossing::test),
    Excuse(crossing::excuse_touching),
    Excuse(crossing::excuse_tails),
    Excuse(crossing::excuse_rounding),
    Excuse(crossing::excuse_bad_luck),
];
/// And the point must not be one of the kinds that cross without being near a solution.
const FALSE_CROSSINGS: &[Part<Judge>] = &[
    Test(size::test),
    CostlyTest(silence::test),
    CostlyTest(correction::test),
    CostlyTest(drift::test),
];

fn whole_rule() -> impl Iterator<Item = &'static Part<Judge>> {
    CROSSING.iter().chain(FALSE_CROSSINGS)
}

/// The measure of any operator on any set: about the least relative change of x within which every
/// row of F reaches 0, or is balanced by the set.
///
/// It comes from values of F at points that differ from x by the tolerance in each entry, so no change
/// of units alters it, and no Jacobian is needed or believed. Further tests refuse a point that is far
/// from a solution although its rows are small, a row that is 0 only by underflow, and a point that has
/// drifted towards infinity. The manual's page on accuracy gives each as a formula.
///
/// The cheap [estimate](Measure::estimate) is the natural residual ‖(x − Π(x − ℓF(x)/s))/ℓ‖∞, where s is
/// the size of F around a fixed central point. The length ℓ is the typical length, or |x| if that is
/// more, but at most the width of the set.
///
/// It evaluates F three times when it is made and about eight times for each confirmation, always
/// inside the set. Rows that are flat at x can take a few hundred more.
#[derive(Clone, Debug)]
pub struct NaturalResidual<S> {
    set: S,
    context: Context,
    estimate: Estimate,
    effort: Effort,
}

impl<S: Set> NaturalResidual<S> {
    /// For `operator` on `set`, where `length` is a typical size of the entries of x.
    pub fn new(operator: &mut dyn Operator, set: S, length: f64) -> Result<Self, Error> {
        Invalid::check_size("a point of the set", set.dim(), Invalid::check_dim(operator.dim())?)?;
        let context =
            Context::new(operator, &set, Invalid::check_positive("the typical length", length)?)?;
        Ok(Self { estimate: Estimate::new(set.dim()), set, context, effort: Effort::default() })
    }

    /// Says which `tolerance` the measure will be compared with, and how many bytes a Newton
    /// correction may take. The defaults are 1e-8 and 2 GiB.
    #[must_use]
    #[doc(hidden)]
    pub fn for_tolerance(self, tolerance: f64, memory: usize) -> Self {
        Self { effort: Effort { tolerance, memory }, ..self }
    }

    /// The rows that do not reach 0 within the tolerance of `x`, the worst first. Unlike the rest of the
    /// rule, this does not take each row to belong to its variable.
    #[doc(hidden)]
    pub fn rows_that_do_not_cross(
        &self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<Vec<RowViolation>, Failure> {
        Ok(self.worst(&self.errors(CROSSING, operator, x, fx)?, x, fx))
    }

    fn worst(&self, errors: &[f64], x: &[f64], fx: &[f64]) -> Vec<RowViolation> {
        rows::worst(errors, self.effort.tolerance, x, fx, &self.context.bounds)
    }

    /// The error of each row under these `parts` of the rule. A row that is wholly wrong gets 1, or twice
    /// the tolerance if that is more.
    fn errors<'p>(
        &self,
        parts: impl IntoIterator<Item = &'p Part<Judge>>,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<Vec<f64>, Failure> {
        let most = (2.0 * self.effort.tolerance).max(1.0);
        if vector::first_not_finite(fx).is_some() {
            return Ok(Vec::from_iter(fx.iter().map(|f| if f.is_finite() { 0.0 } else { most })));
        }
        let mut candidate =
            Candidate::new(operator, &self.set, &self.context, self.effort, (x, fx))?;
        for part in parts {
            part.due(candidate.passes()).map_or(Ok(()), |judge| judge(&mut candidate))?;
        }
        Ok(Vec::from_iter(candidate.errors.iter().map(|error| error.min(most))))
    }
}

impl<S: Set> Measure for NaturalResidual<S> {
    fn name(&self) -> &str {
        "scaled residual"
    }

    fn dim(&self) -> Option<usize> {
        Some(self.set.dim())
    }

    fn set_tolerance(&mut self, tolerance: f64) {
        self.effort.tolerance = tolerance;
    }

    fn set_start(&mut self, start: &[f64]) {
        self.context.trajectory.start = Some(start.to_vec());
        self.context.trajectory.points = 0;
    }

    fn propose_correction(&mut self, correction: Option<Vec<f64>>) {
        self.context.trajectory.correction = correction;
    }

    fn estimate(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        let estimate = self.estimate.at(&self.set, &self.context, x, fx);
        self.context.trajectory.points += 1;
        // Only the last steps can tell a drift from the way to a solution.
        let small = self.effort.tolerance.sqrt();
        if estimate <= small {
            self.context.trajectory.note_step(x, small);
        }
        estimate
    }

    fn confirm(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<f64, Failure> {
        Ok(vector::norm_inf(&self.errors(whole_rule(), operator, x, fx)?).max(f64::EPSILON))
    }

    fn round(&mut self, x: &[f64], _: &[f64], fraction: f64, out: &mut [f64]) -> bool {
        let Context { bounds, widths, length, .. } = &self.context;
        let length = *length;
        vector::map(out, [x, bounds.lower(), bounds.upper(), widths], move |[x, l, u, width]| {
            rows::round([x, l, u, fraction * length.min(width)])
        });
        if out != x {
            retract(&self.set, bounds, out);
        }
        out != x
    }

    fn residual(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        self.estimate.unscaled(&self.set, x, fx)
    }

    fn worst_rows(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<Vec<RowViolation>, Failure> {
        Ok(self.worst(&self.errors(whole_rule(), operator, x, fx)?, x, fx))
    }
}

#[cfg(test)]
mod verdicts;
