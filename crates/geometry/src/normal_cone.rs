//! The part of F that a set does not excuse.
//!
//! x is a solution if F(x) + n = 0 for some n in the normal cone at x: the set's reaction to F. At
//! any x, the residual is r = F + n for the n that comes nearest to that. Rows may have any units,
//! so "nearest" counts each row against its own slack.

use varineq_kernels::ROUNDING;
use varineq_kernels::vector::{self, clip};

use crate::Constraint;

/// The most alternating projections. At the rate ½ they gain all the digits of a number.
const ALTERNATIONS: usize = 52;

/// F at a point of a set.
#[derive(Clone, Copy, Debug)]
pub struct Forces<'a> {
    /// The point.
    pub x: &'a [f64],
    /// F there.
    pub fx: &'a [f64],
    /// The relative change of x that does not count.
    pub tolerance: f64,
    /// How much each row of F changes with such a change of x.
    pub slack: &'a [f64],
}

/// What a factor finds out about each of its entries.
#[derive(Debug)]
pub struct Standing<'a> {
    /// Whether the entry is at one of its bounds. The factor is told this.
    pub at_bound: &'a [bool],
    /// Whether the reaction takes up the whole row, whatever its size.
    pub held: &'a mut [bool],
    /// The relative distance from the entry to that of a point at which the reaction is normal.
    pub gaps: &'a mut [f64],
}

/// Given a point y near x and a factor s, turns F(y) into F(y) + s·n(y).
pub type Reaction<'a> = Box<dyn Fn(&[f64], f64, &mut [f64]) + 'a>;

/// f + n, or 0 if that is only the rounding error of numbers of this `size`.
fn balance(f: f64, n: f64, size: f64) -> f64 {
    if (f + n).abs() < ROUNDING * size { 0.0 } else { f + n }
}

/// n = ν∇g, where ν = −Fₖ/∇gₖ comes from the row k that leaves the least doubt about it.
pub(crate) fn by_multiplier<'a>(
    constraint: &'a dyn Constraint,
    Forces { x, fx, tolerance, slack }: Forces<'_>,
    Standing { at_bound, held, .. }: Standing<'_>,
) -> Option<Reaction<'a>> {
    if !constraint.is_active(x, tolerance) {
        return None;
    }
    let normal = Vec::from_iter((0..x.len()).map(|k| constraint.gradient(k, x[k])));
    // On a curved boundary ∇gₖ changes with xₖ too.
    let turning = tolerance * constraint.curvature() * vector::norm(fx) / vector::norm(&normal);
    let doubt = |k: usize| (slack[k] + turning * x[k].abs()) / normal[k].abs();
    let pivot = (0..x.len())
        .filter(|&k| !at_bound[k] && normal[k] != 0.0)
        .min_by(|&j, &k| doubt(j).total_cmp(&doubt(k)))?;
    held[pivot] = constraint.is_equation() || fx[pivot] / normal[pivot] < 0.0;
    held[pivot].then_some(Box::new(move |y, stretch, f| {
        let multiplier = -stretch * f[pivot] / constraint.gradient(pivot, y[pivot]);
        for (k, f) in f.iter_mut().enumerate() {
            *f = balance(*f, multiplier * constraint.gradient(k, y[k]), f.abs());
        }
    }))
}

/// n = (z − Π(z))/t for z = x − tg, which is normal at Π(z) for any force g and any step t.
///
/// With g = F the error of a large row would spread over all the rows of a face. So g may differ
/// from F by half of each row's slack, and alternating projections between that box and the normal
/// cone look for a g that lies in both.
pub(crate) fn by_projection<'a>(
    project: impl Fn(&mut [f64]) + 'a,
    Forces { x, fx, tolerance, slack }: Forces<'_>,
    Standing { held, gaps, .. }: Standing<'_>,
) -> Option<Reaction<'a>> {
    let length = Some(vector::norm_inf(x)).filter(|length| length.is_normal()).unwrap_or(1.0);
    // Returns z and Π(z), for a force whose largest entry is 1.
    let push = move |y: &[f64], force: &[f64]| {
        let pushed = Vec::from_iter(y.iter().zip(force).map(|(y, g)| y - length * g));
        let mut nearest = pushed.clone();
        project(&mut nearest);
        (pushed, nearest)
    };
    // A row that is within its slack of 0 may well need no reaction.
    let (mut reaction, mut force) = (fx.to_vec(), vec![0.0; x.len()]);
    vector::update(
        &mut reaction,
        [slack],
        |f, [slack]| if f.abs() <= 0.5 * slack { 0.0 } else { -f },
    );
    let mut found = None;
    for _ in 0..ALTERNATIONS {
        let before = force.clone();
        vector::map(&mut force, [&reaction, fx, slack], |[n, f, slack]| {
            clip(-n, f - 0.5 * slack, f + 0.5 * slack)
        });
        let size = vector::norm_inf(&force);
        if vector::distance(&force, &before) <= 0.01 * tolerance * size {
            break;
        }
        let unit = Vec::from_iter(force.iter().map(|g| g / size));
        let (pushed, nearest) = push(x, &unit);
        vector::map(&mut reaction, [&pushed, &nearest], move |[z, p]| (z - p) / length * size);
        found = Some((unit, size, pushed, nearest));
    }
    let (unit, size, pushed, nearest) = found?;
    let touched = Vec::from_iter((0..x.len()).map(|i| {
        (nearest[i] - pushed[i]).abs() > ROUNDING * (x[i].abs() + length * unit[i].abs())
    }));
    for i in (0..x.len()).filter(|&i| touched[i]) {
        let gap = (nearest[i] - x[i]).abs();
        held[i] = gap == 0.0;
        gaps[i] = if gap > ROUNDING * length { gap / x[i].abs() } else { 0.0 };
    }
    touched.contains(&true).then_some(Box::new(move |y, stretch, f| {
        let (pushed, nearest) = push(y, &unit);
        for i in (0..f.len()).filter(|&i| touched[i]) {
            f[i] = balance(f[i], (pushed[i] - nearest[i]) / length * size * stretch, size);
        }
    }))
}
