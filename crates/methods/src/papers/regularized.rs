//! Antipin and Vasiliev, "A regularized extragradient method for solving variational
//! inequalities".

use varineq_geometry::{Error as Invalid, Geometry};
use varineq_operators::Operator;

use super::parts::{Average, Iterate, out_of_range, require_inner_product, state};
use super::schedule::{Schedule, TIE};
use crate::{Error, Method, Oracle, Sequence, Step};

/// y = Π(x − β_k(F_k(x) + α_kx)), x⁺ = Π(x − β_k(F_k(y) + α_ky)): two evaluations and two
/// projections.
///
/// It converges to the solution of least norm, even if F_k is only within δ_k(1 + ‖x‖) of F. In
/// the norm of a matrix B, the terms αx are αBx. The average is that of the y, weighted by the
/// steps. Reports the next `beta` and `alpha`.
///
/// Any of the [`Schedule`]'s sequences can be replaced. Each β_k is still checked against its L,
/// but the theorem's limits are then yours to ensure.
#[derive(Clone, Debug)]
pub struct RegularizedExtragradient<G> {
    geometry: G,
    schedule: Schedule,
    alphas: Sequence,
    steps: Sequence,
    deltas: Sequence,
    /// The fixed error level δ of F.
    noise: Option<f64>,
    x: Iterate,
    y: Iterate,
    next: Iterate,
    average: Average,
}

impl<G: Geometry> RegularizedExtragradient<G> {
    /// In a norm from an inner product.
    pub fn new(mut geometry: G, start: &[f64], schedule: Schedule) -> Result<Self, Error> {
        require_inner_product(&geometry, "regularized-extragradient")?;
        let [x, y, next] = Iterate::start(&mut geometry, start)?;
        let ([alphas, steps, deltas], average) = (schedule.sequences(), Average::new(&x));
        Ok(Self { geometry, schedule, alphas, steps, deltas, noise: None, x, y, next, average })
    }

    /// With these α_k. The δ_k stay as they are.
    #[must_use]
    pub fn with_alphas(self, alphas: Sequence) -> Self {
        Self { alphas, ..self }
    }

    /// With these β_k.
    #[must_use]
    pub fn with_steps(self, steps: Sequence) -> Self {
        Self { steps, ..self }
    }

    /// With these δ_k, which only the stopping rule reads.
    #[must_use]
    pub fn with_deltas(self, deltas: Sequence) -> Self {
        Self { deltas, ..self }
    }

    /// For an operator with the fixed error level δ: stops with [`Step::NoiseLevel`] at k(δ), the
    /// last k up to which no δ_k is below δ.
    pub fn with_noise_level(self, delta: f64) -> Result<Self, Error> {
        Ok(Self { noise: Some(Invalid::check_positive("the error level δ", delta)?), ..self })
    }

    /// The regularising operator R_δ: runs on F_δ = `operator` and returns x at k(δ).
    pub fn regularize(self, operator: &mut dyn Operator, delta: f64) -> Result<Vec<f64>, Error> {
        let (mut method, mut f) = (self.with_noise_level(delta)?, Oracle::new(operator));
        while method.step(&mut f)? == Step::Moved {}
        Ok(method.point().to_vec())
    }

    /// Whether the present k is k(δ).
    fn is_at_noise_level(&self) -> Result<bool, Error> {
        let (Some(delta), k) = (self.noise, self.average.len) else { return Ok(false) };
        let is_below = |k| {
            Invalid::check_nonnegative("δ_k", self.deltas.at(k))
                .map(|level| level < delta * (1.0 - TIE))
        };
        Ok(k == 0 && is_below(0)? || is_below(k + 1)?)
    }
}

impl<G: Geometry> Method for RegularizedExtragradient<G> {
    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        if self.is_at_noise_level()? {
            return Ok(Step::NoiseLevel);
        }
        let Self { geometry, schedule, alphas, steps, x, y, next, average, .. } = self;
        let k = average.len;
        let alpha =
            Invalid::check_nonnegative("α", alphas.at(k)).map_err(out_of_range("alpha", k))?;
        let beta = schedule.check_step(steps.at(k)).map_err(out_of_range("step", k))?;
        let theta = move |[x, f, at]: [f64; 3]| x - beta * (f + alpha * at);
        // F_k and α_k share their k, whatever a driver has counted.
        f.operator().begin_step(k);
        x.evaluate(f)?;
        y.point.set_prox_with_step(geometry, beta, [x.mirror(), &x.f, x.mirror()], theta)?;
        y.evaluate(f)?;
        next.point.set_prox_with_step(geometry, beta, [x.mirror(), &y.f, y.mirror()], theta)?;
        average.add(beta, y.x());
        std::mem::swap(x, next);
        Ok(if self.is_at_noise_level()? { Step::NoiseLevel } else { Step::Moved })
    }

    fn has_stopping_rule(&self) -> bool {
        self.noise.is_some()
    }

    state!(self: "regularized-extragradient", x,
        "beta" = self.steps.at(self.average.len), "alpha" = self.alphas.at(self.average.len));
}
