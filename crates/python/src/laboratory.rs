//! Projections, gaps and figures.

use std::sync::Arc;

use numpy::PyArray1;
use pyo3::prelude::*;
use varineq::experiment::{Abscissa, Figure};
use varineq::geometry::Euclidean;

use crate::arrays::Vector;
use crate::call::Call;
use crate::function::{Function, Map};
use crate::host::run;
use crate::sets::{Factor, product};

#[pyfunction]
pub fn project(
    py: Python<'_>,
    mut x: Vector,
    factors: Vec<Factor>,
) -> PyResult<Bound<'_, PyArray1<f64>>> {
    let nearest = run(py, Call::default().place_of_function(x.0.len()), move |host| {
        product(factors, host)?.project(&mut x.0);
        Ok(x.0)
    })?;
    Ok(PyArray1::from_vec(py, nearest))
}

/// A bracket of Gap(x), or with a modulus `mu` of the strong gap.
#[pyfunction]
pub fn gap(
    py: Python<'_>,
    fun: Map,
    x: Vector,
    factors: Vec<Factor>,
    mu: Option<f64>,
) -> PyResult<(f64, f64)> {
    run(py, Call::default().place_of_function(x.0.len()), move |host| {
        let f = Function {
            host: host.clone(),
            dim: x.0.len(),
            fun: Arc::new(fun),
            jac: None,
            pattern: None,
        };
        let set = product(factors, host)?;
        let bracket = match mu {
            Some(mu) => varineq::strong_gap(f, Euclidean::new(set), mu, &x.0)?,
            None => varineq::gap(f, set, &x.0)?,
        };
        Ok((bracket.lower, bracket.upper))
    })
}

/// A run's label, whether it has a seed, its status, and the rows of its history end to end.
#[derive(FromPyObject)]
pub struct History(String, bool, String, Vector);

#[pyfunction]
pub fn figure(
    measure: &str,
    runs: Vec<History>,
    axis: Option<&str>,
    logarithmic: Option<bool>,
) -> String {
    let abscissa = axis.map(|name| match name {
        "iterations" => Abscissa::Iterations,
        "seconds" => Abscissa::Seconds,
        _ => Abscissa::Evaluations,
    });
    let mut figure = abscissa.into_iter().fold(Figure::new(measure), Figure::against);
    figure = logarithmic.into_iter().fold(figure, Figure::logarithmic);
    for History(label, is_seeded, status, rows) in runs {
        figure = figure.rows(&label, is_seeded, &status, rows.0.as_chunks().0.to_vec());
    }
    figure.svg()
}
