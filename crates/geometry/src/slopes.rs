//! The derivative of the projection onto a box, with one smooth constraint or with none.

use varineq_kernels::vector;

use crate::{Constraint, Set};

/// Entries that the projection p puts on a bound stay there. For the others z − p = ν∇g(p), and where g is active the
/// derivative is (I − nnᵀ)/(1 + νg″), with the unit vector n along ∇g.
pub(crate) fn of_box(
    set: &(impl Set + ?Sized),
    constraint: Option<&dyn Constraint>,
    z: &[f64],
    put: &mut dyn FnMut(usize, usize, f64),
) {
    let (mut nearest, bounds) = (z.to_vec(), set.entry_bounds());
    set.project(&mut nearest);
    let is_free = |&i: &usize| {
        bounds.as_ref().is_none_or(|own| own.lower()[i] < nearest[i] && nearest[i] < own.upper()[i])
    };
    let free = Vec::from_iter((0..z.len()).filter(is_free));
    let Some(constraint) =
        constraint.filter(|own| own.is_equation() || free.iter().any(|&i| z[i] != nearest[i]))
    else {
        return free.into_iter().for_each(|i| put(i, i, 1.0));
    };
    let mut normal = Vec::from_iter(free.iter().map(|&i| constraint.gradient(i, nearest[i])));
    let length = vector::norm(&normal);
    normal.iter_mut().for_each(|entry| *entry /= length);
    let multiplier =
        free.iter().zip(&normal).map(|(&i, n)| (z[i] - nearest[i]) * n).sum::<f64>() / length;
    let shrink = (1.0 + multiplier * constraint.curvature()).recip();
    for (&i, a) in free.iter().zip(&normal) {
        free.iter()
            .zip(&normal)
            .for_each(|(&j, b)| put(i, j, shrink * (f64::from(i == j) - a * b)));
    }
}
