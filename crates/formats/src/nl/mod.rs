//! Models in AMPL's `.nl` format, as Pyomo and other modelling tools write them.

mod body;
mod conditions;
mod expression;
mod file;
mod lines;
mod matching;
mod names;
mod search;
mod sol;
mod start;
mod system;

use std::path::Path;

use varineq::{BoxSet, Error, Solution, Solver};
use varineq_expr::Tape;

use self::conditions::Obstacle;
use self::file::File;
use self::names::Names;
use self::search::Search;
pub use self::sol::Sol;
use self::system::{Form, System};
use crate::error::Fault;
use crate::{Part, Reader, Report, foreign, text};

/// Whether the file at `path`, with these `bytes`, is meant as an `.nl` file.
pub(crate) fn is_nl(path: &Path, bytes: &[u8]) -> bool {
    let first =
        bytes.split(|&byte| matches!(byte, b'\n' | b'\r' | b'#')).next().unwrap_or_default();
    let marked = matches!(first, [b'g' | b'b', b'0'..=b'9', ..])
        && !first.iter().any(|byte| b"=.".contains(byte));
    marked || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("nl"))
}

/// A model, ready to be solved.
pub(crate) struct Model {
    system: System,
    square: Form,
    names: Names,
    rows: usize,
}

/// What a sound file holds.
pub(crate) enum Content {
    Model(Box<Model>),
    /// Bounds or constants that no point can meet, with the numbers of variables and of rows.
    Contradiction(String, [usize; 2]),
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
        let (variables, rows) = (file.start.len(), file.bodies.len());
        let names = Names::read(reader, path, [variables, rows, file.objectives]);
        let system = match System::new(file, &names) {
            Ok(system) => system,
            Err(Obstacle::Refusal(cause)) => return Err(Fault::new(cause)),
            Err(Obstacle::Contradiction(cause)) => {
                return Ok(Self::Contradiction(
                    format!("there is no solution: {cause}"),
                    [variables, rows],
                ));
            }
        };
        let square = system.square().map_err(Fault::new)?;
        let held = format!(
            "variables: {variables}, of which {} are solved for; rows: {rows}",
            system.kept.len()
        );
        reader.note(path, held);
        Ok(Self::Model(Box::new(Model { system, square, names, rows })))
    }
}

impl Model {
    pub fn parts(&self) -> [Part<'_>; 2] {
        [("x", self.system.variables(), self.names.variables.as_deref()), ("multiplier", 0, None)]
    }

    /// The operator and the set of the square form.
    pub fn square(&self) -> (Tape, BoxSet) {
        (self.square.tape.clone(), self.square.set.clone())
    }

    /// The variables of the file that are solved for.
    pub fn kept(&self) -> &[usize] {
        &self.system.kept
    }

    /// The result has all the variables of the file, and so may the solver's start.
    pub fn solve(&mut self, solver: &mut Solver<'_>) -> Result<(Solution, Report), Error> {
        let given = solver.replace_start(None);
        let starts = match &given {
            Some(all) if all.len() == self.system.variables() => vec![self.system.restrict(all)],
            Some(start) => vec![start.clone()],
            None => self.system.starts.clone(),
        };
        let found = Search::new(solver, &self.system, &self.names).run(&mut self.square, &starts);
        solver.replace_start(given);
        let (solution, whole) = found?;
        let solution = self.in_terms_of_file(solution, whole.as_ref().unwrap_or(&self.square));
        let mut report = Report::from(&solution);
        report.names.clone_from(&self.names.variables);
        report.constraint_names = self.names.rows.clone().filter(|_| !solution.is_solved());
        Ok((solution, report))
    }

    /// A pair is known by its variable. The file's rows follow its variables, as constraints do.
    fn in_terms_of_file(&self, mut solution: Solution, form: &Form) -> Solution {
        let n = self.system.variables();
        let place = |k: usize| {
            form.rows[k]
                .source
                .map_or_else(|| (self.system.kept[k], 1.0), |(row, sign)| (n + row, sign))
        };
        for row in &mut solution.worst_rows {
            let (index, sign) = place(row.index);
            (row.index, row.value) = (index, row.value.map(|value| sign * value));
        }
        if let Some(certificate) = &mut solution.certificate {
            let weights = std::mem::replace(certificate, vec![0.0; n + self.rows]);
            for (k, weight) in weights.into_iter().enumerate() {
                certificate[place(k).0] += place(k).1 * weight;
            }
        }
        let states =
            solution.states.iter_mut().flat_map(|state| [&mut state.point, &mut state.average]);
        for point in states.chain([&mut solution.x]).filter(|point| !point.is_empty()) {
            *point = self.system.restore(point);
        }
        solution
    }

    /// The numbers of variables and of rows in the file.
    pub fn size(&self) -> [usize; 2] {
        [self.system.variables(), self.rows]
    }
}
