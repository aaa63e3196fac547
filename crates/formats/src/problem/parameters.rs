//! The named numbers and formulas of a file, and values that replace those numbers.

use varineq_expr::Place;
use varineq_kernels::memory;

use super::document::{Placed, Table, Value};
use crate::error::{Fault, listed, quoted};
use crate::input::number::Range;

/// The bytes that compiling takes for each operation and each call in a formula, as measured.
const OPERATION: f64 = 200.0;

/// Values for parameters, in place of those in the file.
pub(super) type Replacements<'a> = &'a [(&'a str, f64)];

/// The keys `parameters` and `definitions` of a table.
pub(super) struct Named<'a> {
    pub parameters: Vec<(Placed<'a>, f64)>,
    pub definitions: Vec<(Placed<'a>, Placed<'a>)>,
}

impl<'a> Named<'a> {
    pub fn read(table: &mut Table<'a>, replacements: Replacements<'_>) -> Result<Self, Fault> {
        let mut parameters =
            table.optional("parameters", |value| value.pairs(Value::number))?.unwrap_or_default();
        replace(&mut parameters, replacements)?;
        let definitions =
            table.optional("definitions", |value| value.pairs(Value::placed))?.unwrap_or_default();
        Ok(Self { parameters, definitions })
    }

    /// Checks that the definitions and these other `formulas` can be compiled.
    pub fn check_memory(&self, formulas: impl Iterator<Item = &'a str>) -> Result<(), Fault> {
        let operations =
            |text: &str| 1 + text.bytes().filter(|byte| b"+-*/^<>=&|!(,".contains(byte)).count();
        let count: usize =
            formulas.chain(self.definitions.iter().map(|own| own.1.1)).map(operations).sum();
        Ok(memory::check(OPERATION * count as f64)?)
    }

    /// Where a `place` lies in the file, if it is one of these.
    pub fn offset(&self, place: Place) -> Option<usize> {
        match place {
            Place::Parameter(k) => Some(self.parameters[k].0.0),
            Place::DefinitionName(k) => Some(self.definitions[k].0.0),
            Place::Definition(k) => Some(self.definitions[k].1.0),
            _ => None,
        }
    }
}

/// A name that is none of the `parameters` is a fault.
pub(super) fn replace(
    parameters: &mut [(Placed<'_>, f64)],
    replacements: Replacements<'_>,
) -> Result<(), Fault> {
    for &(name, value) in replacements {
        let Some(k) = parameters.iter().position(|own| own.0.1 == name) else {
            let known = if parameters.is_empty() {
                "none".into()
            } else {
                listed(parameters.iter().map(|own| own.0.1))
            };
            return Err(Fault::new(format!(
                "{} is no parameter of the problem, which has {known}",
                quoted(name)
            )));
        };
        if !value.is_finite() {
            return Err(Fault::new(format!(
                "the parameter {} is {value}, but must be finite",
                quoted(name)
            )));
        }
        parameters[k].1 = value;
    }
    Ok(())
}

/// The name and the number in `NAME=VALUE`.
pub fn assignment(text: &str) -> Result<(String, f64), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as tax=0.2")?;
    Ok((name.trim().into(), Range::Finite.read(value.trim())?))
}
