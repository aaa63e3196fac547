//! The histories of runs, as a table and as a figure.

use std::path::Path;

use clap::ValueEnum;
use varineq::{Record, Solution, Status};
use varineq_formats::{self as formats, Error};
use varineq_plot::{Axis, Panel};

/// A label and a result.
pub type Run<'a> = (&'a str, &'a Solution);
type Reading = fn(&Record) -> Option<f64>;

/// The points of a method that are measured.
pub const POINTS: [(&str, Reading); 2] =
    [("last point", |record| record.merit_last), ("average", |record| record.merit_average)];
/// The most runs in one panel.
const CURVES: usize = 8;
/// The ratio of the longest run to the shortest from which the horizontal axis is logarithmic.
const UNEVEN: f64 = 20.0;
/// The most that a run which diverges is shown to rise above its start.
const RISE: f64 = 1e4;

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Abscissa {
    Iterations,
    Evaluations,
    Seconds,
}

impl Abscissa {
    fn title(self) -> &'static str {
        match self {
            Self::Iterations => "iterations",
            Self::Evaluations => "evaluations of F by the method",
            Self::Seconds => "seconds, without checks",
        }
    }

    fn of(self, record: &Record) -> f64 {
        match self {
            Self::Iterations => record.iteration as f64,
            Self::Evaluations => record.own_evaluations as f64,
            Self::Seconds => record.own_seconds,
        }
    }
}

/// What the user has chosen to see.
#[derive(Clone, Copy, Debug, Default)]
pub struct View<'a> {
    /// The name of the measure, if there is a recording.
    pub measure: Option<&'a str>,
    pub abscissa: Option<Abscissa>,
    pub logarithmic: Option<bool>,
}

impl View<'_> {
    pub fn write(self, path: &Path, runs: &[Run<'_>]) -> Result<(), Error> {
        match self.measure {
            Some(measure) => formats::write_recording(path, measure, runs),
            None => formats::write_history(path, &runs.iter().map(|run| run.1).collect::<Vec<_>>()),
        }
    }

    /// One run has both points in one panel. Several have a panel for each point.
    pub fn draw(self, path: &Path, runs: &[Run<'_>]) -> Result<(), Error> {
        let (abscissa, [x, y]) = self.axes(runs);
        let line = |panel: Panel, label: &str, solution: &Solution, read: Reading| {
            let history = solution.history.iter();
            let points: Vec<_> = history.filter_map(|r| Some((abscissa.of(r), read(r)?))).collect();
            match solution.status {
                _ if points.is_empty() => panel,
                status @ (Status::Stalled | Status::Diverged | Status::NotFinite) => {
                    panel.line(&format!("{label} ({status})"), points)
                }
                _ => panel.line(label, points),
            }
        };
        let panel = |title: &str| Panel::new(title, x.clone(), y.clone());
        let mut panels = Vec::new();
        if let [(label, solution)] = runs {
            let add = |panel, &(point, read)| line(panel, point, solution, read);
            panels.push(POINTS.iter().fold(panel(label), add));
        }
        let size = runs.len().div_ceil(runs.len().div_ceil(CURVES));
        for part in runs.chunks(size).filter(|_| runs.len() > 1) {
            let has = |read: Reading| {
                part.iter().flat_map(|run| &run.1.history).any(|r| read(r).is_some())
            };
            for (point, read) in
                POINTS.into_iter().filter(|point| point.0 == POINTS[0].0 || has(point.1))
            {
                let add = |panel, (label, solution): &Run<'_>| line(panel, label, solution, read);
                panels.push(part.iter().fold(panel(&format!("The {point}")), add));
            }
        }
        formats::write_whole(path, varineq_plot::svg(&panels).as_bytes())
    }

    /// A method that works on a matrix may evaluate nothing, so its default axis is the steps.
    fn axes(self, runs: &[Run<'_>]) -> (Abscissa, [Axis; 2]) {
        let ends = || runs.iter().filter_map(|run| run.1.history.last());
        let evaluates = ends().any(|end| end.own_evaluations > 0);
        let default = if evaluates { Abscissa::Evaluations } else { Abscissa::Iterations };
        let abscissa = self.abscissa.unwrap_or(default);
        let lengths = || ends().map(|end| abscissa.of(end));
        let uneven = lengths().fold(0.0, f64::max) > UNEVEN * lengths().fold(f64::MAX, f64::min);
        let x = if self.logarithmic.unwrap_or(uneven) { Axis::log } else { Axis::linear };

        let starts = runs.iter().filter_map(|run| run.1.history.first()?.merit_last);
        let start = starts.filter(|start| start.is_finite() && *start > 0.0).reduce(f64::max);
        let y = Axis::log(self.title()).down_to(1e-16 * start.unwrap_or(1.0));
        let y = start.into_iter().fold(y, |y, start| y.up_to(RISE * start));
        (abscissa, [x(abscissa.title()).shared(), y.shared()])
    }

    fn title(&self) -> &str {
        match self.measure {
            None | Some("stopping") => "measure",
            Some("gap") => "Gap",
            Some("strong-gap") => "strong gap f",
            Some("distance") => "distance to the solution",
            Some("objective") => "objective above its minimum",
            Some(name) => name,
        }
    }

    /// The headings and the final values of a measure that the report does not have already.
    pub fn finals(&self, solution: &Solution) -> Vec<[String; 2]> {
        let Some(measure) = self.measure.filter(|&name| name != "stopping") else { return vec![] };
        let cells = POINTS.map(|(point, read)| {
            let value = solution.history.last().and_then(read);
            [format!("{measure}, {point}"), value.map_or("-".into(), |v| format!("{v:.3e}"))]
        });
        cells.into()
    }
}
