//! What may change from one solve to the next.

use crate::draft::{Draft, Family, Kind};
use crate::error::{Error, refuse};
use crate::outcome::Outcome;

/// Values of parameters, and a start. What it does not mention stays as the model states it.
#[derive(Clone, Debug, Default)]
pub struct Scenario<'a> {
    parameters: Vec<(&'a str, Vec<f64>)>,
    starts: Vec<(&'a str, Vec<f64>)>,
    outcome: Option<&'a Outcome>,
}

impl<'a> Scenario<'a> {
    /// The model as it is stated.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives the parameter of this `name` other `values`, one for each entry.
    #[must_use]
    pub fn set(mut self, name: &'a str, values: impl Into<Vec<f64>>) -> Self {
        self.parameters.push((name, values.into()));
        self
    }

    /// Starts a variable, or the multipliers of a constraint, at these `values`.
    #[must_use]
    pub fn start(mut self, name: &'a str, values: impl Into<Vec<f64>>) -> Self {
        self.starts.push((name, values.into()));
        self
    }

    /// Starts the rest where an `outcome` has the same name and size. It may come from another model.
    #[must_use]
    pub fn start_from(self, outcome: &'a Outcome) -> Self {
        Self { outcome: Some(outcome), ..self }
    }

    /// The values of all parameters.
    pub(crate) fn parameters(&self, draft: &Draft) -> Result<Vec<f64>, Error> {
        let mut all = draft.parameters.clone();
        for (name, values) in &self.parameters {
            let family = draft.find(name, "parameter", |kind| kind == Kind::Parameters)?;
            check("the parameter", family, values, |value| !value.is_nan())?;
            all[family.entries.clone()].copy_from_slice(values);
        }
        Ok(all)
    }

    /// The start of each unknown that has one. That of an outcome of the same model has the slopes of its kinks too.
    pub(crate) fn starts(&self, draft: &Draft) -> Result<Vec<Option<f64>>, Error> {
        let mut all = Vec::from_iter(draft.unknowns.iter().map(|unknown| unknown.start));
        let usable = |value: &f64| value.is_finite().then_some(*value);
        match self.outcome {
            Some(outcome) if std::ptr::eq(outcome.compiled.draft(), draft) => {
                all = outcome.solution.x.iter().map(usable).collect();
            }
            Some(outcome) => {
                for family in draft.families.iter().filter(|own| own.kind.is_unknown()) {
                    let values =
                        outcome.get(&family.name).filter(|own| own.len() == family.entries.len());
                    family
                        .entries
                        .clone()
                        .zip(values.unwrap_or_default())
                        .for_each(|(j, value)| all[j] = usable(value));
                }
            }
            None => {}
        }
        for (name, values) in &self.starts {
            let family = draft.find(name, "variable or constraint", Kind::is_unknown)?;
            check("the start of", family, values, f64::is_finite)?;
            family.entries.clone().zip(values).for_each(|(j, &value)| all[j] = Some(value));
        }
        Ok(all)
    }
}

fn check(
    what: &str,
    family: &Family,
    values: &[f64],
    is_valid: fn(f64) -> bool,
) -> Result<(), Error> {
    if values.len() != family.entries.len() {
        refuse!(
            "{what} `{}` has {} entries, but needs {}",
            family.name,
            values.len(),
            family.entries.len()
        );
    }
    match values.iter().position(|&value| !is_valid(value)) {
        Some(k) => refuse!("{what} `{}` is {}", family.entry_name(k), values[k]),
        None => Ok(()),
    }
}
