//! Closures as operators.

use std::convert::Infallible;

use crate::{Failure, Operator};

/// The bits of a NaN that no arithmetic on numbers gives.
const UNWRITTEN: u64 = f64::NAN.to_bits() | 0x5eed;

/// The operator on ℝ^`dim` whose value at `x` is written by `f(x, out)`.
///
/// It must write every entry. One that the first call leaves out is an error.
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
    let f = move |x: &[f64], out: &mut [f64]| f(x, out).map_err(Into::into);
    Closure { dim, f, checked: false }
}

struct Closure<F> {
    dim: usize,
    f: F,
    /// Whether a call has been seen to write every entry.
    checked: bool,
}

impl<F: FnMut(&[f64], &mut [f64]) -> Result<(), Failure>> Operator for Closure<F> {
    fn dim(&self) -> usize {
        self.dim
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        if self.checked {
            return (self.f)(x, out);
        }
        out.fill(f64::from_bits(UNWRITTEN));
        (self.f)(x, out)?;
        if let Some(i) = out.iter().position(|entry| entry.to_bits() == UNWRITTEN) {
            return Err(format!("the closure did not set out[{i}]").into());
        }
        self.checked = true;
        Ok(())
    }
}
