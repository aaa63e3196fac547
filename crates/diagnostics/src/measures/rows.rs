//! The row-wise rule: each row's violation, over the size of its own terms.
//!
//! That is Oettli and Prager's backward error. A point at which it is ε solves exactly a problem
//! whose coefficients differ from the user's by at most ε, relatively. No change of units alters it.

use varineq_geometry::BoxSet;
use varineq_kernels::Storage;
use varineq_kernels::vector::{self, clip, larger};

/// The rounding error of a variable, as a share of the largest that it is tied to.
pub(super) const NOISE: f64 = 4.0 * f64::EPSILON;

/// A row-wise error below this is rounding error.
pub(super) const FLOOR: f64 = 64.0 * f64::EPSILON;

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

    /// Turns each row's `terms` into its error, and returns the largest.
    ///
    /// Entries that die away, as in the tail of an option's price, have no correct digits. So a row
    /// with no data of its own may be wrong by the rounding error of the variables that it is tied to.
    pub fn errors(&self, x: &[f64], fx: &[f64], terms: &mut [f64], tolerance: f64) -> f64 {
        let (lower, upper) = (self.bounds.lower(), self.bounds.upper());
        let plain = vector::max([x, fx, lower, upper, terms], |[x, f, l, u, terms]| {
            share(violation([x, f, l, u]), terms)
        });
        let mut noise = vec![0.0; x.len()];
        if plain > tolerance {
            self.matrix.mul_magnitudes(&self.uncertainty(x), &mut noise);
        }
        vector::update(
            terms,
            [x, fx, lower, upper, self.offset, &noise],
            |terms, [x, f, l, u, q, noise]| {
                share(violation([x, f, l, u]) - if q.abs() <= noise { noise } else { 0.0 }, terms)
            },
        );
        vector::max([terms], |[error]| error)
    }

    /// The rounding error of each variable: a share of the largest one that it is tied to, through
    /// rows that hold with equality. One that rests on a bound is exact.
    fn uncertainty(&self, x: &[f64]) -> Vec<f64> {
        let (lower, upper, n) = (self.bounds.lower(), self.bounds.upper(), x.len());
        let inside = |i: usize| lower[i] < x[i] && x[i] < upper[i];
        let mut parents: Vec<usize> = (0..n).collect();
        self.matrix.for_each(|i, j, _| {
            if inside(i) && inside(j) {
                let (a, b) = (root(&mut parents, i), root(&mut parents, j));
                parents[a.max(b)] = a.min(b);
            }
        });
        let size = |j: usize| if self.units[j] > 0.0 { x[j].abs() / self.units[j] } else { 0.0 };
        let mut largest = vec![0.0_f64; n];
        for i in (0..n).filter(|&i| inside(i)) {
            let group = root(&mut parents, i);
            largest[group] = largest[group].max(size(i));
            self.matrix.for_each_in_row(i, |j, _| largest[group] = largest[group].max(size(j)));
        }
        (0..n).map(|i| NOISE * self.units[i] * largest[root(&mut parents, i)]).collect()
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
