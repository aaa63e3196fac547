//! The row-wise rule, with the terms of each row estimated from values of F.

use varineq_geometry::{Ball, BoxSet, Set, Shape, for_each_factor};
use varineq_kernels::vector::{self, clip, larger, scattered};
use varineq_operators::{Failure, Operator};

use super::floor::{AFFORDABLE, Point, is_cheap};
use super::norm::{PROBE, finite_size};
use crate::measures::rows::{self, share, violation};

/// A probe sees the sum of a row's terms with random signs, which falls short of the sum of their
/// magnitudes by the root of their number. That is made up for, up to this factor.
const SHORTFALL: f64 = 10.0;
/// A probe moves x by this many times the tolerance, so that no further kink lends a row its slope,
/// but by at least the next share, which keeps it clear of rounding.
const REACH: f64 = 10.0;
const SHORTEST: f64 = 1e-7;
/// An entry below this share of its length may belong to a tail that dies away.
const TAIL: f64 = 1e-6;
/// The same where Newton's method is at hand, which gives even a tiny multiplier its digits.
const FAINT_TAIL: f64 = 1e-80;

#[derive(Clone, Debug)]
pub(super) struct RowWise {
    /// The bounds on single entries, which a simplex has too.
    pub bounds: BoxSet,
    /// |J||x| + |F| and the error of each row, at the point last seen.
    pub terms: Vec<f64>,
    pub errors: Vec<f64>,
}

impl RowWise {
    pub fn new(set: &dyn Set) -> Self {
        let n = set.dim();
        let (mut lower, mut upper) = (vec![f64::NEG_INFINITY; n], vec![f64::INFINITY; n]);
        for_each_factor(set, 0, &mut |range, factor| {
            if let Some(bounds) = BoxSet::of(factor) {
                lower[range.clone()].copy_from_slice(bounds.lower());
                upper[range].copy_from_slice(bounds.upper());
            } else if let Shape::Simplex(_) = factor.shape() {
                lower[range].fill(0.0);
            }
        });
        let bounds = BoxSet::new(lower, upper).expect("the bounds are those of boxes");
        Self { bounds, terms: vec![0.0; n], errors: vec![0.0; n] }
    }

    /// Writes `x` with each entry of a box or a simplex put on 0 or a bound if that is `near`.
    pub fn round(&self, set: &dyn Set, x: &[f64], near: impl Fn(usize) -> f64, out: &mut [f64]) {
        let (lower, upper) = (self.bounds.lower(), self.bounds.upper());
        for_each_factor(set, 0, &mut |range, factor| {
            range.clone().for_each(|i| out[i] = rows::round([x[i], lower[i], upper[i], near(i)]));
            if out[range.clone()] != x[range.clone()] {
                return_to(factor, &mut out[range]);
            }
        });
    }

    /// The change of each row of F when entry j changes by the share `amount(j)`, going by a `probe`.
    fn response(
        operator: &mut dyn Operator,
        set: &dyn Set,
        (x, fx): (&[f64], &[f64]),
        probe: f64,
        amount: impl Fn(usize) -> f64,
    ) -> Result<Vec<f64>, Failure> {
        let mut near: Vec<f64> =
            x.iter().enumerate().map(|(j, x)| x * (1.0 + probe * amount(j))).collect();
        for_each_factor(set, 0, &mut |range, factor| return_to(factor, &mut near[range]));
        let mut change = vec![0.0; x.len()];
        operator.evaluate(&near, &mut change)?;
        vector::update(&mut change, [fx], move |near, [f]| finite_size((near - f) / probe));
        Ok(change)
    }

    /// The largest error of a row at `x`; 0 on a set that is known only by its projection.
    pub fn error(
        &mut self,
        operator: &mut dyn Operator,
        set: &dyn Set,
        x: &[f64],
        fx: &[f64],
        tolerance: f64,
    ) -> Result<f64, Failure> {
        if matches!(set.shape(), Shape::Other) {
            return Ok(0.0);
        }
        let factor = (x.len() as f64).sqrt().min(SHORTFALL);
        vector::map(&mut self.terms, [fx], |[f]| f.abs());
        // Shrinking all entries gives the constant term, and the other probes reach both sides.
        let amounts: [fn(usize) -> f64; 3] = [|_| -1.0, |j| sway(j, 1), |j| -sway(j, 2)];
        let probe = clip(REACH * tolerance, SHORTEST, PROBE);
        for amount in amounts {
            let change = Self::response(operator, set, (x, fx), probe, amount)?;
            vector::update(&mut self.terms, [&change, fx], move |terms, [change, f]| {
                terms.max(factor * change + f.abs())
            });
        }
        for_each_factor(set, 0, &mut |range, factor| {
            let (x, fx, terms) =
                (&x[range.clone()], &fx[range.clone()], &self.terms[range.clone()]);
            let (lower, upper) =
                (&self.bounds.lower()[range.clone()], &self.bounds.upper()[range.clone()]);
            let errors = &mut self.errors[range];
            match factor.shape() {
                Shape::Simplex(_) => on_simplex(x, fx, terms, errors),
                Shape::Ball(ball) => on_ball(ball, x, fx, terms, errors),
                Shape::WholeSpace | Shape::Orthant | Shape::Box(_) => {
                    vector::map(errors, [x, fx, lower, upper, terms], |[x, f, l, u, terms]| {
                        share(violation([x, f, l, u]), terms)
                    });
                }
                _ => by_projection(factor, x, fx, terms, errors),
            }
        });
        Ok(vector::max([&self.errors], |[error]| error))
    }

    /// The largest error, once the rows that vanish with the tail have a floor under their terms.
    pub fn excuse_tails(
        &mut self,
        operator: &mut dyn Operator,
        set: &dyn Set,
        Point { x, changes, lengths, .. }: &Point<'_>,
        tolerance: f64,
    ) -> Result<f64, Failure> {
        let tail = if is_cheap(operator) && x.len() <= AFFORDABLE { FAINT_TAIL } else { TAIL };
        let floored =
            move |[error, terms, change]: [f64; 3]| share(error * terms, terms + tail * change);
        if vector::max([&self.errors, &self.terms, changes], floored) <= tolerance {
            let (mut without, mut rest) = (x.to_vec(), x.to_vec());
            self.round(set, x, |j| tail * lengths[j], &mut without);
            operator.evaluate(&without, &mut rest)?;
            vector::update(
                &mut self.errors,
                [&self.terms, changes, &rest],
                move |error, [terms, change, rest]| {
                    if rest == 0.0 { floored([error, terms, change]) } else { error }
                },
            );
        }
        Ok(vector::max([&self.errors], |[error]| error))
    }
}

/// A number between ½ and 1 in magnitude, whose sign depends on `j` alone.
fn sway(j: usize, probe: usize) -> f64 {
    (0.75 + 0.25 * scattered(3 * j + probe)).copysign(scattered(3 * j))
}

/// Moves a point near `factor` into it. On a simplex that keeps the ratios of small entries.
fn return_to(factor: &dyn Set, x: &mut [f64]) {
    match (factor.shape(), vector::sum([x], |[x]| x)) {
        (Shape::Simplex(simplex), sum) if sum > 0.0 => {
            let ratio = simplex.total() / sum;
            vector::update(x, [], move |x, []| ratio * x);
        }
        _ => factor.project(x),
    }
}

/// The ν that brings F + ν·`normal` nearest 0, with each row counted in its own terms.
fn multiplier(fx: &[f64], normal: &[f64], terms: &[f64]) -> f64 {
    let least = -vector::max(
        [normal, terms],
        |[a, terms]| if a == 0.0 { f64::MIN } else { -terms / a.abs() },
    );
    let [moment, weight] = vector::sums([fx, normal, terms], move |[f, a, terms]| {
        let weight = if a == 0.0 {
            0.0
        } else if terms == 0.0 {
            1.0
        } else {
            (least * a / terms).powi(2)
        };
        [if weight > 0.0 { weight * f / a } else { 0.0 }, weight]
    });
    if weight > 0.0 { -moment / weight } else { 0.0 }
}

fn on_simplex(x: &[f64], fx: &[f64], terms: &[f64], errors: &mut [f64]) {
    vector::map(errors, [x], |[x]| f64::from(x > 0.0));
    let nu = multiplier(fx, errors, terms);
    vector::map(errors, [x, fx, terms], move |[x, f, terms]| {
        share(violation([x, f + nu, 0.0, f64::INFINITY]), terms + nu.abs())
    });
}

/// With a multiplier, the distance from the sphere is one more error.
fn on_ball(ball: &Ball, x: &[f64], fx: &[f64], terms: &[f64], errors: &mut [f64]) {
    let (center, radius) = (ball.center(), ball.radius());
    vector::map(errors, [x, center], |[x, c]| x - c);
    let nu = multiplier(fx, errors, terms).max(0.0);
    let slack = share(radius - vector::norm(errors), radius + vector::norm(center));
    let error = move |[x, c, f, terms]: [f64; 4], nu: f64| {
        share((f + nu * (x - c)).abs(), terms + nu * (x.abs() + c.abs()))
    };
    let [inside, held] =
        [0.0, nu].map(|nu| vector::max([x, center, fx, terms], move |row| error(row, nu)));
    let (nu, slack) = if inside <= larger(held, slack) { (0.0, 0.0) } else { (nu, slack) };
    vector::map(errors, [x, center, fx, terms], move |row| {
        if radius == 0.0 { 0.0 } else { larger(error(row, nu), slack) }
    });
}

/// For any other factor. In its interior the rows are as on a box. On its boundary they cannot be told
/// apart, and share its natural residual, for a step that the sizes of x and of the terms set.
fn by_projection(factor: &dyn Set, x: &[f64], fx: &[f64], terms: &[f64], errors: &mut [f64]) {
    let (size, largest) = (vector::norm_inf(x), vector::norm_inf(terms));
    vector::map(errors, [x, fx], move |[x, f]| x - (PROBE * size).copysign(f));
    let step = errors.to_vec();
    factor.project(errors);
    if size > 0.0 && errors == step {
        return vector::map(errors, [fx, terms], |[f, terms]| share(f.abs(), terms));
    }
    vector::map(errors, [x, fx], move |[x, f]| x - size * share(f.abs(), largest).copysign(f));
    factor.project(errors);
    vector::update(errors, [x], move |moved, [x]| clip(share((moved - x).abs(), size), 0.0, 1.0));
}
