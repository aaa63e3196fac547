//! `varineq STUB -AMPL`: the protocol by which modelling tools call a solver.

mod options;

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use varineq::{Settings, Solver};
use varineq_formats::{Reader, Sol};

use self::options::Options;
use crate::{Failure, diagnosis, show};

const VERSION: &str = concat!("varineq ", env!("CARGO_PKG_VERSION"));

/// Answers the call, if the `arguments` are those of this protocol.
pub fn answer(arguments: &[OsString]) -> Option<Result<u8, Failure>> {
    match arguments {
        [_, probe] if probe == "-v" => {
            Some(show::print(VERSION).map(|()| 0).map_err(Failure::from))
        }
        [_, stub, mark, options @ ..] if mark == "-AMPL" => Some(solve(stub, options)),
        _ => None,
    }
}

/// The exit code is 0 whenever a `.sol` file was written, since a tool reads it only then.
fn solve(stub: &OsStr, arguments: &[OsString]) -> Result<u8, Failure> {
    let Options { mut shared, silent, warnings } = Options::gather(arguments)?;
    let model = match Path::new(stub).extension() {
        Some(extension) if extension.eq_ignore_ascii_case("nl") => PathBuf::from(stub),
        _ => Path::new(stub).with_added_extension("nl"),
    };
    let target = model.with_extension("sol");
    shared.output = Some(target.clone());
    shared.prepare(&[&model])?;
    warnings.iter().for_each(|warning| tracing::warn!("{warning}"));

    let solver =
        Solver::new().settings(shared.settings(Settings::new())).observe(shared.observer());
    let mut solver = shared.method.iter().fold(solver, |solver, name| solver.method(name));
    let reader = Reader::default();
    let sol = Sol::solve(&reader, &model, &mut solver)?;
    let (summary, details) = match &sol.outcome {
        Ok((solution, report)) => (solution.to_string(), diagnosis::explain(solution, report)),
        Err(cause) => (format!("infeasible: {cause}"), String::new()),
    };
    let summary = format!("{VERSION}, {summary}");
    sol.write(
        &target,
        &[vec![summary.clone()], warnings, Vec::from_iter(sol.warning.clone())].concat().join("\n"),
    )?;
    // After an error code, Pyomo raises without showing the message of the file.
    if !silent || sol.code() >= 500 {
        show::print(&format!("{summary}\n\n{details}"))?;
    }
    Ok(0)
}
