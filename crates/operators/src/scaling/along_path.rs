//! Symmetric scales for a Jacobian J that changes from point to point.
//!
//! With the terms t = |J||x| + |F|, the scales dᵢ = √(|xᵢ|/tᵢ) equilibrate J in any units. But a variable that
//! happens to be near 0, or a row whose terms are, says nothing of how far it may yet move. For a monotone F all
//! products |xᵢ|tᵢ have one unit, an energy or a sum of money, so those cases stand out. They keep their last scales.

use varineq_kernels::{Storage, vector};

use super::ruiz::{PASSES, Scales};

/// A variable keeps its scale if its product is below this fraction of the mean.
const TRUSTED: f64 = 1e-4;
/// The passes of Ruiz's iteration that follow, if there were scales before.
const LATER_PASSES: usize = 2;

/// The scales at `x`, where F is `fx`, after the `last` ones.
pub fn along_path(matrix: &Storage, x: &[f64], fx: &[f64], last: Option<&[f64]>) -> Scales {
    let (mut terms, mut start) =
        (x.to_vec(), last.map_or_else(|| vec![1.0; x.len()], <[f64]>::to_vec));
    matrix.mul_magnitudes(x, &mut terms);
    vector::update(&mut terms, [fx], |terms, [f]| terms + f.abs());
    let least = TRUSTED * vector::sum([x, &terms], |[x, terms]| x.abs() * terms) / x.len() as f64;
    vector::update(&mut start, [x, &terms], move |d, [x, terms]| {
        if x.abs() * terms > least { x.abs().sqrt() / terms.sqrt() } else { d }
    });
    let passes = last.map_or(PASSES, |_| LATER_PASSES);
    let mut scales = Scales::symmetric(start.clone()).iterated(matrix, true, passes).rows;
    vector::update(&mut scales, [&start], |d, [start]| if d.is_normal() { d } else { start });
    Scales::symmetric(scales)
}
