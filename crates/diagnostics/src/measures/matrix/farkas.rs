//! Certificates that a matrix on a box has no solution.
//!
//! At a solution, ⟨w, F(x)⟩ ≥ 0 for any direction w along which the box is unbounded. So there is
//! none if ⟨w, Mx + q⟩ < 0 throughout the box.

use std::iter::successors;

use varineq_geometry::BoxSet;
use varineq_kernels::linear::{NormalEquations, System};
use varineq_kernels::vector::{self, clip};
use varineq_kernels::{Sparse, Storage, deadline};
use varineq_operators::Affine;

/// An entry of Mᵀw counts as 0 below this fraction of its terms, which is their rounding error. The
/// certificate is then exact for a matrix that differs from M by that fraction.
const LEAK: f64 = 1e-14;
/// A direction that would be a certificate with this leak is worth sharpening, by so many steps of conjugate gradients.
const ROUGH_LEAK: f64 = 1e-4;
const STEPS: usize = 200;
/// The supremum must be below 0 by this fraction of its terms.
const MARGIN: f64 = 1e-11;
/// A direction is worth a search if wᵀMw is below this fraction of its scaled square.
const CURVATURE: f64 = 1e-6;
/// A direction is tried without the entries that are below these fractions of its largest.
const CUTS: [f64; 4] = [1e-3, 1e-8, 1e-11, 1e-14];

pub(super) struct Farkas<'a> {
    pub operator: &'a Affine,
    pub bounds: &'a BoxSet,
    /// A unit for each variable.
    pub units: &'a [f64],
}

impl Farkas<'_> {
    /// Moves `w` into the directions along which the box is unbounded, scales it to 1, and returns whether it is worth
    /// the search. A certificate has wᵀMw ≤ 0.
    pub fn is_promising(&self, w: &mut [f64], scratch: &mut [f64]) -> bool {
        let unbounded = |bound: f64| if bound.is_finite() { 0.0 } else { bound };
        let limits = [self.bounds.lower(), self.bounds.upper()];
        vector::update(w, limits, move |w, [l, u]| clip(w, unbounded(l), unbounded(u)));
        let size = vector::norm_of([w, self.units], |[w, d]| w / d);
        size > 0.0 && {
            vector::update(w, [], move |w, []| w / size);
            self.operator.matrix().mul(w, scratch);
            vector::dot(w, scratch) <= CURVATURE
        }
    }

    /// A certificate close to such a direction `w` or to a part of it, with 1 for its largest magnitude.
    ///
    /// Sharpening can cost far more than a method's step. So it waits until the method gains no more digits by itself: until
    /// `w` leaks no less, in whole powers of ten, than the `least_leak` of the directions before it. This function lowers
    /// that: start it at infinity, or at 0 to sharpen at once.
    pub fn near(&self, w: &[f64], least_leak: &mut f64) -> Option<Vec<f64>> {
        let (earlier, mut rough) = (*least_leak, Vec::new());
        let parts = self.halves(w).into_iter().flatten().chain([w.to_vec()]);
        for trimmed in parts.flat_map(|part| self.trimmings(part)) {
            let Some(leak) = self.leak(&trimmed) else { continue };
            if leak == LEAK {
                return Some(normalized(trimmed));
            }
            *least_leak = least_leak.min(leak);
            rough.push(trimmed);
        }
        if *least_leak < earlier {
            return None;
        }
        let in_time = rough.into_iter().take_while(|_| !deadline::passed());
        in_time.filter_map(|w| self.sharpened(w)).map(normalized).next()
    }

    /// `w` without its small entries, for each of the `CUTS` that keeps more of them than the one before.
    fn trimmings(&self, w: Vec<f64>) -> impl Iterator<Item = Vec<f64>> {
        let (size, mut kept) = (vector::max([&w, self.units], |[w, d]| w.abs() / d), 0.0);
        CUTS.into_iter().filter_map(move |cut| {
            let stays = move |[w, d]: [f64; 2]| w.abs() > cut * size * d;
            let count = vector::sum([&w, self.units], move |entry| f64::from(stays(entry)));
            (std::mem::replace(&mut kept, count) != count).then(|| {
                let mut trimmed = w.clone();
                vector::update(
                    &mut trimmed,
                    [self.units],
                    move |w, [d]| {
                        if stays([w, d]) { w } else { 0.0 }
                    },
                );
                trimmed
            })
        })
    }

    /// The least leak with which `w` is a certificate, in powers of ten from `LEAK` to `ROUGH_LEAK`.
    fn leak(&self, w: &[f64]) -> Option<f64> {
        let slopes = self.slopes(w);
        let finer = successors(Some(LEAK), |leak| Some(10.0 * leak));
        // The powers are rounded, so the factor 2 keeps out one that is all but `ROUGH_LEAK`.
        let mut leaks = finer.take_while(|&leak| 2.0 * leak < ROUGH_LEAK).chain([ROUGH_LEAK]);
        let proves = |&leak: &f64| self.proves(w, &slopes, leak);
        proves(&ROUGH_LEAK).then(|| leaks.find(proves))?
    }

    /// The certificate that sharpening makes of `w`. A second pass removes the rounding errors of the first.
    fn sharpened(&self, mut w: Vec<f64>) -> Option<Vec<f64>> {
        let is_exact = (0..2).any(|_| {
            self.sharpen(&mut w);
            self.leak(&w) == Some(LEAK)
        });
        is_exact.then_some(w)
    }

    /// Each entry of Mᵀw, and the sum of the sizes of its terms.
    fn slopes(&self, w: &[f64]) -> Vec<[f64; 2]> {
        let mut slopes = vec![[0.0; 2]; w.len()];
        self.for_each_term(w, |_, j, term| {
            slopes[j] = [slopes[j][0] + term, slopes[j][1] + term.abs()]
        });
        slopes
    }

    /// Calls `f(i, j, wᵢMᵢⱼ)` where wᵢ is not 0.
    fn for_each_term(&self, w: &[f64], mut f: impl FnMut(usize, usize, f64)) {
        for (i, &w) in w.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            self.operator.matrix().storage().for_each_in_row(i, |j, entry| f(i, j, w * entry));
        }
    }

    /// Whether ⟨w, Mx + q⟩ < 0 throughout the box, if each of the `slopes` of `w` counts as 0 below the fraction `leak` of its terms.
    fn proves(&self, w: &[f64], slopes: &[[f64; 2]], leak: f64) -> bool {
        let (q, mut greatest, mut size) = (self.operator.offset(), 0.0, 0.0);
        for (j, &[slope, terms]) in slopes.iter().enumerate() {
            let (lower, upper) = (self.bounds.lower()[j], self.bounds.upper()[j]);
            let bound = if slope > 0.0 { upper } else { lower };
            let reached = if slope.abs() <= leak * terms { clip(0.0, lower, upper) } else { bound };
            greatest += w[j] * q[j] + slope * reached;
            size += (w[j] * q[j]).abs() + terms * reached.abs();
        }
        greatest < -MARGIN * size
    }

    /// Changes the entries of `w` by the least fractions of themselves that make the slopes which are nearly 0 exactly so.
    /// A method's ray has the right entries long before it has all their digits.
    fn sharpen(&self, w: &mut [f64]) {
        let (n, slopes) = (w.len(), self.slopes(w));
        let weight = |&[slope, terms]: &[f64; 2]| {
            if slope.abs() < ROUGH_LEAK * terms { terms.recip() } else { 0.0 }
        };
        let (weights, ones, zeros) =
            (Vec::from_iter(slopes.iter().map(weight)), vec![1.0; n], vec![0.0; n]);
        let terms = Sparse::new(n, n, |put| {
            self.for_each_term(w, |i, j, term| put(j, i, weights[j] * term))
        });
        let system = System {
            matrix: &Storage::Sparse(terms),
            rows: &ones,
            columns: &ones,
            diagonal: &zeros,
        };
        let leaks =
            Vec::from_iter(slopes.iter().zip(&weights).map(|([slope, _], weight)| slope * weight));
        let mut fractions = NormalEquations::new(system, &leaks);
        fractions.advance(system, STEPS, 0.1 * LEAK);
        // No entry may change its sign, as w must stay a direction in which the box is unbounded.
        vector::update(w, [&fractions.x], |w, [fraction]| w * (1.0 - fraction).max(0.0));
    }

    /// For the optimality system of a program, the parts of `w` on its variables and on its
    /// multipliers. They meet in entries of M whose mirror images have the opposite sign. One shows
    /// the program to be unbounded, or the other its constraints to conflict.
    fn halves(&self, w: &[f64]) -> Option<[Vec<f64>; 2]> {
        let matrix = self.operator.matrix().storage();
        let (mut sides, mut pending) = (vec![None; w.len()], Vec::new());
        for root in 0..w.len() {
            if sides[root].is_none() && w[root] != 0.0 {
                sides[root] = Some(false);
                pending.push(root);
            }
            while let Some(i) = pending.pop() {
                matrix.for_each_in_row(i, |j, entry| {
                    if sides[j].is_none() {
                        sides[j] = sides[i].map(|side| side != (entry * matrix.get(j, i) < 0.0));
                        pending.push(j);
                    }
                });
            }
        }
        let half = |side| {
            w.iter().zip(&sides).map(|(&w, &own)| if own == Some(side) { w } else { 0.0 }).collect()
        };
        sides.contains(&Some(true)).then(|| [true, false].map(half))
    }
}

fn normalized(mut w: Vec<f64>) -> Vec<f64> {
    let size = vector::norm_inf(&w);
    vector::update(&mut w, [], move |w, []| w / size);
    w
}

#[cfg(test)]
mod tests {
    use varineq_kernels::vector::scattered;
    use varineq_operators::Matrix;

    use super::*;
    use crate::measures::{EquilibratedResidual, Measure};

    #[test]
    fn a_rough_ray_is_sharpened_once_it_stops_improving_if_a_certificate_is_near() {
        // Ax ≥ b for three free x. The last row is minus the sum of the others, but for a `defect` in one entry.
        let (rows, n) = (4, 7);
        let bounds =
            BoxSet::new([&[f64::NEG_INFINITY; 3][..], &[0.0; 4]].concat(), vec![f64::INFINITY; n])
                .unwrap();
        for (count, defect, is_infeasible) in [(4, 0.0, true), (3, 0.0, true), (3, 1e-7, false)] {
            let entry = |i: usize, j: usize| match i + 1 == count {
                true => {
                    defect * f64::from(j == 0) - (0..i).map(|k| scattered(3 * k + j)).sum::<f64>()
                }
                false => scattered(3 * i + j),
            };
            let both = |k: usize| {
                [(3 + k / 3, k % 3, entry(k / 3, k % 3)), (k % 3, 3 + k / 3, -entry(k / 3, k % 3))]
            };
            let matrix =
                Matrix::from_triplets(n, n, &Vec::from_iter((0..3 * count).flat_map(both)))
                    .unwrap();
            let operator = &Affine::new(
                matrix,
                [&[0.0; 3][..], &vec![-1.0; count], &vec![0.0; rows - count]].concat(),
            )
            .unwrap();
            let exact = Vec::from_iter((0..n).map(|i| f64::from((3..3 + count).contains(&i))));
            let rough = |error: f64| {
                Vec::from_iter(
                    exact.iter().enumerate().map(|(i, w)| w * (1.0 + error * scattered(i))),
                )
            };
            let farkas = Farkas { operator, bounds: &bounds, units: &[1.0; 7] };
            let mut least_leak = f64::INFINITY;
            assert_eq!(farkas.near(&rough(1e-5), &mut least_leak), None);
            if is_infeasible {
                assert_eq!(farkas.near(&rough(1e-7), &mut least_leak), None);
            }
            let found = farkas.near(&rough(1e-5), &mut least_leak);
            assert_eq!(found.is_some(), is_infeasible);
            assert!(found.is_none_or(|found| vector::distance(&found, &exact) < 1e-12));

            // A point that has run off is sharpened at once.
            let mut measure = EquilibratedResidual::new(operator, &bounds).unwrap();
            assert_eq!(measure.proves_infeasible(&rough(1e-6), &[0.0; 7]), is_infeasible);
        }
    }
}
