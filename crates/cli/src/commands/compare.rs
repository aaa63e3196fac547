//! `varineq compare`.

use std::process::ExitCode;

use varineq::{Error, Status};
use varineq_formats::{Report, write_whole};

use super::solve::Arguments;
use crate::run::exit_code;
use crate::{Failure, show};

/// The seconds for each method, unless the file or a flag sets a limit.
const TIME_LIMIT: f64 = 10.0;

pub fn run(args: &Arguments) -> Result<ExitCode, Failure> {
    let shared = &args.shared;
    let mut problem = args.prepare()?;
    let all = varineq::catalog().iter().map(|info| info.name);
    let names: Vec<&str> = shared
        .method
        .as_ref()
        .map_or(all.collect(), |list| list.split(',').map(str::trim).collect());

    let (mut solutions, mut reports, mut skipped) = (Vec::new(), Vec::new(), Vec::new());
    for name in names {
        let mut solver =
            args.solver(&problem, problem.settings().or_time_limit(TIME_LIMIT))?.method(name);
        match problem.solve(&mut solver) {
            Ok((mut solution, mut report)) => {
                (solution.method, report.method) = (name.into(), name.into());
                let interrupted = solution.status == Status::Interrupted;
                solutions.push(solution);
                reports.push(report);
                if interrupted {
                    break;
                }
            }
            Err(error @ Error::UnknownMethod { .. }) => return Err(error.into()),
            // A parameter that suits one method may be out of range for another.
            Err(error) => skipped.push((name.to_owned(), error.to_string())),
        }
    }
    if let (true, Some((_, reason))) = (solutions.is_empty(), skipped.last()) {
        return Err(format!("{}: {reason}", args.problem.display()).into());
    }

    let mut rows = vec![
        ["method", "status", "measure", "iterations", "evaluations", "seconds"].map(String::from),
    ];
    rows.extend(solutions.iter().map(|s| {
        [
            s.method.clone(),
            s.status.to_string(),
            format!("{:.1e}", s.measure),
            s.iterations.to_string(),
            s.evaluations.to_string(),
            format!("{:.6}", s.seconds),
        ]
    }));
    let mut text = show::table("", &rows);
    if !skipped.is_empty() {
        text += "\nnot run:\n";
        for (name, reason) in &skipped {
            text += &if reason.starts_with(name) {
                format!("  {reason}\n")
            } else {
                format!("  {name}: {reason}\n")
            };
        }
    }
    let json = Report::comparison_to_json(&reports, &skipped);
    let save = |path: &_| write_whole(path, format!("{json}\n").as_bytes());
    shared.publish(
        if shared.json { &json } else { &text },
        save,
        &solutions.iter().collect::<Vec<_>>(),
    )?;
    Ok(exit_code(solutions.iter().map(|solution| solution.status)))
}
