//! Nesterov's quantity Δ_N for a weighted sequence of points.

use varineq_geometry::{Error as Invalid, Geometry, Point};
use varineq_kernels::vector;

use crate::Error;

/// Points yᵢ with weights λᵢ, summed up in what is needed for
/// Δ_N = max over x in C of Σ λᵢ(⟨F(yᵢ), yᵢ − x⟩ − (μ/2)‖x − yᵢ‖²).
///
/// For a μ-strongly monotone F, Δ_N/S_N bounds f at the weighted mean, whatever the points are.
/// The sum of the weights S_N soon overflows, so only means and ln S_N are kept.
#[derive(Clone, Debug)]
pub struct WeightedSequence {
    mu: f64,
    mean: Point,
    mean_value: Vec<f64>,
    /// The covariance of F(y) and y, less μ/2 times the variance of y.
    spread: f64,
    log_total: f64,
}

impl WeightedSequence {
    /// Begins with the point `y`, at which F is `value`, and the weight 1. The geometry must have
    /// an inner product, and be the same in each later call.
    pub fn new(geometry: &dyn Geometry, mu: f64, y: &Point, value: &[f64]) -> Result<Self, Error> {
        if !geometry.has_inner_product() {
            return Err(Invalid::Unsupported("Δ_N needs a norm from an inner product").into());
        }
        Invalid::check_size("the value of F", value.len(), y.x().len())?;
        let mu = Invalid::check_positive("the modulus μ", mu)?;
        Ok(Self { mu, mean: y.clone(), mean_value: value.to_vec(), spread: 0.0, log_total: 0.0 })
    }

    /// Adds a point whose weight is `ratio` ≥ 0 times the sum of all weights before it.
    pub fn push(&mut self, geometry: &dyn Geometry, y: &Point, value: &[f64], ratio: f64) {
        let (share, rest) = (ratio / (1.0 + ratio), (1.0 + ratio).recip());
        let inputs = [value, &self.mean_value, y.x(), self.mean.x()];
        let covariance = vector::sum(inputs, |[f, mean_f, y, mean]| (f - mean_f) * (y - mean));
        let variance = geometry.divergence(y.view(), self.mean.view());
        self.spread = rest * (self.spread + share * (covariance - self.mu * variance));
        let mean = self.mean.view_mut();
        for (mean, new) in
            [(mean.x, y.x()), (mean.mirror, y.mirror()), (&mut self.mean_value, value)]
        {
            vector::update(mean, [new], move |mean, [new]| mean + share * (new - mean));
        }
        self.log_total += ratio.ln_1p();
    }

    /// The weighted mean ỹ of the points.
    pub fn mean(&self) -> &[f64] {
        self.mean.x()
    }

    /// ln S_N.
    pub fn log_total(&self) -> f64 {
        self.log_total
    }

    /// Sets `x` to the maximiser Π_B(ỹ − B⁻¹g̃/μ), where g̃ is the mean of the values, and returns
    /// Δ_N/S_N.
    pub fn maximize(&self, geometry: &mut dyn Geometry, x: &mut Point) -> Result<f64, Error> {
        x.set_step(geometry, &self.mean, self.mu.recip(), &self.mean_value)?;
        let linear =
            vector::sum([&self.mean_value, self.mean.x(), x.x()], |[f, mean, x]| f * (mean - x));
        Ok(self.spread + linear - self.mu * geometry.divergence(x.view(), self.mean.view()))
    }
}
