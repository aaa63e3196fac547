//! `varineq solve`.

use std::path::PathBuf;

use varineq_formats::{Problem, Reader};

use crate::args::Shared;
use crate::laboratory::Laboratory;
use crate::tables::Tables;
use crate::{Failure, show};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The problem file, or a model in an .nl file; flags override what it says
    #[arg(value_name = "PROBLEM.toml")]
    pub problem: PathBuf,
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    pub laboratory: Laboratory,
    #[command(flatten)]
    tables: Tables,
}

impl Arguments {
    /// Gets ready to solve, and reads the problem.
    pub fn prepare(&self) -> Result<(Problem, Reader), Failure> {
        self.shared.prepare(&[&self.problem])?;
        let reader = self.tables.reader();
        Ok((Problem::read_with(&reader, &self.problem)?, reader))
    }
}

pub fn run(args: &Arguments) -> Result<u8, Failure> {
    let (mut problem, reader) = args.prepare()?;
    let options = problem.options().clone();
    let mut solver =
        args.laboratory.solver_for_one(&args.shared, &reader, options, &problem.parts())?;
    let (solution, report) = problem
        .solve(&mut solver)
        .map_err(|error| format!("{}: {error}", args.problem.display()))?;
    args.shared.finish(args.laboratory.view(), &reader, &solution, &report, &show::point(&report))
}
