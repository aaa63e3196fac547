//! What the user chooses: the method, its geometry and the rest.

use crate::catalog::{self, MethodInfo};
use crate::perturbation::Perturbation;
use crate::recording::Recording;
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
        let chosen = catalog::find(&self.method)?;
        let info = if chosen.is_plan() && noisy { &catalog::REGULARIZED } else { chosen };
        info.check_geometry(&self.distance)?;
        if self.perturbation.is_some() {
            info.check_sees_noise()?;
        }
        Ok((!info.is_plan()).then_some(info))
    }
}
