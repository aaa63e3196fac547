//! Histories as CSV.

use std::path::Path;

use varineq::{Record, Solution, State};
use varineq_kernels::memory;

use crate::Error;
use crate::arrays::table::escaped;
use crate::error::Fault;
use crate::results::output::write_csv;

/// The bytes of a number as text, twice over for the growth of its buffer.
const NUMBER: f64 = 50.0;
const COLUMNS: [&str; 5] = ["iteration", "evaluations", "seconds", "measure", "method"];

fn cells<'a>(record: &Record, method: &'a str) -> (u64, u64, f64, f64, &'a str) {
    (record.iteration, record.evaluations, record.seconds, record.measure, method)
}

/// Writes the measurements of one or more solves as CSV. For one solve, the last column is the
/// method that took each step. For several it tells them apart, by the method of each result.
pub fn write_history(path: impl AsRef<Path>, solutions: &[&Solution]) -> Result<(), Error> {
    let rows = solutions.iter().flat_map(|solution| {
        solution.history.iter().map(move |record| match solutions.len() {
            1 => cells(record, solution.method_at(record.iteration)),
            _ => cells(record, &solution.method),
        })
    });
    write_csv(path.as_ref(), &COLUMNS, rows)
}

/// Writes all that labelled `runs` have recorded of the `measure` with this name. A cell is empty
/// where its run has no such value.
pub fn write_recording(
    path: &Path,
    measure: &str,
    runs: &[(&str, &Solution)],
) -> Result<(), Error> {
    let (mut quantities, mut points, mut averages) = (Vec::<&str>::new(), 0, 0);
    for state in runs.iter().flat_map(|run| &run.1.states) {
        for (name, _) in &state.quantities {
            quantities.extend((!quantities.contains(&&name[..])).then_some(&name[..]));
        }
        (points, averages) = (points.max(state.point.len()), averages.max(state.average.len()));
    }
    let steps: usize = runs.iter().map(|run| run.1.history.len()).sum();
    memory::check(
        NUMBER * steps as f64 * (points + averages + quantities.len() + COLUMNS.len()) as f64,
    )
    .map_err(|shortage| Fault::new(format!("writing it needs {shortage}")).in_file(path))?;
    let measures = ["last", "average"].map(|point| format!("{measure}_{point}").replace('-', "_"));
    let entries = [("x", points), ("x_average", averages)].into_iter();
    let entries: Vec<_> =
        entries.flat_map(|(name, len)| (1..=len).map(move |i| format!("{name}_{i}"))).collect();
    let mut header = [&COLUMNS[..], &["label", "own_evaluations", "own_seconds"]].concat();
    header.extend(measures.iter().map(String::as_str).chain(quantities.iter().copied()));
    header.extend(entries.iter().map(String::as_str));

    let values = |state: &State| -> Vec<Option<f64>> {
        let quantity = |name| state.quantities.iter().find(|own| own.0 == name).map(|own| own.1);
        (quantities.iter().map(|&name| quantity(name)))
            .chain((0..points).map(|i| state.point.get(i).copied()))
            .chain((0..averages).map(|i| state.average.get(i).copied()))
            .collect()
    };
    let rows = runs.iter().flat_map(|(label, solution)| {
        solution.history.iter().enumerate().map(|(k, record)| {
            (
                cells(record, solution.method_at(record.iteration)),
                (escaped(label), record.own_evaluations, record.own_seconds),
                (record.merit_last, record.merit_average),
                values(solution.states.get(k).unwrap_or(&State::default())),
            )
        })
    });
    write_csv(path, &header, rows)
}
