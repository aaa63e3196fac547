//! Row by row: |rᵢ| ≤ tolerance·tᵢ, where t = |M||x| + |q|.
//!
//! That is Oettli and Prager's backward error. A point at which it is ε solves exactly a problem
//! whose coefficients differ from the user's by at most ε, relatively. No change of units alters it.

use varineq_kernels::vector::{self, clip};
use varineq_operators::scaling::two_sided;

use super::candidate::{Candidate, NOISE, Problem};
use crate::measures::rows::relative;

/// Terms count up to this many times the row's constant, but always to the next fraction, which keeps the
/// test clear of their rounding error.
const INFLATION: f64 = 1e4;
const LEAST_TERMS: f64 = 1e-6;
/// A constant below this fraction of the terms is itself a rounding error of the data.
const RESIDUE: f64 = 1e-13;
/// Two fair ways to choose the units of the variables can differ by this factor.
const DOUBT: f64 = 1e3;

pub(super) fn test(candidate: &mut Candidate<'_>) {
    let Candidate { errors, violations, terms, .. } = candidate;
    vector::map(errors, [violations, terms], |[r, terms]| relative(r, terms));
}

/// The same with no more terms than leave the constant qᵢ its say. Otherwise a point far along a null
/// direction would pass with a row that is wrong by all of qᵢ.
pub(super) fn test_constants(candidate: &mut Candidate<'_>) {
    let Candidate { errors, violations, terms, problem, .. } = candidate;
    vector::update(
        errors,
        [violations, terms, problem.operator.offset()],
        |error, [r, terms, q]| {
            let capped = clip(INFLATION * q.abs(), LEAST_TERMS * terms, terms);
            if q.abs() > RESIDUE * terms { relative(r, capped) } else { error }
        },
    );
}

/// Entries that die away, as in the tail of an option's price, have no correct digits. So a row with
/// |qᵢ| ≤ (|M|u)ᵢ may be wrong by (|M|u)ᵢ, where u is the rounding error of the variables.
pub(super) fn excuse_tails(candidate: &mut Candidate<'_>) {
    let Candidate { errors, violations, terms, problem, x, .. } = candidate;
    let Problem { operator, scales, effort, .. } = problem;
    let (matrix, offset, n) = (operator.matrix().storage(), operator.offset(), x.len());
    // No u is larger than this in the scaled variables, so most failing rows need no closer look.
    let most = NOISE * vector::max([x, scales], |[x, d]| x.abs() / d);
    let may_be_noise = |i: usize| {
        let [row] = matrix.sums_in_row(i, scales, |[entry, d]| [entry.abs() * d]);
        offset[i].abs() <= most * row
    };
    if !(0..n).any(|i| errors[i] > effort.tolerance && may_be_noise(i)) {
        return;
    }
    let (mut uncertainty, mut noise) = (rounding_errors(problem, x, scales), vec![0.0; n]);
    // Where rows have units of their own, the symmetric scales are no units for the variables.
    let mut is_lopsided = false;
    matrix.for_each(|i, j, entry| is_lopsided |= entry.abs() > DOUBT * matrix.get(j, i).abs());
    if is_lopsided {
        let other = rounding_errors(problem, x, &two_sided(matrix, &noise, &vec![true; n]).columns);
        vector::update(&mut uncertainty, [&other], |own, [other]| own.min(DOUBT * other));
    }
    matrix.mul_magnitudes(&uncertainty, &mut noise);
    vector::update(errors, [violations, terms, offset, &noise], |error, [r, terms, q, noise]| {
        if q.abs() <= noise { relative(r - noise, terms) } else { error }
    });
}

/// The rounding error of each variable: that of the largest one, in these `units`, that it is tied to
/// through rows that hold with equality. One that rests on a bound is exact.
fn rounding_errors(problem: &Problem, x: &[f64], units: &[f64]) -> Vec<f64> {
    let (matrix, bounds, n) = (problem.operator.matrix(), &problem.bounds, x.len());
    let inside = |i: usize| bounds.lower()[i] < x[i] && x[i] < bounds.upper()[i];
    let mut parents: Vec<usize> = (0..n).collect();
    matrix.for_each(|i, j, _| {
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
        matrix.storage().for_each_in_row(i, |j, _| largest[group] = largest[group].max(size(j)));
    }
    (0..n).map(|i| NOISE * units[i] * largest[root(&mut parents, i)]).collect()
}

/// The representative of `i` in a forest of disjoint sets.
fn root(parents: &mut [usize], mut i: usize) -> usize {
    while parents[i] != i {
        parents[i] = parents[parents[i]];
        i = parents[i];
    }
    i
}
