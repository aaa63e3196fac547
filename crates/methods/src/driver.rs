//! Running one method of your own choice.

use std::ops::ControlFlow;
use std::time::Instant;

use varineq_diagnostics::Measure;

use crate::run::{Run, Watch};
use crate::{Error, Method, Oracle, Progress, Settings, Solution};

/// Runs a [`Method`] until a [`Measure`] accepts its point or a limit is reached.
///
/// The clock starts when the driver is made, so make it first to have the set-up timed too.
pub struct Driver<'a>(Run<'a>);

impl std::fmt::Debug for Driver<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Driver").field(&self.0).finish()
    }
}

impl<'a> Driver<'a> {
    /// Checks the settings and starts the clock.
    pub fn new(settings: Settings) -> Result<Self, Error> {
        Run::new(settings, Instant::now()).map(Self)
    }

    /// Adds an observer. It is called at the start and after each step, and can end the run with
    /// [`Status::Interrupted`](crate::Status::Interrupted) by returning `Break`.
    #[must_use]
    pub fn observe(self, observer: impl FnMut(&Progress<'_>) -> ControlFlow<()> + 'a) -> Self {
        Self(self.0.observe([observer]))
    }

    /// Steps `method` on `f`, and returns the best of its points and averages.
    pub fn run(
        self,
        method: &mut dyn Method,
        f: &mut Oracle<'_>,
        measure: &mut dyn Measure,
    ) -> Result<Solution, Error> {
        self.0.solve(method, f, measure, Watch::FIRST_ORDER)
    }
}
