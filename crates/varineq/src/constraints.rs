//! Shared linear constraints.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use varineq_geometry::Error as Invalid;

use crate::instance::Rows;
use crate::reformulate::Multipliers;
use crate::solver::Extras;
use crate::{BoxSet, Error, Matrix, Operator, Set, Solution, Solver};

/// Linear constraints on top of a set.
///
/// Each row a has a multiplier λ, and at a solution F + Σλa solves the problem on the set alone.
/// So λ ≥ 0 for a row of [`Constraints::at_most`], where it is the price of the resource.
///
/// ```
/// use varineq::{Constraints, Matrix, Orthant, Solver};
///
/// let operator = varineq::from_fn(2, |x, f| f.copy_from_slice(&[x[0] - 3.0, x[1] - 2.0]));
/// let budget = Constraints::new().at_most(Matrix::from_rows(&[[1.0, 1.0]])?, [3.0])?;
/// let found = Solver::new().solve_constrained(operator, Orthant::new(2), &budget)?;
/// assert!((found.solution.x[0] - 2.0).abs() < 1e-6 && (found.multipliers[0] - 1.0).abs() < 1e-6);
/// # Ok::<(), varineq::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Constraints {
    matrices: Vec<Matrix>,
    bounds: Vec<f64>,
    /// The least value of each multiplier.
    floors: Vec<f64>,
}

/// The outcome of a solve with [`Constraints`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Constrained {
    /// The status, the counts and x. The measure covers the constraints and their multipliers.
    pub solution: Solution,
    /// One multiplier for each row, in the order in which they were added.
    pub multipliers: Vec<f64>,
}

impl Constraints {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds Ax ≤ b.
    pub fn at_most(self, a: Matrix, b: impl AsRef<[f64]>) -> Result<Self, Error> {
        self.with(a, b.as_ref(), 0.0)
    }

    /// Adds Ax ≥ b, as −Ax ≤ −b, so that its multipliers are not negative either.
    pub fn at_least(self, a: Matrix, b: impl AsRef<[f64]>) -> Result<Self, Error> {
        let negated = Matrix::from_entries(a.rows(), a.columns(), |put| {
            a.for_each(|i, j, entry| put(i, j, -entry))
        })?;
        self.at_most(negated, Vec::from_iter(b.as_ref().iter().map(|b| -b)))
    }

    /// Adds Ex = d.
    pub fn equal(self, e: Matrix, d: impl AsRef<[f64]>) -> Result<Self, Error> {
        self.with(e, d.as_ref(), f64::NEG_INFINITY)
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.bounds.len()
    }

    fn with(mut self, matrix: Matrix, bounds: &[f64], floor: f64) -> Result<Self, Error> {
        Invalid::check_vector("the right-hand side", bounds, matrix.rows())?;
        self.matrices.push(matrix);
        self.bounds.extend_from_slice(bounds);
        self.floors.resize(self.bounds.len(), floor);
        Ok(self)
    }

    /// The problem with a multiplier for each row, on top of `set`. `None` if there is no row.
    fn multipliers(
        &self,
        set: impl Set + Send + Sync + 'static,
    ) -> Result<Option<Multipliers>, Error> {
        if self.rows() == 0 {
            return Ok(None);
        }
        for matrix in &self.matrices {
            Invalid::check_size("a row of the constraints", matrix.columns(), set.dim())?;
        }
        let rows = Matrix::from_entries(self.rows(), set.dim(), |put| {
            self.matrices.iter().fold(0, |first, matrix| {
                matrix.for_each(|i, j, entry| put(first + i, j, entry));
                first + matrix.rows()
            });
        })?;
        let cone = BoxSet::new(&self.floors[..], vec![f64::INFINITY; self.rows()])?;
        Ok(Some(Multipliers::new(set, Rows { matrix: rows, bounds: self.bounds.clone() }, cone)))
    }
}

impl Solver<'_> {
    /// Solves for `operator` on the part of `set` that meets the `constraints`.
    ///
    /// F is evaluated anywhere in `set`, and the constraints hold to the tolerance. A start is x,
    /// or x followed by the multipliers.
    pub fn solve_constrained(
        &mut self,
        mut operator: impl Operator,
        set: impl Set + Send + Sync + 'static,
        constraints: &Constraints,
    ) -> Result<Constrained, Error> {
        let set = Arc::new(set);
        Invalid::check_size("a point of the set", set.dim(), operator.dim())?;
        let multipliers = constraints.multipliers(set.clone())?;
        let mut solution = self.enter(
            &mut operator,
            &set,
            Extras { multipliers: multipliers.as_ref(), ..Extras::default() },
        )?;
        let multipliers = solution.x.split_off(set.dim());
        Ok(Constrained { solution, multipliers })
    }
}
