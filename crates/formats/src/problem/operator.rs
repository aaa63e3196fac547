//! The table `[operator]`.

use std::sync::Arc;

use varineq::operators::Bilinear;
use varineq::{Affine, Product, Simplex};
use varineq_expr::{Formulas, Place};

use super::builtin::builtin;
use super::document::{Table, Value};
use super::parameters::{Named, Replacements, replace};
use super::stated::Model;
use crate::error::Fault;
use crate::input::number::Range;
use crate::{NamedMatrix, Reader};

impl Model {
    pub fn read(table: &mut Table<'_>, replacements: Replacements<'_>) -> Result<Self, Fault> {
        let kind = table.require("kind")?;
        if kind.text()? == "formula" {
            return formulas(table, replacements);
        }
        replace(&mut [], replacements)?;
        match kind.text()? {
            "affine" => table.with_layout(affine),
            "game" => table.with_layout(game),
            "builtin" => builtin(table),
            _ => Err(kind.unknown("formula, affine, game, builtin")),
        }
    }
}

fn formulas(table: &mut Table<'_>, replacements: Replacements<'_>) -> Result<Model, Fault> {
    let list = table.require("variables")?;
    let variables = list.list(Value::placed)?;
    if variables.is_empty() {
        return Err(list.fault("the list has 0 entries, but at least 1 is needed"));
    }
    let list = table.require("components")?;
    let components = list.sized(list.list(Value::placed)?, variables.len())?;
    let named = Named::read(table, replacements)?;
    named.check_memory(components.iter().map(|text| text.1))?;

    let mut formulas =
        Formulas::new(variables.iter().map(|name| name.1), components.iter().map(|text| text.1));
    for &((_, name), value) in &named.parameters {
        formulas = formulas.parameter(name, value);
    }
    for &((_, name), (_, text)) in &named.definitions {
        formulas = formulas.definition(name, text);
    }
    let tape = formulas.compile().map_err(|error| {
        let offset = match error.place() {
            Some(Place::Variable(k)) => Some(variables[k].0),
            Some(Place::Component(k)) => Some(components[k].0),
            place => place.and_then(|place| named.offset(place)),
        };
        offset.map_or_else(|| table.fault(&error), |offset| table.source.fault(offset, &error))
    })?;
    Ok(Model {
        names: Some(variables.into_iter().map(|name| name.1.into()).collect()),
        ..Model::new(Box::new(tape))
    })
}

fn affine(table: &mut Table<'_>) -> Result<Model, Fault> {
    let value = table.require("matrix")?;
    let NamedMatrix { matrix, row_names, column_names } = value.matrix(Reader::ordered_matrix)?;
    let n = matrix.rows();
    let offset =
        table.optional("offset", |offset| offset.vector(n, Range::Finite))?.unwrap_or(vec![0.0; n]);
    let operator = Affine::new(matrix, offset).map_err(|error| value.fault(error))?;
    let names = table.optional("variables", |names| names.names(n))?.or(column_names).or(row_names);
    Ok(Model { names, ..Model::new(Box::new(operator)) })
}

fn game(table: &mut Table<'_>) -> Result<Model, Fault> {
    let mut game = table.require("payoffs")?.matrix(Reader::game)?;
    let (m, n) = (game.matrix.rows(), game.matrix.columns());
    game.row_names = table.optional("rows", |names| names.names(m))?.or(game.row_names);
    game.column_names = table.optional("columns", |names| names.names(n))?.or(game.column_names);
    let (operator, set) = (
        Bilinear::new(game.matrix.clone()),
        Product::new().with(Simplex::new(m)).with(Simplex::new(n)),
    );
    Ok(Model { game: Some(game), set: Some(Arc::new(set)), ..Model::new(Box::new(operator)) })
}
