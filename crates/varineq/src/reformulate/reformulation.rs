//! The trait.

use varineq_operators::{Failure, Jacobian, Pattern};

use crate::Error;
use crate::model::Model;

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

    /// The same for an inner solution, where F is `value`.
    fn start_at_solution(&self, inner: &[f64], value: &[f64]) -> Vec<f64> {
        let _ = value;
        self.start(inner)
    }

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
pub(super) fn widened(
    inner: &Pattern,
    dim: usize,
    added: impl IntoIterator<Item = (usize, usize)>,
) -> Option<Pattern> {
    let places = (0..inner.dim()).flat_map(|i| inner.row(i).iter().map(move |&j| (i, j as usize)));
    Pattern::new(dim, places.chain(added)).ok()
}
