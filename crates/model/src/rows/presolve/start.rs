//! Starts for the variables that are given none.

use crate::inside::off_bounds;
use crate::rows::Interval;

/// What is tried for them. A tool means 0, but a model of prices or quantities is often singular or
/// undefined there.
const FILLERS: [f64; 5] = [0.0, 1.0, 0.1, 10.0, 1000.0];
/// The most starts that are tried.
const MOST: usize = 2;

/// At least one start, with the `given` values and within the `bounds`: if possible, only ones at which the
/// model `is_defined`. JuMP writes 0 for a variable without a start, so a 0 is given only to the first.
pub(super) fn starts(
    given: &[Option<f64>],
    bounds: &[Interval],
    is_defined: impl Fn(&[f64]) -> bool,
) -> Vec<Vec<f64>> {
    let with = |filler: f64| {
        let inside = |(given, &[lower, upper]): (&Option<f64>, &Interval)| {
            let value = given.filter(|&value| value != 0.0 || filler == 0.0);
            value.map_or(off_bounds(filler, [lower, upper]), |value| value.clamp(lower, upper))
        };
        Vec::from_iter(given.iter().zip(bounds).map(inside))
    };
    let count = if given.contains(&None) || given.contains(&Some(0.0)) { FILLERS.len() } else { 0 };
    let found = Vec::from_iter(
        FILLERS[..count].iter().map(|&filler| with(filler)).filter(|x| is_defined(x)).take(MOST),
    );
    if found.is_empty() { vec![with(0.0)] } else { found }
}
