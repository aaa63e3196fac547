//! The `varineq` command: arguments in, a report out.
//!
//! **Internal.** This library serves the binary and the Python package, and may change in any
//! release.

#![doc(hidden)]

mod ampl;
mod args;
mod commands;
mod diagnosis;
mod history;
mod laboratory;
mod progress;
mod roads;
mod run;
mod show;
mod tables;

use std::ffi::OsString;
use std::io::Write;

use clap::Parser;
pub use progress::Count;
pub use roads::details as traffic;
pub use show::{point, report};

use crate::commands::Cli;

/// Bad input or usage.
type Failure = Box<dyn std::error::Error + Send + Sync>;

/// Runs the command, once in a process, and returns its exit code. The first argument is its name.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = Vec::from_iter(arguments);
    let outcome = ampl::answer(&arguments).unwrap_or_else(|| Cli::parse_from(arguments).run());
    outcome.unwrap_or_else(|error| {
        // With standard error closed there is nobody left to tell.
        let _ = writeln!(show::Log, "error: {error}");
        2
    })
}
