//! The constraints without F, which may conflict whatever F is.

use varineq_diagnostics::EquilibratedResidual;
use varineq_operators::Failure;

use super::{Inner, Reformulation};
use crate::model::{Class, Model};
use crate::{Affine, BoxSet, Error, Parameters};

/// The problem in x and the multipliers for F = 0, which is a matrix on a box.
pub(crate) struct Feasibility {
    operator: Affine,
    bounds: BoxSet,
    /// What each of its points stands for. They know nothing of F, which may not even be finite there.
    point: Vec<f64>,
}

impl Feasibility {
    /// For a solve that has come to `point`. `None` unless `model` has constraints on top of a box.
    pub fn of(model: &Model<'_>, point: &[f64]) -> Result<Option<Self>, Error> {
        let Some((rows, bounds)) = model.constraints.zip(BoxSet::of(model.set)) else {
            return Ok(None);
        };
        Ok(Some(Self { operator: rows.extend(None)?, bounds, point: point.to_vec() }))
    }

    pub fn measure(&self) -> Option<EquilibratedResidual> {
        EquilibratedResidual::new(&self.operator, &self.bounds).ok()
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

    fn start(&self, inner: &[f64]) -> Vec<f64> {
        inner.to_vec()
    }

    fn restore(&self, _: &[f64], inner: &mut [f64]) {
        inner.copy_from_slice(&self.point);
    }

    fn keeps_rays(&self) -> bool {
        true
    }
}
