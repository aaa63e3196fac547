//! Diagonal scalings R and C for which RMC has rows and columns of size 1.
//!
//! Ruiz's iteration finds such scales, but there are many, and it stops at ones near its start. So
//! each kind of scaling is a start that does not depend on the user's units:
//!
//! | Kind | Where the units come from |
//! |---|---|
//! | R = C, which keeps a matrix monotone | The diagonal, or else a fit to the logarithms of the data |
//! | `two_sided`, for rows with units of their own | The offset q, spread along the entries |
//! | `at_point`, for a Jacobian | The terms of each row at a point. These need no iteration |
//! | `along_path`, the same with R = C | Those terms, or else the scales at the last point |

mod along_path;
mod at_point;
mod fit;
mod ruiz;
pub(crate) mod symmetric;
mod two_sided;

pub use along_path::along_path;
pub use at_point::at_point;
pub use ruiz::Scales;
pub use symmetric::from_all_data;
pub use two_sided::two_sided;
