//! The constants and sequences of the published methods.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};
use varineq_expr::quoted;
use varineq_operators::Sequence;

use crate::{Error, Formulas, Operator};

/// The parameters that may change from step to step.
const SEQUENCES: [&str; 3] = ["step", "alpha", "delta"];
/// The parameters that have no unit.
const PURE: [&str; 4] = ["tau", "phi", "alpha_exponent", "noise_exponent"];

macro_rules! parameters {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// The constants of a published method. Each is optional: L and μ are computed for an
        /// affine operator, and the others follow from them. One that the method has no use for
        /// is logged as a warning, and [listed](crate::Solution::unused_parameters) in the result.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Parameters {
            $(
                #[serde(skip_serializing_if = "Option::is_none")]
                pub(crate) $name: Option<f64>,
            )*
            /// Those that are formulas in k, and not numbers.
            #[serde(skip_serializing_if = "BTreeMap::is_empty")]
            pub(crate) formulas: BTreeMap<String, String>,
        }

        impl Parameters {
            /// The names of the parameters.
            pub const KEYS: &[&str] = &[$(stringify!($name)),*];

            /// None given.
            pub fn new() -> Self {
                Self::default()
            }
            $(
                $(#[$doc])*
                #[must_use]
                pub fn $name(mut self, value: f64) -> Self {
                    self.formulas.remove(stringify!($name));
                    Self { $name: Some(value), ..self }
                }
            )*

            /// The parameter with this name, if it is a number.
            pub fn get(&self, key: &str) -> Option<f64> {
                match key {
                    $(stringify!($name) => self.$name,)*
                    _ => None,
                }
            }

            #[inline]
            fn is_empty(&self) -> bool {
                $(self.$name.is_none() &&)* self.formulas.is_empty()
            }

            fn slot(&mut self, key: &str) -> Option<&mut Option<f64>> {
                match key {
                    $(stringify!($name) => Some(&mut self.$name),)*
                    _ => None,
                }
            }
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
    /// φ of `golden-ratio`; 1.5 by default.
    phi,
    /// α₀ of `regularized-extragradient`; L by default.
    alpha,
    /// Its exponent a; 0.4 by default.
    alpha_exponent,
    /// Its δ₀; α₀ by default, and L if that is 0.
    delta,
    /// Its exponent γ; 0.9 by default.
    noise_exponent,
    /// The error level δ of F. `regularized-extragradient` then stops at k(δ), and `auto` chooses
    /// that method.
    noise,
}

impl Parameters {
    /// Sets one of the [`Parameters::KEYS`].
    pub fn set(mut self, key: &str, value: f64) -> Result<Self, Error> {
        let unknown =
            || refusal(key, format!("is unknown; the parameters are {}", Self::KEYS.join(", ")));
        *self.slot(key).ok_or_else(unknown)? = Some(value);
        self.formulas.remove(key);
        Ok(self)
    }

    /// Makes `step`, `alpha` or `delta` a sequence, given by a [formula](Formulas) in the step
    /// k = 0, 1, 2, ….
    ///
    /// ```
    /// let falling = varineq::Parameters::new().formula("step", "0.5 / sqrt(k + 1)")?;
    /// # Ok::<(), varineq::Error>(())
    /// ```
    pub fn formula(mut self, key: &str, text: &str) -> Result<Self, Error> {
        let Some(slot) = self.slot(key).filter(|_| SEQUENCES.contains(&key)) else {
            let cause =
                format!("cannot be {}: only step, alpha and delta take a formula", quoted(text));
            return Err(refusal(key, cause));
        };
        *slot = None;
        compile(key, text)?;
        self.formulas.insert(key.into(), text.into());
        Ok(self)
    }

    /// These, and for each that is not given that of `other`.
    #[must_use]
    pub fn or(&self, other: &Self) -> Self {
        let mut both = self.clone();
        for key in other.given().filter(|key| !self.has(key)) {
            both.slot(key).into_iter().for_each(|slot| *slot = other.get(key));
            both.formulas.extend(other.formulas.get(key).map(|text| (key.into(), text.clone())));
        }
        both
    }

    fn has(&self, key: &str) -> bool {
        self.get(key).is_some() || self.formulas.contains_key(key)
    }

    /// The keys that have a number or a formula.
    pub(crate) fn given(&self) -> impl Iterator<Item = &'static str> {
        let keys = if self.is_empty() { &[] } else { Self::KEYS };
        keys.iter().copied().filter(|key| self.has(key))
    }

    /// Whether any of those given changes with the unit of F.
    pub(crate) fn have_units(&self) -> bool {
        self.given().any(|key| !PURE.contains(&key))
    }

    /// The terms of the formula for `key`, if there is one.
    pub fn sequence(&self, key: &str) -> Result<Option<Sequence>, Error> {
        self.formulas.get(key).map(|text| compile(key, text)).transpose()
    }

    /// L and the steps, for an operator whose slopes are `factor` times those of F, plus `shift`.
    pub(crate) fn steeper(&self, factor: f64, shift: f64) -> Self {
        let mut formulas = self.formulas.clone();
        if let Some(step) = formulas.get_mut("step") {
            *step = format!("({step}) / ({factor:e} + ({step}) * {shift:e})");
        }
        Self {
            lipschitz: self.lipschitz.map(|l| factor * l + shift),
            step: self.step.map(|step| step / (factor + step * shift)),
            formulas,
            ..self.clone()
        }
    }
}

/// As `step=0.1 tau=0.5`.
impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs = self.given().map(|key| match self.get(key) {
            Some(value) if value == 0.0 || (1e-4..1e6).contains(&value.abs()) => {
                format!("{key}={value}")
            }
            Some(value) => format!("{key}={value:e}"),
            None => format!("{key}={}", self.formulas[key]),
        });
        f.write_str(&pairs.collect::<Vec<_>>().join(" "))
    }
}

fn refusal(key: &str, cause: String) -> Error {
    Error::Parameter { key: key.into(), cause }
}

fn compile(key: &str, text: &str) -> Result<Sequence, Error> {
    let tape = Formulas::new(["k"], [text]).compile().map_err(|error| {
        refusal(key, format!("is neither a number nor a formula in k: {error}"))
    })?;
    let tape = Mutex::new(tape);
    Ok(Sequence::from_fn(move |k| {
        let (mut tape, mut term) = (tape.lock().unwrap_or_else(PoisonError::into_inner), [0.0]);
        tape.evaluate(&[k as f64], &mut term).map_or(f64::NAN, |()| term[0])
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_formula_passes_to_a_steeper_operator_as_a_number_does() {
        let formula = Parameters::new().formula("step", "1 / (k + 1)").unwrap().steeper(1.5, 2e-7);
        let number = Parameters::new().step(0.25).steeper(1.5, 2e-7);
        assert_eq!(formula.sequence("step").unwrap().map(|steps| steps.at(3)), number.step);
    }

    #[test]
    fn a_number_and_a_formula_replace_each_other() {
        let formula = Parameters::new().step(2.0).formula("step", "1/k").unwrap();
        let numbers = Parameters::new().step(3.0).tau(1e-9);
        assert_eq!(formula.or(&numbers).to_string(), "step=1/k tau=1e-9");
        assert_eq!(numbers.or(&formula), numbers);
        assert_eq!(formula.step(3.0).tau(1e-9), numbers);
    }
}
