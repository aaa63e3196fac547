//! Vector operations, matrix products and factorisations, with SIMD and threads.
//!
//! **Internal.** This crate serves the other varineq crates and may change in any release. Its
//! functions trust their callers, and panic when lengths disagree.
//!
//! Sums are split into shards that depend on the size of the problem alone, so results are the
//! same to the bit on any number of threads. The instruction set is chosen at run time; the
//! environment variable `VARINEQ_SIMD=scalar` turns that off for the vector and product kernels.
//!
//! ```
//! use varineq_kernels::vector;
//!
//! let mut z = [0.0; 2];
//! vector::map(&mut z, [&[1.0, 2.0], &[2.0, 2.0]], |[x, y]| x + y);
//! assert_eq!(vector::norm(&z), 5.0);
//! ```

mod allocator;
mod block;
mod block_matrix;
pub mod deadline;
mod dense;
#[cfg(feature = "factor")]
mod exchange;
#[cfg(feature = "factor")]
pub mod factor;
#[cfg(feature = "factor")]
pub mod linear;
mod lists;
pub mod memory;
mod simd;
mod sparse;
mod storage;
pub mod threads;
pub mod vector;

pub use allocator::Allocator;
pub use block::Block;
pub use block_matrix::BlockMatrix;
pub use dense::{Dense, Rows};
#[cfg(feature = "factor")]
pub use exchange::{Exchange, exchange};
pub use lists::Lists;
pub use sparse::Sparse;
pub use storage::Storage;

/// An error over the size that it is measured by, where 0/0 is 0.
#[inline(always)]
pub fn relative(error: f64, size: f64) -> f64 {
    if error <= 0.0 { 0.0 } else { error / size }
}

/// The rounding error of a short computation, relative to its terms.
pub const ROUNDING: f64 = 16.0 * f64::EPSILON;
