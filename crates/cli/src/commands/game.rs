//! `varineq game`.

use std::path::PathBuf;
use std::process::ExitCode;

use varineq::Game;
use varineq_formats::{Report, read_game};

use crate::args::{Selection, Shared};
use crate::{Failure, show};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The row player's payoffs: delimited text, Matrix Market, .npy or Gambit's .nfg
    payoffs: PathBuf,
    #[command(flatten)]
    shared: Shared,
    #[command(flatten)]
    selection: Selection,
}

pub fn run(args: &Arguments) -> Result<ExitCode, Failure> {
    args.shared.prepare(&[&args.payoffs])?;
    let table = read_game(&args.payoffs)?;
    let dim = table.matrix.rows() + table.matrix.columns();
    let equilibrium =
        args.selection.apply(args.shared.solver(dim)?).solve_game(&Game::new(table.matrix))?;

    let mut report = Report::from(&equilibrium);
    (report.row_names, report.column_names) = (table.row_names, table.column_names);
    args.shared.finish(&equilibrium.solution, &report, &show::point(&report))
}
