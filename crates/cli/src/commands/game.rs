//! `varineq game`.

use std::path::PathBuf;

use varineq_formats::{FiniteGame, Options};

use crate::args::Shared;
use crate::laboratory::Laboratory;
use crate::tables::Tables;
use crate::{Failure, show};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// Gambit's .nfg or .efg; or the row player's payoffs as delimited text, a workbook, Matrix Market, .npy or .npz
    payoffs: PathBuf,
    /// The column player's payoffs, with the same rows and columns [default: minus the row player's]
    column_payoffs: Option<PathBuf>,
    #[command(flatten)]
    shared: Shared,
    #[command(flatten)]
    laboratory: Laboratory,
    #[command(flatten)]
    tables: Tables,
}

pub fn run(args: &Arguments) -> Result<u8, Failure> {
    args.shared
        .prepare(&Vec::from_iter([&args.payoffs].into_iter().chain(&args.column_payoffs)))?;
    let ((game, mut solver), reader) = args.tables.read(|reader| {
        let game = match &args.column_payoffs {
            Some(column) => FiniteGame::read_tables(reader, [&args.payoffs, column]),
            None => FiniteGame::read(reader, &args.payoffs),
        }?;
        let options = Options::new(game.operator().dim());
        let solver =
            args.laboratory.solver_for_one(&args.shared, reader, options, &game.parts())?;
        Ok((game, solver))
    })?;
    let (solution, report) = game.solve(&mut solver)?;
    args.shared.finish(args.laboratory.view(), &reader, &solution, &report, &show::point(&report))
}
