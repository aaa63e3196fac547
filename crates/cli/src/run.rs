//! What every solving command does before and after its solve.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use tracing_subscriber::filter::LevelFilter;
use varineq::{Progress, Settings, Solution, Status};
use varineq_formats::{self as formats, Reader, Report};

use crate::args::Shared;
use crate::history::{Run, View};
use crate::{Failure, progress, show};

impl Shared {
    /// Sets up logs and threads, and checks that the output files can be written, and are none of
    /// the `inputs`.
    pub fn prepare(&self, inputs: &[impl AsRef<Path>]) -> Result<(), Failure> {
        let level = match self.verbose {
            _ if self.quiet => LevelFilter::OFF,
            0 => LevelFilter::WARN,
            _ => LevelFilter::DEBUG,
        };
        let logs = tracing_subscriber::fmt().with_max_level(level).with_writer(|| show::Log);
        logs.without_time().with_target(false).log_internal_errors(false).try_init()?;
        self.start_threads()?;
        let extension = self.plot.as_deref().and_then(Path::extension);
        if extension.is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
            return Err("--plot draws SVG, so the file's name should end in .svg".into());
        }
        self.outputs().try_for_each(formats::check_writable)?;
        self.protect(inputs)
    }

    fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.output, &self.history, &self.plot].into_iter().flatten()
    }

    /// Refuses an output that would replace one of the `inputs`, or another output.
    pub fn protect(&self, inputs: &[impl AsRef<Path>]) -> Result<(), Failure> {
        keep_apart(self.outputs(), inputs)
    }

    /// Checks a command's own `output` like the others.
    pub fn add_output(&self, output: &PathBuf, inputs: &[impl AsRef<Path>]) -> Result<(), Failure> {
        formats::check_writable(output)?;
        keep_apart(self.outputs().chain([output]), inputs)
    }

    /// Starts the pool with this thread as a member, which then shares out work without sleeping.
    pub fn start_threads(&self) -> Result<(), Failure> {
        let threads = self.threads.map_or(0, usize::from);
        Ok(rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .use_current_thread()
            .build_global()?)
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
        settings
            .history(self.history.is_some() || self.plot.is_some())
            .interrupt(progress::INTERRUPT.clone())
    }

    pub fn observer(&self) -> impl FnMut(&Progress<'_>) -> ControlFlow<()> + Send + use<> {
        self.progress_line().observer()
    }

    pub fn progress_line(&self) -> progress::Line {
        progress::Line::new(!self.quiet && self.verbose == 0)
    }

    /// Prints `text` and writes the files asked for, the result by `save`. One failure does not
    /// cost the other outputs.
    pub fn publish(
        &self,
        text: &str,
        save: impl Fn(&PathBuf) -> Result<(), formats::Error>,
        view: View<'_>,
        runs: &[Run<'_>],
    ) -> Result<(), Failure> {
        let printed = show::print(text);
        let has_no_point = !runs.is_empty() && runs.iter().all(|run| !run.1.has_point());
        let is_due = |path: &&PathBuf| {
            let is_kept = has_no_point && path.is_file() && !formats::is_stream(path);
            if is_kept {
                tracing::warn!(
                    "{} is left as it was, since the run found no point",
                    path.display()
                );
            }
            !is_kept
        };
        let saved = self.output.iter().filter(is_due).try_for_each(save);
        let recorded =
            self.history.iter().filter(is_due).try_for_each(|path| view.write(path, runs));
        let drawn = self.plot.iter().filter(is_due).try_for_each(|path| view.draw(path, runs));
        saved.and(recorded).and(drawn)?;
        Ok(printed?)
    }

    /// The result as JSON, or for a person with these `details`.
    pub fn text(
        &self,
        reader: &Reader,
        solution: &Solution,
        report: &Report,
        details: &str,
    ) -> String {
        if self.json {
            report.to_json()
        } else {
            show::report(&reader.account(), solution, report, details)
        }
    }

    /// Publishes the result of one solve.
    pub fn finish(
        &self,
        view: View<'_>,
        reader: &Reader,
        solution: &Solution,
        report: &Report,
        details: &str,
    ) -> Result<u8, Failure> {
        let text = self.text(
            reader,
            solution,
            report,
            &(show::table("", &view.finals(solution)) + details),
        );
        self.publish(&text, |path| report.write(path), view, &[(&solution.method, solution)])?;
        Ok(exit_code([solution.status]))
    }
}

fn keep_apart<'a>(
    outputs: impl Iterator<Item = &'a PathBuf>,
    inputs: &[impl AsRef<Path>],
) -> Result<(), Failure> {
    let mut taken: Vec<_> = inputs.iter().filter_map(|path| file(path.as_ref())).collect();
    for (output, file) in outputs.filter_map(|path| Some((path, file(path)?))) {
        if taken.contains(&file) {
            let cause = "is already an input or an output, and would be overwritten";
            return Err(format!("{} {cause}", output.display()).into());
        }
        taken.extend((!formats::is_stream(output)).then_some(file));
    }
    Ok(())
}

/// The full name of the file that `path` leads to or would make; none for a pipe or a device.
fn file(path: &Path) -> Option<PathBuf> {
    if path.exists() {
        return path.canonicalize().ok().filter(|path| path.is_file());
    }
    let folder = std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?;
    Some(folder.join(path.file_name()?))
}

/// 0 if any of the `statuses` is an answer, and otherwise 1.
pub fn exit_code(statuses: impl IntoIterator<Item = Status>) -> u8 {
    let answered =
        statuses.into_iter().any(|status| matches!(status, Status::Solved | Status::NoiseLevel));
    u8::from(!answered)
}
