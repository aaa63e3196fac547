//! Solving a model of players, and differentiating its result.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use varineq_formats::{Options, Reader, Report, printable};
use varineq_kernels::deadline::{Deadline, Flag};
use varineq_model::{Scenario, Sensitivity};

use crate::arrays::Vector;
use crate::call::Call;
use crate::host::{Place, run};
use crate::outcome::Outcome;
use crate::stack::{self, Member};

type Named = Vec<(String, Vector)>;

#[derive(Debug)]
#[pyclass(frozen, module = "varineq._native")]
pub struct Compiled(pub varineq_model::Compiled);

/// The values of a solve, and the factors of its derivatives once they have been asked for.
#[derive(Clone, Debug)]
#[pyclass(frozen, from_py_object, module = "varineq._native")]
pub struct Solved(Arc<(varineq_model::Outcome, Mutex<Option<Sensitivity>>)>);

/// A result of the same model, and values by name.
#[derive(FromPyObject)]
pub struct Start(Option<Solved>, Named);

impl Start {
    fn scenario(&self) -> Scenario<'_> {
        let scenario = self.0.iter().fold(Scenario::new(), |own, from| own.start_from(&from.0.0));
        self.1.iter().fold(scenario, |own, (name, values)| own.start(name, &values.0[..]))
    }
}

#[pymethods]
impl Compiled {
    fn solve(
        &self,
        py: Python<'_>,
        parameters: Named,
        start: Start,
        call: Call,
    ) -> PyResult<(Vec<Outcome>, Option<Solved>)> {
        let (model, dim) = (self.0.clone(), self.0.dim());
        run(py, call.place(dim, dim * dim), move |host| {
            let scenario = parameters
                .iter()
                .fold(start.scenario(), |own, (name, values)| own.set(name, &values.0[..]));
            let mut solved = None;
            let outcomes = call.solve(host, &Reader::default(), Options::new(dim), |solver| {
                let solution = solved.insert(model.solve_with(solver, &scenario)?).solution.clone();
                let mut report = Report::from(&solution);
                (report.x, report.certificate) = (None, None);
                Ok((solution, report))
            })?;
            Ok((outcomes, solved.map(|outcome| Solved(Arc::new((outcome, Mutex::default()))))))
        })
    }

    /// Each of the `stacks` has the values of its parameter for `count` scenarios in turn.
    fn solve_many<'py>(
        &self,
        py: Python<'py>,
        count: usize,
        stacks: Named,
        start: Start,
        call: Call,
    ) -> PyResult<Bound<'py, PyDict>> {
        let model = self.0.clone();
        stack::solve(
            py,
            call,
            [count, model.dim(), model.draft().value_count()],
            move |solver, k| {
                let scenario = stacks.iter().fold(start.scenario(), |own, (name, all)| {
                    own.set(name, stack::part(&all.0, count, k))
                });
                let outcome = model.solve_quietly(solver, &scenario)?;
                let (values, warning) =
                    (outcome.values().to_vec(), outcome.warning().map(String::from));
                Ok(Member::new(outcome.solution, values, warning))
            },
        )
    }
}

#[pymethods]
impl Solved {
    fn values<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_slice(py, self.0.0.values())
    }

    fn describe(&self) -> String {
        printable(&self.0.0.to_string())
    }

    fn derivative<'py>(
        &self,
        py: Python<'py>,
        of: String,
        by: String,
        weights: Option<Vector>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (own, place) = (
            self.0.clone(),
            if self.0.0.solution.x.len() <= 100 { Place::Here } else { Place::Pool(0) },
        );
        let found = run(py, place, move |host| {
            let mut kept = own.1.lock().unwrap_or_else(PoisonError::into_inner);
            let sensitivity = match &mut *kept {
                Some(sensitivity) => sensitivity,
                empty => empty.insert(own.0.sensitivity()?),
            };
            let deadline = Deadline {
                started: Instant::now(),
                limit: None,
                interrupt: Some(Flag::new(host.interrupt.clone())),
            };
            let found = deadline.during(|| match weights {
                Some(weights) => sensitivity.gradient(&of, &weights.0, &by),
                None => sensitivity.derivative(&of, &by),
            });
            if found.is_none() {
                *kept = None;
            }
            Ok(found.transpose()?.unwrap_or_default())
        })?;
        Ok(PyArray1::from_vec(py, found))
    }
}
