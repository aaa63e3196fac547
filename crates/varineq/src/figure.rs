//! The histories of runs as a figure.

use varineq_plot::{Axis, Panel};

use crate::compare::Trial;
use crate::{Record, Solution};

/// The points of a method that are measured, with their places in a row.
const POINTS: [(&str, usize); 2] = [("last point", 3), ("average", 4)];
/// The most curves in one panel.
const CURVES: usize = 8;
/// The ratio of the longest run to the shortest from which the horizontal axis is logarithmic.
const UNEVEN: f64 = 20.0;
/// The most that a run which diverges is shown to rise above its start.
const RISE: f64 = 1e4;

/// What the horizontal axis of a [`Figure`] counts, of a method's own work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Abscissa {
    /// Its steps.
    Iterations,
    /// Its evaluations of F.
    Evaluations,
    /// Its time, without that of the checks.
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
}

/// The three abscissas, and the measure at the two points. NaN stands for no value.
type Row = [f64; 5];

fn row(record: &Record) -> Row {
    let [last, average] =
        [record.merit_last, record.merit_average].map(|own| own.unwrap_or(f64::NAN));
    [record.iteration as f64, record.own_evaluations as f64, record.own_seconds, last, average]
}

/// One run, or its repeats over seeds.
#[derive(Clone, Debug)]
struct Curve {
    label: String,
    /// How it ended, if it has failed.
    failure: String,
    is_seeded: bool,
    runs: Vec<Vec<Row>>,
}

/// The figure that the command draws with `--plot`.
///
/// One run has its last point and its average in one panel, and several have a panel for each. The runs of a method
/// over several seeds are drawn as their median, in a band that holds the middle 80% of them.
#[derive(Clone, Debug)]
pub struct Figure {
    title: String,
    abscissa: Option<Abscissa>,
    logarithmic: Option<bool>,
    curves: Vec<Curve>,
}

impl Figure {
    /// With no run yet. `measure` names what has been recorded.
    pub fn new(measure: &str) -> Self {
        let title = match measure {
            "stopping" => "measure",
            "gap" => "Gap",
            "strong-gap" => "strong gap f",
            "distance" => "distance to the solution",
            "objective" => "objective above its minimum",
            name => name,
        };
        Self { title: title.into(), abscissa: None, logarithmic: None, curves: Vec::new() }
    }

    /// Adds the history of a `solution`.
    #[must_use]
    pub fn run(self, label: &str, solution: &Solution) -> Self {
        self.history(label, false, solution)
    }

    /// Adds those of the `trials` that could run.
    #[must_use]
    pub fn trials(self, trials: &[Trial]) -> Self {
        trials.iter().fold(self, |figure, trial| match &trial.outcome {
            Ok(solution) => figure.history(&trial.label, trial.seed.is_some(), solution),
            Err(_) => figure,
        })
    }

    fn history(self, label: &str, is_seeded: bool, solution: &Solution) -> Self {
        self.rows(
            label,
            is_seeded,
            &solution.status.to_string(),
            solution.history.iter().map(row).collect(),
        )
    }

    /// Adds a history as rows: the steps, evaluations and seconds, and the measure at the two points or NaN.
    #[doc(hidden)]
    #[must_use]
    pub fn rows(mut self, label: &str, is_seeded: bool, status: &str, rows: Vec<Row>) -> Self {
        let has_failed = ["stalled", "diverged", "not-finite", "stationary"].contains(&status);
        let failure = if has_failed { format!(" ({status})") } else { String::new() };
        match self.curves.iter_mut().find(|own| is_seeded && own.is_seeded && own.label == label) {
            Some(curve) => {
                curve.runs.push(rows);
                curve.failure = failure.max(std::mem::take(&mut curve.failure));
            }
            None => self.curves.push(Curve {
                label: label.into(),
                failure,
                is_seeded,
                runs: vec![rows],
            }),
        }
        self
    }

    /// The default is evaluations, or iterations if no method makes any.
    #[must_use]
    pub fn against(self, abscissa: Abscissa) -> Self {
        Self { abscissa: Some(abscissa), ..self }
    }

    /// Whether the horizontal axis is logarithmic. By default it is if the runs differ much in length.
    #[must_use]
    pub fn logarithmic(self, logarithmic: bool) -> Self {
        Self { logarithmic: Some(logarithmic), ..self }
    }

    /// The figure as an SVG document.
    pub fn svg(&self) -> String {
        let (abscissa, [x, y]) = self.axes();
        let line = |panel: Panel, label: &str, curve: &Curve, column: usize| {
            let points = |rows: &Vec<Row>| {
                let measured = rows.iter().filter(|row| !row[column].is_nan());
                Vec::from_iter(measured.map(|row| (row[abscissa as usize], row[column])))
            };
            let runs = Vec::from_iter(curve.runs.iter().map(points).filter(|run| !run.is_empty()));
            if runs.is_empty() {
                panel
            } else {
                panel.median(&format!("{label}{}", curve.failure), &runs)
            }
        };
        let panel = |title: &str| Panel::new(title, x.clone(), y.clone());
        let mut panels = Vec::new();
        match &self.curves[..] {
            [] => {}
            [curve] => {
                let add = |panel, (point, column)| line(panel, point, curve, column);
                panels.push(POINTS.into_iter().fold(panel(&curve.label), add));
            }
            curves => {
                for part in curves.chunks(curves.len().div_ceil(curves.len().div_ceil(CURVES))) {
                    let rows = || part.iter().flat_map(|curve| &curve.runs).flatten();
                    let is_shown = |point: &(_, usize)| {
                        *point == POINTS[0] || rows().any(|row| !row[point.1].is_nan())
                    };
                    for (point, column) in POINTS.into_iter().filter(is_shown) {
                        let add = |panel, curve: &Curve| line(panel, &curve.label, curve, column);
                        panels.push(part.iter().fold(panel(&format!("The {point}")), add));
                    }
                }
            }
        }
        varineq_plot::svg(&panels)
    }

    fn axes(&self) -> (Abscissa, [Axis; 2]) {
        let runs = || self.curves.iter().flat_map(|curve| &curve.runs);
        let lengths = |abscissa: Abscissa| {
            runs().filter_map(move |rows| Some(rows.last()?[abscissa as usize]))
        };
        let evaluates = lengths(Abscissa::Evaluations).any(|count| count > 0.0);
        let default = if evaluates { Abscissa::Evaluations } else { Abscissa::Iterations };
        let abscissa = self.abscissa.unwrap_or(default);
        let uneven = lengths(abscissa).fold(0.0, f64::max)
            > UNEVEN * lengths(abscissa).fold(f64::MAX, f64::min);
        let x = if self.logarithmic.unwrap_or(uneven) { Axis::log } else { Axis::linear };

        let starts = runs().filter_map(|rows| Some(rows.first()?[POINTS[0].1]));
        let start = starts.filter(|start| start.is_finite() && *start > 0.0).reduce(f64::max);
        let y = Axis::log(&self.title).down_to(1e-16 * start.unwrap_or(1.0));
        let y = start.into_iter().fold(y, |y, start| y.up_to(RISE * start));
        (abscissa, [x(abscissa.title()).shared(), y.shared()])
    }
}
