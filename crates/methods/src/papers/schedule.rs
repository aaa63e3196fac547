//! The standard sequences of the regularised extragradient method.

use varineq_geometry::Error as Invalid;

use crate::{Error, Sequence};

/// A δ_k that is δ but for this relative rounding error counts as δ.
pub(super) const TIE: f64 = 1e-14;

/// α_k = α₀(k + 1)^−a and a fixed step β, for errors of at most δ_k = δ₀(k + 1)^−γ.
///
/// The theorem asks for α_k → 0, δ_k → 0, sup β_k < 1/L, δ_k/α_k → 0,
/// (α_k − α_{k+1})/(α_k²β_k) → 0 and Σα_kβ_k = ∞. For these powers that is β < 1/L and
/// 0 < a < min(1, γ), which is checked.
///
/// The paper has α₀ = δ₀ = 1, which suits an L of about 1. But α, δ and L share one unit, so here α₀
/// is L and δ₀ is α₀ unless they are set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Schedule {
    lipschitz: f64,
    step: f64,
    first_alpha: f64,
    first_delta: Option<f64>,
    a: f64,
    gamma: f64,
}

impl Schedule {
    /// The default a.
    pub const ALPHA_EXPONENT: f64 = 0.4;
    /// The default γ.
    pub const NOISE_EXPONENT: f64 = 0.9;

    /// β = 1/(2L), α₀ = δ₀ = L and the default exponents.
    pub fn new(lipschitz: f64) -> Result<Self, Error> {
        let lipschitz = Invalid::check_positive("the Lipschitz constant L", lipschitz)?;
        let (a, gamma) = (Self::ALPHA_EXPONENT, Self::NOISE_EXPONENT);
        Ok(Self {
            lipschitz,
            step: 0.5 / lipschitz,
            first_alpha: lipschitz,
            first_delta: None,
            a,
            gamma,
        })
    }

    /// With another β.
    pub fn with_step(self, step: f64) -> Result<Self, Error> {
        Ok(Self { step: self.check_step(step)?, ..self })
    }

    pub(super) fn check_step(&self, step: f64) -> Result<f64, Error> {
        let product = step * self.lipschitz;
        Invalid::check(
            "the step times L",
            product,
            product > 0.0 && product < 1.0,
            "above 0 and below 1",
        )?;
        Ok(step)
    }

    /// With another α₀. With 0 the method is plain extragradient.
    pub fn with_alpha(self, first: f64) -> Result<Self, Error> {
        Ok(Self { first_alpha: Invalid::check_nonnegative("α₀", first)?, ..self })
    }

    /// With another δ₀.
    pub fn with_delta(self, first: f64) -> Result<Self, Error> {
        Ok(Self { first_delta: Some(Invalid::check_positive("δ₀", first)?), ..self })
    }

    /// With other exponents a and γ.
    pub fn with_exponents(self, a: f64, gamma: f64) -> Result<Self, Error> {
        Invalid::check("the exponent a", a, a > 0.0, "above 0, or α_k does not tend to 0")?;
        Invalid::check(
            "the exponent a",
            a,
            a < 1.0,
            "below 1, or (α_k − α_{k+1})/(α_k²β_k) does not tend to 0",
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
        let ratio = delta * (1.0 - TIE) / self.first_delta();
        (ratio.powf(-self.gamma.recip()) as u64).saturating_sub(1)
    }

    /// Without regularisation δ₀ is L.
    fn first_delta(&self) -> f64 {
        let alpha = Some(self.first_alpha).filter(|&alpha| alpha > 0.0);
        self.first_delta.or(alpha).unwrap_or(self.lipschitz)
    }

    /// α_k, β_k and δ_k.
    pub(super) fn sequences(self) -> [Sequence; 3] {
        [
            Sequence::from_fn(move |k| self.alpha(k)),
            Sequence::constant(self.step),
            Sequence::decaying(self.first_delta(), self.gamma),
        ]
    }
}
