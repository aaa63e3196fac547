//! Antipin and Vasiliev, "A regularized extragradient method for solving variational
//! inequalities".

use varineq_geometry::{Error as Invalid, Geometry};
use varineq_operators::Operator;

use super::parts::{Average, Iterate, require_inner_product, state};
use crate::{Error, Method, Oracle, Step};

/// α_k = α₀(k + 1)^−a and a fixed step β, for errors of at most δ_k = (k + 1)^−γ.
///
/// The theorem asks for α_k → 0, δ_k → 0, sup β_k < 1/L, δ_k/α_k → 0,
/// (α_k − α_{k+1})/(α_k²β_k) → 0 and Σα_kβ_k = ∞. For these powers that is β < 1/L and
/// 0 < a < min(½, γ), which is checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Schedule {
    lipschitz: f64,
    step: f64,
    first_alpha: f64,
    a: f64,
    gamma: f64,
}

impl Schedule {
    /// The default a.
    pub const ALPHA_EXPONENT: f64 = 0.4;
    /// The default γ.
    pub const NOISE_EXPONENT: f64 = 0.9;

    /// β = 1/(2L), α₀ = L and the default exponents. The paper's α₀ = 1 overflows for a small L.
    pub fn new(lipschitz: f64) -> Result<Self, Error> {
        let lipschitz = Invalid::check_positive("the Lipschitz constant L", lipschitz)?;
        let (a, gamma) = (Self::ALPHA_EXPONENT, Self::NOISE_EXPONENT);
        Ok(Self { lipschitz, step: 0.5 / lipschitz, first_alpha: lipschitz, a, gamma })
    }

    /// With another β.
    pub fn with_step(self, step: f64) -> Result<Self, Error> {
        let product = step * self.lipschitz;
        Invalid::check(
            "the step times L",
            product,
            product > 0.0 && product < 1.0,
            "above 0 and below 1",
        )?;
        Ok(Self { step, ..self })
    }

    /// With another α₀. With 0 the method is plain extragradient.
    pub fn with_alpha(self, first: f64) -> Result<Self, Error> {
        Ok(Self { first_alpha: Invalid::check_nonnegative("α₀", first)?, ..self })
    }

    /// With other exponents a and γ.
    pub fn with_exponents(self, a: f64, gamma: f64) -> Result<Self, Error> {
        Invalid::check("the exponent a", a, a > 0.0, "above 0, or α_k does not tend to 0")?;
        Invalid::check(
            "the exponent a",
            a,
            a < 0.5,
            "below ½, or (α_k − α_{k+1})/(α_k²β_k) does not tend to 0",
        )?;
        Invalid::check(
            "the exponent γ",
            gamma,
            gamma > a,
            "above a, or δ_k/α_k does not tend to 0",
        )?;
        Ok(Self { a, gamma, ..self })
    }

    /// α_k.
    pub fn alpha(&self, k: u64) -> f64 {
        self.first_alpha * (k as f64 + 1.0).powf(-self.a)
    }

    /// k(δ): the last k with δ_k ≥ δ, and 0 if there is none.
    pub fn stopping_index(&self, delta: f64) -> u64 {
        // A power that is a whole number may have been rounded down.
        ((delta.powf(-self.gamma.recip()) * (1.0 + 1e-14)) as u64).saturating_sub(1)
    }
}

/// y = Π(x − β(F_k(x) + α_kx)), x⁺ = Π(x − β(F_k(y) + α_ky)): two evaluations and two projections.
///
/// It converges to the solution of least norm, even if F_k is only within δ_k(1 + ‖x‖) of F. In
/// the norm of a matrix B, the terms αx are αBx. The average is that of the y. Reports `beta` and
/// `alpha`.
#[derive(Clone, Debug)]
pub struct RegularizedExtragradient<G> {
    geometry: G,
    schedule: Schedule,
    k: u64,
    last: u64,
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
        Ok(Self { geometry, schedule, k: 0, last: u64::MAX, average: Average::new(&x), x, y, next })
    }

    /// For an operator with the fixed error level δ: stops at k(δ), with [`Step::NoiseLevel`].
    pub fn with_noise_level(self, delta: f64) -> Result<Self, Error> {
        let last =
            self.schedule.stopping_index(Invalid::check_positive("the error level δ", delta)?);
        Ok(Self { last, ..self })
    }

    /// The regularising operator R_δ: runs on F_δ = `operator` and returns x at k(δ).
    pub fn regularize(self, operator: &mut dyn Operator, delta: f64) -> Result<Vec<f64>, Error> {
        let (mut method, mut f) = (self.with_noise_level(delta)?, Oracle::new(operator));
        while method.step(&mut f)? == Step::Moved {}
        Ok(method.point().to_vec())
    }
}

impl<G: Geometry> Method for RegularizedExtragradient<G> {
    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let Self { geometry, schedule, k, last, x, y, next, average } = self;
        if k < last {
            let (alpha, beta) = (schedule.alpha(*k), schedule.step);
            let theta = move |[x, f, at]: [f64; 3]| x - beta * (f + alpha * at);
            f.operator().begin_step(*k);
            x.evaluate(f)?;
            y.point.set_prox(geometry, [x.mirror(), &x.f, x.mirror()], theta)?;
            y.evaluate(f)?;
            next.point.set_prox(geometry, [x.mirror(), &y.f, y.mirror()], theta)?;
            average.add(beta, y.x());
            std::mem::swap(x, next);
            *k += 1;
        }
        Ok(if k < last { Step::Moved } else { Step::NoiseLevel })
    }

    fn has_stopping_rule(&self) -> bool {
        self.last < u64::MAX
    }

    state!(self: "regularized-extragradient", x, "beta" = self.schedule.step, "alpha" = self.schedule.alpha(self.k));
}
