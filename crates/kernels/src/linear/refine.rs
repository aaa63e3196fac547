//! Accurate solves from factors that are shifted, or not quite stable.

use super::{Factors, System};
use crate::vector::{self, add_multiple};

/// The most corrections of one solve.
const CORRECTIONS: usize = 12;
/// Corrections that remove less than this share of the residual's square are not worth their risk.
const GAIN: f64 = 0.3;
/// The most that are tried together for such a gain. On a skew matrix every other one gains nothing.
const IDLE: usize = 3;

/// The outcome of a solve.
#[derive(Debug)]
pub struct Solved {
    /// The solution.
    pub x: Vec<f64>,
    /// The norm of its residual.
    pub error: f64,
    /// The corrections that it took.
    pub corrections: usize,
    /// That norm over the solution's, both before any correction.
    pub inaccuracy: f64,
    /// The part of the residual before any correction that came from the shift.
    pub bias: f64,
    /// The part that came from rounding in the factors, which grows as the shift falls.
    pub noise: f64,
}

impl Factors {
    /// Solves by the generalised conjugate residual method, with the last factors as preconditioner,
    /// until the residual's norm is `enough`.
    ///
    /// This removes the shift where the matrix allows it, and keeps it where the matrix is singular.
    pub fn solve(&mut self, system: System<'_>, rhs: &[f64], enough: f64) -> Solved {
        let mut x = rhs.to_vec();
        self.apply(system, &mut x);
        self.refine(system, rhs, x, enough)
    }

    /// The rest of [`Factors::solve`], from the `x` that [`Factors::apply`] gives.
    pub fn refine(
        &mut self,
        system: System<'_>,
        rhs: &[f64],
        mut x: Vec<f64>,
        enough: f64,
    ) -> Solved {
        let [mut residual, mut scratch] = [(); 2].map(|()| rhs.to_vec());
        system.mul(&x, &mut residual, &mut scratch);
        self.products += 1;
        vector::update(&mut residual, [rhs, system.diagonal], |product, [b, diagonal]| {
            if diagonal.is_finite() { b - product } else { 0.0 }
        });
        let (mut error, shift) = (vector::norm(&residual), self.shift);
        let inaccuracy = error / vector::norm(&x);
        let (bias, noise) = match error > enough {
            true => (
                shift * vector::norm(&x),
                vector::norm_of([&residual, &x], move |[r, x]| r - shift * x),
            ),
            false => (error, error),
        };
        // The pairs of a direction and its image. The images are orthonormal, and the latest `idle`
        // of them have not yet been added to x.
        let (mut basis, mut idle, mut gained) = (Vec::<[Vec<f64>; 2]>::new(), 0, 0.0);
        while error > enough && basis.len() < CORRECTIONS && idle < IDLE {
            // A residual that has hardly changed would only give the same direction again.
            let from = basis.last().filter(|_| idle > 0).map_or(&residual, |last| &last[1]);
            let (mut direction, mut image) = (from.clone(), from.clone());
            self.apply(system, &mut direction);
            system.mul(&direction, &mut image, &mut scratch);
            self.products += 1;
            for [old_direction, old_image] in &basis {
                let overlap = vector::dot(&image, old_image);
                add_multiple(&mut image, -overlap, old_image);
                add_multiple(&mut direction, -overlap, old_direction);
            }
            let unit = vector::norm(&image).recip();
            for vector in [&mut direction, &mut image] {
                vector::update(vector, [], move |entry, []| unit * entry);
            }
            (idle, gained) = (idle + 1, gained + (vector::dot(&residual, &image) / error).powi(2));
            basis.push([direction, image]);
            if gained > GAIN {
                for [direction, image] in &basis[basis.len() - idle..] {
                    let amount = vector::dot(&residual, image);
                    add_multiple(&mut x, amount, direction);
                    add_multiple(&mut residual, -amount, image);
                }
                (error, idle, gained) = (vector::norm(&residual), 0, 0.0);
            }
        }
        Solved { x, error, corrections: basis.len(), inaccuracy, bias, noise }
    }
}
