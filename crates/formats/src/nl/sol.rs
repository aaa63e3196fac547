//! The `.sol` file, in which a modelling tool gets its answer.

use std::fmt::Write;
use std::path::Path;

use varineq::{Solution, Solver, Status};

use super::content::{self, Content};
use crate::error::Fault;
use crate::input::source::with_bytes;
use crate::{Error, Reader, Report, printable};

/// The answer to a model in an `.nl` file.
#[derive(Debug)]
pub struct Sol {
    /// The result, unless the data alone showed that there is no solution.
    pub outcome: Result<(Solution, Report), String>,
    /// What the file may have lost. It has been logged.
    pub warning: Option<String>,
    /// The numbers of variables and of rows.
    size: [usize; 2],
}

impl Sol {
    /// Reads the model at `path`, and solves it.
    pub fn solve(reader: &Reader, path: &Path, solver: &mut Solver<'_>) -> Result<Self, Error> {
        let Content { model, size, warning } =
            with_bytes(path, |bytes| Content::parse(reader, path, bytes))?;
        let outcome = match model {
            Ok(mut model) => Ok(content::solve(&mut model, solver)
                .map_err(|error| Fault::new(error).in_file(path))?),
            Err(contradiction) => Err(contradiction),
        };
        Ok(Self { outcome, warning, size })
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
        // Without a point there are no values, so that a tool keeps the user's.
        let found = self.outcome.as_ref().ok().filter(|(solution, _)| solution.has_point());
        let ([n, m], x) = (self.size, found.map_or(&[][..], |(solution, _)| &solution.x));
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
        let mut text = format!("{message}\n\nOptions\n3\n1\n1\n0\n{m}\n0\n{n}\n{}\n", x.len());
        for value in x {
            let _ = writeln!(text, "{value:?}");
        }
        crate::write_whole(path, format!("{text}objno 0 {}\n", self.code()).as_bytes())
    }
}
