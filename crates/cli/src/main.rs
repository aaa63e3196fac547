//! The `varineq` command: arguments in, a report out.

mod args;
mod commands;
mod progress;
mod run;
mod show;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use crate::args::{Cli, Command};

/// Bad input or usage.
type Failure = Box<dyn std::error::Error + Send + Sync>;

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Game(args) => commands::game::run(&args),
        Command::Lcp(args) => commands::lcp::run(&args),
        Command::Solve(args) => commands::solve::run(&args),
        Command::Compare(args) => commands::compare::run(&args),
        Command::Traffic(args) => commands::traffic::run(&args),
        Command::Fit(args) => commands::fit::run(&args),
        Command::Methods => commands::methods::run(),
    };
    outcome.unwrap_or_else(|error| {
        // With standard error closed there is nobody left to tell.
        let _ = writeln!(std::io::stderr(), "error: {error}");
        ExitCode::from(2)
    })
}
