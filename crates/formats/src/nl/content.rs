//! From the bytes of an `.nl` file to a model.

use std::path::Path;

use varineq::{Error, Solution, Solver};
use varineq_model::rows::{Obstacle, Square};

use super::file::File;
use super::{losses, names};
use crate::error::Fault;
use crate::input::{foreign, text};
use crate::{Part, Reader, Report};

/// Whether the file at `path`, with these `bytes`, is meant as an `.nl` file.
pub(crate) fn is_nl(path: &Path, bytes: &[u8]) -> bool {
    let first =
        bytes.split(|&byte| matches!(byte, b'\n' | b'\r' | b'#')).next().unwrap_or_default();
    let marked = matches!(first, [b'g' | b'b', b'0'..=b'9', ..])
        && !first.iter().any(|byte| b"=.".contains(byte));
    marked || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("nl"))
}

/// What a sound file holds.
pub(crate) struct Content {
    /// The model, or else the bounds or constants that no point can meet.
    pub model: Result<Square, String>,
    /// The numbers of variables and of rows.
    pub size: [usize; 2],
    /// What the file may have lost. It has been logged.
    pub warning: Option<String>,
}

impl Content {
    /// From the `bytes` of the file at `path`, with the names that lie beside it.
    pub fn parse(reader: &Reader, path: &Path, bytes: &[u8]) -> Result<Self, Fault> {
        if matches!(bytes, [b'b', b'0'..=b'9', ..]) {
            return Err(foreign::refusal(
                "in the binary .nl format",
                "have it written as text, whose first line starts with `g`",
            ));
        }
        let file = File::parse(&text::decode(bytes)?)?;
        let (variables, rows) = (file.statement.start.len(), file.statement.bodies.len());
        let names = names::read(reader, path, [variables, rows, file.objectives]);
        losses::check_ranges(&file, &names)?;
        let warning =
            losses::doubtful_limits(&file, &names).inspect(|text| tracing::warn!("{text}"));
        let model = match Square::new(file.statement, names) {
            Ok(model) => {
                let kept = model.kept().len();
                reader.note(
                    path,
                    format!("variables: {variables}, of which {kept} are solved for; rows: {rows}"),
                );
                Ok(model)
            }
            Err(Obstacle::Contradiction(cause)) => Err(format!("there is no solution: {cause}")),
            Err(Obstacle::Refusal(cause)) => return Err(Fault::new(cause)),
        };
        Ok(Self { model, size: [variables, rows], warning })
    }
}

pub(crate) fn parts(model: &Square) -> [Part<'_>; 2] {
    [("x", model.variables(), model.names().variables.as_deref()), ("multiplier", 0, None)]
}

/// The names of the rows serve only to explain a failure.
pub(crate) fn solve(
    model: &mut Square,
    solver: &mut Solver<'_>,
) -> Result<(Solution, Report), Error> {
    let solution = model.solve(solver)?;
    let mut report = Report::from(&solution).named(&parts(model));
    report.constraint_names = model.names().rows.clone().filter(|_| !solution.is_solved());
    Ok((solution, report))
}
