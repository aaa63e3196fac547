//! Errors in a game.

use varineq::Error;
use varineq_kernels::memory::Shortage;

pub(crate) fn too_large(shortage: Shortage) -> Error {
    Error::Memory { need: format!("the game needs {shortage}") }
}

/// Returns an error with this formatted text.
macro_rules! refuse {
    ($($text:tt)*) => {
        return Err(varineq::Error::Model { cause: format!($($text)*) })
    };
}
pub(crate) use refuse;
