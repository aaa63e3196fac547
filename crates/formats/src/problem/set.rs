//! The tables `[set]` and `[[constraints]]`.

use std::sync::Arc;

use varineq::geometry::LpBall;
use varineq::{
    Ball, BoxSet, Cone, Constraints, HalfSpace, Orthant, Product, Set, Simplex, WholeSpace,
};

use super::document::{Table, Value};
use crate::error::Fault;
use crate::input::number::Range::{Bounds, Finite};
use crate::{NamedMatrix, Reader};

pub(super) type AnySet = Arc<dyn Set + Send + Sync>;

/// A set of dimension `n`.
pub(super) fn set(table: &mut Table<'_>, n: usize) -> Result<AnySet, Fault> {
    fn any(set: impl Set + Send + Sync + 'static) -> AnySet {
        Arc::new(set)
    }
    let kind = table.require("kind")?;
    let mut vector = |key, range, default| {
        table
            .optional(key, |value| value.vector(n, range))
            .map(|given| given.unwrap_or_else(|| vec![default; n]))
    };
    let made = match kind.text()? {
        "free" => Ok(any(WholeSpace::new(n))),
        "orthant" => Ok(any(Orthant::new(n))),
        "box" => BoxSet::new(
            vector("lower", Bounds, f64::NEG_INFINITY)?,
            vector("upper", Bounds, f64::INFINITY)?,
        )
        .map(any),
        "ball" => Ball::around(vector("center", Finite, 0.0)?, number(table, "radius")?).map(any),
        "lp-ball" => {
            LpBall::new(n, table.require("p")?.number()?, number(table, "radius")?).map(any)
        }
        "cone" => Cone::with_slope(n, number(table, "slope")?).map(any),
        "simplex" => Simplex::with_total(n, number(table, "total")?).map(any),
        "half-space" => HalfSpace::new(
            table.require("normal")?.vector(n, Finite)?,
            table.require("bound")?.number()?,
        )
        .map(any),
        "product" => Ok(any(product(table.require("factors")?, n)?)),
        _ => {
            return Err(kind
                .unknown("free, orthant, box, ball, lp-ball, cone, simplex, half-space, product"));
        }
    };
    made.map_err(|error| table.fault(error))
}

/// A number that is 1 unless it is given.
fn number(table: &mut Table<'_>, key: &'static str) -> Result<f64, Fault> {
    Ok(table.optional(key, Value::number)?.unwrap_or(1.0))
}

fn product(factors: Value<'_>, n: usize) -> Result<Product, Fault> {
    let mut product = Product::new();
    for factor in factors.tables()? {
        let factor = factor.table(|table| {
            let size = table.require("size")?.whole(1, u64::MAX)? as usize;
            if size > n - product.dim() {
                return Err(table.fault(format!(
                    "with this factor the sizes add up to more than the {n} variables"
                )));
            }
            set(table, size)
        })?;
        product = product.with(factor);
    }
    if product.dim() < n {
        return Err(factors
            .fault(format!("the sizes add up to {}, but there are {n} variables", product.dim())));
    }
    Ok(product)
}

/// Adds one table's rows to `constraints`, and their names to `names`.
pub(super) fn constraints(
    table: &mut Table<'_>,
    n: usize,
    constraints: Constraints,
    names: &mut Vec<String>,
) -> Result<Constraints, Fault> {
    let rows = table.require("matrix")?;
    let NamedMatrix { matrix, row_names, .. } = rows.matrix(Reader::ordered_matrix)?;
    if matrix.columns() != n {
        return Err(rows.fault(format!(
            "a row has {} entries, but there are {n} variables",
            matrix.columns()
        )));
    }
    let m = matrix.rows();
    let numbered = (constraints.rows()..).take(m).map(|k| (k + 1).to_string());
    names.extend(
        table
            .optional("names", |names| names.names(m))?
            .or(row_names)
            .unwrap_or(numbered.collect()),
    );
    let [at_most, at_least, equal] = ["at_most", "at_least", "equal"]
        .map(|key| table.optional(key, |bound| bound.vector(m, Finite)));
    match (at_most?, at_least?, equal?) {
        (Some(b), None, None) => constraints.at_most(matrix, b),
        (None, None, Some(d)) => constraints.equal(matrix, d),
        (None, Some(b), None) => constraints.at_least(matrix, b),
        _ => {
            return Err(
                table.fault("constraints need exactly one of `at_most`, `at_least` and `equal`")
            );
        }
    }
    .map_err(|error| table.fault(error))
}
