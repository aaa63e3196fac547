//! A result by name.

use std::fmt;
use std::ops::Index;

use varineq::expr::symbolic::Names;
use varineq::lowered::Role;
use varineq::{Solution, Status};

use crate::compiled::Compiled;
use crate::draft::{Family, Kind, shown};

/// The most entries of a family that are printed, and the most rows that a message names.
const LISTED: usize = 6;

/// What a solve of a model has found. Check [`Outcome::is_solved`] before using it.
///
/// Each name has values: a variable, a parameter or a definition its own, a constraint its multipliers, and a
/// player its objective. `outcome["name"]` gives the value of a name that has just one, and panics otherwise.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The status and the counts. Its point has all unknowns, in an order that is not promised.
    pub solution: Solution,
    pub(crate) compiled: Compiled,
    pub(crate) parameters: Vec<f64>,
    values: Vec<f64>,
    pub(crate) warning: Option<String>,
}

impl Outcome {
    pub(crate) fn new(
        compiled: Compiled,
        parameters: Vec<f64>,
        mut solution: Solution,
        warning: Option<String>,
    ) -> Self {
        let values = if solution.has_point() {
            compiled.0.values.evaluate(&solution.x, &parameters)
        } else {
            solution.x.fill(f64::NAN);
            vec![f64::NAN; compiled.draft().value_count()]
        };
        let mut own = Self { solution, compiled, parameters, values, warning };
        if let Some(blame) = own.blame() {
            own.solution.message += &format!("; {blame}");
        }
        own
    }

    /// Whether the point is a local equilibrium.
    pub fn is_solved(&self) -> bool {
        self.solution.is_solved()
    }

    /// The values of a `name`.
    pub fn get(&self, name: &str) -> Option<&[f64]> {
        self.compiled.draft().family(name).map(|family| &self.values[family.span()])
    }

    /// The values of all names, in the order of their statement.
    #[doc(hidden)]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    #[doc(hidden)]
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// The rows that a certificate joins, or else the one that is furthest from holding.
    fn blame(&self) -> Option<String> {
        let (system, roles) = (&self.compiled.0.system, &self.compiled.0.roles);
        let Some(weights) = &self.solution.certificate else {
            let worst = self
                .solution
                .worst_rows
                .first()
                .filter(|_| self.solution.status != Status::NotFinite)?;
            return Some(format!("furthest from holding is {}", system.component(worst.index)));
        };
        let joined = (0..system.stated()).filter(|&j| weights[j] != 0.0);
        let (mut choices, mut others): (Vec<_>, Vec<_>) =
            joined.partition(|&j| matches!(roles[j], Role::Choice(_)));
        let (rows, lead) = match choices.is_empty() {
            true => (&mut others, "these cannot all hold within the bounds"),
            false => (&mut choices, "a player may gain without limit, as these cannot all hold"),
        };
        rows.sort_by(|&i, &j| weights[j].abs().total_cmp(&weights[i].abs()));
        let mut names = Vec::from_iter(rows.iter().take(LISTED).map(|&j| system.component(j)));
        names.extend((rows.len() > LISTED).then(|| format!("and {} more", rows.len() - LISTED)));
        Some(format!("{lead}: {}", names.join(", ")))
    }

    /// The first entries of a `family`, each as its name and its value.
    fn lines(&self, family: &Family) -> impl Iterator<Item = [String; 2]> {
        let values = &self.values[family.span()];
        let rest = values.get(LISTED..).filter(|rest| !rest.is_empty()).map(|rest| {
            let [least, most] =
                [f64::min, f64::max].map(|pick| shown(rest.iter().copied().fold(f64::NAN, pick)));
            [format!("{}[…]", family.name), format!("{} more, from {least} to {most}", rest.len())]
        });
        values
            .iter()
            .take(LISTED)
            .enumerate()
            .map(|(k, &value)| [family.entry_name(k), shown(value)])
            .chain(rest)
    }
}

impl Index<&str> for Outcome {
    type Output = f64;

    fn index(&self, name: &str) -> &f64 {
        match self.get(name) {
            Some([value]) => value,
            _ => panic!("the model has no single value called `{name}`"),
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.solution)?;
        let parts = [
            (Kind::Variables, "variables"),
            (Kind::Constraints, "multipliers"),
            (Kind::Definitions, "definitions"),
            (Kind::Players, "objectives"),
        ];
        for (kind, title) in parts {
            let families = self.compiled.draft().families().iter().filter(|own| own.kind == kind);
            let lines = Vec::from_iter(families.flat_map(|family| self.lines(family)));
            let Some(width) = lines.iter().map(|line| line[0].chars().count()).max() else {
                continue;
            };
            write!(f, "\n\n{title}")?;
            lines
                .iter()
                .try_for_each(|[name, value]| write!(f, "\n  {name:0$}  {value}", width.min(60)))?;
        }
        Ok(())
    }
}
