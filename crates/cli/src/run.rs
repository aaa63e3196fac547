//! What every solving command does before and after its solve.

use std::process::ExitCode;

use tracing_subscriber::filter::LevelFilter;
use varineq::{Settings, Solution, Solver, Status};
use varineq_formats::{self as formats, Report};
use varineq_plot::{Axis, Panel};

use crate::args::Shared;
use crate::{Failure, progress, show};

impl Shared {
    /// Sets up logs and threads, and checks that the output files can be written.
    pub fn prepare(&self) -> Result<(), Failure> {
        let level = match self.verbose {
            _ if self.quiet => LevelFilter::OFF,
            0 => LevelFilter::WARN,
            _ => LevelFilter::DEBUG,
        };
        let logs = tracing_subscriber::fmt().with_max_level(level).with_writer(std::io::stderr);
        logs.without_time().with_target(false).log_internal_errors(false).try_init()?;
        // As a member of the pool, this thread shares out work without going to sleep.
        let threads = self.threads.map_or(0, usize::from);
        rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global()?;
        [&self.output, &self.history, &self.plot]
            .into_iter()
            .flatten()
            .try_for_each(formats::check_writable)?;
        Ok(())
    }

    /// The tolerance and the limits.
    pub fn settings(&self, mut settings: Settings) -> Settings {
        if let Some(tolerance) = self.tol {
            settings = settings.tolerance(tolerance);
        }
        if let Some(iterations) = self.max_iters {
            settings = settings.max_iterations(iterations);
        }
        if let Some(seconds) = self.time_limit {
            settings = settings.time_limit(seconds);
        }
        settings.history(self.history.is_some() || self.plot.is_some())
    }

    /// A solver for a problem with `dim` variables.
    pub fn solver(&self, dim: usize) -> Result<Solver<'static>, Failure> {
        let mut solver = Solver::new().settings(self.settings(Settings::new()));
        if let Some(name) = &self.method {
            solver = solver.method(name);
        }
        if let Some(path) = &self.start {
            solver = solver.start(&formats::read_start(path, dim)?);
        }
        Ok(solver.observe(progress::observer(!self.quiet && self.verbose == 0)))
    }

    /// Draws the histories of `solutions` in one figure, if one was asked for.
    pub fn draw<'a>(
        &self,
        solutions: impl IntoIterator<Item = &'a Solution>,
    ) -> Result<(), formats::Error> {
        let Some(path) = &self.plot else { return Ok(()) };
        let solutions: Vec<_> = solutions.into_iter().collect();
        let counts = || solutions.iter().map(|solution| solution.evaluations.max(1));
        let uneven = counts().max() > counts().min().map(|least| 20 * least);
        let x = if uneven { Axis::log } else { Axis::linear };
        let panel =
            Panel::new("Convergence", x("evaluations of F"), Axis::log("measure").down_to(1e-16));
        let panel = solutions.iter().fold(panel, |panel, solution| {
            panel.line(
                &solution.method,
                solution.history.iter().map(|record| (record.evaluations as f64, record.measure)),
            )
        });
        formats::write_whole(path, varineq_plot::svg(&[panel]).as_bytes())
    }

    /// Prints the result, with `details` for a person, and writes the files asked for.
    pub fn finish(
        &self,
        solution: &Solution,
        report: &Report,
        details: &str,
    ) -> Result<ExitCode, Failure> {
        let printed = show::print(&if self.json {
            report.to_json()
        } else {
            format!("{solution}\n\n{details}")
        });
        // One failure must not cost the other outputs.
        let saved = self.output.iter().try_for_each(|path| report.write(path));
        let recorded = self
            .history
            .iter()
            .try_for_each(|path| formats::write_history(path, &solution.history));
        saved.and(recorded).and(self.draw([solution]))?;
        printed?;
        Ok(ExitCode::from(u8::from(!matches!(
            solution.status,
            Status::Solved | Status::NoiseLevel
        ))))
    }
}
