//! The constants that a published method needs: given, computed, or missing.

use varineq_diagnostics::{matrix_norm, probe};
use varineq_geometry::{Error as Invalid, Geometry};
use varineq_methods::Sequence;

use super::setup::Setup;
use crate::distance::Normed;
use crate::instance::Class;
use crate::{Distance, Error, Parameters};

/// A [`Setup`] with its geometry, on behalf of one method.
pub(super) struct Constants<'s, 'a, 'f> {
    method: &'static str,
    pub setup: &'s mut Setup<'a, 'f>,
    pub geometry: Box<dyn Geometry + 'a>,
    stretch: (f64, f64),
}

impl<'s, 'a, 'f> Constants<'s, 'a, 'f> {
    pub fn new(method: &'static str, setup: &'s mut Setup<'a, 'f>) -> Result<Self, Error> {
        let (geometry, stretch): Normed<'a> = setup.instance.metric.geometry()?;
        Ok(Self { method, setup, geometry, stretch })
    }

    /// The number given for `key`. Whatever a method never asks for is reported as unused.
    pub fn given(&self, key: &'static str) -> Result<Option<f64>, Error> {
        match self.sequence(key)? {
            Some(_) => Err(self.missing(format!("a number for `{key}`, and takes no formula"))),
            None => Ok(self.setup.instance.parameters.get(key)),
        }
    }

    /// The formula given for `key`.
    pub fn sequence(&self, key: &'static str) -> Result<Option<Sequence>, Error> {
        debug_assert!(Parameters::KEYS.contains(&key));
        self.setup.used.borrow_mut().push(key);
        self.setup.instance.parameters.sequence(key)
    }

    /// σ, for a default that follows from it unless `key` is given.
    pub fn sigma(&self, key: &str) -> Result<f64, Error> {
        let sigma = Some(self.geometry.modulus()).filter(|&sigma| sigma > 0.0);
        sigma.ok_or_else(|| self.missing(format!("`{key}`, since this geometry has no modulus σ")))
    }

    fn missing(&self, need: String) -> Error {
        Error::Missing { method: self.method, need }
    }

    /// L in the geometry's norm.
    pub fn lipschitz(&self) -> Result<f64, Error> {
        if let Some(given) = self.given("lipschitz")? {
            return Ok(Invalid::check_positive("the Lipschitz constant L", given)?);
        }
        let constant = match (&self.setup.instance.class, self.setup.instance.metric.distance) {
            (Class::Game(payoffs), Distance::Entropy) => {
                let (least, greatest) = payoffs.extremes();
                greatest.max(-least)
            }
            (Class::Game(payoffs), _) => matrix_norm(payoffs) / self.stretch.0,
            (Class::Bilinear(matrix, alpha), _) => {
                matrix_norm(matrix).hypot(*alpha) / self.stretch.0
            }
            (Class::Lcp(f, _) | Class::Affine(f), _) => matrix_norm(f.matrix()) / self.stretch.0,
            (Class::Opaque, _) => {
                let need =
                    "the Lipschitz constant `lipschitz`, which can be computed only for a matrix";
                return Err(self.missing(need.into()));
            }
        };
        // Any number is a Lipschitz constant of a constant F.
        Ok(if constant > 0.0 { constant } else { 1.0 })
    }

    /// A first L for a method that adapts it.
    pub fn guess(&mut self) -> Result<f64, Error> {
        if self.given("lipschitz")?.is_some() {
            return self.lipschitz();
        }
        let slope = probe(
            self.setup.operator,
            self.setup.instance.set,
            0.5 * self.setup.instance.length,
            1,
        )?
        .lipschitz;
        Ok(if slope > 0.0 { slope / self.stretch.0 } else { 1.0 })
    }

    /// μ in the geometry's norm if it is known. It is negative if F is not monotone.
    pub fn modulus(&self) -> Result<Option<f64>, Error> {
        let computed = || Some(self.setup.instance.class.modulus()? / self.stretch.1);
        Ok(self.given("strong_monotonicity")?.or_else(computed))
    }

    /// μ > 0, for a method that needs it unless it has what is named in `otherwise`.
    pub fn positive_modulus(&self, otherwise: &str) -> Result<f64, Error> {
        let reason = match self.modulus()? {
            Some(mu) if mu > 0.0 => return Ok(mu),
            Some(_) if self.stretch.1.is_infinite() => "none is computed in this geometry".into(),
            Some(mu) => format!("the most that can be shown here is {:.1e}", mu + 0.0),
            None => "it can be computed only for a matrix".into(),
        };
        Err(self.missing(format!(
            "{otherwise}a strongly monotone F, with `strong_monotonicity` μ above 0; {reason}"
        )))
    }

    /// The step given, or else 0.9 of its `limit(σ, L)`.
    pub fn step(&self, limit: fn(f64, f64) -> f64) -> Result<f64, Error> {
        let default = || Ok(0.9 * limit(self.sigma("step")?, self.lipschitz()?));
        self.given("step")?.map_or_else(default, Ok)
    }
}
