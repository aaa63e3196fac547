//! `varineq solve`.

use std::path::PathBuf;

use varineq_formats::{Problem, Reader};

use crate::args::Shared;
use crate::laboratory::Laboratory;
use crate::tables::Tables;
use crate::{Failure, show};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// A problem file in TOML, a model in an .nl file, or a game of Gambit; flags override what it says
    #[arg(value_name = "PROBLEM")]
    pub problem: PathBuf,
    /// Give a parameter of the file another value
    #[arg(long, value_name = "NAME=VALUE", value_parser = varineq_formats::assignment)]
    set: Vec<(String, f64)>,
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    pub laboratory: Laboratory,
    #[command(flatten)]
    tables: Tables,
}

impl Arguments {
    /// Gets ready to solve, reads the problem, and has `set_up` read what the flags point to.
    pub fn prepare<T>(
        &self,
        mut set_up: impl FnMut(&Problem, &Reader) -> Result<T, Failure>,
    ) -> Result<((Problem, T), Reader), Failure> {
        self.shared.prepare(&[&self.problem])?;
        let parameters = Vec::from_iter(self.set.iter().map(|(name, value)| (&name[..], *value)));
        self.tables.read(|reader| {
            let problem = Problem::read_with(reader, &self.problem, &parameters)?;
            set_up(&problem, reader).map(|more| (problem, more))
        })
    }
}

pub fn run(args: &Arguments) -> Result<u8, Failure> {
    let ((mut problem, mut solver), reader) = args.prepare(|problem, reader| {
        args.laboratory.solver_for_one(
            &args.shared,
            reader,
            problem.options().clone(),
            &problem.parts(),
        )
    })?;
    let (solution, report) = problem
        .solve(&mut solver)
        .map_err(|error| format!("{}: {error}", args.problem.display()))?;
    args.shared.finish(args.laboratory.view(), &reader, &solution, &report, &show::point(&report))
}
