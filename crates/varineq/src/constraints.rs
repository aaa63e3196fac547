//! Shared linear constraints, by adding their multipliers to the variables.

use serde::{Deserialize, Serialize};
use varineq_diagnostics::{central_point, probe};
use varineq_geometry::Error as Invalid;
use varineq_kernels::vector;
use varineq_operators::{Counted, Structure};

use crate::multipliers::Extended;
use crate::{BoxSet, Error, Matrix, Operator, Product, Set, Solution, Solver};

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
    pub(crate) bounds: Vec<f64>,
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

    pub(crate) fn for_each(&self, mut f: impl FnMut(usize, usize, f64)) {
        self.matrices.iter().fold(0, |first, matrix| {
            matrix.for_each(|i, j, entry| f(first + i, j, entry));
            first + matrix.rows()
        });
    }
}

/// A slope that is typical of F, or its size over the typical `length` if it is nearly constant.
pub(crate) fn typical_slope(
    operator: &mut dyn Operator,
    set: &dyn Set,
    length: f64,
) -> Result<f64, Error> {
    let mut value = vec![0.0; set.dim()];
    let slope = probe(operator, set, 0.5 * length, 1)?.lipschitz;
    operator.evaluate(&central_point(set, length), &mut value)?;
    Ok(Some(slope.max(1e-3 * vector::norm_inf(&value) / length))
        .filter(|slope| slope.is_normal())
        .unwrap_or(1.0))
}

impl Solver<'_> {
    /// Solves for `operator` on the part of `set` that meets the `constraints`.
    ///
    /// F is evaluated anywhere in `set`, and the constraints hold to the tolerance. A start is x,
    /// or x followed by the multipliers.
    pub fn solve_constrained(
        &mut self,
        operator: impl Operator,
        set: impl Set + Send + Sync + 'static,
        constraints: &Constraints,
    ) -> Result<Constrained, Error> {
        let (n, m, mut operator) = (operator.dim(), constraints.rows(), operator);
        if m == 0 {
            return Ok(Constrained {
                solution: self.solve(operator, set)?,
                multipliers: Vec::new(),
            });
        }
        for matrix in &constraints.matrices {
            Invalid::check_size("a row of the constraints", matrix.columns(), n)?;
        }
        let mut counted = Counted::new(&mut operator);
        let (slope, probes) = (typical_slope(&mut counted, &set, self.length)?, counted.count());
        let mut solver = self.reborrow();
        if let Some(start) = &mut solver.start {
            if start.len() != n + m {
                Invalid::check_size("the start", start.len(), n)?;
            }
            start.resize(n + m, 0.0);
        }
        // A matrix on a box is equilibrated later, and a published method takes no other steps.
        let equilibrated =
            matches!(operator.structure(), Structure::Affine(_)) && BoxSet::of(&set).is_some();
        let mut extended = Extended {
            constraints,
            set: Product::new()
                .with(set)
                .with(BoxSet::new(&constraints.floors[..], vec![f64::INFINITY; m])?),
            slope,
            adaptive: solver.is_auto() && !equilibrated,
        };
        let mut solution = solver
            .select(&mut operator, slope, |solver, operator| extended.solve(solver, operator))?;
        solution.evaluations += probes;
        let multipliers = solution.x.split_off(n);
        Ok(Constrained { solution, multipliers })
    }
}
