//! A result on its way to Python.

use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use varineq::{Record, Solution, State};
use varineq_formats::{ByPlayer, Reader, Report};
use varineq_traffic::{Skim, Trips};

/// A result, whose text for a person is made only when it is wanted.
#[derive(Debug)]
#[pyclass(frozen, module = "varineq._native")]
pub struct Outcome {
    /// Boxed, since a block above 1 kB takes the allocator's slow path, which a tiny solve notices.
    solution: Box<Solution>,
    report: Box<Report>,
    read: Vec<String>,
    /// What stands in place of the point.
    details: Option<String>,
    /// The zones, and the skim of each class.
    skims: Option<(Vec<u64>, Vec<Skim>)>,
    recorded: bool,
    /// The name of the measure in the history, unless it is the one that decides.
    measure: Option<String>,
    seed: Option<u64>,
}

impl Outcome {
    pub fn new(solution: Solution, report: Report, reader: &Reader, recorded: bool) -> Self {
        Self {
            solution: solution.into(),
            report: report.into(),
            read: reader.account(),
            details: None,
            skims: None,
            recorded,
            measure: None,
            seed: None,
        }
    }

    pub fn of_measure(self, measure: Option<String>) -> Self {
        Self { measure, ..self }
    }

    pub fn of_seed(self, seed: Option<u64>) -> Self {
        Self { seed, ..self }
    }

    pub fn of_traffic(self, details: String, skims: Option<(Vec<u64>, Vec<Skim>)>) -> Self {
        Self { details: Some(details), skims, ..self }
    }

    /// An array for each column. A value that a run does not have is NaN.
    fn history<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (Solution { history, states, .. }, columns) = (&*self.solution, PyDict::new(py));
        let counts = |read: fn(&Record) -> u64| {
            PyArray1::from_iter(py, history.iter().map(|record| read(record) as i64))
        };
        let values = |read: fn(&Record) -> Option<f64>| {
            PyArray1::from_iter(py, history.iter().map(|record| read(record).unwrap_or(f64::NAN)))
        };
        columns.set_item("iteration", counts(|record| record.iteration))?;
        columns.set_item("evaluations", counts(|record| record.evaluations))?;
        columns.set_item("seconds", values(|record| Some(record.seconds)))?;
        columns.set_item("measure", values(|record| Some(record.measure)))?;
        columns.set_item("own_evaluations", counts(|record| record.own_evaluations))?;
        columns.set_item("own_seconds", values(|record| Some(record.own_seconds)))?;
        columns.set_item("merit_last", values(|record| record.merit_last))?;
        columns.set_item("merit_average", values(|record| record.merit_average))?;
        for (name, _) in states.iter().flat_map(|state| &state.quantities) {
            let read = |state: &State| {
                state.quantities.iter().find(|own| own.0 == *name).map_or(f64::NAN, |own| own.1)
            };
            if !columns.contains(name)? {
                columns.set_item(name, PyArray1::from_iter(py, states.iter().map(read)))?;
            }
        }
        for (name, points) in [
            ("x", Vec::from_iter(states.iter().map(|state| &state.point))),
            ("x_average", Vec::from_iter(states.iter().map(|state| &state.average))),
        ] {
            let Some(len @ 1..) = points.iter().map(|point| point.len()).max() else { continue };
            // NumPy raises a MemoryError where Rust would abort.
            let array =
                py.import("numpy")?.call_method1("full", ((points.len(), len), f64::NAN))?;
            for (k, point) in points.into_iter().enumerate().filter(|own| !own.1.is_empty()) {
                array.set_item(k, PyArray1::from_slice(py, point))?;
            }
            columns.set_item(name, array)?;
        }
        Ok(columns)
    }
}

#[pymethods]
impl Outcome {
    /// The fields of the JSON object, and the history.
    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (report, fields) = (&self.report, PyDict::new(py));
        macro_rules! put {
            ($($name:ident),* => $value:pat => $object:expr) => {$(
                if let $value = &report.$name {
                    fields.set_item(intern!(py, stringify!($name)), $object)?;
                }
            )*};
        }
        macro_rules! always {
            ($($name:ident),*) => {$(fields.set_item(intern!(py, stringify!($name)), &report.$name)?;)*};
        }
        fields.set_item(intern!(py, "status"), report.status.to_string())?;
        always!(
            message,
            method,
            measure,
            tolerance,
            residual,
            iterations,
            evaluations,
            own_evaluations,
            jacobians,
            seconds
        );
        put!(label, names, constraint_names, definition_names, player_names, set_names, row_names, column_names, value, objective, average_excess_cost, total_travel_time => Some(own) => own);
        put!(x, multipliers, definitions, objectives, payoffs, velocities, certificate, row_strategy, column_strategy, link_flows, link_costs, link_tolls => Some(own) => PyArray1::from_slice(py, own));
        let arrays = |lists: &Vec<Vec<f64>>| {
            Vec::from_iter(lists.iter().map(|own| PyArray1::from_slice(py, own)))
        };
        put!(strategies => Some(ByPlayer::Moves(own)) => arrays(own));
        put!(strategies => Some(ByPlayer::Sets(own)) => Vec::from_iter(own.iter().map(arrays)));
        put!(move_names => Some(ByPlayer::Moves(own)) => own);
        put!(move_names => Some(ByPlayer::Sets(own)) => own);
        put!(class_flows => Some(own) => PyArray2::from_vec2(py, own)?);
        let listed = |pairs: &Vec<Trips>| {
            PyResult::<Vec<_>>::from_iter(pairs.iter().map(|trips| {
                let zones = [("origin", trips.origin), ("destination", trips.destination)]
                    .into_py_dict(py)?;
                zones.set_item("count", trips.count).map(|()| zones)
            }))
        };
        put!(dropped => Some(own) => PyResult::<Vec<_>>::from_iter(own.iter().map(listed))?);
        if let Some((zones, skims)) = &self.skims {
            let stacked = |part: fn(&Skim) -> &Vec<f64>| {
                PyArray1::from_iter(py, skims.iter().flat_map(part).copied()).reshape([
                    skims.len(),
                    zones.len(),
                    zones.len(),
                ])
            };
            fields.set_item("zones", zones)?;
            fields.set_item("skim_costs", stacked(|skim| &skim.costs)?)?;
            fields.set_item("skim_times", stacked(|skim| &skim.times)?)?;
        }
        if self.recorded {
            fields.set_item("history", self.history(py)?)?;
        }
        self.measure.iter().try_for_each(|name| fields.set_item("_recorded", name))?;
        self.seed.iter().try_for_each(|seed| fields.set_item("seed", seed))?;
        Ok(fields)
    }

    /// The report for a person. The names are those of the variables, the constraints, the rows and
    /// the columns, where the problem has none of its own.
    fn describe(&self, names: [Option<Vec<String>>; 4]) -> String {
        let mut report = self.report.clone();
        let slots = [
            &mut report.names,
            &mut report.constraint_names,
            &mut report.row_names,
            &mut report.column_names,
        ];
        slots.into_iter().zip(names).for_each(|(slot, names)| *slot = slot.take().or(names));
        let details = self.details.clone().unwrap_or_else(|| varineq_cli::point(&report));
        varineq_cli::report(&self.read, &self.solution, &report, &details).trim_end().into()
    }
}
