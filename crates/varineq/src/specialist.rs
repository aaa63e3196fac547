//! A class of problem that another crate brings, with its own measure and its own methods.

use varineq_diagnostics::Measure;
use varineq_methods::run::{Certifier, Ending, Run, Watch};
use varineq_methods::{Method, Oracle};

use crate::{Distance, Error, Parameters};

/// It stands in for the table of `auto`. The methods of the catalog run as on any problem, but under its measure.
pub trait Specialist: Sync {
    /// What decides `solved`.
    fn measure(&self) -> Box<dyn Measure + '_>;

    /// Whether it has stages for the `method` of this name. It has them for `auto`.
    fn knows(&self, method: &str) -> bool;

    /// Takes the stages of such a `method`, until one ends the run.
    fn lead(&self, method: &str, course: &mut Course<'_, '_, '_, '_>) -> Result<(), Error>;

    /// The constants of F that it knows for this `distance`.
    fn constants(&self, distance: &Distance) -> Parameters {
        let _ = distance;
        Parameters::new()
    }
}

/// A run, while a specialist leads it.
#[derive(Debug)]
pub struct Course<'a, 'r, 'm, 'f> {
    pub(crate) run: &'a mut Run<'r>,
    pub(crate) certifier: Certifier<'m>,
    pub(crate) f: &'a mut Oracle<'f>,
    /// How the last stage has ended.
    pub(crate) ending: Ending,
    /// The least estimate of the measure so far.
    pub least: f64,
    /// Whether the user has given the start.
    pub has_start: bool,
    /// The bytes that factors may take.
    pub memory: usize,
}

impl Course<'_, '_, '_, '_> {
    /// The best point so far, which is at first the start.
    pub fn best(&self) -> &[f64] {
        self.certifier.best()
    }

    /// Does a long `job` under the time limit. `None` if that has ended the run.
    pub fn attempt<T>(
        &mut self,
        job: impl FnOnce() -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        let done = self.run.attempt(job)?;
        self.ending = self.run.stopped().map_or(self.ending.clone(), Ending::Stopped);
        Ok(done)
    }

    /// Steps a `method` until it ends, or until `leave(steps, least measure)`. Returns whether the run is over.
    pub fn follow(
        &mut self,
        method: &mut dyn Method,
        watch: Watch,
        mut leave: impl FnMut(u64, f64) -> bool,
    ) -> Result<bool, Error> {
        let least = &mut self.least;
        let leave = &mut |steps, measure: f64, _: &[f64], _: &mut Oracle<'_>| {
            *least = least.min(measure);
            Ok(leave(steps, *least))
        };
        self.ending = self.run.follow(method, self.f, &mut self.certifier, watch, leave)?;
        tracing::debug!(method = method.name(), "the stage has ended: {:?}", self.ending);
        Ok(matches!(self.ending, Ending::Passed | Ending::Stopped(_)))
    }
}
