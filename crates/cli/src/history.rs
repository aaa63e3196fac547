//! The histories of runs, as a table and as a figure.

use std::path::Path;

use clap::ValueEnum;
use varineq::Solution;
use varineq::experiment::{self, Figure};
use varineq_formats::{self as formats, Error};

/// A label and a result.
pub type Run<'a> = (&'a str, &'a Solution);

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Abscissa {
    Iterations,
    Evaluations,
    Seconds,
}

impl From<Abscissa> for experiment::Abscissa {
    fn from(flag: Abscissa) -> Self {
        match flag {
            Abscissa::Iterations => Self::Iterations,
            Abscissa::Evaluations => Self::Evaluations,
            Abscissa::Seconds => Self::Seconds,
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

    pub fn draw(self, path: &Path, runs: &[Run<'_>]) -> Result<(), Error> {
        let mut figure = Figure::new(self.measure.unwrap_or("stopping"));
        figure = self.abscissa.map(Into::into).into_iter().fold(figure, Figure::against);
        figure = self.logarithmic.into_iter().fold(figure, Figure::logarithmic);
        figure = runs.iter().fold(figure, |figure, (label, solution)| figure.run(label, solution));
        formats::write_whole(path, figure.svg().as_bytes())
    }

    /// The headings and the final values of a measure that the report does not have already.
    pub fn finals(&self, solution: &Solution) -> Vec<[String; 2]> {
        let Some(measure) = self.measure.filter(|&name| name != "stopping") else { return vec![] };
        let (last, average) =
            solution.history.last().map_or((None, None), |end| (end.merit_last, end.merit_average));
        let cells = [("last point", last), ("average", average)].map(|(point, value)| {
            [format!("{measure}, {point}"), value.map_or("-".into(), |v| format!("{v:.3e}"))]
        });
        cells.into()
    }
}
