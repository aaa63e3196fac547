//! What the measures say of single rows.

use serde::{Deserialize, Serialize};
use varineq_geometry::BoxSet;
pub(super) use varineq_kernels::relative;
use varineq_kernels::vector::{clip, larger};

/// The most rows that a failure lists.
const LISTED: usize = 5;

/// A row that does not hold at some point.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RowViolation {
    /// The row and its variable, counted from 0. The constraints follow the rows of F.
    pub index: usize,
    /// The variable.
    pub x: f64,
    /// Its lower bound, if it has one.
    pub lower: Option<f64>,
    /// Its upper bound, if it has one.
    pub upper: Option<f64>,
    /// The row's value, if that is finite.
    pub value: Option<f64>,
    /// Its error under the measure, which is at most 1: about the part of that value that the set does
    /// not excuse, over the row's terms.
    pub error: f64,
}

/// The rows with the largest `errors` above the `tolerance`.
pub(super) fn worst(
    errors: &[f64],
    tolerance: f64,
    x: &[f64],
    fx: &[f64],
    bounds: &BoxSet,
) -> Vec<RowViolation> {
    let mut failing: Vec<usize> = (0..x.len()).filter(|&i| errors[i] > tolerance).collect();
    failing.sort_by(|&i, &j| errors[j].total_cmp(&errors[i]));
    let finite = |value: f64| value.is_finite().then_some(value);
    let row = |index: usize| RowViolation {
        index,
        x: x[index],
        lower: finite(bounds.lower()[index]),
        upper: finite(bounds.upper()[index]),
        value: finite(fx[index]),
        error: errors[index].min(1.0),
    };
    failing.into_iter().take(LISTED).map(row).collect()
}

/// The part of Fᵢ that the bounds on xᵢ do not excuse.
#[inline(always)]
pub(super) fn violation([x, f, lower, upper]: [f64; 4]) -> f64 {
    larger(if x > lower { f } else { 0.0 }, if x < upper { -f } else { 0.0 })
}

/// `x`, or else 0 or a bound if that is `near` it.
#[inline(always)]
pub(super) fn round([x, lower, upper, near]: [f64; 4]) -> f64 {
    if x - lower <= near.min(upper - x) {
        lower
    } else if upper - x <= near {
        upper
    } else {
        clip(if x.abs() <= near { 0.0 } else { x }, lower, upper)
    }
}
