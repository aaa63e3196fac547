//! A problem with the same active set, in which a tiny residual is plain to see.
//!
//! Where costs of 1e-12 decide among solutions that are otherwise as good, the path would have to be followed
//! further than rounding allows. So the problem is stated around the best point, with each small value of F and
//! each small distance from a bound magnified. What is large stays so, and still decides first. That is the
//! iterative refinement of Gleixner, Steffy and Wolter, with a cap.

use varineq_kernels::vector::{self, clip};

use super::embedding::Embedding;
use super::system::System;

/// A value below this fraction of its row's terms is rounding error, and becomes 0.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// The residual is magnified to this fraction of the point's size.
const PLAIN: f64 = 1e-5;
/// Data are small if they are within this factor of the residual.
const SMALL: f64 = 30.0;
/// Beyond this fraction of the point's size nothing has been magnified.
const LARGE: f64 = 1e-2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Magnifier {
    factor: f64,
    /// The size of the point.
    size: f64,
}

impl Magnifier {
    /// The magnified problem around `x`. `None` if the residual there is 0, or plain already.
    pub fn around(system: &mut System, x: Vec<f64>) -> Option<(Self, Embedding)> {
        let (mut terms, mut embedding) = (x.clone(), Embedding::new(system, x));
        let (Embedding { origin, offset, bounds, .. }, scales) = (&mut embedding, system.scales());
        system.linear.matrix().mul_magnitudes(origin, &mut terms);
        vector::update(offset, [&terms, scales], move |f, [terms, d]| {
            if f.abs() <= ROUNDING * d * terms { 0.0 } else { f }
        });
        let inputs = [&origin[..], offset, system.bounds.lower(), system.bounds.upper(), scales];
        let residual = vector::max(inputs, |[x, f, lower, upper, d]| {
            clip(f, (x - upper) / d, (x - lower) / d).abs()
        });
        let size = vector::norm_of([origin, scales], |[x, d]| x / d) / (origin.len() as f64).sqrt();
        let factor = PLAIN * size / residual;
        let small = SMALL * residual;
        let magnify = move |value: f64| value + (factor - 1.0) * clip(value, -small, small);
        vector::update(offset, [], move |f, []| magnify(f));
        bounds.iter_mut().for_each(|b| b.bound = magnify(b.bound));
        (factor > 1.0 && factor.is_finite()).then_some((Self { factor, size }, embedding))
    }

    /// The first slacks of its path, which are larger than anything that has been magnified.
    pub fn slack(&self) -> f64 {
        LARGE * self.size
    }

    /// The true move for one in the magnified problem: a small one has been magnified, and a large one has not.
    pub fn reduce(&self, change: f64) -> f64 {
        if change.abs() < LARGE * self.size { change / self.factor } else { change }
    }
}
