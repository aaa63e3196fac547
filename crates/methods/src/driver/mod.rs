//! The one loop: stopping, limits, counting, interruption and observers.

mod judge;
mod report;
mod settings;

use std::ops::ControlFlow;
use std::time::Instant;

pub use report::{Progress, Record, Solution, Status};
pub use settings::Settings;
use varineq_diagnostics::Measure;
use varineq_kernels::vector;

use self::judge::{Judge, Verdict};
use crate::error::if_finite;
use crate::{Error, Method, Oracle, Step};

/// Beyond this size the squares of a point's entries are about to overflow.
const HUGE: f64 = 1e140;

type Observer<'a> = Box<dyn FnMut(&Progress<'_>) -> ControlFlow<()> + 'a>;

/// Runs a [`Method`] until a [`Measure`] accepts its point or a limit is reached.
///
/// The clock starts when the driver is made, so make it first to have the set-up timed too.
pub struct Driver<'a> {
    settings: Settings,
    observers: Vec<Observer<'a>>,
    started: Instant,
}

impl std::fmt::Debug for Driver<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Driver").field("settings", &self.settings).finish_non_exhaustive()
    }
}

/// The state of one run.
struct Run<'a> {
    judge: Judge<'a>,
    record: Record,
    history: Vec<Record>,
    /// The latest measurement that was 1% below the one kept here before it.
    advance: Record,
    /// The first step at which a lack of progress prompts another search for a certificate of
    /// infeasibility.
    next_search: u64,
}

impl<'a> Driver<'a> {
    /// Checks the settings and starts the clock.
    pub fn new(settings: Settings) -> Result<Self, Error> {
        settings.validate()?;
        Ok(Self { settings, observers: Vec::new(), started: Instant::now() })
    }

    /// Adds an observer. It is called at the start and after each step, and can end the run with
    /// [`Status::Interrupted`] by returning `Break`.
    #[must_use]
    pub fn observe(mut self, observer: impl FnMut(&Progress<'_>) -> ControlFlow<()> + 'a) -> Self {
        self.observers.push(Box::new(observer));
        self
    }

    /// Steps `method` on `f`, and returns the best of its points and averages.
    pub fn run(
        mut self,
        method: &mut dyn Method,
        f: &mut Oracle<'_>,
        measure: &mut dyn Measure,
    ) -> Result<Solution, Error> {
        let settings = self.settings.clone();
        let start_size = vector::norm_inf(method.point());
        let record = Record { iteration: 0, evaluations: 0, seconds: 0.0, measure: f64::INFINITY };
        let judge = Judge::new(measure, &settings, method.point());
        let mut run = Run { judge, record, history: Vec::new(), advance: record, next_search: 0 };

        let (mut status, mut cause) = match self.iterate(&mut run, method, f) {
            Err(error @ Error::NotFinite { .. }) => (Status::NotFinite, error.to_string()),
            status => (status?, String::new()),
        };
        if status == Status::Solved
            && run.record.iteration > 0
            && if_finite(method.polish(f))? == Some(true)
        {
            if_finite(run.judge.challenge(f, method.point()))?;
        }
        if status == Status::NoiseLevel {
            run.judge.keep(method.point(), run.record.measure, None);
        }
        let verdict = run.judge.conclude(f)?;
        let size = vector::norm_inf(method.point());
        let ran_off = size > 1e6 * start_size.max(vector::norm_inf(&run.judge.best)).max(1.0);
        match status {
            Status::NoiseLevel => {}
            _ if run.judge.is_solved() => status = Status::Solved,
            Status::Stalled | Status::NotFinite if ran_off || !size.is_finite() => {
                status = Status::Diverged
            }
            _ => {}
        }
        if status != Status::NotFinite {
            cause = self.cause(status, run.record.iteration, size);
        }
        let mut message = cause + &self.comparison(run.judge.measure.name(), verdict);
        if let Some(remark) = method.remark().filter(|_| status != Status::Solved) {
            message = format!("{message}; {remark}");
        }
        Ok(Solution {
            status,
            message: message.trim_start_matches("; ").to_owned(),
            method: method.name().to_owned(),
            measure: verdict.measure,
            tolerance: settings.tolerance,
            residual: verdict.residual,
            iterations: run.record.iteration,
            evaluations: f.evaluations(),
            seconds: self.started.elapsed().as_secs_f64(),
            x: run.judge.best,
            history: run.history,
        })
    }

    fn iterate(
        &mut self,
        run: &mut Run<'_>,
        method: &mut dyn Method,
        f: &mut Oracle<'_>,
    ) -> Result<Status, Error> {
        let (mut step, own_rule) = (Step::Moved, method.has_stopping_rule());
        let Settings { max_iterations, time_limit, spent, .. } = self.settings;
        loop {
            let k = run.record.iteration;
            let idle = k - run.advance.iteration;
            let stalled =
                !own_rule && idle >= self.settings.patience.max(3 * run.advance.iteration);
            let last = step != Step::Moved || spent.0 + k >= max_iterations;
            let scheduled = last || stalled || k.is_multiple_of(self.settings.check_every);
            let measured = scheduled || method.value().is_some();
            let ending = if measured { run.measure(method, f, scheduled, last)? } else { None };
            run.record.evaluations = f.evaluations();
            run.record.seconds = self.started.elapsed().as_secs_f64();
            if measured && self.settings.history {
                run.history.push(run.record);
            }
            if k.is_power_of_two() {
                let Record { evaluations, measure, .. } = run.record;
                tracing::debug!(
                    method = method.name(),
                    iteration = k,
                    evaluations,
                    "measure {measure:.2e}"
                );
            }

            let progress = Progress { record: run.record, method };
            let breaks = self.observers.iter_mut().map(|observer| observer(&progress));
            let interrupted = breaks.filter(ControlFlow::is_break).count() > 0;
            let late = time_limit.is_some_and(|limit| spent.1 + run.record.seconds >= limit);
            if (interrupted || late) && !measured {
                run.measure(method, f, true, false)?;
            }
            match (step, ending) {
                (Step::NoiseLevel, _) => return Ok(Status::NoiseLevel),
                (_, Some(status)) if !own_rule || status == Status::Diverged => return Ok(status),
                (Step::Stuck, _) => return Ok(Status::Stalled),
                _ if interrupted => return Ok(Status::Interrupted),
                _ if last => return Ok(Status::IterationLimit),
                _ if late => return Ok(Status::TimeLimit),
                _ if stalled && run.advance.iteration < k => return Ok(Status::Stalled),
                _ => {}
            }
            f.operator().begin_step(k);
            step = method.step(f)?;
            run.record.iteration += 1;
        }
    }

    fn cause(&self, status: Status, steps: u64, size: f64) -> String {
        match status {
            Status::NoiseLevel => format!("the stopping rule k(δ) ended the run at step {steps}"),
            Status::IterationLimit => {
                format!("the limit of {} iterations was reached", self.settings.max_iterations)
            }
            Status::TimeLimit => {
                format!("the limit of {} s was reached", self.settings.time_limit.unwrap_or(0.0))
            }
            Status::Stalled => "further steps bring no progress".into(),
            Status::Diverged => {
                format!("the points grew to {size:.1e}, so there may be no solution")
            }
            Status::Infeasible => {
                "there is no solution: along a direction in which the set is unbounded, F points \
                 backwards everywhere"
                    .into()
            }
            Status::Interrupted => "stopped on request".into(),
            Status::Solved | Status::NotFinite => String::new(),
        }
    }

    fn comparison(&self, name: &str, Verdict { measure, residual }: Verdict) -> String {
        let tolerance = self.settings.tolerance;
        match self.settings.absolute_tolerance {
            _ if measure.is_nan() => String::new(),
            _ if measure <= tolerance => {
                format!("; {name} {measure:.1e} ≤ tolerance {tolerance:e}")
            }
            Some(bound) if residual <= bound => {
                format!("; residual {residual:.1e} ≤ absolute tolerance {bound:e}")
            }
            _ => format!("; {name} {measure:.1e} > tolerance {tolerance:e}"),
        }
    }
}

impl Run<'_> {
    /// Measures the method's point, and if `scheduled` its average. Returns a status if that
    /// settles the run.
    fn measure(
        &mut self,
        method: &dyn Method,
        f: &mut Oracle<'_>,
        scheduled: bool,
        last: bool,
    ) -> Result<Option<Status>, Error> {
        let (k, x) = (self.record.iteration, method.point());
        if scheduled && vector::norm_inf(x) > HUGE && k > 0 {
            return Ok(Some(Status::Diverged));
        }
        let trusted = !self.judge.distrustful;
        self.record.measure = self.judge.consider(f, x, method.value())?;
        if !self.judge.is_solved()
            && (last || k >= self.next_search.max(self.advance.iteration + 8))
        {
            self.next_search = 2 * k;
            if self.judge.proves_infeasible(x, method.value()) {
                return Ok(Some(Status::Infeasible));
            }
        }
        if let Some(average) =
            method.average().filter(|_| scheduled && k > 0 && !self.judge.is_solved())
        {
            self.record.measure = self.record.measure.min(self.judge.consider(f, average, None)?);
        }
        if self.record.measure < 0.99 * self.advance.measure || trusted && self.judge.distrustful {
            self.advance = self.record;
        }
        Ok(self.judge.is_solved().then_some(Status::Solved))
    }
}
