//! Malitsky, "Golden ratio algorithms for variational inequalities".

use std::f64::consts::GOLDEN_RATIO;

use varineq_geometry::{Error as Invalid, Geometry};
use varineq_kernels::vector;

use super::parts::{Average, Iterate, RANGE, require_inner_product, state};
use crate::{Error, Method, Oracle, Step};

/// The adaptive golden ratio method, for a locally Lipschitz F: one evaluation and one projection.
///
/// With ρ = 1/φ + 1/φ²: λ = min(ρλ⁻, φθ‖x − x⁻‖²/(4λ⁻‖F(x) − F(x⁻)‖²), λ_max),
/// x̄ ← ((φ − 1)x + x̄)/φ, x⁺ = Π(x̄ − λF(x)), θ ← φλ/λ⁻.
///
/// The first x⁻ is a very short step from the start, and the first λ⁻ is φ/2 over the slope of F
/// between them. The average is that of the x, weighted by the steps. Reports `lambda`.
#[derive(Clone, Debug)]
pub struct GoldenRatio<G> {
    geometry: G,
    phi: f64,
    /// The last λ and the first; 0 before the first step.
    step: f64,
    first: f64,
    theta: f64,
    x: Iterate,
    previous: Iterate,
    /// The mirror image of x̄.
    center: Vec<f64>,
    average: Average,
    scratch: Vec<f64>,
}

impl<G: Geometry> GoldenRatio<G> {
    /// With φ = 1.5, in a norm from an inner product.
    pub fn new(mut geometry: G, start: &[f64]) -> Result<Self, Error> {
        require_inner_product(&geometry, "golden-ratio")?;
        let [x, previous] = Iterate::start(&mut geometry, start)?;
        let (center, average, scratch) = (x.mirror().to_vec(), Average::new(&x), x.f.clone());
        Ok(Self {
            geometry,
            phi: 1.5,
            step: 0.0,
            first: 0.0,
            theta: 1.0,
            x,
            previous,
            center,
            average,
            scratch,
        })
    }

    /// With another φ, above 1 and at most the golden ratio. There ρ is 1, and no step grows.
    pub fn with_phi(self, phi: f64) -> Result<Self, Error> {
        let within = phi > 1.0 && phi <= GOLDEN_RATIO;
        let phi = Invalid::check("φ", phi, within, "above 1 and at most the golden ratio")?;
        Ok(Self { phi, ..self })
    }

    /// ‖x − x⁻‖/‖F(x) − F(x⁻)‖: infinite if F has not changed.
    fn inverse_slope(&mut self) -> f64 {
        let Self { geometry, x, previous, scratch, .. } = self;
        let distance = (2.0 * x.divergence(geometry, previous)).sqrt() + x.resolution(geometry);
        distance / x.change(geometry, previous, scratch)
    }

    fn begin(&mut self, f: &mut Oracle<'_>) -> Result<(), Error> {
        let Self { geometry, x, previous, .. } = self;
        x.evaluate(f)?;
        let unit = geometry.norm(x.x()).max(1.0) / geometry.dual_norm(&x.f).max(1e-100);
        previous.prox(geometry, x, 1e-6 * unit, &x.f)?;
        previous.evaluate(f)?;
        self.first = Some(0.5 * self.phi * self.inverse_slope())
            .filter(|step| step.is_finite())
            .unwrap_or(unit);
        self.step = self.first;
        Ok(())
    }
}

impl<G: Geometry> Method for GoldenRatio<G> {
    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        f.begin_step(self.average.len);
        if self.step == 0.0 {
            self.begin(f)?;
        }
        let (phi, rho) = (self.phi, 1.0 / self.phi + 1.0 / (self.phi * self.phi));
        let local = phi * self.theta * self.inverse_slope().powi(2) / (4.0 * self.step);
        let step = (rho * self.step).min(local).clamp(self.first / RANGE, self.first * RANGE);
        let Self { geometry, x, previous, center, average, .. } = self;
        average.add(step, x.x());
        vector::update(center, [x.mirror()], move |center, [x]| ((phi - 1.0) * x + center) / phi);
        previous.point.set_prox_with_step(geometry, step, [center, &x.f], move |[center, f]| {
            center - step * f
        })?;
        std::mem::swap(x, previous);
        x.evaluate(f)?;
        (self.theta, self.step) = (phi * step / self.step, step);
        Ok(Step::Moved)
    }

    fn value(&self) -> Option<&[f64]> {
        (self.step > 0.0).then_some(&self.x.f)
    }

    state!(self: "golden-ratio", x, "lambda" = self.step);
}
