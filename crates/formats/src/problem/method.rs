//! The keys that state a method: those of `[method]` and of `[[compare]]`.

use varineq::Parameters;
use varineq::experiment::Variant;

use super::document::{Table, Value};
use super::geometry::{Geometry, geometries};
use super::stated::Facts;
use crate::error::{Fault, quoted};

/// The most runs that the lists of one method may combine to.
const RUNS: usize = 1000;

/// A method's name, geometry and parameters. A list of values stands for a run with each.
pub(super) struct Choice {
    pub name: Option<String>,
    pub geometries: Vec<Geometry>,
    pub parameters: Parameters,
    sweeps: Vec<Vec<Parameters>>,
}

impl Choice {
    pub fn read(table: &mut Table<'_>, n: usize, facts: &Facts) -> Result<Self, Fault> {
        let name = table.optional("name", name)?;
        let geometries = match table.get("geometry") {
            Some(own) if own.is_table() => {
                own.table(|table| geometries(table.require("kind")?, table, n, facts))?
            }
            Some(kind) => geometries(kind, table, n, facts)?,
            None => Vec::new(),
        };
        let (mut parameters, mut sweeps) = (Parameters::new(), Vec::new());
        for key in Parameters::KEYS {
            let values = table.optional(key, |values| values.each(|one| parameter(key, one)))?;
            match values.as_deref() {
                None => {}
                Some([only]) => parameters = only.or(&parameters),
                Some(_) => sweeps.extend(values),
            }
        }
        Ok(Self { name, geometries, parameters, sweeps })
    }

    pub fn runs(&self) -> usize {
        self.sweeps.iter().map(Vec::len).fold(self.geometries.len().max(1), usize::saturating_mul)
    }
}

fn name(value: Value<'_>) -> Result<String, Fault> {
    let (name, known) = (value.text()?, varineq::catalog().iter().map(|info| info.name));
    let known: Vec<_> = known.collect();
    if known.contains(&name)
        || varineq::catalog().iter().any(|info| info.other_names().any(|own| own == name))
    {
        return Ok(name.to_owned());
    }
    Err(value.located(format!(
        "there is no method {}; the methods are {}",
        quoted(name),
        known.join(", ")
    )))
}

/// A number, or else a formula.
fn parameter(key: &str, value: Value<'_>) -> Result<Parameters, Fault> {
    match (value.text(), value.number()) {
        (Ok(formula), Err(_)) => Parameters::new().formula(key, formula),
        _ => Parameters::new().set(key, value.size()?),
    }
    .map_err(|error| value.located(error))
}

/// The variants of one `[[compare]]` table: one for each of its geometries.
pub(super) fn variants(
    table: &mut Table<'_>,
    n: usize,
    facts: &Facts,
) -> Result<Vec<Variant>, Fault> {
    let choice = Choice::read(table, n, facts)?;
    let (runs, label) = (choice.runs(), table.optional("label", Value::text)?);
    let label = label.filter(|label| !label.is_empty());
    if runs > RUNS {
        return Err(table.fault(format!("the lists combine to {runs} runs; the limit is {RUNS}")));
    }
    let name = choice.name.map_or_else(|| name(table.require("name")?), Ok)?;
    let plain = Variant::new(&name).parameters(choice.parameters);
    let plain = label.into_iter().fold(plain, Variant::label);
    let plain = choice.sweeps.into_iter().fold(plain, Variant::sweep);
    let several = choice.geometries.len() > 1;
    let placed = choice.geometries.into_iter().map(|Geometry { name, distance, known }| {
        let variant = plain.clone().geometry(&name, distance, known);
        let labels = label.filter(|_| several).map(|label| format!("{label} {name}"));
        labels.as_deref().into_iter().fold(variant, Variant::label)
    });
    let placed: Vec<_> = placed.collect();
    Ok(if placed.is_empty() { vec![plain] } else { placed })
}
