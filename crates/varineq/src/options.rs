//! The geometry and the parameters of a method that is chosen by name.

use serde::{Deserialize, Serialize};
use varineq_geometry::{BNorm, Entropy, Euclidean, Geometry, Lp};

use crate::{Error, Set};

/// The geometry in which a published method takes its steps. The measure does not depend on it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Distance {
    /// ½‖x‖₂².
    #[default]
    Euclidean,
    /// Entropy, on a simplex or a product of simplices.
    Entropy,
    /// ½‖x‖ₚ² with this p.
    Lp(f64),
    /// ½⟨Bx, x⟩ with this diagonal of B.
    Diagonal(Vec<f64>),
    /// ½⟨Bx, x⟩ with these entries of B, row after row.
    Dense(Vec<f64>),
}

/// A geometry, and the least and the greatest ‖x‖²/‖x‖₂² that its norm is known to have.
pub(crate) type Normed<'a> = (Box<dyn Geometry + 'a>, (f64, f64));

impl Distance {
    pub(crate) fn on<'a>(&self, set: &'a dyn Set) -> Result<Normed<'a>, Error> {
        let b_norm = |geometry: BNorm<&'a dyn Set>| -> Normed<'a> {
            let spectrum = geometry.spectrum();
            (Box::new(geometry), spectrum)
        };
        Ok(match self {
            Self::Euclidean => (Box::new(Euclidean::new(set)), (1.0, 1.0)),
            Self::Entropy => (Box::new(Entropy::new(set)?), (1.0, f64::INFINITY)),
            Self::Lp(p) => {
                (Box::new(Lp::new(set, *p)?), (1.0, if *p == 2.0 { 1.0 } else { f64::INFINITY }))
            }
            Self::Diagonal(diagonal) => b_norm(BNorm::diagonal(set, &diagonal[..])?),
            Self::Dense(entries) => b_norm(BNorm::dense(set, &entries[..])?),
        })
    }
}

macro_rules! parameters {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// The constants of a published method. Each is optional: L and μ are computed for an
        /// affine operator, and the others follow from them. A method ignores those it has no use
        /// for.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Parameters {
            $(
                #[serde(skip_serializing_if = "Option::is_none")]
                pub(crate) $name: Option<f64>,
            )*
        }

        impl Parameters {
            /// None given.
            pub fn new() -> Self {
                Self::default()
            }
            $(
                $(#[$doc])*
                #[must_use]
                pub fn $name(self, value: f64) -> Self {
                    Self { $name: Some(value), ..self }
                }
            )*
        }
    };
}

parameters! {
    /// The step, or the first step of a method that adapts it.
    step,
    /// The Lipschitz constant L in the geometry's norm, or the first guess of a method that adapts
    /// it. For the mirror-prox methods it is relative to the geometry.
    lipschitz,
    /// The modulus μ of strong monotonicity, in the same sense.
    strong_monotonicity,
    /// τ of `bregman-extragradient`; 0.9σ by default.
    tau,
    /// δ of `mirror-prox-slack` and `mirror-prox-scaled-slack`; 0 by default.
    slack,
    /// α₀ of `regularized-extragradient`; L by default.
    alpha,
    /// Its exponent a; 0.4 by default.
    alpha_exponent,
    /// Its exponent γ; 0.9 by default.
    noise_exponent,
    /// The error level δ of F. `regularized-extragradient` then stops at k(δ), and `auto` chooses
    /// that method.
    noise,
}
