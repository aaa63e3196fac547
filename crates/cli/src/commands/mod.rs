//! The commands, one to a module.

pub mod compare;
mod fit;
mod game;
mod lcp;
mod methods;
mod solve;
mod traffic;

use clap::{Parser, Subcommand};

use crate::Failure;

/// Solves variational inequalities: games, complementarity problems and equilibria.
#[derive(Debug, Parser)]
#[command(
    name = "varineq",
    version,
    after_help = "A modelling tool such as Pyomo calls `varineq STUB -AMPL [KEY=VALUE]...`.\n\nExit code: 0 for `solved` or `noise-level`, 1 for any other status, 2 for bad input."
)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Find a Nash equilibrium of a table, of two tables, or of a Gambit file; all players maximise
    Game(game::Arguments),
    /// Solve the complementarity problem for F = Mx + q on a box, by default x ≥ 0
    Lcp(lcp::Arguments),
    /// Solve the problem in a TOML file, the model in an .nl file, or a Gambit game
    Solve(solve::Arguments),
    /// Run several methods on a problem file: those in --method A,B,…, in its [[compare]] tables, or all
    Compare(solve::Arguments),
    /// Find the traffic equilibrium of a road network
    Traffic(traffic::Arguments),
    /// Ridge or logistic regression on shards of data, held by threads or MPI ranks
    Fit(fit::Arguments),
    /// List the methods, with what each assumes and needs
    Methods,
}

impl Cli {
    pub fn run(&self) -> Result<u8, Failure> {
        match &self.command {
            Command::Game(args) => game::run(args),
            Command::Lcp(args) => lcp::run(args),
            Command::Solve(args) => solve::run(args),
            Command::Compare(args) => compare::run(args),
            Command::Traffic(args) => traffic::run(args),
            Command::Fit(args) => fit::run(args),
            Command::Methods => methods::run(),
        }
    }
}
