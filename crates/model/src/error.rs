//! Errors in a model.

use std::fmt::Display;

pub use varineq::Error;
use varineq_kernels::memory;

pub(crate) fn mistake(cause: impl Display) -> Error {
    Error::Model { cause: cause.to_string() }
}

/// Checks that so many more `bytes` can be had.
pub(crate) fn check_memory(bytes: f64) -> Result<(), Error> {
    memory::check(bytes)
        .map_err(|shortage| Error::Memory { need: format!("the model needs {shortage}") })
}

/// Returns a [`mistake`] with this formatted text.
macro_rules! refuse {
    ($($text:tt)*) => {
        return Err($crate::error::mistake(format_args!($($text)*)))
    };
}
pub(crate) use refuse;
