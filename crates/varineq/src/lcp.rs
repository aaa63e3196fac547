//! Linear complementarity problems with bounds.

use varineq_geometry::Error as Invalid;
use varineq_kernels::factor::Orderings;

use crate::solver::Extras;
use crate::{Affine, BoxSet, Error, Matrix, Operator, Set, Solution, Solver};

/// The linear complementarity problem: x ≥ 0, F = Mx + q ≥ 0, and xᵢFᵢ = 0 for each i.
///
/// With other bounds, Fᵢ ≥ 0 where xᵢ is at its lower bound, Fᵢ ≤ 0 at its upper bound, and
/// Fᵢ = 0 in between.
///
/// ```
/// use varineq::{Lcp, Matrix};
///
/// let lcp = Lcp::new(Matrix::from_rows(&[[2.0, 1.0], [1.0, 2.0]])?, [-4.0, 1.0])?;
/// let solution = lcp.solve()?;
/// assert!((solution.x[0] - 2.0).abs() < 1e-8 && solution.x[1] == 0.0);
/// # Ok::<(), varineq::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lcp {
    operator: Affine,
    bounds: BoxSet,
    /// Shared with all problems that have been made from this one.
    orderings: Orderings,
}

impl Lcp {
    /// F = Mx + q on x ≥ 0, from the `matrix` M and the `offset` q.
    pub fn new(matrix: Matrix, offset: impl Into<Vec<f64>>) -> Result<Self, Error> {
        let operator = Affine::new(matrix, offset)?;
        Ok(Self {
            bounds: BoxSet::uniform(operator.dim(), 0.0, f64::INFINITY)?,
            operator,
            orderings: Orderings::default(),
        })
    }

    /// `operator` on the box `bounds`.
    pub fn on_box(operator: Affine, bounds: BoxSet) -> Result<Self, Error> {
        Invalid::check_size("the box", bounds.dim(), operator.dim())?;
        Ok(Self { operator, bounds, orderings: Orderings::default() })
    }

    /// The same matrix and box with another q. The matrix is shared, not copied, and so is the analysis of its
    /// pattern.
    pub fn with_offset(&self, offset: impl Into<Vec<f64>>) -> Result<Self, Error> {
        Ok(Self { operator: Affine::new(self.operator.matrix().clone(), offset)?, ..self.clone() })
    }

    /// The same F on other `bounds`, which shares as much.
    pub fn with_bounds(&self, bounds: BoxSet) -> Result<Self, Error> {
        Ok(Self {
            orderings: self.orderings.clone(),
            ..Self::on_box(self.operator.clone(), bounds)?
        })
    }

    /// F = Mx + q.
    pub fn operator(&self) -> &Affine {
        &self.operator
    }

    /// The box.
    pub fn bounds(&self) -> &BoxSet {
        &self.bounds
    }

    /// Solves with the default options.
    pub fn solve(&self) -> Result<Solution, Error> {
        Solver::new().solve_lcp(self)
    }
}

impl Solver<'_> {
    /// Solves a complementarity problem. The measure is the
    /// [equilibrated residual](varineq_diagnostics::EquilibratedResidual).
    pub fn solve_lcp(&mut self, lcp: &Lcp) -> Result<Solution, Error> {
        self.enter(
            &mut lcp.operator.clone(),
            &lcp.bounds,
            Extras { orderings: Some(&lcp.orderings), ..Extras::default() },
        )
    }
}
