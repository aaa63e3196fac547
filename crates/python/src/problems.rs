//! One function for each kind of problem. Each returns one outcome, or those of a comparison.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use varineq::operators::Failure;
use varineq::{Affine, BoxSet, Constraints, Game, Lcp, Matrix, Settings};
use varineq_contact::Friction;
use varineq_formats::{FiniteGame, Options, Problem, Reader, Report, Roads};
use varineq_games::StrategicGame;

use crate::arrays::{Compressed, Entries, Side, Vector, plain};
use crate::call::Call;
use crate::function::{Function, Map};
use crate::host::run;
use crate::outcome::Outcome;
use crate::sets::{Factor, product};

type Outcomes = PyResult<Vec<Outcome>>;

#[pyfunction]
pub fn game(py: Python<'_>, payoffs: Entries, call: Call) -> Outcomes {
    let dim = payoffs.shape.0 + payoffs.shape.1;
    run(py, call.place(dim, payoffs.len()), move |host| {
        let game = FiniteGame::from(payoffs.into_matrix("payoffs")?);
        call.solve(host, &Reader::default(), Options::new(dim), |solver| game.solve(solver))
    })
}

/// Each player has so many `moves`, any `names` for them, and a table of `payoffs`.
#[pyfunction]
pub fn nash(
    py: Python<'_>,
    moves: Vec<usize>,
    names: Vec<Option<Vec<String>>>,
    payoffs: Vec<Vector>,
    call: Call,
) -> Outcomes {
    let (dim, entries): (usize, usize) =
        (moves.iter().sum(), payoffs.iter().map(|table| table.0.len()).sum());
    run(py, call.place(dim, entries.max(dim * dim)), move |host| {
        let game = StrategicGame::new(&moves, payoffs.into_iter().map(|table| table.0).collect())?;
        let game = FiniteGame::strategic(game, None, names);
        call.solve(host, &Reader::default(), Options::new(dim), |solver| game.solve(solver))
    })
}

#[pyfunction]
pub fn friction(py: Python<'_>, matrix: Compressed, q: Vector, mu: Vector, call: Call) -> Outcomes {
    run(py, call.place_of_function(q.0.len()), move |host| {
        matrix.check("W")?;
        let problem =
            Friction::by_rows(matrix.shape(), matrix.len(), |i| matrix.row(i), &q.0, &mu.0)?;
        call.solve(host, &Reader::default(), Options::new(q.0.len()), |solver| {
            let found = problem.solve_with(solver)?;
            let report = Report::from(&found);
            Ok((found.solution, report))
        })
    })
}

#[pyfunction]
pub fn lcp(
    py: Python<'_>,
    matrix: Entries,
    q: Vector,
    sides: (Side, Side),
    call: Call,
) -> Outcomes {
    let dim = q.0.len();
    run(py, call.place(dim, matrix.len()), move |host| {
        let operator =
            Affine::new(matrix.into_matrix("M")?, q.0).map_err(|error| format!("q: {error}"))?;
        let lcp = Lcp::on_box(operator, BoxSet::new(sides.0.spread(dim), sides.1.spread(dim))?)?;
        call.solve(host, &Reader::default(), Options::new(dim), |solver| {
            let solution = solver.solve_lcp(&lcp)?;
            let report = Report::from(&solution);
            Ok((solution, report))
        })
    })
}

/// [`game`] with the default options. `None` unless the array is plain and valid.
#[pyfunction]
pub fn plain_game(payoffs: &Bound<'_, PyAny>) -> PyResult<Option<Outcome>> {
    let Some(game) = plain_matrix(payoffs).map(Game::new) else { return Ok(None) };
    Call::solve_plainly(payoffs.py(), game.payoffs().clone(), move |solver| {
        solver.solve_game(&game).map(|found| (Report::from(&found), found.solution))
    })
}

/// The same for [`lcp`] on x ≥ 0.
#[pyfunction]
pub fn plain_lcp(matrix: &Bound<'_, PyAny>, q: &Bound<'_, PyAny>) -> PyResult<Option<Outcome>> {
    let posed = plain::<1>(q).and_then(|(_, q)| Lcp::new(plain_matrix(matrix)?, q).ok());
    let Some(lcp) = posed else { return Ok(None) };
    Call::solve_plainly(q.py(), lcp.operator().matrix().clone(), move |solver| {
        solver.solve_lcp(&lcp).map(|solution| (Report::from(&solution), solution))
    })
}

fn plain_matrix(object: &Bound<'_, PyAny>) -> Option<Matrix> {
    plain(object).and_then(|([rows, columns], own)| Matrix::from_row_major(rows, columns, own).ok())
}

/// Rows of constraints: `at_most`, `at_least` or `equal`, the matrix, and the right-hand side.
#[derive(FromPyObject)]
pub struct Rows(String, Entries, Vector);

fn constraints(rows: Vec<Rows>) -> Result<Constraints, Failure> {
    rows.into_iter().try_fold(Constraints::new(), |all, Rows(kind, matrix, Vector(bounds))| {
        let matrix = matrix.into_matrix("constraints")?;
        Ok(match &kind[..] {
            "at_most" => all.at_most(matrix, bounds),
            "at_least" => all.at_least(matrix, bounds),
            _ => all.equal(matrix, bounds),
        }?)
    })
}

#[pyfunction]
pub fn function(
    py: Python<'_>,
    fun: Map,
    jac: Option<Py<PyAny>>,
    sparsity: Option<Entries>,
    factors: Vec<Factor>,
    rows: Vec<Rows>,
    mut call: Call,
) -> Outcomes {
    let start = call.start.clone().map_or(Vec::new(), |start| start.0);
    let (dim, multipliers) = (start.len(), rows.iter().map(|rows| rows.1.shape.0).sum::<usize>());
    run(py, call.place_of_function(dim + multipliers + factors.len()), move |host| {
        let (set, constraints) = (product(factors, host)?, constraints(rows)?);
        let (fun, jac) = (Arc::new(fun), jac.map(Arc::new));
        let mut f = Function { host: host.clone(), dim, fun, jac, pattern: None };
        if let Some(samples) = call.samples.take() {
            return call.compare_sampled(samples, &mut f, &set);
        }
        let mut inside = start.clone();
        set.project(&mut inside);
        sparsity
            .map_or(Ok(()), |places| f.widen(&places))
            .and_then(|()| f.find_pattern(&inside))?;
        let mut for_pattern = u64::from(f.jac.is_some());
        call.solve(host, &Reader::default(), Options::new(dim), |solver| {
            let mut found = solver.solve_constrained(&mut f, set.clone(), &constraints)?;
            found.solution.jacobians += std::mem::take(&mut for_pattern);
            let report = Report::from(&found);
            Ok((found.solution, report))
        })
    })
}

#[pyfunction]
pub fn file(
    py: Python<'_>,
    path: PathBuf,
    parameters: Vec<(String, f64)>,
    start: Vec<(String, f64)>,
    call: Call,
) -> Outcomes {
    run(py, call.pool(), move |host| {
        let reader = Reader::default();
        let parameters = Vec::from_iter(parameters.iter().map(|(name, value)| (&name[..], *value)));
        let mut problem = Problem::read_with(&reader, &path, &parameters)?;
        if !start.is_empty() {
            problem.start_by_name(start).map_err(|cause| format!("start: {cause}"))?;
        }
        call.solve(host, &reader, problem.options().clone(), |solver| problem.solve(solver))
    })
}

/// `wishes` are the system optimum, dropping unserved trips, and skims.
#[pyfunction]
pub fn traffic(
    py: Python<'_>,
    net: PathBuf,
    trips: Vec<PathBuf>,
    costs: (Option<f64>, Option<f64>, f64),
    wishes: [bool; 3],
    mut call: Call,
) -> Outcomes {
    run(py, call.pool(), move |host| {
        let ((toll_weight, distance_weight, opposing), reader) = (costs, Reader::default());
        let [system_optimum, drop_unserved, wants_skims] = wishes;
        let roads = Roads {
            net: &net,
            trips: &trips,
            toll_weight,
            distance_weight,
            opposing,
            system_optimum,
            by_anderson: false,
            drop_unserved,
        };
        let settings = call.settings(Settings::new(), host);
        let assigned = roads.solve(&reader, settings, call.observer(host), |_| ())?;
        let skims = wants_skims.then(|| assigned.skims(&host.interrupt)).transpose()?.flatten();
        let (details, zones) = (varineq_cli::traffic(&assigned), assigned.zones);
        let recorded = !assigned.traffic.solution.history.is_empty();
        let outcome = Outcome::new(assigned.traffic.solution, assigned.report, &reader, recorded);
        Ok(vec![outcome.of_traffic(details, skims.map(|skims| (zones, skims)))])
    })
}
