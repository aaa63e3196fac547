//! Crossing: each row reaches 0 within the tolerance of x.
//!
//! Of two opposite probes x ± δσ|x|, one must take rᵢ to 0 or beyond, and the other must leave |rᵢ| no
//! smaller. In one variable that brackets a root; the second condition tells a root from a pole.
//!
//! A row that only touches 0 is excused if it is a square, or a V whose tip is within rounding of 0.
//!
//! An entry near 0 may have no correct digits, so that no relative change of it reaches the root. Two
//! kinds of row are excused for that, if they cross once each entry may also move by the floor: the
//! rounding error of the typical length.

use varineq_kernels::vector;
use varineq_operators::Failure;

use super::candidate::{Candidate, RESOLUTION, sigma};

/// The ratio of two lengths that count as being of different scales.
const APART: f64 = 1e6;
/// A row is a square, or linear, if it follows that law to this fraction.
const FIT: f64 = 0.01;
/// The pairs of probes at the floor, and the most further ones for rows that may just have been unlucky.
const PAIRS: usize = 3;
const RETRIES: usize = 8;

/// δ|rᵢ|/d, where d is the furthest that a probe takes rᵢ towards 0 whose opposite leaves |rᵢ| no smaller.
/// It is at most δ exactly if the row crosses.
fn error(candidate: &Candidate<'_>, pairs: &[[Vec<f64>; 2]], i: usize) -> f64 {
    let r = candidate.residual[i];
    if r == 0.0 {
        return 0.0;
    }
    let fall =
        |own: f64, opposite: f64| if opposite.abs() >= r.abs() { 1.0 - own / r } else { 0.0 };
    let falls = pairs.iter().map(|[a, b]| fall(a[i], b[i]).max(fall(b[i], a[i])));
    candidate.radius / falls.fold(f64::MIN_POSITIVE, f64::max)
}

/// The first pair is random. The second moves each entry against its own row, and leaves alone those that
/// rest on a bound: they can go only one way, which bends a row like a kink.
pub(super) fn test(candidate: &mut Candidate<'_>) -> Result<(), Failure> {
    let residual = candidate.residual.clone();
    let second = Vec::from_iter((0..residual.len()).map(|j| match residual[j] {
        0.0 if candidate.is_at_bound(j) => 0.0,
        0.0 => sigma(1, j),
        r => r.signum(),
    }));
    candidate.add_pair(|j| second[j])?;
    for i in 0..residual.len() {
        candidate.errors[i] = error(candidate, &candidate.near, i);
    }
    Ok(())
}

/// Among many rows some have terms that cancel in both pairs, or kinks that bend them one way. So while
/// each row that fails is within its variation, more pairs are tried: in turn at random, and along those rows'
/// own entries alone.
pub(super) fn excuse_bad_luck(candidate: &mut Candidate<'_>) -> Result<(), Failure> {
    for round in 0..RETRIES {
        let rows = candidate.failing();
        let is_near = |&i: &usize| candidate.residual[i].abs() <= candidate.variation[i];
        if rows.is_empty() || !rows.iter().all(is_near) {
            break;
        }
        let mut own = vec![0.0; candidate.x.len()];
        rows.iter().for_each(|&i| own[i] = candidate.residual[i].signum());
        candidate.add_pair(|j| if round % 2 == 0 { sigma(2 + round, j) } else { own[j] })?;
        for i in rows {
            candidate.errors[i] = candidate.errors[i].min(error(candidate, &candidate.near, i));
        }
    }
    Ok(())
}

/// At the distance η < δ from a double root, r = cη² and the probes have r± = c(δ ± η)². So
/// |√r₊ − √r₋| = 2√r, which two pairs must bear out, and η/δ = 2√r/(√r₊ + √r₋).
///
/// At the tip of a V, moving x by 8ε makes r four times as large on both sides.
pub(super) fn excuse_touching(candidate: &mut Candidate<'_>) -> Result<(), Failure> {
    for i in candidate.failing() {
        let fraction = |pair: &[Vec<f64>; 2]| {
            let [a, b] = [pair[0][i], pair[1][i]].map(|near| (near / candidate.residual[i]).sqrt());
            ((0.5 * (a - b).abs() - 1.0).abs() <= FIT).then_some(2.0 / (a + b))
        };
        if let Some(fraction) = candidate.near.iter().filter_map(fraction).nth(1) {
            candidate.errors[i] = candidate.errors[i].min(candidate.radius * fraction);
        }
    }
    let (x, mut rows) = (candidate.x, candidate.failing());
    rows.retain(|&i| candidate.residual[i].abs() <= RESOLUTION * candidate.terms(i));
    if !rows.is_empty() {
        let pairs = candidate.pairs(x, PAIRS, |j| 8.0 * f64::EPSILON * x[j].abs())?;
        let pairs = candidate.balanced_pairs(pairs);
        let rises = |i: usize, side: &Vec<f64>| side[i] / candidate.residual[i] >= 4.0;
        rows.retain(|&i| pairs.iter().any(|pair| pair.iter().all(|side| rises(i, side))));
        rows.iter().for_each(|&i| candidate.errors[i] = f64::EPSILON);
    }
    Ok(())
}

/// δ|xⱼ| + the floor.
fn reach_past_floor<'a>(candidate: &Candidate<'a>) -> impl Fn(usize) -> f64 + Copy + use<'a> {
    let Candidate { x, radius, context, .. } = *candidate;
    move |j| radius * x[j].abs() + RESOLUTION * context.length_of(j)
}

/// Judges `rows` by probes that reach beyond the floor.
fn excuse_within_floor(candidate: &mut Candidate<'_>, rows: &[usize]) -> Result<(), Failure> {
    if rows.is_empty() {
        return Ok(());
    }
    let pairs = candidate.pairs(candidate.x, PAIRS, reach_past_floor(candidate))?;
    let pairs = candidate.balanced_pairs(pairs);
    rows.iter().for_each(|&i| candidate.excuse(i, error(candidate, &pairs, i)));
    Ok(())
}

/// A row of a tail that dies away is linear in the entries of a smaller scale: it is 0 without them, and
/// halves with them.
pub(super) fn excuse_tails(candidate: &mut Candidate<'_>) -> Result<(), Failure> {
    let (x, fx, mut rows) = (candidate.x, candidate.fx, candidate.failing());
    let small = candidate.context.length.min(vector::norm_inf(x)) / APART;
    for (factor, fit) in [(0.0, 0.0), (0.5, FIT)] {
        if !rows.is_empty() {
            let there =
                candidate.probe(|j| if x[j].abs() < small { factor * x[j] } else { x[j] })?;
            rows.retain(|&i| (there.value[i] - factor * fx[i]).abs() <= fit * candidate.terms(i));
        }
    }
    excuse_within_floor(candidate, &rows)
}

/// A row that is lost in its own rounding, as eˣ − 1 − 10⁻¹² is at its root.
///
/// Formulas bound their rounding error, which |rᵢ| must be within. Any other F must be a stair: constant
/// far within the floor, and a straight line far beyond it.
pub(super) fn excuse_rounding(candidate: &mut Candidate<'_>) -> Result<(), Failure> {
    let (mut rows, reach_past_floor) = (candidate.failing(), reach_past_floor(candidate));
    if rows.is_empty() {
        return Ok(());
    }
    if let Some(bounds) = candidate.rounding_errors() {
        rows.retain(|&i| candidate.residual[i].abs() <= bounds[i]);
        return excuse_within_floor(candidate, &rows);
    }
    rows.retain(|&i| candidate.near.iter().flatten().any(|near| near[i] == candidate.residual[i]));
    if !rows.is_empty() {
        let context = candidate.context;
        let change = candidate.change(|j| RESOLUTION * context.length_of(j) / APART)?;
        rows.retain(|&i| change[i] == 0.0);
    }
    if !rows.is_empty() {
        let factor = candidate.radius.sqrt().recip();
        let (near, far) = (
            candidate.change(reach_past_floor)?,
            candidate.change(|j| factor * reach_past_floor(j))?,
        );
        rows.retain(|&i| (0.1..10.0).contains(&(far[i] / near[i] / factor)));
    }
    excuse_within_floor(candidate, &rows)
}
