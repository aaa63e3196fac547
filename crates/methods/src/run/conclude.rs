//! From the certifier's findings to a status, and the words for it.

use super::certify::Certifier;
use super::ending::Ending;
use super::goal::{Goal, Verdict};
use super::ledger::Run;
use crate::error::if_finite;
use crate::{Error, Oracle, Solution, Status};

/// The powers of ten among which a stalled run looks for a tolerance that its point meets.
const LOOSER: std::ops::RangeInclusive<i32> = -15..=-2;

const UNCHECKED: &str = "the check of the best point was cut short";
const LOST_ROW: &str = "the worst row is 0 only by underflow or rounding";
const NO_SOLUTION: &str = "there is no solution, as the certificate proves";

impl Certifier<'_> {
    /// The best point with its status, after the last stage of the `run` has ended so.
    pub(super) fn certify(
        mut self,
        f: &mut Oracle<'_>,
        ending: Ending,
        run: &Run<'_>,
    ) -> Result<Solution, Error> {
        let has_passed = self.review(f)?;
        self.objector = None;
        let (status, cause) = match ending {
            _ if has_passed => (Status::Solved, None),
            _ if self.refuted => (Status::Infeasible, Some(NO_SOLUTION.into())),
            Ending::Stopped(status) => (status, Some(run.stop_message(status))),
            _ if let Some(own) = self.stationary.take() => {
                (self.best, self.verdict, self.remark) = (own.x, Some(own.verdict), None);
                (Status::Stationary, Some(own.objection.cause))
            }
            Ending::NoiseLevel => {
                let cause =
                    format!("the stopping rule k(δ) ended the run at step {}", run.iterations());
                (Status::NoiseLevel, Some(cause))
            }
            Ending::RanOff(size) => {
                let cause = format!("the points grew to {size:.1e}, so there may be no solution");
                (Status::Diverged, Some(cause))
            }
            Ending::Blocked(cause) => (Status::Stalled, Some(cause)),
            Ending::NotFinite(cause) => (Status::NotFinite, Some(cause)),
            _ => (Status::Stalled, Some("further steps bring no progress".into())),
        };
        let mut verdict = self.verdict.unwrap_or(Verdict { measure: f64::NAN, residual: f64::NAN });
        let met = (status == Status::Stalled && !self.noisy).then(|| self.tolerance_met(f));
        let met = met.transpose()?.flatten();
        // The measure is about the least tolerance that the point meets.
        verdict.measure = met.map_or(verdict.measure, |met| met.min(verdict.measure));
        let is_told = !self.refuted && (!self.noisy || status == Status::NoiseLevel);
        let is_wanted = !has_passed || !run.settings.is_terse;
        let comparison = (is_told && is_wanted)
            .then(|| self.goal.compare(self.measure.name(), verdict))
            .flatten();
        let mut worst_rows = Vec::new();
        if !matches!(
            status,
            Status::Solved | Status::Infeasible | Status::NoiseLevel | Status::Stationary
        ) {
            if_finite(f.evaluate(&self.best, &mut self.value))?;
            let rows = || self.measure.worst_rows(f.operator(), &self.best, &self.value);
            worst_rows =
                self.deadline.with_new_grace().during(rows).transpose()?.unwrap_or_default();
        }
        let detail = match met {
            Some(met) => Some(format!("the point meets the tolerance {met:e}")),
            None if verdict.measure.is_nan() && verdict.residual.is_finite() => {
                Some(UNCHECKED.into())
            }
            None => {
                worst_rows.first().filter(|row| row.value == Some(0.0)).map(|_| LOST_ROW.into())
            }
        };
        let remark = self.remark.filter(|_| !matches!(status, Status::Solved | Status::Infeasible));
        let parts = [cause, comparison, detail, remark].into_iter().flatten();
        let message = parts.reduce(|all, part| all + "; " + &part).unwrap_or_default();
        Ok(Solution {
            measure: verdict.measure,
            residual: verdict.residual,
            worst_rows,
            certificate: (status == Status::Infeasible)
                .then(|| self.measure.certificate())
                .flatten(),
            ..Solution::unmeasured(status, message, &self.method, self.goal.tolerance, self.best)
        })
    }

    /// The least power of ten that the best point meets.
    fn tolerance_met(&mut self, f: &mut Oracle<'_>) -> Result<Option<f64>, Error> {
        let (goal, best, mut met) = (self.goal, self.best.clone(), None);
        for tolerance in
            LOOSER.map(|power| 1.0 / 10f64.powi(-power)).filter(|&t| t > goal.tolerance)
        {
            self.goal = Goal { tolerance, absolute: None };
            self.measure.set_tolerance(tolerance);
            let measure =
                if_finite(self.examine(f, &best, true))?.map_or(f64::NAN, |found| found.0.measure);
            if measure <= tolerance || measure.is_nan() {
                met = (measure <= tolerance).then_some(tolerance);
                break;
            }
        }
        self.goal = goal;
        self.measure.set_tolerance(goal.tolerance);
        Ok(met)
    }
}
