//! The part of F that a set does not excuse.
//!
//! x is a solution if F(x) + n = 0 for some n in the normal cone at x: the set's reaction to F. At
//! any x, the residual is r = F + n for the n that comes nearest to that. Rows may have any units,
//! so "nearest" counts each row against how much it varies near x.

use varineq_kernels::ROUNDING;
use varineq_kernels::vector::{self, clip};

use crate::Constraint;

/// The most alternating projections. At the rate ½ they gain all the digits of a number.
const ALTERNATIONS: usize = 52;
/// They end once no entry of the force changes by this fraction of its row's variation.
const SETTLED: f64 = 0.01;

/// F at a point of a set, and near it.
#[derive(Clone, Copy, Debug)]
pub struct Sample<'a> {
    /// The point.
    pub x: &'a [f64],
    /// F there.
    pub fx: &'a [f64],
    /// The relative change of x that does not count.
    pub tolerance: f64,
    /// How much each row of F changes with such a change of x.
    pub variation: &'a [f64],
    /// Whether each entry is at one of its bounds.
    pub at_bound: &'a [bool],
}

/// Given a point y near x, turns F(y) into F(y) + n(y).
pub type Reaction<'a> = Box<dyn Fn(&[f64], &mut [f64]) + 'a>;

/// f + n, or 0 if that is only the rounding error of numbers of this `size`.
fn balance(f: f64, n: f64, size: f64) -> f64 {
    if (f + n).abs() < ROUNDING * size { 0.0 } else { f + n }
}

/// n = ν∇g, where ν = −Fₖ/∇gₖ comes from the row k in which that varies least. That row is `held`.
pub(crate) fn by_multiplier<'a>(
    constraint: &'a dyn Constraint,
    Sample { x, fx, tolerance, variation, at_bound }: Sample<'_>,
    held: &mut [bool],
) -> Option<Reaction<'a>> {
    if !constraint.is_active(x, tolerance) {
        return None;
    }
    let normal = Vec::from_iter((0..x.len()).map(|k| constraint.gradient(k, x[k])));
    // On a curved boundary ν∇gₖ changes by ν·g″·δ|xₖ| too.
    let bending = tolerance * constraint.curvature() * vector::norm(fx) / vector::norm(&normal);
    let uncertainty = |k: usize| (variation[k] + bending * x[k].abs()) / normal[k].abs();
    let pivot = (0..x.len())
        .filter(|&k| !at_bound[k] && normal[k] != 0.0)
        .min_by(|&j, &k| uncertainty(j).total_cmp(&uncertainty(k)))?;
    held[pivot] = constraint.is_equation() || fx[pivot] / normal[pivot] < 0.0;
    held[pivot].then_some(Box::new(move |y, f| {
        let multiplier = -f[pivot] / constraint.gradient(pivot, y[pivot]);
        for (k, f) in f.iter_mut().enumerate() {
            *f = balance(*f, multiplier * constraint.gradient(k, y[k]), f.abs());
        }
    }))
}

/// n = (z − Π(z))/t for z = x − tg, which is normal at Π(z) for any force g and any step t. It counts in
/// the entries in which Π(z) is x, to the tolerance. One that the set stops dead is `held`.
///
/// With g = F the error of a large row would spread over all the rows of a face. So g may differ from F by
/// half of each row's variation, and alternating projections between that box and the normal cone look for
/// a g that lies in both.
pub(crate) fn by_projection<'a>(
    project: impl Fn(&mut [f64]) + 'a,
    Sample { x, fx, tolerance, variation, .. }: Sample<'_>,
    held: &mut [bool],
) -> Option<Reaction<'a>> {
    let length = Some(vector::norm_inf(x)).filter(|length| length.is_normal()).unwrap_or(1.0);
    // Returns z and Π(z), for a force whose largest entry is 1.
    let push = move |y: &[f64], force: &[f64]| {
        let pushed = Vec::from_iter(y.iter().zip(force).map(|(y, g)| y - length * g));
        let mut nearest = pushed.clone();
        project(&mut nearest);
        (pushed, nearest)
    };
    // A row that is within its variation of 0 may well need no reaction.
    let (mut reaction, mut force) = (fx.to_vec(), vec![0.0; x.len()]);
    vector::update(&mut reaction, [variation], |f, [v]| if f.abs() <= 0.5 * v { 0.0 } else { -f });
    let mut found = None;
    for _ in 0..ALTERNATIONS {
        let before = force.clone();
        vector::map(&mut force, [&reaction, fx, variation], |[n, f, v]| {
            clip(-n, f - 0.5 * v, f + 0.5 * v)
        });
        let unsettled =
            |[g, before, v]: [f64; 3]| (g - before).abs() - SETTLED * v - ROUNDING * g.abs();
        let size = vector::norm_inf(&force);
        if size == 0.0 || vector::max([&force, &before, variation], unsettled) <= 0.0 {
            break;
        }
        let unit = Vec::from_iter(force.iter().map(|g| g / size));
        let (pushed, nearest) = push(x, &unit);
        vector::map(&mut reaction, [&pushed, &nearest], move |[z, p]| (z - p) / length * size);
        found = Some((unit, size, pushed, nearest));
    }
    let (unit, size, pushed, nearest) = found?;
    let reacts = |i: usize| {
        // A projection that writes an exact 0 has no rounding error there.
        let rounding = if nearest[i] == 0.0 { 0.0 } else { ROUNDING * length };
        (nearest[i] - pushed[i]).abs() > ROUNDING * (x[i].abs() + length * unit[i].abs())
            && (nearest[i] - x[i]).abs() <= tolerance * x[i].abs() + rounding
    };
    let reacting = Vec::from_iter((0..x.len()).filter(|&i| reacts(i)));
    reacting.iter().for_each(|&i| held[i] = x[i] == 0.0 && nearest[i] == 0.0);
    (!reacting.is_empty()).then_some(Box::new(move |y, f| {
        // The first push takes y to the boundary, so that its depth is no part of n.
        let (pushed, nearest) = push(&push(y, &unit).1, &unit);
        reacting
            .iter()
            .for_each(|&i| f[i] = balance(f[i], (pushed[i] - nearest[i]) / length * size, size));
    }))
}
