//! Constraints, as a problem in x and their multipliers.

use varineq_kernels::vector;
use varineq_operators::Failure;

use super::{Inner, Reformulation};
use crate::model::{Class, Model};
use crate::options::Metric;
use crate::{Affine, BoxSet, Error, Matrix, Product, Set};

/// (x, λ) ↦ (F(x) + Aᵀλ, b − Ax), in the user's units. It is monotone if F is, and affine if F is.
pub(crate) struct Multipliers {
    rows: Matrix,
    bounds: Vec<f64>,
    /// The set of λ, and that of (x, λ).
    cone: BoxSet,
    set: Product,
}

impl Multipliers {
    /// For `rows` · x ≤ `bounds` on `set`. An equation is a row whose multiplier the `cone` leaves
    /// free.
    pub fn new(
        set: impl Set + Send + Sync + 'static,
        rows: Matrix,
        bounds: Vec<f64>,
        cone: BoxSet,
    ) -> Self {
        Self { rows, bounds, set: Product::new().with(set).with(cone.clone()), cone }
    }

    fn extend(&self, operator: &Affine) -> Result<Affine, Error> {
        let n = self.rows.columns();
        let matrix = Matrix::from_entries(self.dim(), self.dim(), |put| {
            operator.matrix().for_each(&mut *put);
            self.rows.for_each(|i, j, entry| {
                put(j, n + i, entry);
                put(n + i, j, -entry);
            });
        })?;
        Ok(Affine::new(matrix, [operator.offset(), &self.bounds].concat())?)
    }
}

impl Reformulation for Multipliers {
    fn dim(&self) -> usize {
        self.set.dim()
    }

    fn model<'a>(&'a self, inner: &Model<'a>) -> Result<Model<'a>, Error> {
        Ok(Model {
            class: match inner.class.as_affine() {
                Some(operator) => Class::affine(self.extend(operator)?, &self.set),
                None => Class::Opaque,
            },
            set: &self.set,
            metric: Metric { multipliers: Some((&self.cone, &self.set)), ..inner.metric },
            parameters: inner.parameters.clone(),
            length: inner.length,
            constraints: Some(&self.rows),
        })
    }

    fn evaluate(
        &self,
        inner: Inner<'_>,
        point: &[f64],
        out: &mut [f64],
        prices: &mut [f64],
    ) -> Result<(), Failure> {
        let n = self.rows.columns();
        let ((x, multipliers), (f, slack)) = (point.split_at(n), out.split_at_mut(n));
        self.rows.mul_transposed(multipliers, prices);
        self.rows.mul(x, slack);
        vector::update(slack, [&self.bounds], |used, [bound]| bound - used);
        inner(x, f).map(|()| vector::update(f, [prices], |f, [price]| f + price))
    }

    /// A start may bring its multipliers along. Otherwise they are 0.
    fn start(&self, inner: &[f64]) -> Vec<f64> {
        let mut start = inner.to_vec();
        if start.len() == self.rows.columns() {
            start.resize(self.dim(), 0.0);
        }
        start
    }

    fn restore(&self, outer: &[f64], inner: &mut [f64]) {
        inner.copy_from_slice(&outer[..self.rows.columns()]);
    }
}
