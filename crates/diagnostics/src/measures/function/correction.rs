//! Correction: x itself is nearly right, and not just its rows.
//!
//! Each row may cross in a direction of its own, while no one short step mends them all: on a fine grid,
//! or in a valley. So along a direction d that should mend them, the rows must change by their own size
//! within 100 tolerances: ‖e(x + 100δd) − e(x)‖ ≥ ‖e(x)‖, where eᵢ is rᵢ over (|J||x|)ᵢ, and on the right only
//! the largest count. A direction can only refuse a point, so a Jacobian may propose one without being
//! believed. A poor one finds no valley, so a method may propose only a plain Newton step.

use varineq_kernels::vector::{self, norm, norm_inf};
use varineq_operators::Failure;

use super::candidate::{Candidate, RESOLUTION};
use crate::measures::measure::FORWARD;

/// The rows whose errors are at least this fraction of the largest are the ones to be mended. Moving the
/// other entries too could hide that these rows do not change.
const WORST: f64 = 0.1;

pub(super) fn test(candidate: &mut Candidate<'_>) -> Result<(), Failure> {
    let (x, n) = (candidate.x, candidate.x.len());
    let error = |i: usize| match candidate.residual[i] {
        r if r.abs() > RESOLUTION * candidate.terms(i) => relative(candidate, i, r),
        _ => 0.0,
    };
    let errors = Vec::from_iter((0..n).map(error));
    let largest = norm_inf(&errors);
    if largest == 0.0 {
        return Ok(());
    }
    // The error of an entry counts against its own size, or if that is more against a common one.
    let common = candidate.context.length.min(norm_inf(x));
    let lengths = Vec::from_iter(x.iter().map(|x| x.abs().max(common)));
    let worst = Vec::from_iter((0..n).filter(|&i| errors[i].abs() >= WORST * largest));

    let mut scaled = vec![0.0; n];
    worst.iter().for_each(|&i| scaled[i] = -errors[i] * x[i].abs());
    let mut plain = vec![0.0; n];
    worst.iter().for_each(|&i| plain[i] = -candidate.residual[i]);
    for direction in [scaled, plain] {
        follow(candidate, &direction, &lengths, &worst)?;
    }
    if candidate.passes()
        && let Some(direction) = newton_direction(candidate, &lengths)?
    {
        follow(candidate, &direction, &lengths, &worst)?;
    }
    Ok(())
}

/// A `value` over (|J||x|)ᵢ, or over |Fᵢ| if the row does not vary.
fn relative(candidate: &Candidate<'_>, i: usize, value: f64) -> f64 {
    let size = candidate.variation[i] / candidate.radius;
    if value == 0.0 { 0.0 } else { value / if size > 0.0 { size } else { candidate.terms(i) } }
}

/// Raises the errors of `rows` to the distance along `direction` at which e would have changed by their
/// size, over [`FORWARD`].
fn follow(
    candidate: &mut Candidate<'_>,
    direction: &[f64],
    lengths: &[f64],
    rows: &[usize],
) -> Result<(), Failure> {
    let (x, size) = (candidate.x, vector::max([direction, lengths], |[d, l]| d.abs() / l));
    if !size.is_normal() || !candidate.passes() {
        return Ok(());
    }
    let reach = (FORWARD * candidate.radius).min(0.5);
    let probe = candidate.probe(|j| x[j] + reach * (direction[j] / size))?;
    let moved = vector::max([&probe.point, x, lengths], |[y, x, length]| (y - x).abs() / length);
    let there = candidate.residual_at(probe);
    let change = (0..x.len()).map(|i| relative(candidate, i, there[i] - candidate.residual[i]));
    let before = rows.iter().map(|&i| relative(candidate, i, candidate.residual[i]));
    let ratio = norm(&Vec::from_iter(before)) / norm(&Vec::from_iter(change));
    let error = candidate.radius * (moved / reach).min(1.0) * ratio;
    rows.iter().for_each(|&i| candidate.errors[i] = candidate.errors[i].max(error));
    Ok(())
}

/// −J⁻¹r on the entries that nothing holds, if the method or the operator has a Jacobian.
fn newton_direction(
    candidate: &mut Candidate<'_>,
    lengths: &[f64],
) -> Result<Option<Vec<f64>>, Failure> {
    let residual = candidate.residual.clone();
    let is_held = |i: usize| residual[i] == 0.0 && candidate.is_at_bound(i);
    if let Some(step) = &candidate.context.trajectory.correction {
        return Ok(Some((0..step.len()).map(|i| if is_held(i) { 0.0 } else { step[i] }).collect()));
    }
    let held = Vec::from_iter((0..residual.len()).map(|i| is_held(i) || candidate.settled[i]));
    // With this shift a rounding error in a singular direction moves x by no more than is allowed.
    let shift = RESOLUTION / (FORWARD * candidate.radius);
    let Some(linear) = candidate.linearize()? else { return Ok(None) };
    let mut rows = lengths.to_vec();
    linear.matrix().mul_magnitudes(lengths, &mut rows);
    vector::update(&mut rows, [], |size, []| if size.is_normal() { size.recip() } else { 0.0 });
    let rhs = Vec::from_iter(residual.iter().zip(&rows).map(|(r, row)| -r * row));
    linear.pin(|i| held[i] || rows[i] == 0.0);
    (linear.scales.rows, linear.scales.columns) = (rows, lengths.to_vec());
    let mut direction = linear.solve_once(shift, &rhs, RESOLUTION);
    vector::update(&mut direction, [lengths], |d, [length]| length * d);
    Ok(Some(direction))
}
