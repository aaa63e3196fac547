//! The flags of the commands that can run any method: its parameters, and what is recorded.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use varineq::experiment::Recording;
use varineq::{Settings, Solver};
use varineq_formats::{Options, Part, Reader};

use crate::Failure;
use crate::args::Shared;
use crate::history::{Abscissa, View};

#[derive(Debug, Args)]
#[command(next_help_heading = "Experiments")]
pub struct Laboratory {
    /// Of many solutions, find the one of least norm
    #[arg(long, help_heading = "Solver")]
    least_norm: bool,
    /// A key of a problem file's [method], such as step=0.1, step=1/(k+1) or geometry=entropy
    #[arg(long, value_name = "KEY=VALUE")]
    param: Vec<String>,
    /// What is recorded and drawn, at the last point and at the average [default: stopping]
    #[arg(long, value_name = "NAME", value_parser = ["stopping", "residual", "gap", "strong-gap", "distance", "objective"])]
    measure: Option<String>,
    /// The point from which `distance` is measured: a vector, or an earlier result
    #[arg(long, value_name = "FILE")]
    solution: Option<PathBuf>,
    /// What the plot's horizontal axis counts, of the method's own work [default: evaluations]
    #[arg(long, value_name = "COUNT", requires = "plot")]
    plot_axis: Option<Abscissa>,
    /// The scale of that axis [default: log if the runs differ much in length]
    #[arg(long, value_parser = ["linear", "log"], requires = "plot")]
    plot_scale: Option<String>,
    /// The steps without progress after which a run has stalled [default: 2000, and none for a published method]
    #[arg(long, value_name = "N")]
    patience: Option<u64>,
    /// Record every N steps [default: all up to 1000, then every tenth, and so on]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    every: Option<u64>,
    /// More columns for the history
    #[arg(long, value_name = "WHAT", value_delimiter = ',', requires = "history")]
    record: Vec<Content>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Content {
    /// The method's own, such as λ, β or L
    Quantities,
    /// The last point and the average
    Iterates,
}

impl Laboratory {
    /// What the history and the plot show.
    pub fn view(&self) -> View<'_> {
        let recorded = self.every.is_some() || !self.record.is_empty();
        let implied = self.solution.as_ref().map(|_| "distance");
        View {
            measure: self.measure.as_deref().or(implied).or(recorded.then_some("residual")),
            abscissa: self.plot_axis,
            logarithmic: self.plot_scale.as_ref().map(|scale| scale == "log"),
        }
    }

    /// A solver for the method of `--method`; see [`Laboratory::solver`].
    pub fn solver_for_one(
        &self,
        shared: &Shared,
        reader: &Reader,
        mut options: Options,
        parts: &[Part<'_>],
    ) -> Result<Solver<'static>, Failure> {
        self.set_parameters(reader, &mut options)?;
        if let Some(method) = &shared.method {
            options.choose(reader, method).map_err(|cause| format!("--method: {cause}"))?;
        }
        self.solver(shared, reader, &options, parts)
    }

    pub fn set_parameters(&self, reader: &Reader, options: &mut Options) -> Result<(), Failure> {
        Ok(options.set(reader, &self.param).map_err(|cause| format!("--param: {cause}"))?)
    }

    /// The flags on top of `settings`.
    pub fn settings(&self, shared: &Shared, settings: Settings) -> Settings {
        self.patience.into_iter().fold(shared.settings(settings), Settings::patience)
    }

    /// A solver with these `options` and the other flags. A point has these `parts`.
    pub fn solver(
        &self,
        shared: &Shared,
        reader: &Reader,
        options: &Options,
        parts: &[Part<'_>],
    ) -> Result<Solver<'static>, Failure> {
        shared.protect(&reader.files().iter().chain(&self.solution).collect::<Vec<_>>())?;
        let read = |path: &PathBuf| reader.point(path, parts);
        let mut solver = options
            .solver()
            .settings(self.settings(shared, options.settings()))
            .observe(shared.observer());
        if let Some(path) = &shared.start {
            solver = solver.start(&read(path)?);
        }
        if let Some(measure) = self.view().measure {
            let solution = self.solution.as_ref().map(read).transpose()?;
            if solution.is_some() && measure != "distance" {
                return Err(format!("--solution is for --measure distance, not {measure}").into());
            }
            let variables =
                parts.iter().filter(|part| part.0 != "multiplier").map(|part| part.1).sum();
            let solution = solution.map(|point| point[..variables].to_vec());
            let recording = Recording::new(options.merit(measure, solution)?)
                .quantities(self.record.contains(&Content::Quantities))
                .iterates(self.record.contains(&Content::Iterates));
            // The report alone needs only the last step.
            let every = if shared.history.is_some() || shared.plot.is_some() {
                self.every
            } else {
                Some(u64::MAX)
            };
            solver = solver.record(every.into_iter().fold(recording, Recording::every));
        }
        Ok(if self.least_norm { solver.least_norm(true) } else { solver })
    }
}
