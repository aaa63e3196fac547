//! Road networks: the gap, and the objective where it is known.

use std::path::{Path, PathBuf};

use varineq::Settings;
use varineq_formats::{read_network, read_trips};
use varineq_traffic::{Assignment, LinkCosts};

use super::{entries, require, stem, summary};
use crate::Result;

/// The Beckmann objectives of networks from Transportation Networks for Research, with the toll
/// and distance weights to which they belong.
const OBJECTIVES: [(&str, f64, [f64; 2]); 5] = [
    ("Braess", 386.0, [0.0; 2]),
    ("SiouxFalls", 4_231_335.287_107_44, [0.0; 2]),
    ("Anaheim", 1_286_032.171_096, [0.0; 2]),
    ("Barcelona", 1_265_654.922_031_76, [0.0; 2]),
    ("ChicagoSketch", 17_313_018.738_747_7, [0.02, 0.04]),
];
/// A network of that collection whose file is broken.
const BROKEN: &str = "munich";
/// One whose file lacks the junction costs that it is meant to have, and is only read.
const READ_ONLY: &str = "Terrassa-Asym";

pub fn list(dir: &Path) -> Result<Vec<PathBuf>> {
    Ok(entries(dir)?.into_iter().filter(|path| stem(path).ends_with("_net")).collect())
}

pub fn check(path: &Path) -> Result<String> {
    let (name, file) = (stem(path).trim_end_matches("_net").to_owned(), read_network(path));
    if name == BROKEN {
        let line =
            file.err().and_then(|error| error.line()).ok_or("should be refused, with a line")?;
        return Ok(format!("refused at line {line}"));
    }
    let (file, trips) = (file?, read_trips(path.with_file_name(format!("{name}_trips.tntp")))?);
    let assignment = Assignment::new(&file.network, &trips)?;
    if name == READ_ONLY {
        return Ok("read".into());
    }
    let known = OBJECTIVES.iter().find(|known| known.0 == name);
    let [toll, distance] = known.map_or([file.toll_weight, file.distance_weight], |known| known.2);
    let costs = LinkCosts::new(&file.network).with_weights(toll, distance)?;
    let found = assignment.settings(Settings::new().tolerance(1e-10)).solve(costs.clone())?;
    require(found.solution.is_solved(), || summary(&found.solution))?;
    if let Some(((_, known, _), objective)) = known.zip(costs.objective(found.flows())) {
        require((objective / known - 1.0).abs() <= 1e-9, || {
            format!("the objective {objective} should be {known}")
        })?;
    }
    Ok(summary(&found.solution))
}
