//! `cargo xtask reproduce`: the papers' experiments, from the library's public API.

mod experiments;
mod outcome;

use std::fs;
use std::path::Path;

use self::experiments::EXPERIMENTS;
use crate::Result;

/// What insta expects above a snapshot.
const HEADER: &str = "---\nsource: xtask/src/reproduce/mod.rs\n---\n";

pub fn run(only: Option<&str>, bless: bool) -> Result<()> {
    let chosen: Vec<_> =
        EXPERIMENTS.iter().filter(|(name, _)| only.is_none_or(|only| only == *name)).collect();
    if chosen.is_empty() {
        return Err(format!(
            "the experiments are {}",
            EXPERIMENTS.map(|(name, _)| name).join(", ")
        )
        .into());
    }
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let out = root.join("target/reproduce");
    fs::create_dir_all(&out)?;
    let mut regressions = Vec::new();
    for (name, experiment) in chosen {
        let outcome = experiment()?;
        println!("== {name}\n{}", outcome.tables);
        fs::write(out.join(format!("{name}.csv")), outcome.csv()?)?;
        fs::write(out.join(format!("{name}.svg")), outcome.svg())?;
        for claim in &outcome.claims {
            let verdict = if claim.holds { "holds" } else { "does not hold" };
            let alarm = if claim.holds == claim.expected { "" } else { "  REGRESSION" };
            println!("{verdict:>14}: {}{alarm}", claim.text);
        }
        let (path, snapshot) =
            (root.join(format!("xtask/snapshots/{name}.snap")), outcome.snapshot());
        if outcome.claims.iter().any(|claim| claim.holds != claim.expected) {
            regressions.push(format!("a claim of {name}"));
        } else if bless {
            fs::write(path, format!("{HEADER}{snapshot}\n"))?;
            fs::write(root.join(format!("docs/figures/{name}.svg")), outcome.svg())?;
        } else if !fs::read_to_string(path).is_ok_and(|saved| {
            saved.lines().skip(1).skip_while(|line| *line != "---").skip(1).eq(snapshot.lines())
        }) {
            regressions.push(format!("the snapshot of {name}"));
        }
        println!();
    }
    println!("Data and figures are in target/reproduce/.");
    if regressions.is_empty() {
        Ok(())
    } else {
        Err(format!("regression in {}", regressions.join(", ")).into())
    }
}

#[test]
fn the_experiments_keep_their_claims_and_their_snapshots() {
    for (name, experiment) in EXPERIMENTS {
        let outcome = experiment().unwrap();
        outcome
            .claims
            .iter()
            .for_each(|claim| assert_eq!(claim.holds, claim.expected, "{name}: {}", claim.text));
        insta::with_settings!({ snapshot_path => "../../snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, outcome.snapshot());
        });
    }
}
