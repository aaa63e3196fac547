//! Closures as operators.

use std::convert::Infallible;

use crate::{Failure, Operator};

/// The operator on ℝ^`dim` whose value at `x` is written by `f(x, out)`.
pub fn from_fn(dim: usize, mut f: impl FnMut(&[f64], &mut [f64])) -> impl Operator {
    try_from_fn(dim, move |x, out| {
        f(x, out);
        Ok::<(), Infallible>(())
    })
}

/// [`from_fn`] for a closure that may fail. Its error ends the solve.
pub fn try_from_fn<E: Into<Failure>>(
    dim: usize,
    mut f: impl FnMut(&[f64], &mut [f64]) -> Result<(), E>,
) -> impl Operator {
    Closure { dim, f: move |x: &[f64], out: &mut [f64]| f(x, out).map_err(Into::into) }
}

struct Closure<F> {
    dim: usize,
    f: F,
}

impl<F: FnMut(&[f64], &mut [f64]) -> Result<(), Failure>> Operator for Closure<F> {
    fn dim(&self) -> usize {
        self.dim
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        (self.f)(x, out)
    }
}
