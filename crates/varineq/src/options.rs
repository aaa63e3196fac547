//! What the user chooses: the method, its geometry and the rest.

use crate::catalog::{self, MethodInfo};
use crate::factory::Factory;
use crate::perturbation::Perturbation;
use crate::recording::Recording;
use crate::sampling::Sampling;
use crate::{Distance, Error, Parameters};

/// The options of a [`Solver`](crate::Solver) that are not those of its run.
#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub method: String,
    pub distance: Distance,
    pub parameters: Parameters,
    /// The constants that come with the problem, in that geometry.
    pub known: Parameters,
    pub perturbation: Option<Perturbation>,
    /// What makes the method, if it is the user's own.
    pub factory: Option<Factory>,
    pub sampling: Option<Sampling>,
    pub recording: Option<Recording>,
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
            known: Parameters::new(),
            perturbation: None,
            factory: None,
            sampling: None,
            recording: None,
            start: None,
            length: 1.0,
            least_norm: false,
            memory: 2 << 30,
        }
    }
}

impl Options {
    /// The parameters that were given, or else are known.
    pub fn constants(&self) -> Parameters {
        let noise = self.perturbation.as_ref().and_then(Perturbation::fixed_level);
        let known = noise.into_iter().fold(self.known.clone(), Parameters::noise);
        self.parameters.or(&known)
    }

    /// The one method to run. `None` for the plan of `auto`, which does not suit a noisy F.
    pub fn named(&self) -> Result<Option<&'static MethodInfo>, Error> {
        let noisy = self.parameters.noise.is_some() || self.perturbation.is_some();
        let chosen = match self.factory {
            Some(_) => &catalog::FROM_FACTORY,
            None => catalog::find(&self.method)?,
        };
        if self.sampling.is_some() && (!chosen.is_published() || noisy || self.least_norm) {
            let need = "an exact F; samples suit a published method or one's own, without `noise`, a perturbation or `least_norm`";
            return Err(Error::Missing { method: chosen.name, need: need.into() });
        }
        let info = if chosen.is_plan() && noisy { &catalog::REGULARIZED } else { chosen };
        info.check_geometry(&self.distance)?;
        if self.perturbation.is_some() {
            info.check_sees_noise()?;
        }
        Ok((!info.is_plan()).then_some(info))
    }
}
