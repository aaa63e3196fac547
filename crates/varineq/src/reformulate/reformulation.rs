//! The trait.

use varineq_operators::{Failure, Jacobian, Pattern};

use crate::Error;
use crate::instance::Instance;

/// The operator of the inner problem.
pub(crate) type Inner<'a> = &'a mut dyn FnMut(&[f64], &mut [f64]) -> Result<(), Failure>;

/// An outer problem that stands for an inner one.
pub(crate) trait Reformulation {
    /// The number of entries of an outer point.
    fn dim(&self) -> usize;

    /// The outer instance. Write out each of its fields, so that the compiler asks how a new one
    /// passes through.
    fn instance<'a>(&'a self, inner: &Instance<'a>) -> Result<Instance<'a>, Error>;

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

    /// Writes the point at which the outer F evaluates the inner one.
    fn argument(&self, outer: &[f64], inner: &mut [f64]) {
        self.restore(outer, inner);
    }

    /// As [`Operator::retract`](crate::Operator::retract).
    fn retract(&self, outer: &mut [f64]) {
        let _ = outer;
    }

    /// Writes the inner F from the outer F at the same point, and returns whether it could.
    fn restore_value(&self, outer: &[f64], inner: &mut [f64]) -> bool {
        let _ = (outer, inner);
        false
    }

    /// The part of an `outer` ray that may prove that the inner problem has no solution.
    fn restore_ray<'r>(&self, outer: &'r [f64]) -> Option<&'r [f64]> {
        let _ = outer;
        None
    }
}

/// The chain rule for a [`Reformulation`].
pub(crate) trait Derivative {
    /// The outer pattern for the inner one.
    fn pattern(&self, inner: Pattern) -> Option<Pattern>;

    /// Adds the outer Jacobian at `point` to `out`.
    fn jacobian(&self, inner: &Jacobian, point: &[f64], out: &mut Jacobian);

    /// The places at which differences of the outer F show the inner one, whose own are `inner`.
    fn differenced(&self, inner: Pattern) -> Pattern {
        inner
    }

    /// As [`ExactTerms::steer`](varineq_operators::ExactTerms::steer).
    fn steer(&self, x: &[f64], probe: &mut [f64]) {
        let _ = (x, probe);
    }
}

pub(super) fn places(pattern: &Pattern) -> impl Iterator<Item = (usize, usize)> {
    (0..pattern.dim()).flat_map(|i| pattern.row(i).iter().map(move |&j| (i, j as usize)))
}

/// The pattern of dimension `dim` with the places of `inner`, and those `added`.
pub(super) fn widened(
    inner: &Pattern,
    dim: usize,
    added: impl IntoIterator<Item = (usize, usize)>,
) -> Option<Pattern> {
    Pattern::new(dim, places(inner).chain(added)).ok()
}
