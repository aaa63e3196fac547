//! What the user chooses: the method, its geometry and its parameters.

use serde::{Deserialize, Serialize};
use varineq_geometry::{BNorm, Entropy, Euclidean, Geometry, Lp, ProductGeometry};

use crate::{BoxSet, Error, Set};

/// The options of a [`Solver`](crate::Solver) that are not those of its run.
#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub method: String,
    pub distance: Distance,
    pub parameters: Parameters,
    pub start: Option<Vec<f64>>,
    pub length: f64,
    pub least_norm: bool,
    /// The bytes that a factorisation may take.
    pub memory: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: "auto".into(),
            distance: Distance::Euclidean,
            parameters: Parameters::new(),
            start: None,
            length: 1.0,
            least_norm: false,
            memory: 2 << 30,
        }
    }
}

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

/// The user's distance on the user's set. Multipliers are Euclidean.
#[derive(Clone, Copy)]
pub(crate) struct Metric<'a> {
    pub distance: &'a Distance,
    pub set: &'a dyn Set,
    /// The set of the multipliers, and that of x and the multipliers together.
    pub multipliers: Option<(&'a BoxSet, &'a dyn Set)>,
}

impl<'a> Metric<'a> {
    pub fn geometry(&self) -> Result<Normed<'a>, Error> {
        let Some((cone, both)) = self.multipliers else { return self.distance.on(self.set) };
        let covers_both = match self.distance {
            Distance::Euclidean => true,
            Distance::Diagonal(diagonal) => diagonal.len() == both.dim(),
            Distance::Dense(entries) => entries.len() == both.dim().pow(2),
            Distance::Lp(_) => BoxSet::of(both).is_some(),
            Distance::Entropy => false,
        };
        if covers_both {
            return self.distance.on(both);
        }
        let (geometry, (least, greatest)) = self.distance.on(self.set)?;
        let product = ProductGeometry::new().with(geometry).with(Euclidean::new(cone));
        Ok((Box::new(product), (least.min(1.0), greatest.max(1.0))))
    }
}

impl Distance {
    fn on<'a>(&self, set: &'a dyn Set) -> Result<Normed<'a>, Error> {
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
