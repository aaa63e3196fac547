//! The ℓₚ ball, and the ℓₚ norm.

use varineq_kernels::vector;

use crate::scalar::falling_root;
use crate::{Error, Set, Shape};

/// The ℓₚ norm of the vector with entries `entry(x[i])`, scaled before it is raised to p.
pub(crate) fn norm_of(x: &[f64], p: f64, entry: impl Fn(f64) -> f64 + Sync + Copy) -> f64 {
    let largest = vector::max([x], move |[x]| entry(x).abs());
    if largest == 0.0 || !largest.is_finite() {
        return largest;
    }
    largest * vector::sum([x], move |[x]| (entry(x).abs() / largest).powf(p)).powf(p.recip())
}

pub(crate) fn norm(x: &[f64], p: f64) -> f64 {
    norm_of(x, p, |x| x)
}

/// One entry of the ℓₚ duality map of a vector with this `norm`.
pub(crate) fn dual_entry(x: f64, norm: f64, p: f64) -> f64 {
    if x == 0.0 { 0.0 } else { (norm * (x.abs() / norm).powf(p - 1.0)).copysign(x) }
}

pub(crate) fn check_exponent(p: f64) -> Result<f64, Error> {
    Error::check("the exponent p", p, p > 1.0 && p <= 2.0, "above 1 and at most 2")
}

/// ‖x‖ₚ ≤ radius, for 1 < p ≤ 2.
#[derive(Clone, Copy, Debug)]
pub struct LpBall {
    dim: usize,
    p: f64,
    radius: f64,
}

impl LpBall {
    /// A ball around 0.
    pub fn new(dim: usize, p: f64, radius: f64) -> Result<Self, Error> {
        let radius = Error::check_positive("the radius", radius)?;
        Ok(Self { dim: Error::check_dim(dim)?, p: check_exponent(p)?, radius })
    }

    /// The exponent p.
    pub fn exponent(&self) -> f64 {
        self.p
    }

    /// The radius.
    pub fn radius(&self) -> f64 {
        self.radius
    }
}

impl Set for LpBall {
    fn dim(&self) -> usize {
        self.dim
    }

    /// In units of the radius each magnitude t solves t + νt^(p−1) = |x|, and the multiplier ν
    /// brings the norm to 1.
    fn project(&self, x: &mut [f64]) {
        assert_eq!(x.len(), self.dim);
        let Self { p, radius, .. } = *self;
        if norm(x, p) <= radius {
            return;
        }
        let shrunk = move |x: f64, nu: f64| {
            let size = x.abs() / radius;
            let high = size.min((size / nu).powf((p - 1.0).recip()));
            falling_root(|t| size - t - nu * t.powf(p - 1.0), 0.0, high)
        };
        let excess = |nu| vector::sum([x], move |[x]| shrunk(x, nu).powf(p)) - 1.0;
        let nu = falling_root(excess, f64::MIN_POSITIVE, norm(x, p / (p - 1.0)) / radius);
        vector::update(x, [], move |x, []| (radius * shrunk(x, nu)).copysign(x));
    }

    fn maximize_linear(&self, c: &[f64], out: &mut [f64]) -> bool {
        let (q, radius) = (self.p / (self.p - 1.0), self.radius);
        let size = norm(c, q).max(f64::MIN_POSITIVE);
        vector::map(out, [c], move |[c]| radius * dual_entry(c / size, 1.0, q));
        true
    }

    fn shape(&self) -> Shape<'_> {
        Shape::LpBall(self)
    }

    fn entry_range(&self) -> f64 {
        self.radius
    }

    fn write_central_point(&self, _: f64, out: &mut [f64]) {
        out.fill(0.0);
    }
}
