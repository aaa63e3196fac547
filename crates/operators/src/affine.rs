//! Affine operators.

use std::sync::{Arc, OnceLock};

use varineq_geometry::{BoxSet, Error as Invalid};
use varineq_kernels::{Storage, vector};

use crate::matrix::cached;
use crate::scaling::symmetric::{from_fit, positive};
use crate::{Error, Failure, Jacobian, Matrix, Operator, Pattern, Structure};

/// F(x) = Mx + q. It is monotone if M + Mᵀ is positive semidefinite. Clones share the data.
#[derive(Clone, Debug)]
pub struct Affine {
    matrix: Matrix,
    offset: Arc<[f64]>,
    fitted: Arc<OnceLock<Fitted>>,
}

/// The scales for the first box that they were asked for.
#[derive(Clone, Debug)]
struct Fitted {
    bounds: BoxSet,
    scales: Arc<[f64]>,
}

impl Affine {
    /// From a square `matrix` M and the `offset` q.
    pub fn new(matrix: Matrix, offset: impl Into<Vec<f64>>) -> Result<Self, Error> {
        let (rows, columns, offset) = (matrix.rows(), matrix.columns(), offset.into());
        if rows != columns {
            return Err(Error::Shape { rows, columns, need: "be square" });
        }
        Invalid::check_vector("the offset q", &offset, rows)?;
        Ok(Self { matrix, offset: offset.into(), fitted: Arc::default() })
    }

    /// M.
    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    /// q.
    pub fn offset(&self) -> &[f64] {
        &self.offset
    }

    /// The diagonal of a D for which the largest entry in row i or column i of DMD is near 1, for
    /// each i; 0 where both are empty. `bounds` must have the operator's dimension.
    #[doc(hidden)]
    pub fn equilibration(&self, bounds: &BoxSet) -> Arc<[f64]> {
        if let Some(scales) = self.matrix.own_scales() {
            return scales;
        }
        let fit = || from_fit(self.matrix.storage(), &self.offset, bounds).into();
        let kept = cached(&self.fitted, || Fitted { bounds: bounds.clone(), scales: fit() });
        if kept.bounds == *bounds { kept.scales } else { fit() }
    }

    /// [`Affine::equilibration`] with a typical scale in place of each 0.
    #[doc(hidden)]
    pub fn positive_equilibration(&self, bounds: &BoxSet) -> Vec<f64> {
        positive(&self.equilibration(bounds))
    }

    /// `out = Mx + q`. Panics if a length does not fit.
    pub fn apply(&self, x: &[f64], out: &mut [f64]) {
        self.matrix.mul(x, out);
        vector::update(out, [&self.offset], |product, [q]| product + q);
    }
}

impl Operator for Affine {
    fn dim(&self) -> usize {
        self.offset.len()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.apply(x, out);
        Ok(())
    }

    fn structure(&self) -> Structure<'_> {
        Structure::Affine(self)
    }

    fn pattern(&self) -> Option<Pattern> {
        let (Storage::Sparse(sparse), n) = (self.matrix.storage(), self.dim()) else { return None };
        Pattern::new(n, (0..n).flat_map(|i| sparse.row(i).0.iter().map(move |&j| (i, j as usize))))
            .ok()
    }

    fn has_jacobian(&self) -> bool {
        true
    }

    fn jacobian(&mut self, _: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
        self.matrix.for_each(|i, j, entry| out.add(i, j, entry));
        Ok(())
    }
}
