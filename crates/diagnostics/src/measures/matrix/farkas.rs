//! Certificates that a matrix on a box has no solution.
//!
//! At a solution, ⟨w, F(x)⟩ ≥ 0 for any direction w along which the box is unbounded. So there is
//! none if ⟨w, Mx + q⟩ < 0 throughout the box.

use varineq_geometry::BoxSet;
use varineq_kernels::vector::{self, clip};
use varineq_operators::Affine;

/// An entry of Mᵀw counts as 0 below this fraction of its terms, which is their rounding error. The
/// certificate is then exact for a matrix that differs from M by that fraction.
const LEAK: f64 = 1e-14;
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

/// ⟨w, Mx + q⟩ over the box.
struct Supremum {
    /// Its greatest value, but for the slopes along which the box is unbounded, and the terms of that.
    value: f64,
    terms: f64,
    /// The largest of those slopes, over its terms.
    leak: f64,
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
    pub fn near(&self, w: &[f64]) -> Option<Vec<f64>> {
        let halves = self.halves(w).into_iter().flatten();
        let mut found = halves.chain([w.to_vec()]).find_map(|w| self.trimmed(&w))?;
        let size = vector::norm_inf(&found);
        vector::update(&mut found, [], move |w, []| w / size);
        Some(found)
    }

    fn trimmed(&self, w: &[f64]) -> Option<Vec<f64>> {
        let size = vector::max([w, self.units], |[w, d]| w.abs() / d);
        let (mut trimmed, mut kept) = (w.to_vec(), 0.0);
        for cut in CUTS {
            vector::map(&mut trimmed, [w, self.units], move |[w, d]| {
                if w.abs() > cut * size * d { w } else { 0.0 }
            });
            let count = vector::sum([&trimmed], |[w]| f64::from(w != 0.0));
            if std::mem::replace(&mut kept, count) != count {
                let Supremum { value, terms, leak } = self.supremum(&trimmed);
                if value < -MARGIN * terms && leak <= LEAK {
                    return Some(trimmed);
                }
            }
        }
        None
    }

    fn supremum(&self, w: &[f64]) -> Supremum {
        let (matrix, q) = (self.operator.matrix().storage(), self.operator.offset());
        let mut slopes = vec![[0.0; 2]; w.len()];
        for (i, &w) in w.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            matrix.for_each_in_row(i, |j, entry| {
                slopes[j] = [slopes[j][0] + w * entry, slopes[j][1] + (w * entry).abs()];
            });
        }
        let mut found = Supremum { value: 0.0, terms: 0.0, leak: 0.0 };
        for (j, &[slope, terms]) in slopes.iter().enumerate() {
            let (lower, upper) = (self.bounds.lower()[j], self.bounds.upper()[j]);
            let bound = if slope > 0.0 { upper } else { lower };
            let vanishes = slope.abs() <= LEAK * terms;
            let reached =
                if vanishes || bound.is_infinite() { clip(0.0, lower, upper) } else { bound };
            found.value += w[j] * q[j] + slope * reached;
            found.terms += (w[j] * q[j]).abs() + terms * reached.abs();
            if bound.is_infinite() && slope != 0.0 {
                found.leak = vector::larger(found.leak, slope.abs() / terms);
            }
        }
        found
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
