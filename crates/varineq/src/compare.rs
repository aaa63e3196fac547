//! Several methods on one problem.

use std::collections::HashMap;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use varineq_methods::Method;

use crate::factory::{Factory, Ingredients};
use crate::options::Options;
use crate::recording::Merit;
use crate::sampling::Sampling;
use crate::{
    Distance, Error, Operator, Parameters, Set, Solution, Solver, Status, catalog, from_fn,
};

/// A method with its own geometry and parameters. What it leaves open is the [`Solver`]'s.
#[derive(Clone, Debug)]
pub struct Variant {
    method: String,
    label: Option<String>,
    geometry: Option<Geometry>,
    parameters: Parameters,
    /// The parameters in which its runs differ; one entry for each run.
    runs: Vec<Parameters>,
    factory: Option<Factory>,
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
    /// The seed of its samples, if it saw only those. The runs of one method share their label.
    pub seed: Option<u64>,
    /// The result, or why the method could not run on this problem.
    pub outcome: Result<Solution, Error>,
}

impl Variant {
    /// A method of the [`catalog`](crate::catalog()), unless it is given a [factory](Variant::factory).
    pub fn new(method: &str) -> Self {
        let (parameters, runs) = (Parameters::new(), vec![Parameters::new()]);
        Self { method: method.into(), label: None, geometry: None, parameters, runs, factory: None }
    }

    /// Makes it a method of one's own, which `make` builds afresh for each run. Its name may then be any.
    #[must_use]
    pub fn factory(
        self,
        make: impl for<'a> Fn(Ingredients<'a>) -> Result<Box<dyn Method + 'a>, Error>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        Self { factory: Some(Factory(Arc::new(AssertUnwindSafe(Box::new(make))))), ..self }
    }

    /// The same under another name.
    #[doc(hidden)]
    #[must_use]
    pub fn renamed(self, method: &str) -> Self {
        Self { method: method.into(), ..self }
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
        let mut options =
            Options { method, parameters, factory: self.factory.clone(), ..shared.clone() };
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
        solve: impl FnMut(&mut Self) -> Result<Solution, Error>,
    ) -> Result<Vec<Trial>, Error> {
        self.run_trials(variants, &[None], solve)
    }

    /// [`Solver::compare`] on random samples of F, once for each of the `seeds`. The methods see only the operator
    /// `sampler(seed)`, each of whose values is a new sample. The `exact` F, if there is one, serves the measures.
    ///
    /// A run takes steps up to its limit, returns the method's average, and is never solved.
    pub fn compare_sampled<S: Operator + 'static>(
        &mut self,
        sampler: impl Fn(u64) -> S + Send + Sync + 'static,
        seeds: &[u64],
        exact: Option<&mut dyn Operator>,
        set: impl Set,
        variants: &[Variant],
    ) -> Result<Vec<Trial>, Error> {
        let has_exact = exact.is_some();
        let merit = self.options.recording.as_ref().map(|recording| &recording.merit);
        if !has_exact && matches!(merit, Some(Merit::Residual | Merit::Gap | Merit::StrongGap(_))) {
            let need = "the exact F; from samples alone only a distance can be recorded".into();
            return Err(Error::Missing { method: "this measure", need });
        }
        let mut stand_in = from_fn(set.dim(), |_, out| out.fill(0.0));
        let operator: &mut dyn Operator = match exact {
            Some(exact) => exact,
            None => &mut stand_in,
        };
        let sampler = Arc::new(move |seed| Box::new(sampler(seed)) as Box<dyn Operator>);
        let samplings =
            seeds.iter().map(|&seed| Some(Sampling { sampler: sampler.clone(), seed, has_exact }));
        self.run_trials(variants, &Vec::from_iter(samplings), |solver| {
            solver.solve(&mut *operator, &set)
        })
    }

    /// Each run of the `variants`, with each of the `samplings`.
    fn run_trials(
        &mut self,
        variants: &[Variant],
        samplings: &[Option<Sampling>],
        mut solve: impl FnMut(&mut Self) -> Result<Solution, Error>,
    ) -> Result<Vec<Trial>, Error> {
        let all: Vec<_> = catalog().iter().map(|info| Variant::new(info.name)).collect();
        let variants = if variants.is_empty() { &all } else { variants };
        let mut ours = variants.iter().filter(|variant| variant.factory.is_none());
        ours.try_for_each(|variant| catalog::find(&variant.method).map(drop))?;

        let (shared, mut trials, mut labels) = (self.options.clone(), Vec::new(), HashMap::new());
        let mut idle: Vec<_> = shared.parameters.given().collect();
        let runs =
            variants.iter().flat_map(|variant| variant.runs.iter().map(move |run| (variant, run)));
        let labelled = runs.map(|(variant, run)| {
            let mut label = variant.label_of(run);
            let count = labels.entry(label.clone()).and_modify(|count| *count += 1).or_insert(1);
            if *count > 1 {
                label += &format!(" ({count})");
            }
            (variant, run.or(&variant.parameters), label)
        });
        let repeated =
            labelled.flat_map(|run| samplings.iter().map(move |sampling| (run.clone(), sampling)));
        for ((variant, own, label), sampling) in repeated {
            self.options = Options { sampling: sampling.clone(), ..variant.options(&own, &shared) };
            self.comparing = true;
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
            let seed = sampling.as_ref().map(|sampling| sampling.seed);
            trials.push(Trial { label, method: variant.method.clone(), seed, outcome });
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
