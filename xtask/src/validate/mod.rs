//! `cargo xtask validate`: real problems against their known answers.
//!
//! Games and complementarity are checked by plain loops, not by the solver's own measures.

mod games;
mod lcp;
mod traffic;

use std::path::{Path, PathBuf};

use varineq::Solution;

use crate::Result;

/// Checks one problem, and describes what it found.
type Check = fn(&Path) -> Result<String>;
/// Lists the problems in a folder.
type List = fn(&Path) -> Result<Vec<PathBuf>>;

const SUITES: [(&str, List, Check); 3] = [
    ("games", entries, games::check),
    ("lcp", lcp::list, lcp::check),
    ("traffic", traffic::list, traffic::check),
];

pub fn run(dir: &Path) -> Result<()> {
    let (mut passed, mut failed) = (0, 0);
    for (name, list, check) in SUITES.into_iter().filter(|suite| dir.join(suite.0).is_dir()) {
        for path in list(&dir.join(name))? {
            let (verdict, text, count) = match check(&path) {
                Ok(text) => ("ok", text, &mut passed),
                Err(error) => ("FAILED", error.to_string(), &mut failed),
            };
            *count += 1;
            println!("{verdict:6} {:44} {text}", format!("{name}/{}", stem(&path)));
        }
    }
    println!("validate: {passed} passed, {failed} failed");
    require(passed + failed > 0, || format!("{} holds no problems", dir.display()))?;
    require(failed == 0, || "some problems failed".into())
}

fn entries(dir: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = dir.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(otherwise().into()) }
}

fn summary(solution: &Solution) -> String {
    let Solution { status, method, iterations, measure, seconds, .. } = solution;
    format!("{status} by {method}, {iterations} iterations, measure {measure:.0e}, {seconds:.3} s")
}
