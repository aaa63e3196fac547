//! The row-wise rule: each row's violation, over the size of its own terms.
//!
//! That is Oettli and Prager's backward error. A point at which it is ε solves exactly a problem
//! whose coefficients differ from the user's by at most ε, relatively. No change of units alters it.

use serde::{Deserialize, Serialize};
use varineq_geometry::BoxSet;
use varineq_kernels::Storage;
use varineq_kernels::vector::{self, clip, larger};

use super::units::two_sided_units;

/// The rounding error of a variable, as a share of the largest that it is tied to.
pub(super) const NOISE: f64 = 4.0 * f64::EPSILON;

/// Terms count up to this many times the row's constant, but always to the next share, which keeps the
/// test clear of their rounding error.
const INFLATION: f64 = 1e4;
const LEAST_TERMS: f64 = 1e-6;
/// A constant below this share of the terms is itself a rounding error of the data.
const RESIDUE: f64 = 1e-13;
/// Two fair ways to choose the units of the variables can differ by this factor.
const DOUBT: f64 = 1e3;
/// The most rows that a failure lists.
const LISTED: usize = 5;

/// A row that does not hold at some point.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RowViolation {
    /// The row and its variable, counted from 0. The constraints follow the rows of F.
    pub index: usize,
    /// The variable.
    pub x: f64,
    /// Its lower bound, if it has one.
    pub lower: Option<f64>,
    /// Its upper bound, if it has one.
    pub upper: Option<f64>,
    /// The row's value, if that is finite.
    pub value: Option<f64>,
    /// The part of that value that the set does not excuse, over the row's terms: at most 1.
    pub error: f64,
}

/// The rows with the largest `errors` above the `tolerance`.
pub(super) fn worst(
    errors: &[f64],
    tolerance: f64,
    x: &[f64],
    fx: &[f64],
    bounds: &BoxSet,
) -> Vec<RowViolation> {
    let mut failing: Vec<usize> = (0..x.len()).filter(|&i| errors[i] > tolerance).collect();
    failing.sort_by(|&i, &j| errors[j].total_cmp(&errors[i]));
    let finite = |value: f64| value.is_finite().then_some(value);
    let row = |index: usize| RowViolation {
        index,
        x: x[index],
        lower: finite(bounds.lower()[index]),
        upper: finite(bounds.upper()[index]),
        value: finite(fx[index]),
        error: errors[index].min(1.0),
    };
    failing.into_iter().take(LISTED).map(row).collect()
}

/// The part of Fᵢ that the bounds on xᵢ do not excuse.
#[inline(always)]
pub(super) fn violation([x, f, lower, upper]: [f64; 4]) -> f64 {
    larger(if x > lower { f } else { 0.0 }, if x < upper { -f } else { 0.0 })
}

/// A violation over its terms, where 0/0 is 0.
#[inline(always)]
pub(super) fn share(violation: f64, terms: f64) -> f64 {
    if violation <= 0.0 { 0.0 } else { violation / terms }
}

/// The `terms` of a row with the constant `q`, but not so many that `q` no longer counts. Otherwise a
/// point far along a null direction would pass with the row wrong by all of `q`.
#[inline(always)]
fn uninflated(terms: f64, q: f64) -> f64 {
    if q.abs() > RESIDUE * terms {
        clip(INFLATION * q.abs(), LEAST_TERMS * terms, terms)
    } else {
        terms
    }
}

/// `x`, or else 0 or a bound if that is `near` it.
#[inline(always)]
pub(super) fn round([x, lower, upper, near]: [f64; 4]) -> f64 {
    if x - lower <= near.min(upper - x) {
        lower
    } else if upper - x <= near {
        upper
    } else {
        clip(if x.abs() <= near { 0.0 } else { x }, lower, upper)
    }
}

/// F near one point, as its matrix and its constant term.
pub(super) struct Rows<'a> {
    pub matrix: &'a Storage,
    pub offset: &'a [f64],
    pub bounds: &'a BoxSet,
    /// A unit for each variable, in which those that share a row can be compared.
    pub units: &'a [f64],
}

impl Rows<'_> {
    /// Writes |M||x| + |q|.
    pub fn terms(&self, x: &[f64], out: &mut [f64]) {
        self.matrix.mul_magnitudes(x, out);
        vector::update(out, [self.offset], |product, [q]| product + q.abs());
    }

    /// The error of each row, given its `terms`.
    ///
    /// Entries that die away, as in the tail of an option's price, have no correct digits. So a row
    /// with no data of its own may be wrong by the rounding error of the variables that it is tied to.
    pub fn errors(&self, x: &[f64], fx: &[f64], terms: &[f64], tolerance: f64) -> Vec<f64> {
        let (lower, upper, mut errors) = (self.bounds.lower(), self.bounds.upper(), terms.to_vec());
        vector::update(
            &mut errors,
            [x, fx, lower, upper, self.offset],
            |terms, [x, f, l, u, q]| share(violation([x, f, l, u]), uninflated(terms, q)),
        );
        let size = NOISE * vector::max([x, self.units], |[x, unit]| x.abs() / unit);
        let may_be_noise = |i: usize| {
            let [row] = self.matrix.sums_in_row(i, self.units, |[a, unit]| [a.abs() * unit]);
            self.offset[i].abs() <= size * row
        };
        if (0..x.len()).any(|i| errors[i] > tolerance && may_be_noise(i)) {
            let mut noise = vec![0.0; x.len()];
            let mut uncertainty = self.uncertainty(x, self.units);
            if let Some(units) = two_sided_units(self.matrix, self.units) {
                let other = self.uncertainty(x, &units);
                vector::update(&mut uncertainty, [&other], |own, [other]| own.min(DOUBT * other));
            }
            self.matrix.mul_magnitudes(&uncertainty, &mut noise);
            vector::update(
                &mut errors,
                [terms, self.offset, &noise],
                |error, [terms, q, noise]| {
                    if q.abs() <= noise { share(error * terms - noise, terms) } else { error }
                },
            );
        }
        errors
    }

    /// The rounding error of each variable: a share of the largest one that it is tied to, through
    /// rows that hold with equality. One that rests on a bound is exact.
    fn uncertainty(&self, x: &[f64], units: &[f64]) -> Vec<f64> {
        let (lower, upper, n) = (self.bounds.lower(), self.bounds.upper(), x.len());
        let inside = |i: usize| lower[i] < x[i] && x[i] < upper[i];
        let mut parents: Vec<usize> = (0..n).collect();
        self.matrix.for_each(|i, j, _| {
            if inside(i) && inside(j) {
                let (a, b) = (root(&mut parents, i), root(&mut parents, j));
                parents[a.max(b)] = a.min(b);
            }
        });
        let size = |j: usize| x[j].abs() / units[j];
        let mut largest = vec![0.0_f64; n];
        for i in (0..n).filter(|&i| inside(i)) {
            let group = root(&mut parents, i);
            largest[group] = largest[group].max(size(i));
            self.matrix.for_each_in_row(i, |j, _| largest[group] = largest[group].max(size(j)));
        }
        (0..n).map(|i| NOISE * units[i] * largest[root(&mut parents, i)]).collect()
    }
}

/// The representative of `i` in a forest of disjoint sets.
fn root(parents: &mut [usize], mut i: usize) -> usize {
    while parents[i] != i {
        parents[i] = parents[parents[i]];
        i = parents[i];
    }
    i
}
