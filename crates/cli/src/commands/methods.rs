//! `varineq methods`.

use std::process::ExitCode;

use crate::{Failure, show};

pub fn run() -> Result<ExitCode, Failure> {
    let entries = varineq::catalog().iter().map(|method| {
        format!(
            "{}\n  {}\n  assumes: {}\n  needs:   {}\n",
            method.name, method.summary, method.assumes, method.needs
        )
    });
    show::print(&entries.collect::<Vec<_>>().join("\n"))?;
    Ok(ExitCode::SUCCESS)
}
