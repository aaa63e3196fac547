//! `varineq compare`.

use std::path::PathBuf;

use varineq::Solution;
use varineq::experiment::Trial;
use varineq_formats::Report;

use super::solve::Arguments;
use crate::history::View;
use crate::run::exit_code;
use crate::{Failure, show};

pub fn run(args: &Arguments) -> Result<u8, Failure> {
    let Arguments { shared, laboratory, .. } = args;
    let ((mut problem, (options, mut solver)), reader) = args.prepare(|problem, reader| {
        let mut options = problem.options().clone();
        laboratory.set_parameters(reader, &mut options)?;
        if let Some(methods) = &shared.method {
            options.clear_variants();
            options
                .choose_several(reader, methods)
                .map_err(|cause| format!("--method: {cause}"))?;
        }
        let settings = laboratory.settings(shared, options.settings().for_comparison());
        let solver =
            laboratory.solver(shared, reader, &options, &problem.parts())?.settings(settings);
        Ok((options, solver))
    })?;

    let (mut solutions, mut reports, mut skipped) = (Vec::new(), Vec::new(), Vec::new());
    let trials = solver.compare_with(options.variants(), |solver| {
        let (solution, report) = problem.solve(solver)?;
        reports.push(report);
        Ok(solution)
    })?;
    for Trial { label, method, outcome, .. } in trials {
        match outcome {
            Ok(mut solution) => {
                let report = &mut reports[solutions.len()];
                (report.method, report.label) = (method, Some(label.clone()));
                solution.method = label;
                solutions.push(solution);
            }
            // A parameter that suits one method may be out of range for another.
            Err(error) => skipped.push([label, method, error.to_string()]),
        }
    }
    if let (true, Some([.., reason])) = (solutions.is_empty(), skipped.first()) {
        return Err(format!("{}: {reason}", args.problem.display()).into());
    }

    let view = laboratory.view();
    let text = match shared.json {
        true => Report::comparison_to_json(&reports, &skipped),
        false => {
            table(view, &solutions) + &reasons(&skipped) + "\n" + &show::account(&reader.account())
        }
    };
    let save = |path: &PathBuf| Report::write_comparison(path, &reports, &skipped);
    let runs: Vec<_> = solutions.iter().map(|solution| (&solution.method[..], solution)).collect();
    shared.publish(&text, save, view, &runs)?;
    Ok(exit_code(solutions.iter().map(|solution| solution.status)))
}

fn table(view: View<'_>, solutions: &[Solution]) -> String {
    let columns = |solution: &Solution| {
        let columns = [
            ("method", solution.method.clone()),
            ("status", solution.status.to_string()),
            ("measure", format!("{:.1e}", solution.measure)),
            ("iterations", solution.iterations.to_string()),
            ("evaluations", solution.evaluations.to_string()),
            ("seconds", format!("{:.6}", solution.seconds)),
            ("own evaluations", solution.own_evaluations.to_string()),
        ];
        columns
            .map(|(heading, cell)| [heading.into(), cell])
            .into_iter()
            .chain(view.finals(solution))
    };
    let row =
        |part: usize| move |solution| columns(solution).map(|pair| pair[part].clone()).collect();
    let rows: Vec<Vec<_>> =
        solutions.iter().take(1).map(row(0)).chain(solutions.iter().map(row(1))).collect();
    show::table("", &rows)
}

fn reasons(skipped: &[[String; 3]]) -> String {
    let line = |[label, _, reason]: &[String; 3]| match reason.starts_with(label) {
        true => [reason.clone()],
        false => [format!("{label}: {reason}")],
    };
    let lines: Vec<_> = skipped.iter().map(line).collect();
    if lines.is_empty() {
        String::new()
    } else {
        format!("\nnot run:\n{}", show::table("  ", &lines))
    }
}
