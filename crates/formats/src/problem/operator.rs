//! The table `[operator]`.

use std::sync::Arc;

use varineq::operators::Bilinear;
use varineq::operators::problems::{self, TestProblem};
use varineq::{Affine, Constraints, Operator, Orthant, Product, Simplex};
use varineq_expr::{Formulas, Place};

use super::document::{Table, Value};
use super::set::AnySet;
use crate::error::Fault;
use crate::number::Range;
use crate::{NamedMatrix, read_game};

/// An operator, with whatever else comes with it.
pub(super) struct Model {
    pub operator: Box<dyn Operator + Send>,
    pub names: Option<Vec<String>>,
    pub game: Option<NamedMatrix>,
    pub set: Option<AnySet>,
    pub constraints: Constraints,
    pub start: Option<Vec<f64>>,
    /// L and μ on its own set, in the Euclidean norm.
    pub constants: [Option<f64>; 2],
}

impl Model {
    fn new(operator: Box<dyn Operator + Send>) -> Self {
        Self {
            operator,
            names: None,
            game: None,
            set: None,
            constraints: Constraints::new(),
            start: None,
            constants: [None; 2],
        }
    }

    pub fn read(table: &mut Table<'_>) -> Result<Self, Fault> {
        let kind = table.require("kind")?;
        match kind.text()? {
            "formula" => formulas(table),
            "affine" => affine(table),
            "game" => game(table),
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
    let NamedMatrix { matrix, row_names, column_names } = value.ordered_matrix()?;
    let n = matrix.rows();
    let offset =
        table.optional("offset", |offset| offset.vector(n, Range::Finite))?.unwrap_or(vec![0.0; n]);
    let operator = Affine::new(matrix, offset).map_err(|error| value.fault(error))?;
    let names = table.optional("variables", |names| names.names(n))?.or(column_names).or(row_names);
    Ok(Model { names, ..Model::new(Box::new(operator)) })
}

fn game(table: &mut Table<'_>) -> Result<Model, Fault> {
    let mut game = table.require("payoffs")?.matrix(read_game)?;
    let (m, n) = (game.matrix.rows(), game.matrix.columns());
    game.row_names = table.optional("rows", |names| names.names(m))?.or(game.row_names);
    game.column_names = table.optional("columns", |names| names.names(n))?.or(game.column_names);
    let (operator, set) = (
        Bilinear::new(game.matrix.clone()),
        Product::new().with(Simplex::new(m)).with(Simplex::new(n)),
    );
    Ok(Model { game: Some(game), set: Some(Arc::new(set)), ..Model::new(Box::new(operator)) })
}

const BUILTIN: &str = "cournot, cournot-market, harker-pang, josephy, kojima-shindo, line-of-solutions, mathiesen, \
                       obstacle, pseudomonotone, river-basin, stonyakin, sun, two-way-traffic";

fn builtin(table: &mut Table<'_>) -> Result<Model, Fault> {
    let size = |table: &mut Table<'_>, default, most| {
        Ok(table.optional("size", |size| size.whole(1, most))?.unwrap_or(default) as usize)
    };
    let seed = |table: &mut Table<'_>| {
        Ok(table.optional("seed", |seed| seed.whole(0, 1 << 53))?.unwrap_or(1))
    };
    let name = table.require("name")?;
    let on_orthant = |operator: Result<Affine, _>| {
        let operator = operator.map_err(|error: varineq::operators::Error| name.fault(error))?;
        Ok(Model {
            set: Some(Arc::new(Orthant::new(operator.dim()))),
            ..Model::new(Box::new(operator))
        })
    };
    let TestProblem {
        operator, set, constraints: rows, start, lipschitz, strong_monotonicity, ..
    } = match name.text()? {
        "cournot" => problems::cournot(),
        "cournot-market" => problems::cournot_market(size(table, 1000, 10_000_000)?, seed(table)?),
        "harker-pang" => {
            return on_orthant(problems::harker_pang(size(table, 100, 5000)?, seed(table)?));
        }
        "josephy" => problems::josephy(),
        "kojima-shindo" => problems::kojima_shindo(),
        "line-of-solutions" => problems::line_of_solutions(),
        "mathiesen" => problems::mathiesen(),
        "obstacle" => {
            let convection = table.optional("convection", Value::number)?.unwrap_or(0.0);
            return on_orthant(problems::obstacle(size(table, 32, 3000)?, convection));
        }
        "pseudomonotone" => problems::pseudomonotone(),
        "river-basin" => problems::river_basin(),
        "stonyakin" => problems::stonyakin(),
        "sun" => problems::sun(size(table, 5, 10_000_000)?),
        "two-way-traffic" => problems::two_way_traffic(),
        _ => return Err(name.unknown(BUILTIN)),
    };
    let constraints =
        rows.map_or(Ok(Constraints::new()), |(a, b)| Constraints::new().at_most(a, b));
    Ok(Model {
        set: Some(set),
        constraints: constraints.map_err(|error| name.fault(error))?,
        start: Some(start),
        constants: [lipschitz, strong_monotonicity],
        ..Model::new(operator)
    })
}
