//! Constraints, as a problem in x and their multipliers.

use std::sync::OnceLock;

use varineq_kernels::vector;
use varineq_operators::{Failure, Jacobian, Pattern};

use super::reformulation::{Derivative, Inner, Reformulation, widened};
use crate::distance::Metric;
use crate::instance::{Class, Instance, Rows};
use crate::{Affine, BoxSet, Error, Product, Set};

/// (x, λ) ↦ (F(x) + Aᵀλ, b − Ax), in the user's units. It is monotone if F is, and affine if F is.
pub(crate) struct Multipliers {
    rows: Rows,
    /// The set of λ, and that of (x, λ).
    cone: BoxSet,
    pub set: Product,
    /// The Jacobian without F, row by row. It is made when first needed.
    coupling: OnceLock<Option<Affine>>,
}

impl Multipliers {
    /// For the `rows` on top of `set`. An equation is a row whose multiplier the `cone` leaves free.
    pub fn new(set: impl Set + Send + Sync + 'static, rows: Rows, cone: BoxSet) -> Self {
        Self {
            rows,
            set: Product::new().with(set).with(cone.clone()),
            cone,
            coupling: OnceLock::new(),
        }
    }
}

impl Reformulation for Multipliers {
    fn dim(&self) -> usize {
        self.set.dim()
    }

    fn instance<'a>(&'a self, inner: &Instance<'a>) -> Result<Instance<'a>, Error> {
        Ok(Instance {
            class: match inner.class.as_affine() {
                Some(operator) => Class::affine(self.rows.extend(Some(operator))?, &self.set),
                None => Class::Opaque,
            },
            set: &self.set,
            metric: Metric { multipliers: Some((&self.cone, &self.set)), ..inner.metric },
            parameters: inner.parameters.clone(),
            length: inner.length,
            constraints: Some(&self.rows),
            sides: None,
            players: None,
        })
    }

    fn evaluate(
        &self,
        inner: Inner<'_>,
        point: &[f64],
        out: &mut [f64],
        prices: &mut [f64],
    ) -> Result<(), Failure> {
        let n = self.rows.matrix.columns();
        let ((x, multipliers), (f, slack)) = (point.split_at(n), out.split_at_mut(n));
        self.rows.matrix.mul_transposed(multipliers, prices);
        self.rows.matrix.mul(x, slack);
        vector::update(slack, [&self.rows.bounds], |used, [bound]| bound - used);
        inner(x, f).map(|()| vector::update(f, [prices], |f, [price]| f + price))
    }

    fn derivative(&self) -> Option<&dyn Derivative> {
        Some(self)
    }

    /// A start may bring its multipliers along. Otherwise they are 0.
    fn start(&self, inner: &[f64]) -> Vec<f64> {
        let mut start = inner.to_vec();
        if start.len() == self.rows.matrix.columns() {
            start.resize(self.dim(), 0.0);
        }
        start
    }

    fn restore(&self, outer: &[f64], inner: &mut [f64]) {
        inner.copy_from_slice(&outer[..self.rows.matrix.columns()]);
    }
}

impl Derivative for Multipliers {
    fn pattern(&self, inner: Pattern) -> Option<Pattern> {
        let mut added = Vec::new();
        self.rows.couple(&mut |i, j, _| added.push((i, j)));
        widened(&inner, self.dim(), added)
    }

    fn jacobian(&self, inner: &Jacobian, _: &[f64], out: &mut Jacobian) {
        inner.for_each(|i, j, slope| out.add(i, j, slope));
        match self.coupling.get_or_init(|| self.rows.extend(None).ok()) {
            Some(coupling) => coupling.matrix().for_each(|i, j, entry| out.add(i, j, entry)),
            None => self.rows.couple(&mut |i, j, entry| out.add(i, j, entry)),
        }
    }
}
