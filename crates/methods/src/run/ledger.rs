//! The clock, the counts, the limits and the observers of one call.

use std::ops::ControlFlow;
use std::time::Instant;

use varineq_diagnostics::Measure;
use varineq_kernels::deadline::Deadline;

use super::certify::Certifier;
use super::ending::Ending;
use super::goal::Goal;
use crate::{Error, Method, Oracle, Progress, Record, Settings, Solution, Status};

type Observer<'a> = Box<dyn FnMut(&Progress<'_>) -> ControlFlow<()> + 'a>;

/// The owner of the clock, the counts, the limits and the observers.
pub struct Run<'a> {
    pub(super) settings: Settings,
    deadline: Deadline,
    observers: Vec<Observer<'a>>,
    pub(super) record: Record,
    /// The seconds spent on checks and observers, if anyone can see a record.
    checking: f64,
    history: Vec<Record>,
    /// Each method that has been in charge, with the first iteration reported for it.
    methods: Vec<(u64, String)>,
    /// The limit or the request that ends the run. Once set it stays.
    pub(super) stop: Option<Status>,
}

impl std::fmt::Debug for Run<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Run").field("settings", &self.settings).finish_non_exhaustive()
    }
}

impl<'a> Run<'a> {
    /// Checks the settings, for a call that the user made at the time `started`.
    pub fn new(settings: Settings, started: Instant) -> Result<Self, Error> {
        settings.validate()?;
        let interrupt = settings.interrupt.clone();
        Ok(Self {
            deadline: Deadline { started, limit: settings.time_limit, interrupt },
            settings,
            observers: Vec::new(),
            record: Record::START,
            checking: 0.0,
            history: Vec::new(),
            methods: Vec::new(),
            stop: None,
        })
    }

    #[must_use]
    pub fn observe(
        mut self,
        observers: impl IntoIterator<Item = impl FnMut(&Progress<'_>) -> ControlFlow<()> + 'a>,
    ) -> Self {
        self.observers.extend(observers.into_iter().map(|observer| Box::new(observer) as _));
        self
    }

    /// What the user asks of a solution.
    pub fn goal(&self) -> Goal {
        Goal { tolerance: self.settings.tolerance, absolute: self.settings.absolute_tolerance }
    }

    /// The limit or the request that has ended the run, if any has.
    pub fn stopped(&self) -> Option<Status> {
        self.stop
    }

    /// The method that took the latest step.
    pub fn method(&self) -> Option<&str> {
        self.methods.last().map(|turn| &turn.1[..])
    }

    /// Does `job` under the time limit. `None` if it was cut short, which stops the run.
    pub fn attempt<T, E>(&mut self, job: impl FnOnce() -> Result<T, E>) -> Result<Option<T>, E> {
        let result = self.deadline.during(job);
        if result.is_none() {
            let interrupted = self.deadline.is_interrupted();
            self.stop.get_or_insert(if interrupted {
                Status::Interrupted
            } else {
                Status::TimeLimit
            });
        }
        result.transpose()
    }

    /// The judge of the points that methods find from `start`, a point of the set.
    pub fn certifier<'m>(
        &self,
        measure: &'m mut dyn Measure,
        goal: Goal,
        method: &str,
        start: &[f64],
    ) -> Certifier<'m> {
        Certifier::new(measure, goal, self.deadline.clone(), method, start)
    }

    /// The best point with its status, after the last stage has ended so. The counts are left to
    /// [`Run::finish`].
    pub fn certify(
        &self,
        certifier: Certifier<'_>,
        f: &mut Oracle<'_>,
        ending: Ending,
    ) -> Result<Solution, Error> {
        certifier.certify(f, ending, self)
    }

    /// The steps so far.
    pub fn iterations(&self) -> u64 {
        self.record.iteration
    }

    /// The result of a run that was stopped before anything could be measured.
    pub fn abandon(self, method: &str, x: Vec<f64>, f: &Oracle<'_>) -> Solution {
        let status = self.stop.unwrap_or(Status::Interrupted);
        let message = format!("{} during the set-up", self.stop_message(status));
        let solution = Solution::unmeasured(status, message, method, self.settings.tolerance, x);
        self.finish(solution, f)
    }

    /// Enters the counts, the time and the history.
    pub fn finish(self, solution: Solution, f: &Oracle<'_>) -> Solution {
        Solution {
            iterations: self.record.iteration,
            evaluations: f.evaluations(),
            own_evaluations: self.record.own_evaluations,
            jacobians: f.jacobians(),
            seconds: self.deadline.seconds(),
            history: self.history,
            methods: self.methods,
            ..solution
        }
    }

    /// Does `job` outside the method's own time. The clock is spared if no one can see a record.
    pub(super) fn aside<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        let watched = self.settings.history || !self.observers.is_empty();
        let started = watched.then(Instant::now);
        let result = job(self);
        self.checking += started.map_or(0.0, |started| started.elapsed().as_secs_f64());
        result
    }

    pub(super) fn is_out_of_time(&self) -> bool {
        self.deadline.is_interrupted() || self.deadline.is_late(self.deadline.seconds())
    }

    /// Reports the present iteration, unless an earlier stage ended on it, and checks the limits.
    pub(super) fn report(
        &mut self,
        method: &dyn Method,
        f: &Oracle<'_>,
        stepped: bool,
        measured: bool,
    ) {
        self.record.evaluations = f.evaluations();
        self.record.seconds = self.deadline.seconds();
        self.record.own_seconds = self.record.seconds - self.checking;
        let Record { iteration, evaluations, seconds, measure, .. } = self.record;
        let mut interrupted = self.deadline.is_interrupted();
        if stepped || self.methods.is_empty() {
            if self.methods.last().is_none_or(|last| last.1 != method.name()) {
                self.methods.push((iteration, method.name().to_owned()));
            }
            if measured && self.settings.history {
                self.history.push(self.record);
            }
            if iteration.is_power_of_two() {
                let method = method.name();
                tracing::debug!(method, iteration, evaluations, "measure {measure:.2e}");
            }
            let progress = Progress { record: self.record, method };
            self.aside(|run| {
                for observer in &mut run.observers {
                    interrupted |= observer(&progress).is_break();
                }
            });
        }
        self.stop = self
            .stop
            .or(interrupted.then_some(Status::Interrupted))
            .or((iteration >= self.settings.max_iterations).then_some(Status::IterationLimit))
            .or(self.deadline.is_late(seconds).then_some(Status::TimeLimit));
    }

    pub(super) fn stop_message(&self, status: Status) -> String {
        let Settings { max_iterations, time_limit, .. } = self.settings;
        match status {
            Status::IterationLimit => {
                format!("the limit of {max_iterations} iterations was reached")
            }
            Status::TimeLimit => {
                format!("the limit of {} s was reached", time_limit.unwrap_or(0.0))
            }
            _ => "stopped on request".into(),
        }
    }
}
