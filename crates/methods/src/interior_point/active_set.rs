//! Newton's method on the active set: pin the variables that belong at a bound, and solve F = 0
//! for the others.

use varineq_kernels::vector;

use super::contact;
use super::system::{Pins, System};
use crate::tangent::Iterate;

/// With nothing on the diagonal, the factors need a larger shift than on the central path.
const CAUTION: f64 = 100.0;
/// The share of its residual that one solve should leave, and the most solves with one factorisation.
const ACCURACY: f64 = 1e-8;
const SOLVES: usize = 4;
/// A long step that leaves more than this share has run off along a null space: the pins admit no
/// solution.
const INCONSISTENT: f64 = 1e-3;
/// The damping of a row whose terms are as large as the largest variable. It is far above any shift.
const DAMPING: f64 = 1e-3;

#[derive(Debug)]
pub(super) struct ActiveSet {
    /// The current point, which may lie outside the box.
    pub x: Vec<f64>,
    pub pins: Pins,
    /// How many pins the last step changed.
    changes: usize,
    /// What the steps add to the diagonal of the scaled matrix. It may be empty.
    damping: Vec<f64>,
}

impl ActiveSet {
    pub fn new(x: Vec<f64>, pins: Pins) -> Self {
        Self { x, pins, changes: usize::MAX, damping: Vec::new() }
    }

    /// Damps each variable in proportion to the terms of its row. What a step cannot remove, such as an error
    /// along a null space, then stays in the rows that are too large to notice it.
    pub fn damped(system: &System, x: Vec<f64>, pins: Pins) -> Self {
        let (mut damping, size) = (x.clone(), system.size(&x).max(f64::MIN_POSITIVE));
        system.linear.matrix().mul_magnitudes(&x, &mut damping);
        vector::update(&mut damping, [system.scales()], |terms, [d]| DAMPING * d * terms / size);
        Self { damping, ..Self::new(x, pins) }
    }

    /// With the pins that F suggests at `x`, or for a tridiagonal matrix with those of the solution.
    pub fn guess(system: &mut System, mut x: Vec<f64>) -> Self {
        let swept =
            system.affine().and_then(|operator| contact::guess(operator, &system.bounds, &mut x));
        let pins = swept.unwrap_or_else(|| {
            let value = system.value(&x);
            pins(system, &x, &value)
        });
        Self::new(x, pins)
    }

    pub fn is_damped(&self) -> bool {
        !self.damping.is_empty()
    }

    pub fn has_settled(&self) -> bool {
        self.changes == 0
    }

    /// Takes one step. Returns whether the next one promises more.
    pub fn step(&mut self, system: &mut System) -> bool {
        system.linear.pin(|i| self.pins[i].is_some());
        system.linear.diagonal.iter_mut().zip(&self.damping).for_each(|(own, more)| *own += more);
        let Some(value) = solve(system, &self.pins, System::value, &mut self.x) else {
            return false;
        };
        let (next, before) = (pins(system, &self.x, &value), self.changes);
        self.changes = next.iter().zip(&self.pins).filter(|(new, old)| new != old).count();
        self.pins = next;
        (1..before).contains(&self.changes)
    }
}

/// Where a plain Newton step leads from the point `at`, by the latest tangent.
pub(super) fn corrected_point(system: &mut System, at: &Iterate) -> Option<Vec<f64>> {
    let value = Vec::from_iter(at.fx.iter().zip(system.scales()).map(|(f, d)| d * f));
    let pins = pins(system, &at.x, &value);
    system.linear.pin(|i| pins[i].is_some());
    let (shift, enough) =
        (CAUTION * system.least_shift, ACCURACY * system.linear.free_norm(&value));
    let mut point = system.linear.solve_shifted(shift, &value, enough)?.x;
    vector::update(&mut point, [&at.x, system.scales()], |step, [x, d]| x - d * step);
    Some(point)
}

/// The exact ray near `ray`. It solves the problem with q = 0 on the directions in which the box is
/// unbounded.
pub(super) fn purify(system: &mut System, mut pins: Pins, mut ray: Vec<f64>) -> Option<Vec<f64>> {
    for (i, pin) in pins.iter_mut().enumerate() {
        let bounded = system.bounds.lower()[i].is_finite() && system.bounds.upper()[i].is_finite();
        *pin = (bounded || pin.is_some()).then_some(0.0);
    }
    system.linear.pin(|i| pins[i].is_some());
    solve(system, &pins, |system, x| system.add_product(x, vec![0.0; x.len()]), &mut ray)
        .map(|_| ray)
}

/// The variables that F pushes onto a bound, from `x` where the scaled F is `value`.
fn pins(system: &System, x: &[f64], value: &[f64]) -> Pins {
    let (lower, upper) = (system.bounds.lower(), system.bounds.upper());
    let pin = |i: usize| {
        let target = x[i] - system.scales()[i] * value[i];
        (target <= lower[i]).then_some(lower[i]).or((target >= upper[i]).then_some(upper[i]))
    };
    (0..x.len()).map(pin).collect()
}

/// Moves `x` to the `pins`, which the `system` has too, and the rest of it by as little as makes the
/// scaled `function` vanish there. Returns its value.
///
/// The solves are refined with exact residuals, so even an ill-conditioned x has all its digits.
fn solve(
    system: &mut System,
    pins: &[Option<f64>],
    function: fn(&mut System, &[f64]) -> Vec<f64>,
    x: &mut [f64],
) -> Option<Vec<f64>> {
    x.iter_mut().zip(pins).for_each(|(x, pin)| *x = pin.unwrap_or(*x));
    let (mut value, mut last) = (function(system, x), f64::INFINITY);
    let mut shift = CAUTION * system.least_shift;
    for round in 0..SOLVES {
        let before = system.linear.free_norm(&value);
        let step = match round {
            0 => system.linear.solve_adapting(&mut shift, &value, ACCURACY * before)?,
            _ => system.linear.solve_again(&value, ACCURACY * before)?,
        };
        let length = vector::norm_inf(&step);
        // Along a null space the steps are rounding errors over the shift, and do not shrink.
        if length.is_nan() || length > 0.5 * last {
            break;
        }
        let mut moved = x.to_vec();
        vector::update(&mut moved, [&step, system.scales()], |x, [step, d]| x - d * step);
        value = function(system, &moved);
        if length > system.size(x) && system.linear.free_norm(&value) > INCONSISTENT * before {
            return None;
        }
        x.copy_from_slice(&moved);
        let next = if round == 0 { length } else { length * (length / last) };
        if next <= f64::EPSILON * system.size(x) {
            break;
        }
        last = length;
    }
    Some(value)
}
