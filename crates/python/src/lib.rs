//! The native half of the Python package. The Python half, in `python/varineq`, checks the
//! arguments and hands over plain arrays.

#![cfg(feature = "extension")]

mod arrays;
mod call;
mod draft;
mod function;
mod generator;
mod host;
mod laboratory;
mod model;
mod outcome;
mod problems;
mod sets;
mod stack;

use std::ffi::OsString;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: varineq_kernels::Allocator = varineq_kernels::Allocator;

/// Runs the command line, and returns its exit code.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| varineq_cli::main(arguments))
}

/// The names of the methods.
#[pyfunction]
fn methods() -> Vec<&'static str> {
    varineq::catalog().iter().map(|info| info.name).collect()
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::draft::Draft;
    #[pymodule_export]
    use super::laboratory::{figure, gap, project};
    #[pymodule_export]
    use super::model::{Compiled, Solved};
    #[pymodule_export]
    use super::outcome::Outcome;
    #[pymodule_export]
    use super::problems::{
        file, friction, function, game, lcp, nash, plain_game, plain_lcp, traffic,
    };
    #[pymodule_export]
    use super::stack::{games, lcps};
    #[pymodule_export]
    use super::{main, methods};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
