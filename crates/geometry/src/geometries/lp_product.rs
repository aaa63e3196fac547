//! The prox step of ℓₚ on a product of sets.
//!
//! The factors are tied only by the norm r of the whole point. For a given r, each factor minimises
//! r^(2−p)‖x‖ₚᵖ/p − ⟨θ, x⟩, whose slope is that of ½‖x‖ₚ² − ⟨θ, x⟩ wherever the norm is r. An entry that nothing holds
//! is then r(|θᵢ|/r)^(q−1). Newton's method finds the r at which the result has that norm.

use std::ops::Range;

use varineq_kernels::vector::{self, clip};

use crate::sets::factors::for_each_factor;
use crate::sets::lp_ball::{dual_entry, norm};
use crate::{BoxSet, Error, Set, Shape};

/// The most Newton steps or bisections of one search.
const ROUNDS: usize = 200;
/// A relative error that is only rounding, for q = 1.
const EXACT: f64 = 2.0 * f64::EPSILON;
/// While r is still wrong, the total of a simplex may be wrong by this share of the squared error, or of 1.
const SLOPPY: f64 = 0.1;

#[derive(Clone, Debug)]
pub(super) struct LpProduct {
    factors: Vec<(Range<usize>, Factor)>,
    /// Bounds on the least norm of a point of the set.
    least_norm: [f64; 2],
}

impl LpProduct {
    pub fn new(set: &dyn Set, p: f64) -> Result<Self, Error> {
        let mut factors = Vec::new();
        for_each_factor(set, 0, &mut |range, factor| {
            factors.push(Factor::of(factor, p).map(|factor| (range, factor)));
        });
        let factors: Vec<_> = factors.into_iter().collect::<Result<_, _>>()?;
        let least_norm =
            factors.iter().fold([f64::MIN_POSITIVE; 2], |[low, high], (range, factor)| {
                let [at_least, at_most] = factor.least_norm(range.len());
                [low.max(at_least), high + at_most]
            });
        Ok(Self { factors, least_norm })
    }

    /// Writes the minimiser over the set of ½‖x‖ₚ² − ⟨θ, x⟩.
    ///
    /// The excess ln(‖x‖ₚ/r) falls with ln r at a slope from 1 to q − 1.
    pub fn minimize(&self, theta: &[f64], [p, q]: [f64; 2], x: &mut [f64]) {
        // After a short step θ is near the mirror image of the result, whose dual norm is r.
        let size = norm(theta, q);
        let (mut low, mut high) = (self.least_norm[0], self.least_norm[1] + size);
        let (mut r, mut error) = (size.max(low), f64::INFINITY);
        x.fill(0.0);
        for _ in 0..ROUNDS {
            let (accuracy, mut sums) =
                ((SLOPPY * error * error).min(SLOPPY).max(q * EXACT), Sums::default());
            for (range, factor) in &self.factors {
                let own = factor.minimize(
                    &theta[range.clone()],
                    r,
                    [p, q],
                    accuracy,
                    &mut x[range.clone()],
                );
                sums = Sums {
                    powers: sums.powers + own.powers,
                    yielding: sums.yielding + own.yielding,
                    doubt: sums.doubt.max(own.doubt),
                };
            }
            let excess = sums.powers.ln() / p;
            let is_exact = sums.doubt <= q * EXACT;
            if is_exact && (excess.abs() <= q * EXACT || high - low <= EXACT * r) {
                return;
            }
            if excess.abs() > 2.0 * sums.doubt {
                *(if excess > 0.0 { &mut low } else { &mut high }) = r;
            }
            let newton = r * (excess / (1.0 + (q - 2.0) * sums.yielding / sums.powers)).exp();
            // Newton's method may jump to and fro across a kink.
            let gains =
                excess.abs() < 0.5 * error || excess.abs() <= 2.0 * sums.doubt.max(q * EXACT);
            r = if gains && (low..=high).contains(&newton) {
                newton
            } else {
                low.sqrt() * high.sqrt()
            };
            error = excess.abs().max(sums.doubt);
        }
    }
}

/// What the search for r needs to know of a factor's minimiser.
#[derive(Default)]
struct Sums {
    /// Σ|xᵢ/r|ᵖ.
    powers: f64,
    /// How Σ|xᵢ|ᵖ yields to r: its derivative by ln r is −p(q − 2)rᵖ times this.
    yielding: f64,
    /// The relative error that is left in the total of a simplex.
    doubt: f64,
}

#[derive(Clone, Debug)]
enum Factor {
    Box(BoxSet),
    Simplex { total: f64 },
    Ball { radius: f64 },
}

impl Factor {
    fn of(set: &dyn Set, p: f64) -> Result<Self, Error> {
        Ok(match set.shape() {
            Shape::LpBall(ball) if ball.exponent() == p => Self::Ball { radius: ball.radius() },
            Shape::Simplex(simplex) => Self::Simplex { total: simplex.total() },
            _ => Self::Box(BoxSet::of(set).ok_or(Error::Unsupported(
                "ℓₚ needs a box, a simplex, the ℓₚ ball with the same p, or a product of those",
            ))?),
        })
    }

    /// Bounds on the least norm of a point with `dim` entries.
    fn least_norm(&self, dim: usize) -> [f64; 2] {
        match self {
            Self::Box(bounds) => {
                [0.0, vector::sum([bounds.lower(), bounds.upper()], |[l, u]| clip(0.0, l, u).abs())]
            }
            Self::Simplex { total } => [total / dim as f64, *total],
            Self::Ball { .. } => [0.0; 2],
        }
    }

    /// Writes its minimiser for this `r`. `x` arrives holding the one for the last r, or zeros.
    fn minimize(
        &self,
        theta: &[f64],
        r: f64,
        [p, q]: [f64; 2],
        accuracy: f64,
        x: &mut [f64],
    ) -> Sums {
        match *self {
            Self::Box(ref bounds) => {
                let (lower, upper) = (bounds.lower(), bounds.upper());
                vector::map(x, [theta, lower, upper], move |[theta, l, u]| {
                    clip(dual_entry(theta, r, q), l, u)
                });
                let [powers, yielding] =
                    vector::sums([x, theta, lower, upper], move |[x, theta, l, u]| {
                        match l < x && x < u {
                            true => [(x / r) * (theta / r); 2],
                            false => [dual_entry(x / r, 1.0, p + 1.0).abs(), 0.0],
                        }
                    });
                Sums { powers, yielding, doubt: 0.0 }
            }
            Self::Simplex { total } => on_simplex(theta, total, r, [p, q], accuracy, x),
            Self::Ball { radius } => {
                let size = norm(theta, q);
                let length = dual_entry(size, r, q).min(radius);
                vector::map(x, [theta], move |[theta]| {
                    if theta == 0.0 { 0.0 } else { length * dual_entry(theta / size, 1.0, q) }
                });
                let powers = (length / r).powf(p);
                Sums { powers, yielding: if length < radius { powers } else { 0.0 }, doubt: 0.0 }
            }
        }
    }
}

/// xᵢ = r(uᵢ/r)^(q−1) with uᵢ = max(t − (max θ − θᵢ), 0), where the level t gives x its `total`.
///
/// (Σxᵢ)^(p−1) is a norm of u, so it is convex in t and nearly linear. Newton's method works on that, from the t that
/// keeps the largest entry as it was, or at first from u = θ.
fn on_simplex(
    theta: &[f64],
    total: f64,
    r: f64,
    [p, q]: [f64; 2],
    accuracy: f64,
    x: &mut [f64],
) -> Sums {
    let (top, highest) = (vector::max([theta], |[theta]| theta), dual_entry(total, r, p));
    let largest = vector::norm_inf(x);
    let mut level = match largest > 0.0 {
        true => dual_entry(largest, r, p),
        false => top.max(dual_entry(total / x.len() as f64, r, p)),
    }
    .min(highest);
    let (mut sums, mut last) = (Sums::default(), f64::INFINITY);
    for round in 0..ROUNDS {
        let u = move |theta: f64| (level - (top - theta)).max(0.0);
        vector::map(x, [theta], move |[theta]| dual_entry(u(theta), r, q));
        let [sum, slope, powers] = vector::sums([x, theta], move |[x, theta]| {
            if x > 0.0 { [x / r, x / u(theta), (x / r) * (u(theta) / r)] } else { [0.0; 3] }
        });
        let ratio = total / r / sum;
        // After its first step, Newton's method comes from above. Only rounding makes it turn back.
        let is_rounding = round > 1 && level >= last;
        let doubt = if is_rounding { 0.0 } else { (1.0 - ratio).abs() };
        // The powers are those that the right total would give, to first order.
        let held = sum * sum / slope;
        sums = Sums {
            powers: powers + p * held * (ratio - 1.0),
            yielding: (powers - held).max(0.0),
            doubt,
        };
        if doubt <= accuracy || doubt.is_nan() {
            break;
        }
        (last, level) =
            (level, (level - (1.0 - ratio.powf(p - 1.0)) * r * sum / slope).min(highest));
    }
    sums
}
