//! The operator of a bilinear saddle problem.

use varineq_geometry::Error as Invalid;
use varineq_kernels::{Storage, vector};

use crate::{Error, Failure, Jacobian, Matrix, Operator, Pattern, Structure};

/// The operator of max over x, min over y, of xᵀAy − ⟨b, x⟩ + ⟨c, y⟩.
///
/// A point is x followed by y, and F(x, y) = (b − Ay, Aᵀx + c). On two simplices, with b = 0 and
/// c = 0, this is the zero-sum game in which the row player receives A.
#[derive(Clone, Debug)]
pub struct Bilinear {
    matrix: Matrix,
    offset: Option<Vec<f64>>,
    scratch: Vec<f64>,
}

impl Bilinear {
    /// With b = 0 and c = 0.
    pub fn new(matrix: Matrix) -> Self {
        let scratch = match matrix.storage() {
            Storage::Dense(dense) => vec![0.0; dense.view().scratch_len()],
            Storage::Sparse(_) => Vec::new(),
        };
        Self { matrix, offset: None, scratch }
    }

    /// With the linear terms b and c.
    pub fn with_offsets(matrix: Matrix, b: &[f64], c: &[f64]) -> Result<Self, Error> {
        Invalid::check_vector("the offset b", b, matrix.rows())?;
        Invalid::check_vector("the offset c", c, matrix.columns())?;
        Ok(Self { offset: Some([b, c].concat()), ..Self::new(matrix) })
    }

    /// A.
    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    /// b followed by c, if they were given.
    pub fn offset(&self) -> Option<&[f64]> {
        self.offset.as_deref()
    }
}

impl Operator for Bilinear {
    fn dim(&self) -> usize {
        self.matrix.rows() + self.matrix.columns()
    }

    fn evaluate(&mut self, point: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        let (x, y) = point.split_at(self.matrix.rows());
        let (ay, atx) = out.split_at_mut(self.matrix.rows());
        match self.matrix.storage() {
            Storage::Dense(dense) => dense.view().mul_both((y, ay), (x, atx), &mut self.scratch),
            Storage::Sparse(_) => {
                self.matrix.mul(y, ay);
                self.matrix.mul_transposed(x, atx);
            }
        }
        vector::update(ay, [], |ay, []| -ay);
        if let Some(offset) = &self.offset {
            vector::update(out, [offset], |product, [offset]| product + offset);
        }
        Ok(())
    }

    fn structure(&self) -> Structure<'_> {
        Structure::Bilinear(self)
    }

    fn pattern(&self) -> Option<Pattern> {
        let Storage::Sparse(sparse) = self.matrix.storage() else { return None };
        let (m, mut places) = (self.matrix.rows(), Vec::new());
        sparse.for_each(|i, j, _| places.extend([(i, m + j), (m + j, i)]));
        Pattern::new(self.dim(), places).ok()
    }

    fn has_jacobian(&self) -> bool {
        true
    }

    fn jacobian(&mut self, _: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
        let m = self.matrix.rows();
        self.matrix.for_each(|i, j, entry| {
            out.add(i, m + j, -entry);
            out.add(m + j, i, entry);
        });
        Ok(())
    }
}
