//! Maintenance commands, run as `cargo xtask`.

mod reproduce;
mod validate;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

type Result<T, E = Box<dyn std::error::Error + Send + Sync>> = std::result::Result<T, E>;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the papers' experiments, and write their data and figures to target/reproduce/
    Reproduce {
        /// One experiment; by default all
        name: Option<String>,
        /// Refresh the snapshots, and the figures in docs/
        #[arg(long)]
        bless: bool,
    },
    /// Solve the problems under DIR and compare them with their known answers
    Validate {
        /// A folder with games/, lcp/ and traffic/, as docs/validation.md describes
        dir: PathBuf,
    },
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Reproduce { name, bless } => reproduce::run(name.as_deref(), bless),
        Task::Validate { dir } => validate::run(&dir),
    };
    if let Err(error) = &outcome {
        eprintln!("error: {error}");
    }
    ExitCode::from(u8::from(outcome.is_err()))
}
