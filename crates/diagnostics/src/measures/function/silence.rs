//! Silence: a row that is exactly 0 is so by right, and not because it has underflowed or been lost
//! beside a larger term.
//!
//! It is if it takes both signs near x, or grows like a power of the distance from x. A row that does
//! neither is flat. Formulas know whether it is exactly so. Otherwise, if the row is violated at the
//! central point, near 0 or at the start, it must have a sharp edge on the way there.

use varineq_operators::Failure;

use super::candidate::{Candidate, RESOLUTION};
use super::edge::Segment;

/// The relative distance at which growth is seen: the square of it is still well above rounding.
const REACH: f64 = 1e-5;
/// Over this factor in the distance, the powers from ½ to 4 grow by a factor in the range.
const FACTOR: f64 = 16.0;
const POWERS: std::ops::Range<f64> = 4.0..1e5;
/// A bound on the rounding error of a 0 that is below this comes from underflow alone.
const UNDERFLOW: f64 = 1e-100;

pub(super) fn test(candidate: &mut Candidate<'_>) -> Result<(), Failure> {
    let (x, context) = (candidate.x, candidate.context);
    let mut rows = Vec::from_iter((0..x.len()).filter(|&i| is_silent(candidate, i)));
    if !rows.is_empty() {
        // An entry that is 0 has no size of its own.
        let floor = |j: usize| if x[j] == 0.0 { context.length } else { REACH * context.length };
        let reach = |j: usize| REACH * (x[j].abs() + floor(j));
        let (near, far) = (candidate.change(|j| reach(j) / FACTOR)?, candidate.change(reach)?);
        rows.retain(|&i| !(near[i].is_normal() && POWERS.contains(&(far[i] / near[i]))));
    }
    if rows.is_empty() {
        return Ok(());
    }
    if let Some(bounds) = candidate.rounding_errors() {
        rows.retain(|&i| bounds[i] != 0.0);
        rows.extract_if(.., |i| bounds[*i] < UNDERFLOW)
            .for_each(|i| candidate.errors[i] = f64::INFINITY);
    }
    let near_origin = Vec::from_iter(x.iter().map(|x| RESOLUTION * x));
    for end in [&context.center, &near_origin].into_iter().chain(&context.trajectory.start) {
        if !rows.is_empty() {
            let edges = Segment { end, with_reactions: false }.edges(candidate, &rows)?;
            edges.faded.iter().for_each(|&i| candidate.errors[i] = f64::INFINITY);
            rows = edges.constant;
        }
    }
    Ok(())
}

/// Whether row `i`, which nothing holds, has passed so far without taking both signs.
fn is_silent(candidate: &Candidate<'_>, i: usize) -> bool {
    let (f, r) = (candidate.fx[i], candidate.residual[i]);
    if candidate.settled[i] || f != r {
        return false;
    }
    let near = || candidate.near.iter().flatten().map(|near| near[i]).chain([r]);
    !(near().any(|f| f < 0.0) && near().any(|f| f > 0.0))
}
