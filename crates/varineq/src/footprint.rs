//! The memory that a solve will take, checked before it is taken. Factors check their own.
//!
//! The figures are a little above the peaks that were measured on problems with 500,000 variables.

use varineq_kernels::{Storage, factor, memory};

use crate::Error;
use crate::catalog::MethodInfo;
use crate::instance::Class;

/// The bytes for each variable that the model, the measure and the best point take.
const SHARED: f64 = 160.0;
/// Up to this many variables, a solve may well do without dense products.
const FEW: usize = 100;

/// The bytes of one more copy of the matrix: a transposed, a scaled or a smaller one. A sparse one
/// takes more while it is sorted.
fn of_copy(class: &Class) -> f64 {
    let matrix = match class {
        Class::Game(matrix) | Class::Bilinear(matrix, _) => matrix,
        Class::Lcp(operator, _) | Class::Affine(operator) => operator.matrix(),
        Class::Opaque => return 0.0,
    };
    let entry = if matches!(matrix.storage(), Storage::Dense(_)) { 8.0 } else { 28.0 };
    entry * matrix.storage().values().len() as f64
}

/// Checks that the set-up for `dim` variables fits, or with a `method` its stage.
pub(crate) fn check(class: &Class, dim: usize, method: Option<&MethodInfo>) -> Result<(), Error> {
    let needed = method.map_or(SHARED, |info| info.abilities.bytes) * dim as f64 + of_copy(class);
    // A published method finds the L of a matrix from eigenvalues.
    let decomposes = |info: &MethodInfo| {
        info.abilities.watch.factorizes || info.is_published() && !matches!(class, Class::Opaque)
    };
    let buffer = || {
        if dim > FEW && method.is_some_and(decomposes) {
            factor::take_product_buffer()
        } else {
            Ok(())
        }
    };
    memory::check(needed).and_then(|()| buffer()).map_err(|shortage| Error::Memory {
        need: format!(
            "{} on {dim} variables takes {shortage}",
            method.map_or("the set-up", |info| info.name)
        ),
    })
}
