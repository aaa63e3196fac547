//! The keys that state a geometry.

use varineq::operators::problems::Ridge;
use varineq::{Distance, Matrix, Parameters};

use super::document::{Table, Value};
use super::stated::{Data, Facts};
use crate::Reader;
use crate::error::Fault;
use crate::input::number::Range;

const KINDS: &str = "euclidean, entropy, lp, diagonal, dense, box-simplex, similarity";
/// The longest side of a geometry's matrix, which is kept dense.
const SIDE: usize = 10_000;

/// A distance with a name for labels, and the problem's constants relative to it.
#[derive(Clone, Debug)]
pub(super) struct Geometry {
    pub name: String,
    pub distance: Distance,
    pub known: Parameters,
}

impl Geometry {
    pub fn euclidean(facts: &Facts) -> Self {
        Self { known: facts.constants.clone(), ..Self::new("euclidean", Distance::Euclidean) }
    }

    fn new(name: &str, distance: Distance) -> Self {
        Self { name: name.into(), distance, known: Parameters::new() }
    }
}

/// The geometries on `n` variables of this `kind`, or list of kinds, whose other keys are in
/// `table`. There is one for each value of `p` or `gamma`.
pub(super) fn geometries(
    kind: Value<'_>,
    table: &mut Table<'_>,
    n: usize,
    facts: &Facts,
) -> Result<Vec<Geometry>, Fault> {
    Ok(kind.each(|kind| of_kind(kind, table, n, facts))?.concat())
}

fn of_kind(
    kind: Value<'_>,
    table: &mut Table<'_>,
    n: usize,
    facts: &Facts,
) -> Result<Vec<Geometry>, Fault> {
    let name = kind.text()?;
    let geometry = match (name, &facts.data) {
        ("euclidean", _) => Geometry::euclidean(facts),
        ("entropy", _) => Geometry::new(name, Distance::Entropy),
        ("lp", _) => {
            let lp = |p| Geometry::new(&format!("lp p={p}"), Distance::Lp(p));
            return table.require("p")?.each(|p| p.number().map(lp));
        }
        ("diagonal", _) => {
            let weights = table.require("weights")?.vector(n, Range::Finite)?;
            Geometry::new(name, Distance::Diagonal(weights))
        }
        ("dense", _) => {
            let b = matrix(table, &format!("be {n} × {n}"), |m, k| (m, k) == (n, n))?;
            Geometry::new(name, Distance::Dense(entries(&b)))
        }
        ("box-simplex", Some(Data::BoxSimplex(game, [mu_y, mu_z]))) => {
            // F is 3-smooth relative to d, and the regularisation adds its weight.
            let known = Parameters::new().lipschitz(3.0 + mu_y.max(*mu_z));
            let known = known.strong_monotonicity(mu_y.min(*mu_z));
            Geometry { known, ..box_simplex(game.operator.matrix()) }
        }
        ("box-simplex", _) => {
            let shape = format!("have {n} rows and columns together");
            box_simplex(&matrix(table, &shape, |m, k| m + k == n)?)
        }
        ("similarity", Some(Data::Ridge(ridge))) => {
            let gammas = table.optional("gamma", |gammas| gammas.each(Value::size))?;
            let gammas = gammas.unwrap_or_else(|| vec![ridge.similarity()]);
            return Ok(gammas.into_iter().map(|gamma| similarity(ridge, gamma)).collect());
        }
        ("similarity", _) => {
            return Err(kind.fault("this needs the built-in problem `ridge`, on its own set"));
        }
        _ => return Err(kind.unknown(KINDS)),
    };
    Ok(vec![geometry])
}

/// The key `matrix`, whose rows and columns must pass `fits`.
fn matrix(
    table: &mut Table<'_>,
    shape: &str,
    fits: impl Fn(usize, usize) -> bool,
) -> Result<Matrix, Fault> {
    let value = table.require("matrix")?;
    let matrix = value.matrix(Reader::matrix)?.matrix;
    let (rows, columns) = (matrix.rows(), matrix.columns());
    if fits(rows, columns) && rows.max(columns) <= SIDE {
        varineq_kernels::memory::check(64.0 * (rows * columns) as f64)?;
        return Ok(matrix);
    }
    Err(value.fault(format!(
        "the matrix is {rows} × {columns}, but must {shape}, and at most {SIDE} a side"
    )))
}

fn entries(matrix: &Matrix) -> Vec<f64> {
    let columns = matrix.columns();
    (0..matrix.rows() * columns).map(|k| matrix.get(k / columns, k % columns)).collect()
}

fn box_simplex(a: &Matrix) -> Geometry {
    Geometry::new("box-simplex", Distance::BoxSimplex { columns: a.columns(), entries: entries(a) })
}

/// L = 1 and the paper's μ hold from the true γ on. Below it they are computed from the matrices.
fn similarity(ridge: &Ridge, gamma: f64) -> Geometry {
    let name = format!("similarity gamma={gamma:.2e}");
    let mut geometry = Geometry::new(&name, Distance::Dense(ridge.metric(gamma)));
    if gamma >= ridge.similarity() {
        geometry.known =
            Parameters::new().lipschitz(1.0).strong_monotonicity(ridge.relative_modulus(gamma));
    }
    geometry
}
