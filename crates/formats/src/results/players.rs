//! The report of a model that a file states by its players.

use varineq::{Error, Solution, Solver};
use varineq_model::draft::Kind;
use varineq_model::{Compiled, Scenario};

use crate::{Part, Report};

/// A model whose families have one entry each, and whose variables precede its multipliers.
pub(crate) struct Players {
    pub model: Compiled,
    variables: Vec<String>,
    constraints: Vec<String>,
    /// Starts by name, on top of the file's.
    pub starts: Vec<(String, f64)>,
}

fn names(model: &Compiled, kind: Kind) -> Vec<String> {
    model
        .draft()
        .families()
        .iter()
        .filter(|own| own.kind == kind)
        .map(|own| own.name.clone())
        .collect()
}

impl Players {
    pub fn new(model: Compiled) -> Self {
        let (variables, constraints) =
            (names(&model, Kind::Variables), names(&model, Kind::Constraints));
        Self { model, variables, constraints, starts: Vec::new() }
    }

    pub fn parts(&self) -> [Part<'_>; 2] {
        [("x", &self.variables), ("multiplier", &self.constraints)]
            .map(|(label, names)| (label, names.len(), Some(&names[..])))
    }

    pub fn summary(&self) -> String {
        let players = names(&self.model, Kind::Players).len();
        format!(
            "players: {players}; variables: {}; constraints: {}",
            self.variables.len(),
            self.constraints.len()
        )
    }

    /// The point of the solution has the variables alone.
    pub fn solve(&self, solver: &mut Solver<'_>) -> Result<(Solution, Report), Error> {
        let scenario = self
            .starts
            .iter()
            .fold(Scenario::new(), |own, (name, value)| own.start(name, [*value]));
        let outcome = self.model.solve_with(solver, &scenario)?;
        let listed = |kind: Kind| {
            let names = names(&self.model, kind);
            let values = Vec::from_iter(names.iter().map(|name| outcome[name]));
            (!names.is_empty()).then_some((values, names)).unzip()
        };
        let (mut solution, stated) =
            (outcome.solution.clone(), self.variables.len() + self.constraints.len());
        solution.x.truncate(self.variables.len());
        solution.worst_rows.retain(|row| row.index < stated);
        solution.certificate.iter_mut().for_each(|weights| weights.truncate(stated));
        let mut report = Report::from(&solution).named(&self.parts());
        (report.multipliers, _) = listed(Kind::Constraints);
        (report.definitions, report.definition_names) = listed(Kind::Definitions);
        (report.objectives, report.player_names) = listed(Kind::Players);
        Ok((solution, report))
    }
}
