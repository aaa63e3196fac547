//! The point of a complementary basis, from the original data: the tableau has the rounding of
//! all its pivots in it.

use varineq_diagnostics::Linearization;
use varineq_kernels::linear::Kind;
use varineq_kernels::vector;

use super::path::{Place, READ_WORK};
use super::standard::{Standard, origin, terms};

/// A backward error that no other path would improve on by enough to matter.
pub(super) const EXACT: f64 = 1e-11;
/// Entries that die away beside the others are beyond pivoting. So a point that is right once this
/// fraction of the largest scaled variable is added to each one's size is second to an exact one.
const FLOOR: f64 = 1e-9;
/// One solve and two refinements, after which each row is accurate in its own terms (Skeel).
const SOLVES: usize = 3;
/// A basic variable that belongs at 0 or a bound misses it by the rounding error, whose size
/// depends on the basis. These fractions of the largest scaled variable are tried for it.
const ROUNDINGS: [f64; 5] = [1e-9, 1e-11, 1e-13, 1e-15, 0.0];

/// The point, which lies in the box, and its backward error. Adds the cost to `work`.
pub(super) fn compute(problem: &Standard, places: &[Place], work: &mut usize) -> (Vec<f64>, f64) {
    let (mut x, mut basic) = (origin(&problem.bounds), Vec::new());
    for (piece, place) in problem.pieces.iter().zip(places) {
        match place {
            Place::Origin => {}
            Place::Basic => basic.push(piece.variable),
            Place::End => x[piece.variable] = piece.end,
        }
    }
    let reads = (SOLVES + 2 * ROUNDINGS.len()) * problem.operator.matrix().storage().values().len();
    *work += basic.len().pow(3) / 3 + READ_WORK * reads;
    solve(problem, &basic, &mut x);

    let mut best = (origin(&problem.bounds), f64::INFINITY);
    for fraction in ROUNDINGS {
        let rounded = round(problem, &basic, &x, fraction);
        let error = backward_error(problem, &rounded, 0.0)
            .min(backward_error(problem, &rounded, FLOOR).max(FLOOR));
        if error < best.1 {
            best = (rounded, error);
        }
        if error <= EXACT {
            break;
        }
    }
    best
}

/// Moves the `basic` variables, which are in order, to where their rows of F are 0.
fn solve(problem: &Standard, basic: &[usize], x: &mut [f64]) {
    let Standard { operator, scales, .. } = problem;
    let mut linear =
        Linearization::of_matrix(operator.matrix(), scales.clone(), Kind::Pivoted, usize::MAX);
    linear.pin(|j| basic.binary_search(&j).is_err());
    let mut value = vec![0.0; x.len()];
    for round in 0..SOLVES {
        operator.apply(x, &mut value);
        vector::update(&mut value, [&scales.rows], |f, [r]| r * f);
        let step = match round {
            0 => linear.solve_shifted(0.0, &value, f64::INFINITY).map(|solved| solved.x),
            _ => linear.solve_again(&value, f64::INFINITY),
        };
        let Some(step) = step else { return };
        vector::update(x, [&step, &scales.columns], |x, [step, c]| x - c * step);
    }
}

fn round(problem: &Standard, basic: &[usize], x: &[f64], fraction: f64) -> Vec<f64> {
    let (bounds, columns) = (&problem.bounds, &problem.scales.columns);
    let size = basic.iter().map(|&j| x[j].abs() / columns[j]).fold(0.0, f64::max);
    let mut rounded = x.to_vec();
    for &j in basic {
        let (lower, upper) = (bounds.lower()[j], bounds.upper()[j]);
        let mut marks = [lower, upper, 0.0].into_iter();
        let mark = marks.find(|mark| (x[j] - mark).abs() <= fraction * size * columns[j]);
        rounded[j] = vector::clip(mark.unwrap_or(x[j]), lower, upper);
    }
    rounded
}

/// The largest fraction of its own terms, (|M||x| + |q|)ᵢ, by which a row is violated, with the
/// fraction `floor` of the largest scaled variable added to each |xⱼ|.
pub(super) fn backward_error(problem: &Standard, x: &[f64], floor: f64) -> f64 {
    let Standard { operator, bounds, .. } = problem;
    let mut value = vec![0.0; x.len()];
    operator.apply(x, &mut value);
    if vector::first_not_finite(x).or(vector::first_not_finite(&value)).is_some() {
        return f64::INFINITY;
    }
    let columns = &problem.scales.columns;
    let floor = floor * vector::max([x, columns], |[x, column]| x.abs() / column);
    let sizes: Vec<_> = x.iter().zip(columns).map(|(x, column)| x.abs() + floor * column).collect();
    let inputs = [x, &value, &terms(operator, &sizes), bounds.lower(), bounds.upper()];
    vector::max(inputs, |[x, f, terms, lower, upper]| {
        let excused = f == 0.0 || if f > 0.0 { x <= lower } else { x >= upper };
        if excused { 0.0 } else { f.abs() / terms }
    })
}
