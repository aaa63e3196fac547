//! Several methods on one problem.

use std::collections::HashMap;

use crate::options::Options;
use crate::{Distance, Error, Operator, Parameters, Set, Solution, Solver, Status, catalog};

/// A method with its own geometry and parameters. What it leaves open is the [`Solver`]'s.
#[derive(Clone, Debug)]
pub struct Variant {
    method: String,
    label: Option<String>,
    geometry: Option<Geometry>,
    parameters: Parameters,
    /// The parameters in which its runs differ; one entry for each run.
    runs: Vec<Parameters>,
}

#[derive(Clone, Debug)]
struct Geometry {
    name: String,
    distance: Distance,
    known: Parameters,
}

/// One run of a comparison.
#[derive(Debug)]
#[non_exhaustive]
pub struct Trial {
    /// What tells it from the other runs.
    pub label: String,
    /// The method that was asked for.
    pub method: String,
    /// The result, or why the method could not run on this problem.
    pub outcome: Result<Solution, Error>,
}

impl Variant {
    /// A method of the [`catalog`](crate::catalog()).
    pub fn new(method: &str) -> Self {
        let (parameters, runs) = (Parameters::new(), vec![Parameters::new()]);
        Self { method: method.into(), label: None, geometry: None, parameters, runs }
    }

    /// Its name in the results. The default lists the method, its geometry and its parameters.
    #[must_use]
    pub fn label(self, label: &str) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// Its geometry.
    #[must_use]
    pub fn distance(self, distance: Distance) -> Self {
        let name = match distance {
            Distance::Euclidean => "euclidean".into(),
            Distance::Entropy => "entropy".into(),
            Distance::Lp(p) => format!("lp p={p}"),
            Distance::Diagonal(_) => "diagonal".into(),
            Distance::Dense(_) => "dense".into(),
            Distance::BoxSimplex { .. } => "box-simplex".into(),
        };
        self.geometry(&name, distance, Parameters::new())
    }

    /// Its geometry, with a name for labels and the problem's constants there.
    #[doc(hidden)]
    #[must_use]
    pub fn geometry(self, name: &str, distance: Distance, known: Parameters) -> Self {
        Self { geometry: Some(Geometry { name: name.into(), distance, known }), ..self }
    }

    /// Its parameters.
    #[must_use]
    pub fn parameters(self, parameters: Parameters) -> Self {
        Self { parameters, ..self }
    }

    /// Runs once with each of the `values` on top of its parameters. Several sweeps give every
    /// combination.
    #[must_use]
    pub fn sweep(self, values: impl IntoIterator<Item = Parameters>) -> Self {
        let values = Vec::from_iter(values);
        let runs = self.runs.iter().flat_map(|run| values.iter().map(|value| value.or(run)));
        Self { runs: runs.collect(), ..self }
    }

    fn label_of(&self, run: &Parameters) -> String {
        let words = match &self.label {
            Some(label) => [label.clone(), String::new(), run.to_string()],
            None => [
                self.method.clone(),
                self.geometry.iter().map(|geometry| &geometry.name[..]).collect(),
                run.or(&self.parameters).to_string(),
            ],
        };
        words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
    }

    fn options(&self, own: &Parameters, shared: &Options) -> Options {
        let (method, parameters) = (self.method.clone(), own.or(&shared.parameters));
        let mut options = Options { method, parameters, ..shared.clone() };
        if let Some(Geometry { distance, known, .. }) = self.geometry.clone()
            && distance != shared.distance
        {
            (options.distance, options.known) = (distance, known);
        }
        options
    }
}

impl Solver<'_> {
    /// Solves once for each run of the `variants`, or with every method if there is none. The
    /// limits hold for each run, and an interrupted run is the last.
    ///
    /// `Err` means an unknown method, or an operator that failed.
    pub fn compare(
        &mut self,
        mut operator: impl Operator,
        set: impl Set,
        variants: &[Variant],
    ) -> Result<Vec<Trial>, Error> {
        self.compare_with(variants, |solver| solver.solve(&mut operator, &set))
    }

    /// [`Solver::compare`] for a problem that `solve` poses, such as one with constraints.
    pub fn compare_with(
        &mut self,
        variants: &[Variant],
        mut solve: impl FnMut(&mut Self) -> Result<Solution, Error>,
    ) -> Result<Vec<Trial>, Error> {
        let all: Vec<_> = catalog().iter().map(|info| Variant::new(info.name)).collect();
        let variants = if variants.is_empty() { &all } else { variants };
        variants.iter().try_for_each(|variant| catalog::find(&variant.method).map(drop))?;

        let (shared, mut trials, mut labels) = (self.options.clone(), Vec::new(), HashMap::new());
        let mut idle: Vec<_> = shared.parameters.given().collect();
        let runs =
            variants.iter().flat_map(|variant| variant.runs.iter().map(move |run| (variant, run)));
        for (variant, run) in runs {
            let (own, mut label) = (run.or(&variant.parameters), variant.label_of(run));
            let count = labels.entry(label.clone()).and_modify(|count| *count += 1).or_insert(1);
            if *count > 1 {
                label += &format!(" ({count})");
            }
            (self.options, self.comparing) = (variant.options(&own, &shared), true);
            let outcome = solve(self);
            (self.options, self.comparing) = (shared.clone(), false);
            match &outcome {
                Err(Error::Operator(_)) => return outcome.map(|_| trials),
                Err(_) => {}
                Ok(solution) => {
                    let unused =
                        |key: &str| solution.unused_parameters.iter().any(|name| name == key);
                    for key in own.given().filter(|key| unused(key)) {
                        tracing::warn!("{label} did not use the parameter `{key}`");
                    }
                    idle.retain(|key| unused(key) || own.given().any(|own| own == *key));
                }
            }
            let ended = outcome.as_ref().is_ok_and(|found| found.status == Status::Interrupted);
            trials.push(Trial { label, method: variant.method.clone(), outcome });
            if ended {
                return Ok(trials);
            }
        }
        for key in idle.iter().filter(|_| trials.iter().any(|trial| trial.outcome.is_ok())) {
            tracing::warn!("no method used the shared parameter `{key}`");
        }
        Ok(trials)
    }
}
