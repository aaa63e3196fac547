//! Entropy on simplices, kept in logarithms.

use std::ops::Range;

use varineq_kernels::vector;

use crate::scalar::entropy_remainder;
use crate::{Error, Geometry, PointMut, PointRef, Set, Shape, Simplex, for_each_factor};

/// The share of the uniform distribution that is mixed into a start with a zero entry.
pub(super) const LIFT: f64 = 1e-6;

/// d = Σ (xᵢ ln xᵢ − xᵢ) on a simplex or a product of simplices. The prox step is the softmax, the
/// divergence is Kullback and Leibler's, and the mirror image is ln x.
///
/// The norm is ℓ₁ on each simplex, and ℓ₂ over the simplices; σ is 1 over the largest total. No
/// step could move a zero, so a start that has one is mixed with 1e-6 of the uniform distribution.
#[derive(Clone, Debug)]
pub struct Entropy<S> {
    set: S,
    simplices: Vec<(Range<usize>, Simplex)>,
}

impl<S: Set> Entropy<S> {
    /// Refuses a set that is not made of simplices.
    pub fn new(set: S) -> Result<Self, Error> {
        let (mut simplices, mut covered) = (Vec::new(), 0);
        for_each_factor(&set, 0, &mut |range, factor| {
            if let Shape::Simplex(simplex) = factor.shape() {
                covered += range.len();
                simplices.push((range, *simplex));
            }
        });
        if covered != set.dim() {
            return Err(Error::Unsupported("entropy needs a simplex or a product of simplices"));
        }
        Ok(Self { set, simplices })
    }

    fn over_simplices(&self, x: &[f64], norm: impl Fn(&[f64]) -> f64) -> f64 {
        self.simplices.iter().map(|(range, _)| norm(&x[range.clone()])).fold(0.0, f64::hypot)
    }
}

/// Turns the logits in `point.mirror` into a point with this `total`, and its logarithms.
pub(super) fn softmax(point: PointMut<'_>, total: f64) {
    let top = vector::max([point.mirror], |[logit]| logit);
    vector::map(point.x, [point.mirror], move |[logit]| (logit - top).exp());
    let factor = total / vector::sum([point.x], |[weight]| weight);
    let shift = factor.ln();
    vector::update(point.x, [], move |weight, []| factor * weight);
    vector::update(point.mirror, [], move |logit, []| logit - top + shift);
}

/// ln x, or the logarithm `kept` from before x underflowed.
pub(super) fn logarithm(x: f64, kept: f64) -> f64 {
    if x >= f64::MIN_POSITIVE { x.ln() } else { kept.min(f64::MIN_POSITIVE.ln()) }
}

/// Projects `x` onto `simplex`, and lifts it off the boundary.
pub(super) fn enter(simplex: &Simplex, x: &mut [f64]) {
    let inside =
        x.iter().all(|&x| x > 0.0) && (x.iter().sum::<f64>() / simplex.total() - 1.0).abs() < 1e-14;
    if !inside {
        simplex.project(x);
    }
    if x.contains(&0.0) {
        let uniform = simplex.total() / x.len() as f64;
        vector::update(x, [], move |x, []| x + LIFT * (uniform - x));
    }
}

impl<S: Set> Geometry for Entropy<S> {
    fn set(&self) -> &dyn Set {
        &self.set
    }

    fn mirror(&self, point: PointMut<'_>) {
        vector::update(point.mirror, [point.x], |kept, [x]| logarithm(x, kept));
    }

    fn enter(&mut self, point: PointMut<'_>) -> Result<(), Error> {
        self.simplices
            .iter()
            .for_each(|(range, simplex)| enter(simplex, &mut point.x[range.clone()]));
        self.mirror(point);
        Ok(())
    }

    fn prox(&mut self, mut point: PointMut<'_>) -> Result<(), Error> {
        self.simplices
            .iter()
            .for_each(|(range, simplex)| softmax(point.block(range.clone()), simplex.total()));
        Ok(())
    }

    fn divergence(&self, y: PointRef<'_>, x: PointRef<'_>) -> f64 {
        vector::sum([y.x, x.x, y.mirror, x.mirror], |[y, x, ln_y, ln_x]| {
            entropy_remainder(y, x, ln_y - ln_x)
        })
    }

    fn norm(&self, x: &[f64]) -> f64 {
        self.over_simplices(x, |x| vector::sum([x], |[x]| x.abs()))
    }

    fn dual_norm(&self, g: &[f64]) -> f64 {
        self.over_simplices(g, vector::norm_inf)
    }

    fn modulus(&self) -> f64 {
        self.simplices.iter().map(|(_, simplex)| simplex.total()).fold(0.0, f64::max).recip()
    }
}
