//! Keeps the best point of a run, and decides whether it is a solution.

use varineq_diagnostics::Measure;
use varineq_kernels::vector;

use super::Settings;
use crate::{Error, Oracle};

/// The measure and the residual at a point, from a fresh evaluation of F.
#[derive(Clone, Copy, Debug)]
pub(super) struct Verdict {
    pub measure: f64,
    pub residual: f64,
}

pub(super) struct Judge<'a> {
    pub measure: &'a mut dyn Measure,
    settings: &'a Settings,
    pub best: Vec<f64>,
    best_estimate: f64,
    /// The verdict on `best`, if it has had one.
    verdict: Option<Verdict>,
    /// An estimate below this earns a confirmation.
    threshold: f64,
    /// Set once estimates have proved too flattering to be told from 0. Every point is then
    /// confirmed.
    pub distrustful: bool,
    value: Vec<f64>,
}

impl<'a> Judge<'a> {
    pub fn new(measure: &'a mut dyn Measure, settings: &'a Settings, start: &[f64]) -> Self {
        Self {
            measure,
            settings,
            best: start.to_vec(),
            best_estimate: f64::INFINITY,
            verdict: None,
            threshold: settings.tolerance.next_up(),
            distrustful: false,
            value: vec![0.0; start.len()],
        }
    }

    pub fn passes(&self, verdict: Verdict) -> bool {
        verdict.measure <= self.settings.tolerance
            || self.settings.absolute_tolerance.is_some_and(|bound| verdict.residual <= bound)
    }

    pub fn is_solved(&self) -> bool {
        self.verdict.is_some_and(|verdict| self.passes(verdict))
    }

    /// Estimates the measure at `x`, where F is `known` or has to be evaluated, and confirms it
    /// if it looks solved. Returns the estimate.
    pub fn consider(
        &mut self,
        f: &mut Oracle<'_>,
        x: &[f64],
        known: Option<&[f64]>,
    ) -> Result<f64, Error> {
        if known.is_none() {
            f.evaluate(x, &mut self.value)?;
        }
        let fx = known.unwrap_or(&self.value);
        let mut estimate = self.measure.estimate(x, fx);
        let promising = self.distrustful
            || estimate < self.threshold
            || self
                .settings
                .absolute_tolerance
                .is_some_and(|bound| self.measure.residual(x, fx) <= bound);
        let mut verdict = None;
        if promising {
            let found = self.confirm(f, x, known.is_some())?;
            // The estimate has to fall by as much as it flattered, before the next try.
            let shortfall = self.settings.tolerance / found.measure;
            self.threshold = estimate * if shortfall > 1e-3 { shortfall.min(0.5) } else { 1e-3 };
            self.distrustful |= self.threshold < 1e-15 && found.measure > 1e3 * estimate.max(1e-15);
            if self.distrustful {
                estimate = found.measure;
            }
            verdict = Some(found);
        }
        let lower = match (verdict, self.verdict) {
            (Some(new), Some(old)) => new.measure < old.measure,
            _ => estimate < self.best_estimate,
        };
        if lower || verdict.is_some_and(|verdict| self.passes(verdict)) {
            self.keep(x, estimate, verdict);
        }
        Ok(estimate)
    }

    /// Takes `x` for the best point if it is a solution too.
    pub fn challenge(&mut self, f: &mut Oracle<'_>, x: &[f64]) -> Result<(), Error> {
        let new = self.confirm(f, x, true)?;
        if self.passes(new) {
            self.keep(x, self.best_estimate, Some(new));
        }
        Ok(())
    }

    pub fn keep(&mut self, x: &[f64], estimate: f64, verdict: Option<Verdict>) {
        vector::copy(&mut self.best, x);
        (self.best_estimate, self.verdict) = (estimate, verdict);
    }

    fn confirm(&mut self, f: &mut Oracle<'_>, x: &[f64], evaluate: bool) -> Result<Verdict, Error> {
        if evaluate {
            f.evaluate(x, &mut self.value)?;
        }
        let measure = self.measure.confirm(f.operator(), x, &self.value)?;
        Ok(Verdict { measure, residual: self.measure.residual(x, &self.value) })
    }

    /// Whether the point last considered, or else `x` with the value `known`, shows that there is
    /// no solution.
    pub fn proves_infeasible(&mut self, x: &[f64], known: Option<&[f64]>) -> bool {
        self.measure.proves_infeasible(x, known.unwrap_or(&self.value))
    }

    /// The verdict on the best point: NaN if F is not finite there.
    pub fn conclude(&mut self, f: &mut Oracle<'_>) -> Result<Verdict, Error> {
        if self.verdict.is_none() {
            let best = std::mem::take(&mut self.best);
            let verdict = self.confirm(f, &best, true);
            self.best = best;
            self.verdict = crate::error::if_finite(verdict)?;
        }
        Ok(self.verdict.unwrap_or(Verdict { measure: f64::NAN, residual: f64::NAN }))
    }
}
