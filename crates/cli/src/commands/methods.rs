//! `varineq methods`.

use crate::{Failure, show};

pub fn run() -> Result<u8, Failure> {
    let entries = varineq::catalog().iter().map(|method| {
        let also: String = method.other_names().map(|name| format!("; also {name}")).collect();
        format!(
            "{}\n  {}{also}\n  assumes: {}\n  needs:   {}\n",
            method.name, method.summary, method.assumes, method.needs
        )
    });
    let advice = "For an answer, use auto. The methods from `projection` on are as published, for study.\n\
                  L is the Lipschitz constant and μ the modulus of strong monotonicity; for a matrix both are computed.";
    show::print(&format!("{}\n{advice}", entries.collect::<Vec<_>>().join("\n")))?;
    Ok(0)
}
