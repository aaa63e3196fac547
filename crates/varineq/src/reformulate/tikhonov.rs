//! Tikhonov's regularisation.

use varineq_kernels::vector;
use varineq_operators::{Failure, Jacobian, Pattern};

use super::reformulation::{Derivative, Inner, Reformulation, widened};
use crate::instance::{Class, Instance};
use crate::{Affine, Error, Matrix, Parameters};

/// F + αx. Multipliers are left as they are.
pub(crate) struct Tikhonov {
    alpha: f64,
    variables: usize,
    dim: usize,
}

impl Tikhonov {
    pub fn new(instance: &Instance<'_>, alpha: f64) -> Self {
        Self { alpha, variables: instance.variables(), dim: instance.set.dim() }
    }

    fn shift(&self, operator: &Affine) -> Result<Affine, Error> {
        let matrix = Matrix::from_entries(self.dim, self.dim, |put| {
            (0..self.variables).for_each(|i| put(i, i, self.alpha));
            operator.matrix().for_each(put);
        })?;
        Ok(Affine::new(matrix, operator.offset())?)
    }
}

impl Reformulation for Tikhonov {
    fn dim(&self) -> usize {
        self.dim
    }

    fn instance<'a>(&'a self, inner: &Instance<'a>) -> Result<Instance<'a>, Error> {
        let (stated, stretch) = (&inner.parameters, inner.metric.geometry()?.1);
        // The most and the least that αx adds to a slope, in the geometry's norm.
        let (most, least) = (self.alpha / stretch.0, self.alpha / stretch.1);
        Ok(Instance {
            class: match &inner.class {
                Class::Game(matrix) => Class::Bilinear(matrix.clone(), self.alpha),
                Class::Bilinear(matrix, alpha) => {
                    Class::Bilinear(matrix.clone(), alpha + self.alpha)
                }
                Class::Lcp(operator, bounds) => Class::Lcp(self.shift(operator)?, bounds.clone()),
                Class::Affine(operator) => Class::Affine(self.shift(operator)?),
                Class::Opaque => Class::Opaque,
            },
            set: inner.set,
            metric: inner.metric,
            parameters: Parameters {
                strong_monotonicity: stated.strong_monotonicity.map(|mu| mu + least),
                ..stated.steeper(1.0, most)
            },
            length: inner.length,
            constraints: inner.constraints,
            sides: None,
            players: None,
        })
    }

    fn evaluate(
        &self,
        inner: Inner<'_>,
        point: &[f64],
        out: &mut [f64],
        _: &mut [f64],
    ) -> Result<(), Failure> {
        let Self { alpha, variables: n, .. } = *self;
        inner(point, out)?;
        vector::update(&mut out[..n], [&point[..n]], move |f, [x]| f + alpha * x);
        Ok(())
    }

    fn derivative(&self) -> Option<&dyn Derivative> {
        Some(self)
    }

    fn start(&self, inner: &[f64]) -> Vec<f64> {
        inner.to_vec()
    }

    fn restore(&self, outer: &[f64], inner: &mut [f64]) {
        inner.copy_from_slice(outer);
    }
}

impl Derivative for Tikhonov {
    fn pattern(&self, inner: Pattern) -> Option<Pattern> {
        widened(&inner, self.dim, (0..self.variables).map(|i| (i, i)))
    }

    fn jacobian(&self, inner: &Jacobian, _: &[f64], out: &mut Jacobian) {
        inner.for_each(|i, j, slope| out.add(i, j, slope));
        (0..self.variables).for_each(|i| out.add(i, i, self.alpha));
    }
}
