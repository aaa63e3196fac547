//! The constraints without F, which may conflict whatever F is.

use varineq_operators::Failure;

use super::{Derivative, Inner, Reformulation};
use crate::model::{Class, Model};
use crate::{Affine, BoxSet, Error, Parameters};

/// The problem in x and the multipliers for F = 0, which is a matrix on a box.
pub(crate) struct Feasibility {
    pub operator: Affine,
    pub bounds: BoxSet,
}

impl Feasibility {
    /// `None` unless `model` has constraints on top of a box.
    pub fn of(model: &Model<'_>) -> Result<Option<Self>, Error> {
        let Some((rows, bounds)) =
            model.constraints.and_then(|rows| Some((rows, BoxSet::of(model.set)?)))
        else {
            return Ok(None);
        };
        Ok(Some(Self { operator: rows.extend(None)?, bounds }))
    }
}

impl Reformulation for Feasibility {
    fn dim(&self) -> usize {
        self.operator.offset().len()
    }

    fn model<'a>(&'a self, inner: &Model<'a>) -> Result<Model<'a>, Error> {
        Ok(Model {
            class: Class::Lcp(self.operator.clone(), self.bounds.clone()),
            set: inner.set,
            metric: inner.metric,
            parameters: Parameters::new(),
            length: inner.length,
            constraints: inner.constraints,
        })
    }

    fn evaluate(
        &self,
        _: Inner<'_>,
        point: &[f64],
        out: &mut [f64],
        _: &mut [f64],
    ) -> Result<(), Failure> {
        self.operator.apply(point, out);
        Ok(())
    }

    fn derivative(&self) -> Option<&dyn Derivative> {
        None
    }

    fn start(&self, inner: &[f64]) -> Vec<f64> {
        inner.to_vec()
    }

    fn restore(&self, outer: &[f64], inner: &mut [f64]) {
        inner.copy_from_slice(outer);
    }

    fn keeps_rays(&self) -> bool {
        true
    }
}
