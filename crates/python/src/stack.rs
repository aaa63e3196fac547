//! Many problems in one call. Their results come back as columns.

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use varineq::{Affine, BoxSet, Error, Game, Lcp, Matrix, Solution, Solver};
use varineq_cli::Count;
use varineq_kernels::memory;

use crate::arrays::{Entries, Vector};
use crate::call::Call;
use crate::host::{exception, run_borrowing};

/// The bytes of a member's result without its values.
const RESULT: f64 = 300.0;

/// What is kept of a member's solve.
pub struct Member {
    values: Vec<f64>,
    measure: f64,
    iterations: u64,
    /// The status and the message, unless it is solved.
    failure: Option<(String, String)>,
    warning: Option<String>,
}

impl Member {
    pub fn new(solution: Solution, values: Vec<f64>, warning: Option<String>) -> Self {
        let Solution { measure, iterations, .. } = solution;
        let failure =
            (!solution.is_solved()).then(|| (solution.status.to_string(), solution.message));
        Self { values, measure, iterations, failure, warning }
    }
}

/// Part `k` of a stack of `count`.
pub fn part(all: &[f64], count: usize, k: usize) -> &[f64] {
    &all[k * (all.len() / count)..][..all.len() / count]
}

/// Solves `count` problems that have `dim` unknowns and `width` values each.
pub fn solve<'py>(
    py: Python<'py>,
    call: Call,
    [count, dim, width]: [usize; 3],
    pose: impl Fn(&mut Solver<'_>, usize) -> Result<Member, Error> + Send + Sync,
) -> PyResult<Bound<'py, PyDict>> {
    let needed = count as f64 * (RESULT + 16.0 * width as f64);
    memory::check(needed).map_err(|shortage| {
        exception(Error::Memory { need: format!("the results need {shortage}") })
    })?;
    let members = run_borrowing(py, call.threads, move |host| {
        let progress = Count::new(count);
        let members = call.solver_for_stack(host, dim)?.solve_each(count, |solver, k| {
            let member = pose(solver, k);
            progress.add(k);
            member
        });
        varineq_model::warn_once(members.iter().map(|own| own.as_ref().ok()?.warning.as_deref()));
        // What all are refused for is most likely an option.
        if members.iter().all(Result::is_err) {
            return members
                .into_iter()
                .collect::<Result<_, _>>()
                .map(|_: Vec<_>| Vec::new())
                .map_err(Into::into);
        }
        let mut refused =
            members.iter().enumerate().filter_map(|(k, own)| Some((k, own.as_ref().err()?)));
        if let Some((k, error)) = refused.next() {
            tracing::warn!(
                "{} of the problems are invalid, such as number {k}: {error}",
                1 + refused.count()
            );
        }
        Ok(members)
    })?;
    columns(py, &members, width)
}

fn columns<'py>(
    py: Python<'py>,
    members: &[Result<Member, Error>],
    width: usize,
) -> PyResult<Bound<'py, PyDict>> {
    let (fields, solutions) = (PyDict::new(py), || members.iter().map(|own| own.as_ref().ok()));
    let mut values = Vec::with_capacity(members.len() * width);
    for (k, member) in members.iter().enumerate() {
        values.extend(member.iter().flat_map(|own| &own.values));
        values.resize((k + 1) * width, f64::NAN);
    }
    fields.set_item("values", PyArray1::from_vec(py, values).reshape([members.len(), width])?)?;
    fields.set_item(
        "measure",
        PyArray1::from_iter(py, solutions().map(|own| own.map_or(f64::NAN, |own| own.measure))),
    )?;
    fields.set_item(
        "iterations",
        PyArray1::from_iter(py, solutions().map(|own| own.map_or(0, |own| own.iterations as i64))),
    )?;
    let failures = members.iter().enumerate().filter_map(|(k, own)| match own {
        Ok(own) => own.failure.clone().map(|(status, message)| (k, status, message)),
        Err(error) => Some((k, "invalid".into(), error.to_string())),
    });
    fields.set_item("failures", Vec::from_iter(failures))?;
    Ok(fields)
}

/// The values of each are both strategies, and then the game's value.
#[pyfunction]
pub fn games<'py>(
    py: Python<'py>,
    shape: [usize; 3],
    payoffs: PyReadonlyArray1<'py, f64>,
    call: Call,
) -> PyResult<Bound<'py, PyDict>> {
    let ([count, m, n], payoffs) = (shape, payoffs.as_slice()?);
    solve(py, call, [count, m + n, m + n + 1], move |solver, k| {
        let mut found = solver.solve_game(&Game::new(Matrix::from_row_major(
            m,
            n,
            part(payoffs, count, k).to_vec(),
        )?))?;
        let mut values = std::mem::take(&mut found.solution.x);
        values.push(found.value);
        Ok(Member::new(found.solution, values, None))
    })
}

/// One matrix for all, or a stack of them.
#[derive(FromPyObject)]
pub enum Matrices<'py> {
    Each(PyReadonlyArray1<'py, f64>),
    Same(Entries),
}

/// Each of the `vectors` q, lower and upper has `dim` entries for each problem, or once for all.
#[pyfunction]
pub fn lcps<'py>(
    py: Python<'py>,
    shape: [usize; 2],
    matrices: Matrices<'py>,
    vectors: [Vector; 3],
    call: Call,
) -> PyResult<Bound<'py, PyDict>> {
    let [count, dim] = shape;
    let (each, same) = match matrices {
        Matrices::Each(all) => (Some(all), None),
        Matrices::Same(entries) => (
            None,
            Some(
                Lcp::new(entries.into_matrix("M").map_err(exception)?, vec![0.0; dim])
                    .map_err(exception)?,
            ),
        ),
    };
    let each = each.as_ref().map_or(Ok(&[][..]), |all| all.as_slice())?;
    solve(py, call, [count, dim, dim], move |solver, k| {
        let [q, lower, upper] = vectors
            .each_ref()
            .map(|Vector(all)| if all.len() == dim { all } else { part(all, count, k) });
        let bounds = BoxSet::new(lower, upper)?;
        let lcp = match &same {
            Some(same) => same.with_offset(q)?.with_bounds(bounds)?,
            None => Lcp::on_box(
                Affine::new(Matrix::from_row_major(dim, dim, part(each, count, k).to_vec())?, q)?,
                bounds,
            )?,
        };
        let mut solution = solver.solve_lcp(&lcp)?;
        let values = std::mem::take(&mut solution.x);
        Ok(Member::new(solution, values, None))
    })
}
