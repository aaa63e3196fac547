//! Functions of one variable that prox steps and divergences share.

/// The root in [`low`, `high`] of a falling function, to the last digits. An end is returned if
/// the sign does not change.
///
/// It is the Illinois form of false position, with a bisection whenever that is slow.
pub(crate) fn falling_root(mut f: impl FnMut(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    let (mut above, mut below) = (f(low), f(high));
    if above <= 0.0 || below >= 0.0 {
        return if above <= 0.0 { low } else { high };
    }
    let (mut moved_low, mut width) = (None, f64::INFINITY);
    for round in 0..500 {
        let middle = if low > 0.0 && high > 4.0 * low {
            low.sqrt() * high.sqrt()
        } else {
            low.midpoint(high)
        };
        let secant = low + (high - low) * (above / (above - below));
        let slow = round % 3 == 2 && high - low > 0.25 * std::mem::replace(&mut width, high - low);
        let x = if !slow && low < secant && secant < high { secant } else { middle };
        let value = f(x);
        if value == 0.0 || value.is_nan() || high - low <= 2.0 * f64::EPSILON * x.abs() {
            return x;
        }
        let damping = if moved_low.replace(value > 0.0) == Some(value > 0.0) { 0.5 } else { 1.0 };
        if value > 0.0 {
            (low, above, below) = (x, value, damping * below);
        } else {
            (high, above, below) = (x, damping * above, value);
        }
    }
    low.midpoint(high)
}

/// Below this the remainders are summed as series, of which [`TERMS`] terms reach full accuracy.
const NEAR: f64 = 0.1;
const TERMS: u32 = 18;

/// (1 + t)^e − 1 − et, for t ≥ −1 and e from 1 to 2, without cancellation near t = 0.
pub(crate) fn power_remainder(t: f64, e: f64) -> f64 {
    if t.abs() > NEAR {
        return (1.0 + t).max(0.0).powf(e) - 1.0 - e * t;
    }
    let tail =
        (3..TERMS).rev().map(f64::from).fold(1.0, |sum, k| 1.0 + sum * t * (e - k + 1.0) / k);
    0.5 * e * (e - 1.0) * t * t * tail
}

/// y ln(y/x) − y + x, given `log_ratio` = ln(y/x), without cancellation near y = x.
pub(crate) fn entropy_remainder(y: f64, x: f64, log_ratio: f64) -> f64 {
    entropy_remainder_by(y - x, [y, x], log_ratio)
}

/// The same where the `change` y − x is known better than by subtraction.
pub(crate) fn entropy_remainder_by(change: f64, [y, x]: [f64; 2], log_ratio: f64) -> f64 {
    let t = change / x;
    if t.abs() <= NEAR {
        let series =
            (2..TERMS).rev().map(f64::from).fold(0.0, |sum, k| (k * (k - 1.0)).recip() - t * sum);
        x * t * t * series
    } else {
        (y * log_ratio - y + x).max(0.0)
    }
}
