//! The only place that passes a point, or accepts a proof that there is none.

use varineq_diagnostics::Measure;
use varineq_geometry::Error as Invalid;
use varineq_kernels::deadline::{self, Deadline};
use varineq_kernels::vector;

use super::ending::{Objection, Objector};
use super::goal::{Goal, Verdict};
use super::screen::Screen;
use crate::error::if_finite;
use crate::{Error, Method, Oracle};

/// A point is tried with its entries rounded at these fractions of the tolerance, and then as it is.
const ROUNDINGS: [f64; 3] = [1.0, 1e-3, 1e-6];

/// Keeps the best point that any stage has found for one problem, and judges it.
pub struct Certifier<'a> {
    pub(super) measure: &'a mut dyn Measure,
    pub(super) goal: Goal,
    screen: Screen,
    /// The end of the run, which also ends a check.
    pub(super) deadline: Deadline,
    /// The best point, with its method, its estimate and its verdict if it has had one.
    pub(super) best: Vec<f64>,
    pub(super) method: String,
    estimate: f64,
    pub(super) verdict: Option<Verdict>,
    /// Whether F is inexact, so that its residual says nothing of a point.
    pub(super) noisy: bool,
    pub(super) refuted: bool,
    pub(super) remark: Option<String>,
    pub(super) objector: Option<Objector<'a>>,
    /// The latest point that has met the goal, but not the objector.
    pub(super) stationary: Option<Stationary>,
    /// F at the point being examined; that point rounded, and F there.
    pub(super) value: Vec<f64>,
    rounded: [Vec<f64>; 2],
}

pub(super) struct Stationary {
    pub x: Vec<f64>,
    pub verdict: Verdict,
    pub objection: Objection,
    /// Whether the plan has yet to hear of it.
    is_new: bool,
}

impl std::fmt::Debug for Certifier<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Certifier").field("goal", &self.goal).finish_non_exhaustive()
    }
}

impl<'a> Certifier<'a> {
    /// The best point is `start`, a point of the set, until a method has another.
    pub(super) fn new(
        measure: &'a mut dyn Measure,
        goal: Goal,
        deadline: Deadline,
        method: &str,
        start: &[f64],
    ) -> Self {
        measure.set_tolerance(goal.tolerance);
        measure.set_start(start);
        Self {
            measure,
            goal,
            screen: Screen::new(goal.tolerance, false),
            deadline,
            best: start.to_vec(),
            method: method.to_owned(),
            estimate: f64::INFINITY,
            verdict: None,
            noisy: false,
            refuted: false,
            remark: None,
            objector: None,
            stationary: None,
            value: vec![0.0; start.len()],
            rounded: [(); 2].map(|()| vec![0.0; start.len()]),
        }
    }

    /// A point then passes only if this has no objection to it.
    #[must_use]
    pub fn objecting(self, objector: Option<Objector<'a>>) -> Self {
        Self { objector, ..self }
    }

    pub(super) fn has_new_objection(&self) -> bool {
        !self.has_passed() && self.stationary.as_ref().is_some_and(|own| own.is_new)
    }

    /// After a new objection, the point from which to go on, if it has one. Any point is then better than the
    /// stationary one.
    pub fn take_deviation(&mut self) -> Option<Vec<f64>> {
        self.has_new_objection().then_some(())?;
        let own = self.stationary.as_mut()?;
        (own.is_new, self.estimate, self.verdict) = (false, f64::INFINITY, None);
        own.objection.deviation.take()
    }

    pub fn best(&self) -> &[f64] {
        &self.best
    }

    /// Compares later points with the best one's confirmed measure, if it has one, and not with its
    /// estimate.
    pub fn correct_estimate(&mut self) {
        if let Some(verdict) = self.verdict.take() {
            self.estimate = verdict.measure;
        }
    }

    /// Confirms the best point if that has not been done, and returns whether it meets the goal.
    pub fn review(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        if self.verdict.is_none() {
            let mut best = std::mem::take(&mut self.best);
            let examined = if_finite(self.examine(f, &best, true));
            if let Ok(Some((_, true))) = examined {
                best.copy_from_slice(&self.rounded[0]);
            }
            self.best = best;
            self.verdict = examined?.map(|(verdict, _)| verdict);
        }
        Ok(self.has_passed())
    }

    pub(super) fn begin_stage(&mut self, dim: usize, factorizes: bool) -> Result<(), Error> {
        self.screen = Screen::new(self.goal.tolerance, factorizes);
        Ok(Invalid::check_size("a point of the measure", self.measure.dim().unwrap_or(dim), dim)?)
    }

    pub(super) fn has_passed(&self) -> bool {
        !self.noisy && self.verdict.is_some_and(|verdict| self.goal.is_met(verdict))
    }

    pub(super) fn trusts_estimates(&self) -> bool {
        self.screen.trusted
    }

    pub(super) fn note_remark(&mut self, remark: Option<&str>) {
        self.remark = remark.map(str::to_owned).or(self.remark.take());
    }

    /// Under a method's own stopping rule, the best point is the latest answer.
    pub(super) fn note_step(&mut self, method: &dyn Method) {
        if method.has_stopping_rule() {
            self.noisy = true;
            let average = method.average().filter(|_| method.answers_with_average());
            self.keep(method.name(), average.or(Some(method.point())), f64::INFINITY, None);
        }
    }

    /// The estimate at `x`, where F is `known` or has to be evaluated.
    pub(super) fn estimate(
        &mut self,
        f: &mut Oracle<'_>,
        x: &[f64],
        known: Option<&[f64]>,
    ) -> Result<f64, Error> {
        if known.is_none() {
            f.evaluate(x, &mut self.value)?;
        }
        Ok(self.measure.estimate(x, known.unwrap_or(&self.value)))
    }

    /// Returns the estimate at the method's point, confirms that if it looks solved, and keeps it if it is
    /// the best.
    pub(super) fn consider_point(
        &mut self,
        f: &mut Oracle<'_>,
        method: &mut dyn Method,
    ) -> Result<f64, Error> {
        let (estimate, is_promising) =
            self.screen_point(f, method.name(), method.point(), method.value())?;
        if !is_promising {
            return Ok(estimate);
        }
        let mut correction = method.corrected_point();
        correction.iter_mut().for_each(|point| vector::add_multiple(point, -1.0, method.point()));
        self.measure.propose_correction(correction);
        let examined = self.examine(f, method.point(), method.value().is_some());
        self.measure.propose_correction(None);
        Ok(self.weigh(method.name(), method.point(), estimate, examined?))
    }

    /// The same for the method's `average`.
    pub(super) fn consider_average(
        &mut self,
        f: &mut Oracle<'_>,
        method: &str,
        average: &[f64],
    ) -> Result<f64, Error> {
        let (estimate, is_promising) = self.screen_point(f, method, average, None)?;
        if !is_promising {
            return Ok(estimate);
        }
        self.examine(f, average, false)
            .map(|examined| self.weigh(method, average, estimate, examined))
    }

    /// The estimate at `x`, and whether it earns a confirmation. If not, `x` is kept if it looks best.
    fn screen_point(
        &mut self,
        f: &mut Oracle<'_>,
        method: &str,
        x: &[f64],
        known: Option<&[f64]>,
    ) -> Result<(f64, bool), Error> {
        let estimate = self.estimate(f, x, known)?;
        let fx = known.unwrap_or(&self.value);
        let is_promising = self.screen.admits(estimate)
            || self.goal.absolute.is_some_and(|bound| self.measure.residual(x, fx) <= bound);
        if !is_promising && estimate < self.estimate {
            self.keep(method, Some(x), estimate, None);
        }
        Ok((estimate, is_promising))
    }

    /// Keeps `x`, which has been examined, if it is the best. Returns what to show as its estimate.
    fn weigh(
        &mut self,
        method: &str,
        x: &[f64],
        mut estimate: f64,
        (verdict, rounded): (Verdict, bool),
    ) -> f64 {
        self.screen.learn(estimate, verdict.measure);
        if !self.screen.trusted {
            estimate = verdict.measure;
        }
        let lower = match self.verdict {
            Some(old) if old.measure != verdict.measure && !old.measure.is_nan() => {
                verdict.measure < old.measure
            }
            _ => estimate < self.estimate,
        };
        if lower || self.goal.is_met(verdict) {
            self.keep(method, (!rounded).then_some(x), estimate, Some(verdict));
        }
        estimate
    }

    /// The confirmed measure of the best point, if it has one.
    pub(super) fn measure(&self) -> Option<f64> {
        self.verdict.map(|verdict| verdict.measure)
    }

    /// Takes the method's point for the best if it is a solution too, with a measure within `limit`.
    pub(super) fn challenge(
        &mut self,
        f: &mut Oracle<'_>,
        method: &dyn Method,
        limit: f64,
    ) -> Result<(), Error> {
        let (verdict, rounded) = self.examine(f, method.point(), true)?;
        if self.goal.is_met(verdict) && verdict.measure <= limit {
            let point = (!rounded).then_some(method.point());
            self.keep(method.name(), point, self.estimate, Some(verdict));
        }
        Ok(())
    }

    /// Whether the method's ray shows that there is no solution, or with `search` its point, which
    /// is the one last considered.
    pub(super) fn refutes(&mut self, method: &dyn Method, search: bool) -> bool {
        let value = method.value().unwrap_or(&self.value);
        self.refuted = method.ray().is_some_and(|ray| self.measure.accepts_ray(ray))
            || search && self.measure.proves_infeasible(method.point(), value);
        if self.refuted {
            method.name().clone_into(&mut self.method);
        }
        self.refuted
    }

    /// Keeps `x`, or else the rounded point.
    fn keep(&mut self, method: &str, x: Option<&[f64]>, estimate: f64, verdict: Option<Verdict>) {
        vector::copy(&mut self.best, x.unwrap_or(&self.rounded[0]));
        method.clone_into(&mut self.method);
        (self.estimate, self.verdict) = (estimate, verdict);
    }

    /// The verdict on a rounding of `x` that meets the goal, or else on `x` itself, and whether it
    /// is the former. Unless told to `evaluate`, F has just been evaluated at `x`.
    ///
    /// A check that the end of the run cuts short knows only the estimate, which can refuse a point but
    /// cannot pass it.
    pub(super) fn examine(
        &mut self,
        f: &mut Oracle<'_>,
        x: &[f64],
        evaluate: bool,
    ) -> Result<(Verdict, bool), Error> {
        if evaluate {
            f.evaluate(x, &mut self.value)?;
        }
        let checked = self.deadline.with_new_grace().during(|| {
            let (verdict, rounded) = self.confirm_roundings(f, x)?;
            Ok((self.hear_objector((!rounded).then_some(x), verdict)?, rounded))
        });
        checked.unwrap_or_else(|| {
            let estimate = self.measure.estimate(x, &self.value);
            let measure = if estimate > self.goal.tolerance { estimate } else { f64::NAN };
            Ok((Verdict { measure, residual: self.measure.residual(x, &self.value) }, false))
        })
    }

    /// The `verdict` on `x`, or else on the rounded point, unless there is an objection to it.
    fn hear_objector(&mut self, x: Option<&[f64]>, verdict: Verdict) -> Result<Verdict, Error> {
        let x = x.unwrap_or(&self.rounded[0]);
        let objector = self.objector.as_mut().filter(|_| self.goal.is_met(verdict));
        let Some(objection) = objector.map(|objector| objector(x)).transpose()?.flatten() else {
            return Ok(verdict);
        };
        if !deadline::was_cut() {
            self.stationary = Some(Stationary { x: x.to_vec(), verdict, objection, is_new: true });
        }
        Ok(Verdict { measure: f64::INFINITY, residual: f64::INFINITY })
    }

    fn confirm_roundings(
        &mut self,
        f: &mut Oracle<'_>,
        x: &[f64],
    ) -> Result<(Verdict, bool), Error> {
        let Self { measure, goal, value, rounded: [point, other], noisy, .. } = self;
        let mut moved_before = usize::MAX;
        for fraction in ROUNDINGS.into_iter().filter(|_| !*noisy && !deadline::was_cut()) {
            if !measure.round(x, value, fraction * goal.tolerance, point) {
                break;
            }
            // A finer rounding moves fewer entries, or else the same ones.
            let moved = x.iter().zip(&*point).filter(|(x, point)| x != point).count();
            let is_new = std::mem::replace(&mut moved_before, moved) != moved;
            if is_new && if_finite(f.evaluate(point, other))?.is_some() {
                let verdict = confirm(*measure, f, point, other)?;
                if goal.is_met(verdict) {
                    return Ok((verdict, true));
                }
            }
        }
        Ok((confirm(*measure, f, x, value)?, false))
    }
}

fn confirm(
    measure: &mut dyn Measure,
    f: &mut Oracle<'_>,
    x: &[f64],
    fx: &[f64],
) -> Result<Verdict, Error> {
    let confirmed = measure.confirm(f.operator(), x, fx)?;
    Ok(Verdict { measure: confirmed, residual: measure.residual(x, fx) })
}
