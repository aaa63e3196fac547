//! A presolved model, and its results in the terms of its statement.

use varineq::expr::Tape;
use varineq::geometry::Error as Invalid;
use varineq::lowered::Lowered;
use varineq::{BoxSet, Error, Solution, Solver};

use crate::rows::presolve::System;
use crate::rows::{Names, Obstacle, Statement};

/// A model, ready to be solved.
#[derive(Debug)]
pub struct Square {
    system: System,
    square: (Tape, BoxSet),
    rows: usize,
}

impl Square {
    /// Presolves the `statement`.
    pub fn new(statement: Statement, names: Names) -> Result<Self, Obstacle> {
        let rows = statement.bodies.len();
        let system = System::new(statement, names)?;
        let square = system.square().map_err(|error| Obstacle::Refusal(error.to_string()))?;
        Ok(Self { system, square, rows })
    }

    /// The operator and the box of the square problem.
    pub fn square(&self) -> &(Tape, BoxSet) {
        &self.square
    }

    /// The variables of the statement that the square problem has.
    pub fn kept(&self) -> &[usize] {
        &self.system.kept
    }

    /// The names of the statement.
    pub fn names(&self) -> &Names {
        &self.system.names
    }

    /// The number of variables in the statement.
    pub fn variables(&self) -> usize {
        self.system.variables()
    }

    /// The result has all the variables of the statement, and so may the solver's start. Among its worst rows
    /// and in its certificate a pair is known by its variable, and the other rows follow the variables.
    pub fn solve(&mut self, solver: &mut Solver<'_>) -> Result<Solution, Error> {
        let Self { system, square: (tape, bounds), rows } = self;
        let n = system.variables();
        let starts = system.starts(solver.given_start());
        let placed = |point: &[f64]| {
            Invalid::check_size("the solution", point.len().min(n), n)?;
            Ok(system.kept.iter().map(|&j| point[j]).collect())
        };
        let lowered = Lowered {
            starts,
            prefers_start: true,
            presolved: Some(system),
            placed: Some(&placed),
            ..Lowered::default()
        };
        let mut solution = solver.solve_lowered(tape, bounds, &lowered)?;
        for row in &mut solution.worst_rows {
            let (index, sign) = system.place(row.index);
            (row.index, row.value) = (index, row.value.map(|value| sign * value));
        }
        if let Some(certificate) = &mut solution.certificate {
            let weights = std::mem::replace(certificate, vec![0.0; n + *rows]);
            for (k, weight) in weights.into_iter().enumerate() {
                let (index, sign) = system.place(k);
                certificate[index] += sign * weight;
            }
        }
        solution.restate(|point| system.restore(point));
        Ok(solution)
    }
}
