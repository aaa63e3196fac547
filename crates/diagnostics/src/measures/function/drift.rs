//! Drift: x has not run off to where F only tends to 0.
//!
//! There, doubling the entries that have run off goes unnoticed, while bringing them back does not. A
//! ray of true solutions looks the same only if it is exactly flat and begins at a kink.
//!
//! Doubling is unnoticed if it leaves each |rᵢ| within 4 times its own size and its variation, and so does the first
//! sixteenth of the way: beyond a true root F may rise, and fade only then. Bringing back
//! is noticed if some |rᵢ| over its variation is then above 4, and 4 times what it was.

use varineq_operators::Failure;

use super::candidate::{Candidate, largest_change};
use super::edge::Segment;
use crate::measures::rows::relative;

/// An entry is far from this many typical lengths on.
const FAR: f64 = 8.0;
const UNNOTICED: f64 = 4.0;
/// Entries are brought back to the typical length, and by at least this factor.
const BACK: f64 = 16.0;

pub(super) fn test(candidate: &mut Candidate<'_>) -> Result<(), Failure> {
    for group in groups(candidate)? {
        let refused = rows_that_drift(candidate, &group)?;
        refused.iter().for_each(|&i| candidate.errors[i] = f64::INFINITY);
        if !refused.is_empty() {
            break;
        }
    }
    Ok(())
}

/// The sets of entries that may have run off together:
///
/// - each band of sizes that are far, alone and with all the larger entries;
/// - those of them on which no row depends, going by a Jacobian;
/// - the entries that the run's last steps were still making larger.
fn groups(candidate: &mut Candidate<'_>) -> Result<Vec<Vec<usize>>, Failure> {
    let (x, context) = (candidate.x, candidate.context);
    let can_double = |j: &usize| {
        let (lower, upper) = (context.bounds.lower()[*j], context.bounds.upper()[*j]);
        x[*j] != 0.0
            && (lower..upper).contains(&(2.0 * x[*j]))
            && context.widths[*j] > 4.0 * x[*j].abs()
    };
    let far = (0..x.len()).filter(|&j| x[j].abs() >= FAR * context.length).filter(can_double);
    let far = Vec::from_iter(far);
    let mut groups =
        vec![Vec::from_iter(context.trajectory.growing.iter().copied().filter(can_double))];

    // A band is a run of binary exponents without a gap.
    let exponent = |j: usize| (x[j].abs().to_bits() >> 52) as usize;
    let mut is_taken = [false; 2049];
    far.iter().for_each(|&j| is_taken[exponent(j)] = true);
    let mut end = usize::MAX;
    for start in (1..2048).rev().filter(|&k| is_taken[k] && !is_taken[k - 1]) {
        for band in [start..end, start..usize::MAX] {
            groups
                .push(Vec::from_iter(far.iter().copied().filter(|&j| band.contains(&exponent(j)))));
        }
        end = start;
    }

    let noticed = |i: usize| match candidate.unexcused(i, x[i], candidate.fx[i]) == candidate.fx[i]
    {
        true => UNNOTICED * candidate.variation[i],
        false => f64::INFINITY,
    };
    let noticed = Vec::from_iter((0..x.len()).map(noticed));
    if !far.is_empty()
        && let Some(linear) = candidate.linearize()?
    {
        let mut matters = vec![false; x.len()];
        linear.matrix().for_each(|i, j, slope| matters[j] |= (slope * x[j]).abs() > noticed[i]);
        groups.push(Vec::from_iter(far.iter().copied().filter(|&j| !matters[j])));
    }
    groups.retain(|group| !group.is_empty());
    groups.sort();
    groups.dedup();
    Ok(groups)
}

fn rows_that_drift(candidate: &mut Candidate<'_>, group: &[usize]) -> Result<Vec<usize>, Failure> {
    let x = candidate.x;
    let times = |factor: f64| {
        let mut point = x.to_vec();
        group.iter().for_each(|&j| point[j] *= factor);
        point
    };
    let out = times(2.0);
    let probe = candidate.probe(|j| out[j])?;
    let has_moved = group.iter().all(|&j| probe.point[j] / x[j] > 1.5);
    let doubled = candidate.residual_at(probe);
    let is_unnoticed = |candidate: &Candidate<'_>, moved: &[f64]| {
        (0..x.len()).all(|i| {
            moved[i].abs() <= UNNOTICED * (candidate.residual[i].abs() + candidate.variation[i])
        })
    };
    if !has_moved || !is_unnoticed(candidate, &doubled) {
        return Ok(Vec::new());
    }
    let near = times(1.0 + BACK.recip());
    let probe = candidate.probe(|j| near[j])?;
    let begun = candidate.residual_at(probe);
    if !is_unnoticed(candidate, &begun) {
        return Ok(Vec::new());
    }

    let largest = group.iter().map(|&j| x[j].abs()).fold(0.0, f64::max);
    let back = times((candidate.context.length / largest).min(BACK.recip()));
    let ([_, here], [residual, there]) = (rows_at(candidate, x)?, rows_at(candidate, &back)?);
    let is_noticed = |&i: &usize| {
        let before = relative(candidate.residual[i].abs(), here[i]).max(1.0);
        relative(residual[i].abs(), there[i]) > UNNOTICED * before
    };
    let is_flat = |&i: &usize| doubled[i] == candidate.residual[i] && doubled[i].abs() <= there[i];
    let (flat, mut refused): (Vec<_>, Vec<_>) = (0..x.len()).filter(is_noticed).partition(is_flat);
    if refused.is_empty() && !flat.is_empty() {
        refused = Segment { end: &back, with_reactions: true }.edges(candidate, &flat)?.faded;
    }
    Ok(refused)
}

/// r at `y`, and the variation of each row within δ of `y`. The probes are the same at any point, so a row
/// that does not depend on the group shows the same at both.
fn rows_at(candidate: &mut Candidate<'_>, y: &[f64]) -> Result<[Vec<f64>; 2], Failure> {
    let (radius, probe) = (candidate.radius, candidate.probe(|j| y[j])?);
    let variation = largest_change(&candidate.pairs(y, 2, |j| radius * y[j].abs())?, &probe.value);
    Ok([candidate.residual_at(probe), variation])
}
