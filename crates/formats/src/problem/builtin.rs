//! The built-in problems, and what is known about them.

use std::sync::Arc;

use varineq::operators::problems::{self, BoxSimplexGame, Ridge, TestProblem};
use varineq::{Affine, Ball, BoxSet, Constraints, Operator, Orthant, Parameters, Product, Simplex};

use super::document::{Table, Value};
use super::stated::{Data, Facts, Model};
use crate::error::Fault;
use crate::input::number::Range;

const NAMES: &str = "box-simplex, cournot, cournot-market, harker-pang, josephy, kojima-shindo, line-of-solutions, \
                     mathiesen, obstacle, pseudomonotone, ridge, river-basin, stonyakin, sun, two-way-traffic";

/// The key `size`, for a problem that takes `bytes(size)` to make.
fn size(
    table: &mut Table<'_>,
    default: u64,
    most: u64,
    bytes: fn(f64) -> f64,
) -> Result<usize, Fault> {
    let size = table.optional("size", |size| size.whole(1, most))?.unwrap_or(default);
    varineq_kernels::memory::check(bytes(size as f64))?;
    Ok(size as usize)
}

pub(super) fn seed(table: &mut Table<'_>) -> Result<u64, Fault> {
    Ok(table.optional("seed", |seed| seed.whole(0, 1 << 53))?.unwrap_or(1))
}

pub(super) fn builtin(table: &mut Table<'_>) -> Result<Model, Fault> {
    let name = table.require("name")?;
    let on_orthant = |operator: Result<Affine, _>| {
        let operator = operator.map_err(|error: varineq::operators::Error| name.fault(error))?;
        Ok(Model {
            set: Some(Arc::new(Orthant::new(operator.dim()))),
            ..Model::new(Box::new(operator))
        })
    };
    let problem: TestProblem = match name.text()? {
        "box-simplex" => return box_simplex(table),
        "cournot" => problems::cournot(),
        "cournot-market" => {
            problems::cournot_market(size(table, 1000, 10_000_000, |n| 60.0 * n)?, seed(table)?)
        }
        "harker-pang" => {
            return on_orthant(problems::harker_pang(
                size(table, 100, 5000, |n| 40.0 * n * n)?,
                seed(table)?,
            ));
        }
        "josephy" => problems::josephy(),
        "kojima-shindo" => problems::kojima_shindo(),
        "line-of-solutions" => problems::line_of_solutions(),
        "mathiesen" => problems::mathiesen(),
        "obstacle" => {
            let convection = table.optional("convection", Value::number)?.unwrap_or(0.0);
            return on_orthant(problems::obstacle(
                size(table, 32, 3000, |n| 300.0 * n * n)?,
                convection,
            ));
        }
        "pseudomonotone" => problems::pseudomonotone(),
        "ridge" => return ridge(table),
        "river-basin" => problems::river_basin(),
        "stonyakin" => problems::stonyakin(),
        "sun" => problems::sun(size(table, 5, 10_000_000, |n| 60.0 * n)?),
        "two-way-traffic" => problems::two_way_traffic(),
        _ => return Err(name.unknown(NAMES)),
    };
    let constraints = problem
        .constraints
        .map_or(Ok(Constraints::new()), |(a, b)| Constraints::new().at_most(a, b));
    let constants = problem.lipschitz.into_iter().fold(Parameters::new(), Parameters::lipschitz);
    let constants =
        problem.strong_monotonicity.into_iter().fold(constants, Parameters::strong_monotonicity);
    Ok(Model {
        set: Some(problem.set),
        constraints: constraints.map_err(|error| name.fault(error))?,
        start: Some(problem.start),
        facts: Facts { constants, solution: problem.solution, ..Facts::default() },
        ..Model::new(problem.operator)
    })
}

fn box_simplex(table: &mut Table<'_>) -> Result<Model, Fault> {
    let (n, seed) = (size(table, 200, 3000, |n| 48.0 * n * n)?, seed(table)?);
    let weights = table.optional("regularization", |value| value.vector(2, Range::Finite))?;
    let weights = weights.map_or([0.0; 2], |weights| [weights[0], weights[1]]);
    let model = || -> Result<Model, Box<dyn std::error::Error>> {
        let game = BoxSimplexGame::random(n, seed)?;
        let operator: Box<dyn Operator + Send> = match weights {
            [0.0, 0.0] => Box::new(game.operator.clone()),
            [mu_y, mu_z] => Box::new(game.regularized(mu_y, mu_z)?),
        };
        let set = Product::new().with(BoxSet::uniform(n, -1.0, 1.0)?).with(Simplex::new(n));
        Ok(Model {
            set: Some(Arc::new(set)),
            start: Some(game.start.clone()),
            facts: Facts { data: Some(Data::BoxSimplex(game.into(), weights)), ..Facts::default() },
            ..Model::new(operator)
        })
    };
    model().map_err(|error| table.fault(error))
}

fn ridge(table: &mut Table<'_>) -> Result<Model, Fault> {
    let draw = table.optional("data", |data| match data.text()? {
        "exponential" => Ok(Ridge::exponential as fn(_, _) -> _),
        "cauchy" => Ok(Ridge::cauchy as _),
        _ => Err(data.unknown("exponential, cauchy")),
    })?;
    let lambda = table.optional("lambda", Value::number)?.unwrap_or(0.1);
    let ridge = draw.unwrap_or(Ridge::exponential)(lambda, seed(table)?)
        .map_err(|error| table.fault(error))?;
    let (operator, start) = (ridge.operator(), ridge.start());
    Ok(Model {
        set: Some(Arc::new(Ball::new(start.len(), 1.0).map_err(|error| table.fault(error))?)),
        start: Some(start),
        facts: Facts { data: Some(Data::Ridge(ridge.into())), ..Facts::default() },
        ..Model::new(Box::new(operator))
    })
}
