//! `varineq solve`.

use std::path::PathBuf;
use std::process::ExitCode;

use varineq::{Settings, Solver};
use varineq_formats::Problem;

use crate::args::{Selection, Shared};
use crate::{Failure, show};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The problem file; flags override what it says
    #[arg(value_name = "PROBLEM.toml")]
    pub problem: PathBuf,
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    selection: Selection,
}

impl Arguments {
    /// Gets ready to solve, and reads the problem.
    pub fn prepare(&self) -> Result<Problem, Failure> {
        self.shared.prepare(&[&self.problem])?;
        let problem = Problem::read(&self.problem)?;
        self.shared.protect(problem.files()).map(|()| problem)
    }

    /// The file's solver with these `settings`, and the flags on top.
    pub fn solver(
        &self,
        problem: &Problem,
        settings: Settings,
    ) -> Result<Solver<'static>, Failure> {
        let lengths = [problem.dim(), problem.dim() + problem.constraints().rows()];
        Ok(self.selection.apply(self.shared.configure(problem.solver(), settings, &lengths)?))
    }
}

pub fn run(args: &Arguments) -> Result<ExitCode, Failure> {
    let mut problem = args.prepare()?;
    let mut solver = args.solver(&problem, problem.settings())?;
    let (solution, report) = problem
        .solve(&mut solver)
        .map_err(|error| format!("{}: {error}", args.problem.display()))?;
    args.shared.finish(&solution, &report, &show::point(&report))
}
