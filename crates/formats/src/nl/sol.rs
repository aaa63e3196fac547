//! The `.sol` file, in which a modelling tool gets its answer.

use std::fmt::Write;
use std::path::Path;

use varineq::{Solution, Solver, Status};

use super::Content;
use crate::error::Fault;
use crate::source::with_bytes;
use crate::{Error, Reader, Report, printable};

/// The answer to a model in an `.nl` file.
#[derive(Debug)]
pub struct Sol {
    /// The result, unless the data alone showed that there is no solution.
    pub outcome: Result<(Solution, Report), String>,
    /// The numbers of variables and of rows.
    size: [usize; 2],
}

impl Sol {
    /// Reads the model at `path`, and solves it.
    pub fn solve(reader: &Reader, path: &Path, solver: &mut Solver<'_>) -> Result<Self, Error> {
        Ok(match with_bytes(path, |bytes| Content::parse(reader, path, bytes))? {
            Content::Contradiction(cause, size) => Self { outcome: Err(cause), size },
            Content::Model(mut model) => {
                let found = model.solve(solver).map_err(|error| Fault::new(error).in_file(path))?;
                Self { outcome: Ok(found), size: model.size() }
            }
        })
    }

    /// A tool takes any code below 200 for a solution. These are PATH's.
    pub fn code(&self) -> u32 {
        match self.outcome.as_ref().map(|(solution, _)| solution.status) {
            Ok(Status::Solved) => 0,
            Err(_) => 200,
            Ok(Status::Infeasible) => 201,
            Ok(Status::IterationLimit) => 400,
            Ok(Status::TimeLimit) => 402,
            Ok(Status::Interrupted) => 403,
            Ok(Status::NotFinite) => 503,
            Ok(_) => 510,
        }
    }

    /// Saves it under a `message`, which becomes one line.
    pub fn write(&self, path: &Path, message: &str) -> Result<(), Error> {
        let ([n, m], zeros) = (self.size, vec![0.0; self.size[0]]);
        // Tools read the file in the encoding of their own locale, and Pyomo spoils a colon.
        let plain = [
            ("\n", "; "),
            (": ", " - "),
            ("≤", "<="),
            ("≥", ">="),
            ("⟨", "<"),
            ("⟩", ">"),
            ("−", "-"),
        ];
        let message =
            plain.into_iter().fold(printable(message), |text, (from, to)| text.replace(from, to));
        let message = message.replace(|c: char| !c.is_ascii(), "?");
        let mut text = format!("{message}\n\nOptions\n3\n1\n1\n0\n{m}\n0\n{n}\n{n}\n");
        for value in self.outcome.as_ref().map_or(&zeros, |(solution, _)| &solution.x) {
            let _ = writeln!(text, "{value:?}");
        }
        crate::write_whole(path, format!("{text}objno 0 {}\n", self.code()).as_bytes())
    }
}
