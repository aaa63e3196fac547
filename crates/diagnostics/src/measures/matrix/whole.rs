//! As a whole: what small errors in single rows can add up to.

use varineq_kernels::linear::{Factors, Kind};
use varineq_kernels::vector::{self, larger};
use varineq_operators::scaling::Scales;

use super::candidate::{Candidate, NOISE, Problem, natural_residual};
use crate::Linearization;
use crate::measures::measure::FORWARD;
use crate::measures::rows::relative;

/// ‖x̂ − Π(x̂ − F̂)‖∞ over its unit, where each Fᵢ is uncertain by `rounding` times its terms.
fn residual(candidate: &Candidate<'_>, (x, fx): (&[f64], &[f64]), rounding: f64) -> f64 {
    let Problem { bounds, scales, unit, .. } = candidate.problem;
    let inputs = [x, fx, bounds.lower(), bounds.upper(), scales, &candidate.terms];
    let worst = vector::max(inputs, move |[x, f, l, u, d, terms]| {
        let at = |f: f64| natural_residual([x, f, l, u, d]);
        larger(at(f - rounding * terms), at(f + rounding * terms))
    });
    worst / unit
}

/// The scaled natural residual, whose unit does not grow with x. It refuses a point that is huge.
pub(super) fn test(candidate: &mut Candidate<'_>) {
    candidate.whole = residual(candidate, (candidate.x, candidate.fx), f64::EPSILON);
}

/// Where the residual is no more than the rounding error of the largest terms, Newton's correction stands
/// in for it: that must be within the tolerance of x, and leave a residual that passes.
pub(super) fn excuse_rounding(candidate: &mut Candidate<'_>) {
    let Problem { scales, unit, effort, .. } = candidate.problem;
    let largest = vector::max([&candidate.terms, scales], |[terms, d]| d * terms);
    let is_rounding =
        unit * residual(candidate, (candidate.x, candidate.fx), 0.0) <= NOISE * largest;
    let can_pass = candidate.rows_pass() && effort.tolerance >= f64::EPSILON;
    let is_due = is_rounding && can_pass && !is_needlessly_huge(candidate);
    if let Some([step, after]) = is_due.then(|| correction(candidate)).flatten() {
        candidate.whole = candidate.whole.min(larger(step, after));
    }
}

/// Whether the entries whose rounding errors exceed all the constants lie along a null direction of M. They could
/// then be smaller, and let the constants have their say.
fn is_needlessly_huge(candidate: &Candidate<'_>) -> bool {
    let (Problem { operator, bounds, scales, unit, effort }, x) = (candidate.problem, candidate.x);
    let is_inside = |i: usize| bounds.lower()[i] < x[i] && x[i] < bounds.upper()[i];
    let is_huge = |i: usize| is_inside(i) && NOISE * x[i].abs() > unit * scales[i];
    if !(0..x.len()).any(is_huge) {
        return false;
    }
    let huge = Vec::from_iter((0..x.len()).map(|i| if is_huge(i) { x[i] } else { 0.0 }));
    (0..x.len()).filter(|&i| is_inside(i)).all(|i| {
        let [sum, terms] = (operator.matrix().storage())
            .sums_in_row(i, &huge, |[entry, x]| [entry * x, (entry * x).abs()]);
        sum.abs() <= effort.tolerance * terms
    })
}

/// Σ|rᵢxᵢ| over the constraints is within the tolerance of the objective's terms. A constraint is a row
/// with no diagonal entry, and its variable is its price. Along a long chain of constraints, violations
/// that are small in every row can add up.
pub(super) fn test_objective(candidate: &mut Candidate<'_>) {
    let Candidate { problem: Problem { operator, .. }, x, fx, violations, terms, whole, .. } =
        candidate;
    let worth = |i: usize| {
        let violation = violations[i] - NOISE * terms[i];
        let counts = violation > 0.0 && operator.matrix().get(i, i) == 0.0;
        if counts { violation * x[i].abs() } else { 0.0 }
    };
    let [curved, others] = vector::sums([x, fx, operator.offset()], |[x, f, q]| {
        [x * (f - q), (x * q).abs() + (x * f).abs()]
    });
    *whole = larger(*whole, relative((0..x.len()).map(worth).sum(), curved.abs() + others));
}

/// Newton's correction is within 100 tolerances of x. Along a narrow band a small residual can add up to a
/// large error, and the correction that shows it takes linear time.
pub(super) fn test_band(candidate: &mut Candidate<'_>) {
    let matrix = candidate.problem.operator.matrix();
    let is_band = Factors::is_banded(matrix.storage()) && matrix.has_positive_diagonal();
    if let Some([step, _]) = is_band.then(|| correction(candidate)).flatten() {
        candidate.whole = larger(candidate.whole, step / FORWARD);
    }
}

/// The size of Newton's correction over that of x, and the residual after it. Both come from F in twice
/// the precision.
fn correction(candidate: &Candidate<'_>) -> Option<[f64; 2]> {
    let (Problem { operator, bounds, scales, unit, effort }, x) = (candidate.problem, candidate.x);
    let (matrix, mut value) = (operator.matrix(), operator.offset().to_vec());
    matrix.storage().add_product_exactly(x, &mut value);
    let symmetric = Scales::symmetric(scales.clone());
    let mut linear = Linearization::of_matrix(matrix, symmetric, Kind::Monotone, effort.memory);
    linear.pin(|i| {
        x[i] <= bounds.lower()[i] && value[i] >= 0.0 || x[i] >= bounds.upper()[i] && value[i] <= 0.0
    });
    let rhs = Vec::from_iter(value.iter().zip(scales).map(|(f, d)| -d * f));
    let enough = (0.1 * effort.tolerance * unit).min(linear.free_norm(&rhs) / FORWARD);
    let mut step = linear.solve(&rhs, enough)?.x;
    let size = relative(vector::norm_inf(&step), vector::max([x, scales], |[x, d]| x.abs() / d));
    vector::update(&mut step, [scales], |step, [d]| d * step);
    matrix.storage().add_product_exactly(&step, &mut value);
    vector::add_multiple(&mut step, 1.0, x);
    Some([size, residual(candidate, (&step, &value), f64::EPSILON * f64::EPSILON)])
}
