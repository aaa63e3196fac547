//! `varineq game`.

use std::path::PathBuf;
use std::process::ExitCode;

use varineq::Game;
use varineq_formats::{Report, read_game};

use crate::args::Shared;
use crate::{Failure, show};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The row player's payoffs: delimited text, Matrix Market, .npy or Gambit's .nfg
    payoffs: PathBuf,
    #[command(flatten)]
    shared: Shared,
}

pub fn run(args: &Arguments) -> Result<ExitCode, Failure> {
    args.shared.prepare()?;
    let table = read_game(&args.payoffs)?;
    let (least, greatest) = table.matrix.extremes();
    let dim = table.matrix.rows() + table.matrix.columns();
    let equilibrium = args.shared.solver(dim)?.solve_game(&Game::new(table.matrix))?;

    // A fair game has the value 0, not the rounding error of its payoffs.
    let negligible = equilibrium.value.abs() < 1e-14 * greatest.max(-least);
    let details = format!(
        "value to the row player: {}\n{}{}",
        show::number(if negligible { 0.0 } else { equilibrium.value }),
        show::vector("row strategy", equilibrium.row_strategy(), table.row_names.as_deref()),
        show::vector(
            "column strategy",
            equilibrium.column_strategy(),
            table.column_names.as_deref()
        ),
    );
    let mut report = Report::from(&equilibrium);
    (report.row_names, report.column_names) = (table.row_names, table.column_names);
    args.shared.finish(&equilibrium.solution, &report, &details)
}
