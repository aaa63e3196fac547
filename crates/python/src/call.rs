//! The keywords that all solves share.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyString};
use varineq::experiment::{Recording, Trial, Variant};
use varineq::operators::Failure;
use varineq::{Error, Matrix, Operator, Progress, Set, Settings, Solution, Solver};
use varineq_formats::{Options, Reader, Report, Setting};

use crate::arrays::Vector;
use crate::function::{Function, Map};
use crate::generator::Generator;
use crate::host::{Host, POLL, Place, run};
use crate::outcome::Outcome;

/// A problem runs on the caller's thread if nothing in its solve is large enough to be shared among
/// threads. These are the most variables and entries of such a matrix, and the most rows that the
/// Jacobian of a function may have.
const SMALL: (usize, usize) = (350, (1 << 15) - 1);
const SMALL_FUNCTION: usize = 1020;

/// The measure, the steps between records, the solution, and whether to keep the iterates.
#[derive(FromPyObject)]
struct Content(String, Option<u64>, Option<Vector>, bool);

/// The sampled F, the function that seeds it, the seeds, and whether there is an exact F too.
#[derive(FromPyObject)]
pub struct Samples(Map, Py<PyAny>, Vec<u64>, bool);

/// An option that the Python half has made plain: a bool, a float, a str, or a list or a dict of those.
struct Value(Setting);

impl FromPyObject<'_, '_> for Value {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let entry = |(key, own): (Bound<'_, PyAny>, Bound<'_, PyAny>)| {
            Ok((key.extract()?, own.extract::<Self>()?.0))
        };
        Ok(Self(match object.cast::<PyDict>() {
            Ok(table) => Setting::Table(table.iter().map(entry).collect::<PyResult<_>>()?),
            _ if object.is_instance_of::<PyBool>() => Setting::Flag(object.extract()?),
            _ if object.is_instance_of::<PyFloat>() => object.extract::<f64>()?.into(),
            _ if object.is_instance_of::<PyString>() => Setting::Text(object.extract()?),
            _ => Setting::List(
                object.extract::<Vec<Self>>()?.into_iter().map(|item| item.0).collect(),
            ),
        }))
    }
}

/// `Call` of the Python half.
#[derive(Default, FromPyObject)]
pub struct Call {
    method: Option<String>,
    tol: Option<f64>,
    max_iter: Option<u64>,
    time_limit: Option<f64>,
    pub threads: usize,
    callback: Option<Py<PyAny>>,
    history: bool,
    content: Option<Content>,
    /// Tables of a problem file.
    options: Option<Value>,
    /// In a comparison, each method as a flag or as a table.
    methods: Option<Vec<Value>>,
    /// Those of them that are generators: the place among the methods, the name, and what begins a run.
    generators: Vec<(usize, String, Py<PyAny>)>,
    pub samples: Option<Samples>,
    is_sampled: bool,
    pub start: Option<Vector>,
}

impl Call {
    pub fn place(&self, dim: usize, entries: usize) -> Place {
        if dim <= SMALL.0 && entries <= SMALL.1 { Place::Here } else { self.pool() }
    }

    pub fn place_of_function(&self, rows: usize) -> Place {
        if rows <= SMALL_FUNCTION && self.generators.is_empty() { Place::Here } else { self.pool() }
    }

    pub fn pool(&self) -> Place {
        Place::Pool(self.threads)
    }

    pub fn settings(&self, mut settings: Settings, host: &Host) -> Settings {
        settings = self.tol.into_iter().fold(settings, Settings::tolerance);
        settings = self.max_iter.into_iter().fold(settings, Settings::max_iterations);
        settings = self.time_limit.into_iter().fold(settings, Settings::time_limit);
        settings.history(self.history).interrupt(host.interrupt.clone())
    }

    /// Calls the callback, and on the caller's thread looks for Ctrl-C.
    pub fn observer(
        &mut self,
        host: &Host,
    ) -> impl FnMut(&Progress<'_>) -> ControlFlow<()> + Send + use<> {
        let (host, callback, mut looked) =
            (host.clone(), self.callback.take().map(Arc::new), Instant::now());
        move |&Progress { record, method, .. }| {
            let mut stop = Some(false);
            if let Some(callback) = callback.clone() {
                let (name, x) = (method.name().to_owned(), method.point().to_vec());
                stop = host.call(move |py| {
                    let x = PyArray1::from_vec(py, x);
                    let progress = (
                        x,
                        record.iteration,
                        record.evaluations,
                        record.seconds,
                        record.measure,
                        name,
                    );
                    callback.bind(py).call1(progress)?.is_truthy()
                });
            } else if host.is_caller() && looked.elapsed() > POLL {
                looked = Instant::now();
                stop = host.call(|py| py.check_signals().map(|()| false));
            }
            if stop == Some(false) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        }
    }

    /// Has `solve` pose a problem with this `matrix`, under the default options.
    pub fn solve_plainly(
        py: Python<'_>,
        matrix: Matrix,
        solve: impl FnOnce(&mut Solver<'_>) -> Result<(Report, Solution), Error> + Send + 'static,
    ) -> PyResult<Option<Outcome>> {
        let (rows, columns) = (matrix.rows(), matrix.columns());
        run(py, Self::default().place(rows + columns, rows * columns), |host| {
            let settings = Settings::new().interrupt(host.interrupt.clone());
            let solver =
                &mut Solver::new().settings(settings).observe(Self::default().observer(host));
            let (report, solution) = solve(solver)?;
            Ok(Some(Outcome::new(solution, report, &Reader::default(), false)))
        })
    }

    /// Has `solve` pose the problem once, or for each run of a comparison.
    pub fn solve(
        mut self,
        host: &Host,
        reader: &Reader,
        mut options: Options,
        mut solve: impl FnMut(&mut Solver<'_>) -> Result<(Solution, Report), Error>,
    ) -> Result<Vec<Outcome>, Failure> {
        let (mut solver, variants) = self.solver(host, reader, &mut options)?;
        if self.methods.is_none() {
            let (solution, report) = solve(&mut solver)?;
            return Ok(vec![self.outcome(solution, report, reader)]);
        }
        let mut reports = Vec::new();
        let trials = solver.compare_with(&variants, |solver| {
            solve(solver).map(|(solution, report)| {
                reports.push(report);
                solution
            })
        })?;
        self.outcomes(trials, reports, reader, !variants.is_empty())
    }

    /// The solver for the members of a stack, which have `dim` unknowns.
    pub fn solver_for_stack(mut self, host: &Host, dim: usize) -> Result<Solver<'static>, Failure> {
        self.solver(host, &Reader::default(), &mut Options::new(dim))
            .map(|(solver, _)| solver.terse())
    }

    /// A comparison on `samples`, in which `function` may serve the measures.
    pub fn compare_sampled(
        mut self,
        Samples(sample, reseed, seeds, has_exact): Samples,
        function: &mut Function,
        set: &dyn Set,
    ) -> Result<Vec<Outcome>, Failure> {
        let (host, dim, reader) = (function.host.clone(), function.dim, Reader::default());
        let (mut solver, variants) = self.solver(&host, &reader, &mut Options::new(dim))?;
        let (sample, reseed) = (Arc::new(sample), Arc::new(reseed));
        let sampler = move |seed: u64| {
            let reseed = reseed.clone();
            // After an exception the run ends at its first sample.
            host.call(move |py| reseed.call1(py, (seed,)));
            Function { host: host.clone(), dim, fun: sample.clone(), jac: None, pattern: None }
        };
        let exact = has_exact.then_some(function as &mut dyn Operator);
        let trials = solver.compare_sampled(sampler, &seeds, exact, set, &variants)?;
        let reports = trials.iter().flat_map(|trial| &trial.outcome).map(Report::from).collect();
        self.outcomes(trials, reports, &reader, !variants.is_empty())
    }

    fn outcome(&self, solution: Solution, report: Report, reader: &Reader) -> Outcome {
        let measure = self.content.as_ref().map(|content| content.0.clone());
        Outcome::new(solution, report, reader, self.history).of_measure(measure)
    }

    /// Those of the `trials` that ran, each with one of the `reports`. The others bring a warning if they `were_listed`.
    fn outcomes(
        &self,
        trials: Vec<Trial>,
        reports: Vec<Report>,
        reader: &Reader,
        were_listed: bool,
    ) -> Result<Vec<Outcome>, Failure> {
        let (mut reports, mut outcomes, mut refusal) = (reports.into_iter(), Vec::new(), None);
        for trial in trials {
            match trial.outcome.map(|solution| (solution, reports.next())) {
                Ok((solution, report)) => outcomes.extend(report.map(|mut report| {
                    (report.method, report.label) = (trial.method, Some(trial.label));
                    self.outcome(solution, report, reader).of_seed(trial.seed)
                })),
                Err(error) => {
                    if were_listed {
                        tracing::warn!("{} was not run: {error}", trial.label);
                    }
                    refusal.get_or_insert(error);
                }
            }
        }
        refusal.filter(|_| outcomes.is_empty()).map_or(Ok(outcomes), |error| Err(error.into()))
    }

    /// The solver, and the methods to compare.
    fn solver(
        &mut self,
        host: &Host,
        reader: &Reader,
        options: &mut Options,
    ) -> Result<(Solver<'static>, Vec<Variant>), Failure> {
        if let Some(Value(Setting::Table(tables))) = &self.options {
            options.read_settings(reader, tables).map_err(|cause| format!("options: {cause}"))?;
        }
        if let Some(method) = &self.method {
            options.choose(reader, method)?;
        }
        let (mut variants, mut generators) = (Vec::new(), self.generators.drain(..).peekable());
        for (k, Value(method)) in self.methods.iter().flatten().enumerate() {
            options.clear_variants();
            match method {
                Setting::Text(flag) => options.choose_several(reader, flag),
                table => options.read_settings(reader, &[("compare".into(), table.clone())]),
            }
            .map_err(|cause| format!("methods[{k}]: {cause}"))?;
            let own = generators
                .next_if(|own| own.0 == k)
                .map(|(_, name, begin)| (name, Arc::new(begin)));
            variants.extend(options.variants().iter().cloned().map(|variant| match own.clone() {
                Some((name, begin)) => {
                    let host = host.clone();
                    (variant.renamed(&name)).factory(move |parts| {
                        Ok(Box::new(Generator::new(&name, &begin, &host, parts)?))
                    })
                }
                None => variant,
            }));
        }
        drop(generators);
        if variants.is_empty() {
            variants = options.variants().to_vec();
        }
        let mut settings = self.settings(options.settings(), host);
        // A run on samples takes its given number of steps.
        if self.methods.is_some() && !self.is_sampled {
            settings = settings.for_comparison();
        }
        let mut solver = options.solver().settings(settings).observe(self.observer(host));
        if let Some(Content(measure, every, solution, iterates)) = &mut self.content {
            let recording =
                Recording::new(options.merit(measure, solution.take().map(|point| point.0))?);
            let recording = recording.quantities(true).iterates(*iterates);
            solver = solver.record(every.iter().copied().fold(recording, Recording::every));
        }
        Ok((self.start.iter().fold(solver, |solver, start| solver.start(&start.0)), variants))
    }
}
