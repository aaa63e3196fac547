//! A point that is being judged against Mx + q on a box.

use varineq_geometry::BoxSet;
use varineq_kernels::vector::{self, clip, larger};
use varineq_operators::Affine;

use crate::measures::measure::Effort;
use crate::measures::rows::violation;

/// The rounding error of a computed variable or row, relative to the largest that it is tied to.
pub(super) const NOISE: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Debug)]
pub(super) struct Problem {
    pub operator: Affine,
    pub bounds: BoxSet,
    pub effort: Effort,
    /// The diagonal of the D that equilibrates DMD.
    pub scales: Vec<f64>,
    /// What the scaled natural residual is divided by.
    pub unit: f64,
}

/// |x̂ − Π(x̂ − F̂)| for one entry with the scale `d`, written without the cancellation.
#[inline(always)]
pub(super) fn natural_residual([x, f, lower, upper, d]: [f64; 5]) -> f64 {
    let inverse = 1.0 / d;
    clip(d * f, (x - upper) * inverse, (x - lower) * inverse).abs()
}

pub(super) struct Candidate<'a> {
    pub problem: &'a Problem,
    pub x: &'a [f64],
    pub fx: &'a [f64],
    /// t = |M||x| + |q|.
    pub terms: Vec<f64>,
    /// |r|, the part of F that the bounds do not excuse.
    pub violations: Vec<f64>,
    /// The verdict so far on each row, and on the point as a whole.
    pub errors: Vec<f64>,
    pub whole: f64,
}

impl<'a> Candidate<'a> {
    pub fn new(problem: &'a Problem, x: &'a [f64], fx: &'a [f64]) -> Self {
        let Problem { operator, bounds, .. } = problem;
        let [mut terms, mut violations, errors] = [(); 3].map(|()| vec![0.0; x.len()]);
        operator.matrix().storage().mul_magnitudes(x, &mut terms);
        vector::update(&mut terms, [operator.offset()], |product, [q]| product + q.abs());
        vector::map(&mut violations, [x, fx, bounds.lower(), bounds.upper()], violation);
        Self { problem, x, fx, terms, violations, errors, whole: 0.0 }
    }

    pub fn rows_pass(&self) -> bool {
        vector::norm_inf(&self.errors) <= self.problem.effort.tolerance
    }

    pub fn measure(&self) -> f64 {
        larger(self.whole, vector::norm_inf(&self.errors))
    }
}
