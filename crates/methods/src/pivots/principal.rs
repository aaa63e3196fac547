//! Principal pivots for F = Mx + q on a box.
//!
//! Each variable rests on a bound, or else is basic and has Fᵢ = 0. The one that is most wrong
//! changes sides, until none is. For a P-matrix every such pivot is positive.

use varineq_geometry::BoxSet;
use varineq_kernels::exchange;
use varineq_kernels::vector::clip;
use varineq_operators::Affine;

use super::tableau::{largest, tableau};

/// A pivot below this share of its diagonal entry of M, or of the reciprocal, means a singular basis.
const PIVOT: f64 = 1e-9;
/// The pivots for each variable after which the method is taken to cycle.
const PATIENCE: usize = 4;

/// One variable, and the range in which the tableau's value for it must lie: xᵢ if it is basic, and
/// otherwise −Fᵢ.
#[derive(Clone, Copy)]
struct Place {
    /// Where it rests, unless it is basic.
    rest: Option<f64>,
    range: [f64; 2],
    /// What makes that value free of its unit.
    weight: f64,
}

impl Place {
    fn resting(x: f64, [lower, upper]: [f64; 2], weight: f64) -> Self {
        let excused = |held: bool, side: f64| if held { side * f64::INFINITY } else { 0.0 };
        Self { rest: Some(x), range: [excused(x <= lower, -1.0), excused(x >= upper, 1.0)], weight }
    }
}

pub(super) fn solve(operator: &Affine, bounds: &BoxSet, pivots: &mut u64) -> Option<Vec<f64>> {
    let ((mut entries, width), n) = (tableau(operator.matrix(), 0), operator.offset().len());
    let sides = |i: usize| [bounds.lower()[i], bounds.upper()[i]];
    let mut x = Vec::from_iter((0..n).map(|i| clip(0.0, sides(i)[0], sides(i)[1])));
    let mut value = operator.offset().to_vec();
    if x.iter().any(|&x| x != 0.0) {
        operator.apply(&x, &mut value);
    }
    // Column n holds minus the values, with each resting variable counted from where it rests.
    let mut places = Vec::with_capacity(n);
    for (i, row) in entries.chunks_exact_mut(width).enumerate() {
        places.push(Place::resting(x[i], sides(i), row[i].sqrt().recip()));
        row[n] = -value[i];
    }
    for _ in 0..=PATIENCE * n {
        let wrong = entries.chunks_exact(width).zip(&places).map(|(row, place)| {
            (row[n] - clip(row[n], place.range[0], place.range[1])).abs() * place.weight
        });
        let Some(k) = largest(wrong, 0.0) else {
            for ((x, place), row) in x.iter_mut().zip(&places).zip(entries.chunks_exact(width)) {
                *x = place.rest.unwrap_or(row[n]);
            }
            refine(operator, (&entries, width), &places, &mut x);
            return Some(
                x.iter().enumerate().map(|(i, &x)| clip(x, sides(i)[0], sides(i)[1])).collect(),
            );
        };
        let (Place { rest, weight, .. }, own) = (places[k], k * width + n);
        (entries[k * width + k] * weight * weight > PIVOT).then_some(())?;
        *pivots += 1;
        if let Some(rest) = rest {
            exchange(&mut entries, width, (k, k));
            entries[own] += rest;
            places[k] = Place { rest: None, range: sides(k), weight: weight.recip() };
        } else {
            let bound = clip(entries[own], sides(k)[0], sides(k)[1]);
            entries[own] -= bound;
            exchange(&mut entries, width, (k, k));
            places[k] = Place::resting(bound, sides(k), weight.recip());
        }
    }
    None
}

/// One Newton step on the basic variables, with an exact residual. Their block of the tableau is the
/// inverse of that of M.
fn refine(operator: &Affine, (entries, width): (&[f64], usize), places: &[Place], x: &mut [f64]) {
    let mut residual = operator.offset().to_vec();
    operator.matrix().storage().add_product_exactly(x, &mut residual);
    residual.iter_mut().zip(places).for_each(|(r, place)| *r *= f64::from(place.rest.is_none()));
    for ((x, place), row) in x.iter_mut().zip(places).zip(entries.chunks_exact(width)) {
        if place.rest.is_none() {
            *x -= row.iter().zip(&residual).map(|(entry, r)| entry * r).sum::<f64>();
        }
    }
}

#[cfg(test)]
mod tests {
    use varineq_kernels::vector::scattered;
    use varineq_operators::Matrix;

    use super::*;

    #[test]
    fn a_planted_solution_is_found_between_bounds_of_every_kind() {
        let (n, inf) = (12, f64::INFINITY);
        // The bounds, the solution and F there.
        let kinds = [
            [0.0, inf, 0.0, 2.0],
            [-inf, inf, -3.0, 0.0],
            [1.0, 2.0, 2.0, -1.0],
            [-1.0, 1.0, -1.0, 0.5],
            [3.0, 3.0, 3.0, 7.0],
            [-inf, -2.0, -4.0, 0.0],
        ];
        let [lower, upper, x, f] =
            [0, 1, 2, 3].map(|k| Vec::from_iter((0..n).map(|i| kinds[i % 6][k])));
        let bounds = BoxSet::new(lower, upper).unwrap();
        for seed in 0..50 {
            let entry = |k: usize| {
                scattered(seed * n * n + k) + if k.is_multiple_of(n + 1) { 5.0 } else { 0.0 }
            };
            let matrix =
                Matrix::from_row_major(n, n, Vec::from_iter((0..n * n).map(entry))).unwrap();
            let mut q = vec![0.0; n];
            matrix.mul(&x, &mut q);
            q.iter_mut().zip(&f).for_each(|(q, f)| *q = f - *q);
            let found = solve(&Affine::new(matrix, q).unwrap(), &bounds, &mut 0).unwrap();
            assert!(found.iter().zip(&x).all(|(found, x)| (found - x).abs() < 1e-13));
        }
    }
}
