//! What went wrong, in the modeller's names.

use varineq::Solution;
use varineq_formats::Report;

use crate::show::{LISTED, number, table};

/// The name of the variable or the constraint with this `index`, and whether it is a constraint.
fn name(report: &Report, index: usize) -> (String, bool) {
    let variables = report.x.as_ref().map_or(usize::MAX, Vec::len);
    let (names, k) = match index.checked_sub(variables) {
        Some(k) => (&report.constraint_names, k),
        None => (&report.names, index),
    };
    (
        names.as_ref().map_or_else(|| (k + 1).to_string(), |names| names[k].clone()),
        index >= variables,
    )
}

/// The rows that a certificate joins, or else those that are furthest from holding. Empty if the
/// solution has neither.
pub fn explain(solution: &Solution, report: &Report) -> String {
    match &solution.certificate {
        Some(certificate) => conflict(certificate, report),
        None => worst_rows(solution, report),
    }
}

fn conflict(weights: &[f64], report: &Report) -> String {
    let mut listed: Vec<usize> = (0..weights.len()).filter(|&i| weights[i] != 0.0).collect();
    let mut title = match listed.iter().all(|&i| name(report, i).1) {
        true => "these constraints cannot all hold within the set; the weights add them up to a contradiction",
        false => "these rows cannot all hold: so weighted, they add up to less than 0 throughout the set\n(if they belong to the variables of a program, its objective falls without limit this way)",
    }
    .to_owned();
    if listed.len() > LISTED {
        title += &format!(" (the heaviest of {} follow, and --json gives all)", listed.len());
        listed.sort_by(|&i, &j| weights[j].abs().total_cmp(&weights[i].abs()));
    }
    let rows = listed.into_iter().take(LISTED).map(|i| [label(report, i), number(weights[i])]);
    format!("{title}\n{}\n", table("  ", &rows.collect::<Vec<_>>()))
}

fn label(report: &Report, index: usize) -> String {
    match name(report, index) {
        (name, true) => format!("constraint {name}"),
        (name, false) => name,
    }
}

fn worst_rows(solution: &Solution, report: &Report) -> String {
    if solution.worst_rows.is_empty() {
        return String::new();
    }
    let or =
        |value: Option<f64>, otherwise: &str| value.map_or_else(|| otherwise.to_owned(), number);
    let mut rows = vec![
        ["row", "F", "over its terms", "its variable or multiplier", "lower", "upper"]
            .map(String::from),
    ];
    rows.extend(solution.worst_rows.iter().map(|row| {
        [
            label(report, row.index),
            or(row.value, "not finite"),
            format!("{:.1e}", row.error),
            number(row.x),
            or(row.lower, "-inf"),
            or(row.upper, "inf"),
        ]
    }));
    format!("the rows that are furthest from holding\n{}\n", table("  ", &rows))
}
