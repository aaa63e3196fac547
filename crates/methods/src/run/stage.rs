//! The one loop: a method's steps, from when it takes charge until it ends or is left.

use varineq_diagnostics::Measure;
use varineq_geometry::Error as Invalid;
use varineq_kernels::vector;

use super::certify::Certifier;
use super::ending::Ending;
use super::ledger::Run;
use crate::error::if_finite;
use crate::stall::Stall;
use crate::{Error, Method, Oracle, Solution, Step};

/// Beyond this size the squares of a point's entries are about to overflow.
const HUGE: f64 = 1e140;
/// A method that fails at a point this many times larger than its start and its best has run off.
const RUNAWAY: f64 = 1e6;
/// The steps of rest after which a point is first tried as a proof that there is no solution.
const SUSPICION: u64 = 8;
/// The shortest rest that ends a stage, unless the settings have one.
const PATIENCE: u64 = 2000;

/// How closely a stage is watched.
#[derive(Clone, Copy, Debug)]
pub struct Watch {
    /// The shortest rest that ends the stage, unless the settings have a shorter one. `None` for a
    /// method whose measure may rise for long.
    pub patience: Option<u64>,
    /// Whether the method factorises or pivots. A step then costs more than a confirmation, so that
    /// none need be spared.
    pub factorizes: bool,
}

impl Watch {
    pub const FIRST_ORDER: Self = Self { patience: Some(u64::MAX), factorizes: false };

    #[must_use]
    pub const fn within(self, steps: u64) -> Self {
        let patience = match self.patience {
            Some(own) if own > steps => Some(steps),
            own => own,
        };
        Self { patience, ..self }
    }
}

/// The rule for leaving a stage, given its steps so far, the latest measure and the point.
pub type Leave<'a> = &'a mut dyn FnMut(u64, f64, &[f64], &mut Oracle<'_>) -> Result<bool, Error>;

/// The state of one stage.
struct Stage {
    steps: u64,
    stall: Stall,
    /// The first step at which a rest prompts another search for a certificate of infeasibility.
    next_search: u64,
}

impl Run<'_> {
    /// The rest of a solve whose plan is one method.
    pub fn solve(
        mut self,
        method: &mut dyn Method,
        f: &mut Oracle<'_>,
        measure: &mut dyn Measure,
        watch: Watch,
    ) -> Result<Solution, Error> {
        let mut certifier = self.certifier(measure, self.goal(), method.name(), method.point());
        let ending = self.follow(method, f, &mut certifier, watch, &mut |_, _, _, _| Ok(false))?;
        let solution = self.certify(certifier, f, ending)?;
        Ok(self.finish(solution, f))
    }

    /// `watch` for a method that runs to its limit, unless the settings have a patience.
    pub fn patient(&self, watch: Watch) -> Watch {
        Watch { patience: self.settings.patience.and(watch.patience), ..watch }
    }

    /// Steps `method`, and shows its points to `certifier`.
    pub fn follow(
        &mut self,
        method: &mut dyn Method,
        f: &mut Oracle<'_>,
        certifier: &mut Certifier<'_>,
        watch: Watch,
        leave: Leave<'_>,
    ) -> Result<Ending, Error> {
        let dim = f.operator().dim();
        Invalid::check_size("a point of the set", method.point().len(), dim)?;
        certifier.begin_stage(dim, watch.factorizes)?;
        let start_size = vector::norm_inf(method.point());
        let ending = match self.iterate(method, f, certifier, watch, leave) {
            Err(error @ Error::NotFinite { .. }) => {
                let reason =
                    f.explain_failure().map_or(String::new(), |reason| format!(": {reason}"));
                Ending::NotFinite(format!("{error}{reason}"))
            }
            ending => ending?,
        };
        certifier.note_remark(method.remark());
        let size = vector::norm_inf(method.point());
        let expected = start_size.max(vector::norm_inf(certifier.best())).max(1.0);
        Ok(match ending {
            Ending::Passed if self.record.iteration > 0 => {
                self.polish(method, f, certifier).map(|()| ending)?
            }
            Ending::Stalled | Ending::NotFinite(_)
                if size > RUNAWAY * expected || size.is_nan() =>
            {
                Ending::RanOff(size)
            }
            _ => ending,
        })
    }

    /// Lets `method` try to make a solution exact.
    pub fn polish(
        &mut self,
        method: &mut dyn Method,
        f: &mut Oracle<'_>,
        certifier: &mut Certifier<'_>,
    ) -> Result<(), Error> {
        if if_finite(self.attempt(|| method.polish(f)))?.flatten() == Some(true) {
            if_finite(certifier.challenge(f, method, f64::INFINITY))?;
        }
        Ok(())
    }

    /// Takes one step from a point that has passed, and keeps the new point if it is no worse.
    pub fn refine(
        &mut self,
        method: &mut dyn Method,
        f: &mut Oracle<'_>,
        certifier: &mut Certifier<'_>,
    ) -> Result<(), Error> {
        if if_finite(self.step(method, f))?.flatten() == Some(Step::Moved) {
            let before = certifier.measure().unwrap_or(f64::INFINITY);
            self.aside(|_| if_finite(certifier.challenge(f, method, before)))?;
            self.record.measure = self.record.measure.min(certifier.measure().unwrap_or(before));
            (self.record.merit_last, self.record.merit_average) = (Some(self.record.measure), None);
            self.record.iteration += 1;
            self.report(method, f, true, true);
        }
        Ok(())
    }

    /// One step, with its evaluations counted as the method's own. `None` if it was cut short.
    fn step(&mut self, method: &mut dyn Method, f: &mut Oracle<'_>) -> Result<Option<Step>, Error> {
        let (k, before) = (self.record.iteration, f.evaluations());
        let taken = self.attempt(|| {
            f.operator().begin_step(k);
            f.driven(|f| method.step(f))
        });
        self.record.own_evaluations += f.evaluations() - before;
        taken
    }

    fn iterate(
        &mut self,
        method: &mut dyn Method,
        f: &mut Oracle<'_>,
        certifier: &mut Certifier<'_>,
        watch: Watch,
        leave: Leave<'_>,
    ) -> Result<Ending, Error> {
        let patience = watch.patience.filter(|_| !method.has_stopping_rule());
        let allowed = self.settings.patience.unwrap_or(PATIENCE);
        let stall = Stall::new(patience.map_or(u64::MAX, |own| own.min(allowed)));
        let (mut stage, mut step) = (Stage { steps: 0, stall, next_search: 0 }, Step::Moved);
        loop {
            let last = step != Step::Moved || self.record.iteration >= self.settings.max_iterations;
            // A history ends where its run does.
            let scheduled = last
                || self.settings.history && self.is_out_of_time()
                || stage.stall.has_stalled(stage.steps)
                || stage.steps.is_multiple_of(self.settings.check_every);
            let measured = scheduled || method.value().is_some();
            let mut settled = None;
            (self.record.merit_last, self.record.merit_average) = (None, None);
            if measured {
                settled = self
                    .aside(|run| run.measure(&mut stage, method, f, certifier, scheduled, last))?;
            }
            self.report(method, f, stage.steps > 0, measured);
            if self.stop.is_some() && !measured {
                settled =
                    self.aside(|run| run.measure(&mut stage, method, f, certifier, true, false))?;
            }
            certifier.note_step(method);
            match (step, settled, self.stop) {
                (Step::NoiseLevel, ..) => return Ok(Ending::NoiseLevel),
                (_, Some(ending), _) => return Ok(ending),
                (Step::Stuck, ..) => return Ok(Ending::Stalled),
                (.., Some(status)) => return Ok(Ending::Stopped(status)),
                _ if stage.stall.has_stalled(stage.steps) => return Ok(Ending::Stalled),
                _ => {}
            }
            let measure = self.record.measure;
            let stays =
                self.attempt(|| leave(stage.steps, measure, method.point(), f))? == Some(false);
            match (stays.then(|| self.step(method, f)).transpose()?.flatten(), self.stop) {
                (Some(taken), _) => step = taken,
                (None, Some(status)) => return Ok(Ending::Stopped(status)),
                (None, None) => return Ok(Ending::Left),
            }
            self.record.iteration += 1;
            stage.steps += 1;
        }
    }

    /// Measures the method's point, and if `scheduled` its average. Returns an ending if that
    /// settles the stage.
    fn measure(
        &mut self,
        stage: &mut Stage,
        method: &mut dyn Method,
        f: &mut Oracle<'_>,
        certifier: &mut Certifier<'_>,
        scheduled: bool,
        last: bool,
    ) -> Result<Option<Ending>, Error> {
        let (k, x) = (stage.steps, method.point());
        if scheduled && k > 0 && vector::norm_inf(x) > HUGE {
            return Ok(Some(Ending::RanOff(vector::norm_inf(x))));
        }
        if method.has_stopping_rule() {
            self.record.measure = certifier.estimate(f, x, method.value())?;
            self.record.merit_last = Some(self.record.measure);
            if let Some(average) = method.average().filter(|_| method.answers_with_average()) {
                self.record.measure = certifier.estimate(f, average, None)?;
                self.record.merit_average = Some(self.record.measure);
            }
            return Ok(None);
        }
        let trusted = certifier.trusts_estimates();
        self.record.measure = certifier.consider_point(f, method)?;
        let (x, name) = (method.point(), method.name());
        self.record.merit_last = Some(self.record.measure);
        self.record.merit_average =
            self.record.merit_last.filter(|_| k == 0 && method.average() == Some(x));
        if certifier.has_new_objection() {
            return Ok(Some(Ending::Stationary));
        }
        if !certifier.has_passed() {
            let search = last || k >= stage.next_search && stage.stall.rest(k) >= SUSPICION;
            stage.next_search = if search { 2 * k } else { stage.next_search };
            if certifier.refutes(method, search) {
                return Ok(Some(Ending::Refuted));
            }
            if let Some(average) = method.average().filter(|_| scheduled && k > 0) {
                let estimate = certifier.consider_average(f, name, average)?;
                self.record.merit_average = Some(estimate);
                self.record.measure = self.record.measure.min(estimate);
            }
        } else if let Some(average) = method.average().filter(|_| self.settings.history && k > 0) {
            self.record.merit_average = if_finite(certifier.estimate(f, average, None))?;
        }
        if trusted == certifier.trusts_estimates() {
            stage.stall.note(k, self.record.measure);
        } else {
            stage.stall.reset(k, self.record.measure);
        }
        Ok(certifier.has_passed().then_some(Ending::Passed))
    }
}
