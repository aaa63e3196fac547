//! The table `[operator]`.

use std::sync::Arc;

use varineq::operators::Bilinear;
use varineq::{Affine, Product, Simplex};
use varineq_expr::{Formulas, Place};
use varineq_kernels::memory;

use super::builtin::builtin;
use super::document::{Table, Value};
use super::stated::Model;
use crate::error::Fault;
use crate::input::number::Range;
use crate::{NamedMatrix, Reader};

/// The bytes that compiling takes for each operation and each call in a formula, as measured.
const OPERATION: f64 = 200.0;

impl Model {
    pub fn read(table: &mut Table<'_>) -> Result<Self, Fault> {
        let kind = table.require("kind")?;
        match kind.text()? {
            "formula" => formulas(table),
            "affine" => table.with_layout(affine),
            "game" => table.with_layout(game),
            "builtin" => builtin(table),
            _ => Err(kind.unknown("formula, affine, game, builtin")),
        }
    }
}

fn formulas(table: &mut Table<'_>) -> Result<Model, Fault> {
    let list = table.require("variables")?;
    let variables = list.list(Value::placed)?;
    if variables.is_empty() {
        return Err(list.fault("the list has 0 entries, but at least 1 is needed"));
    }
    let list = table.require("components")?;
    let components = list.sized(list.list(Value::placed)?, variables.len())?;
    let parameters =
        table.optional("parameters", |value| value.pairs(Value::number))?.unwrap_or_default();
    let definitions =
        table.optional("definitions", |value| value.pairs(Value::placed))?.unwrap_or_default();

    let texts = components.iter().chain(definitions.iter().map(|definition| &definition.1));
    let operations =
        texts.flat_map(|text| text.1.bytes()).filter(|byte| b"+-*/^<>=&|!(,".contains(byte));
    memory::check(OPERATION * (operations.count() + components.len()) as f64)?;
    let mut formulas =
        Formulas::new(variables.iter().map(|name| name.1), components.iter().map(|text| text.1));
    for &((_, name), value) in &parameters {
        formulas = formulas.parameter(name, value);
    }
    for &((_, name), (_, text)) in &definitions {
        formulas = formulas.definition(name, text);
    }
    let tape = formulas.compile().map_err(|error| {
        let (offset, _) = match error.place() {
            Some(Place::Variable(k)) => variables[k],
            Some(Place::Component(k)) => components[k],
            Some(Place::Parameter(k)) => parameters[k].0,
            Some(Place::DefinitionName(k)) => definitions[k].0,
            Some(Place::Definition(k)) => definitions[k].1,
            _ => return table.fault(error),
        };
        table.source.fault(offset, error)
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
