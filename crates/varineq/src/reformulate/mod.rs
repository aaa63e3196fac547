//! The second stage of a solve: other problems with the same solutions, or with nearby ones.
//!
//! A reformulation maps a [`Model`] to a model, so any two compose.

mod feasibility;
mod method;
mod multipliers;
mod normalization;
mod on_box;
mod scaling;
mod slope;
mod subgame;
mod tikhonov;

pub(crate) use feasibility::Feasibility;
pub(crate) use method::Reformulated;
pub(crate) use multipliers::Multipliers;
pub(crate) use normalization::Normalization;
pub(crate) use on_box::OnBox;
pub(crate) use scaling::Scaling;
pub(crate) use slope::{local_slope, typical_slope};
pub(crate) use subgame::Subgame;
pub(crate) use tikhonov::Tikhonov;
use varineq_geometry::PointRef;
use varineq_methods::Oracle;
use varineq_operators::{Failure, Jacobian, Pattern};

use crate::model::Model;
use crate::{Error, Operator};

/// The operator of the inner problem.
pub(crate) type Inner<'a> = &'a mut dyn FnMut(&[f64], &mut [f64]) -> Result<(), Failure>;

/// An outer problem that stands for an inner one.
pub(crate) trait Reformulation {
    /// The number of entries of an outer point.
    fn dim(&self) -> usize;

    /// The outer model. Write out each of its fields, so that the compiler asks how a new one
    /// passes through.
    fn model<'a>(&'a self, inner: &Model<'a>) -> Result<Model<'a>, Error>;

    /// The outer F. The `scratch` is as long as an inner point.
    fn evaluate(
        &self,
        inner: Inner<'_>,
        point: &[f64],
        out: &mut [f64],
        scratch: &mut [f64],
    ) -> Result<(), Failure>;

    /// How a Jacobian passes through. `None` if the outer F is not made from the inner one.
    fn derivative(&self) -> Option<&dyn Derivative> {
        None
    }

    /// The outer point for an inner one.
    fn start(&self, inner: &[f64]) -> Vec<f64>;

    /// Writes the inner point for an outer one.
    fn restore(&self, outer: &[f64], inner: &mut [f64]);

    /// Writes the inner F from the outer F at the same point, and returns whether it could.
    fn restore_value(&self, outer: &[f64], inner: &mut [f64]) -> bool {
        let _ = (outer, inner);
        false
    }

    /// Whether a ray of the outer problem is one of the inner problem too.
    fn keeps_rays(&self) -> bool {
        false
    }
}

/// The chain rule for a [`Reformulation`].
pub(crate) trait Derivative {
    /// The outer pattern for the inner one; `None` if it is dense.
    fn pattern(&self, inner: Pattern) -> Option<Pattern>;

    /// Adds the outer Jacobian at `point` to `out`.
    fn jacobian(&self, inner: &Jacobian, point: &[f64], out: &mut Jacobian);
}

/// The pattern of dimension `dim` with the places of `inner`, and those `added`.
fn widened(
    inner: &Pattern,
    dim: usize,
    added: impl IntoIterator<Item = (usize, usize)>,
) -> Option<Pattern> {
    let places = (0..inner.dim()).flat_map(|i| inner.row(i).iter().map(move |&j| (i, j as usize)));
    Pattern::new(dim, places.chain(added)).ok()
}

/// The outer operator. It passes on whatever else an operator is told.
pub(crate) struct Outer<'a> {
    pub reformulation: &'a dyn Reformulation,
    pub inner: &'a mut dyn Operator,
    pub scratch: &'a mut [f64],
}

impl Operator for Outer<'_> {
    fn dim(&self) -> usize {
        self.reformulation.dim()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.reformulation.evaluate(&mut |x, out| self.inner.evaluate(x, out), x, out, self.scratch)
    }

    /// The user's variables lead every point unchanged, and so do their mirror images.
    fn evaluate_at(&mut self, point: PointRef<'_>, out: &mut [f64]) -> Result<(), Failure> {
        let inner = &mut |x: &[f64], out: &mut [f64]| {
            self.inner.evaluate_at(PointRef { x, mirror: &point.mirror[..x.len()] }, out)
        };
        self.reformulation.evaluate(inner, point.x, out, self.scratch)
    }

    fn begin_step(&mut self, k: u64) {
        self.inner.begin_step(k);
    }

    fn pattern(&self) -> Option<Pattern> {
        self.reformulation.derivative()?.pattern(self.inner.pattern()?)
    }

    fn has_jacobian(&self) -> bool {
        self.reformulation.derivative().is_some() && self.inner.has_jacobian()
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
        let derivative =
            self.reformulation.derivative().ok_or(varineq_operators::Error::NoJacobian)?;
        let mut inner =
            Jacobian::new(self.inner.pattern().unwrap_or_else(|| Pattern::dense(self.inner.dim())));
        self.reformulation.restore(x, self.scratch);
        inner.evaluate(self.inner, self.scratch).map(|()| derivative.jacobian(&inner, x, out))
    }

    fn explain_not_finite(&mut self, x: &[f64]) -> Option<String> {
        self.reformulation.restore(x, self.scratch);
        self.inner.explain_not_finite(self.scratch)
    }
}

/// Does `job` on the outer operator, whose count goes on from that of `f` and returns to it.
pub(crate) fn through<T>(
    reformulation: &dyn Reformulation,
    f: &mut Oracle<'_>,
    scratch: &mut [f64],
    job: impl FnOnce(&mut Oracle<'_>) -> T,
) -> T {
    let before = f.evaluations();
    let mut operator = Outer { reformulation, inner: f.operator(), scratch };
    let mut outer = Oracle::new(&mut operator);
    outer.charge(before);
    let result = outer.driven(job);
    let total = outer.evaluations();
    f.charge(total - f.evaluations());
    result
}
