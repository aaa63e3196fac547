//! The flags that the commands share.

use std::path::PathBuf;

use clap::{ArgAction, Args};

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Solver")]
pub struct Shared {
    /// The method, as NAME or NAME:KEY=VALUE:…; `varineq methods` lists them [default: auto]
    #[arg(long, value_name = "NAME")]
    pub method: Option<String>,
    /// The measure at which a point counts as solved [default: 1e-8]
    #[arg(long, allow_hyphen_values = true)]
    pub tol: Option<f64>,
    /// The most iterations [default: 1000000]
    #[arg(long, value_name = "N")]
    pub max_iters: Option<u64>,
    /// The most time to spend
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
    pub time_limit: Option<f64>,
    /// The number of threads; it does not change the result [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Start from a vector, or from an earlier result
    #[arg(long, value_name = "FILE")]
    pub start: Option<PathBuf>,

    /// Print the result as one JSON object
    #[arg(long, help_heading = "Output")]
    pub json: bool,
    /// Save the result as JSON, or only the point if FILE ends in .csv
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Save the measure at each step
    #[arg(long, value_name = "FILE.csv", help_heading = "Output")]
    pub history: Option<PathBuf>,
    /// Draw the measure against the evaluations
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    pub plot: Option<PathBuf>,
    /// Log the solver's progress and decisions to standard error
    #[arg(short, long, action = ArgAction::Count, conflicts_with = "quiet", help_heading = "Output")]
    pub verbose: u8,
    /// Show no progress line and no warnings
    #[arg(short, long, help_heading = "Output")]
    pub quiet: bool,
}
