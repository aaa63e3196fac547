//! `varineq game`.

use std::path::PathBuf;

use varineq::Game;
use varineq_formats::{Layout, Options, Report};

use crate::args::Shared;
use crate::laboratory::Laboratory;
use crate::tables::Tables;
use crate::{Failure, show};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The row player's payoffs: delimited text, a workbook, Matrix Market, .npy, .npz or Gambit's .nfg
    payoffs: PathBuf,
    #[command(flatten)]
    shared: Shared,
    #[command(flatten)]
    laboratory: Laboratory,
    #[command(flatten)]
    tables: Tables,
}

pub fn run(args: &Arguments) -> Result<u8, Failure> {
    args.shared.prepare(&[&args.payoffs])?;
    let ((table, mut solver), reader) = args.tables.read(|reader| {
        let table = reader.game(&args.payoffs, &Layout::new())?;
        let options = Options::new(table.matrix.rows() + table.matrix.columns());
        let solver =
            args.laboratory.solver_for_one(&args.shared, reader, options, &table.strategies())?;
        Ok((table, solver))
    })?;
    let equilibrium = solver.solve_game(&Game::new(table.matrix.clone()))?;
    let report = Report::from(&equilibrium).named(&table.strategies());
    args.shared.finish(
        args.laboratory.view(),
        &reader,
        &equilibrium.solution,
        &report,
        &show::point(&report),
    )
}
