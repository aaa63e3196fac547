//! Complementarity problems: the status, the objective and planted solutions.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use varineq::{Affine, BoxSet, Lcp};
use varineq_formats::{read_bounds, read_matrix, read_vector};

use super::{entries, require, summary};
use crate::Result;

/// A row of `answers.csv`.
#[derive(Deserialize)]
struct Answer {
    problem: String,
    expected: String,
    primal_variables: Option<usize>,
    objective: Option<f64>,
}

fn answers(dir: &Path) -> Result<Vec<Answer>> {
    let path = dir.join("answers.csv");
    let rows = csv::Reader::from_path(&path).and_then(|mut reader| reader.deserialize().collect());
    Ok(rows.map_err(|error| format!("{}: {error}", path.display()))?)
}

/// The folders, and the problems with an answer, so that neither can lack the other unnoticed.
pub fn list(dir: &Path) -> Result<Vec<PathBuf>> {
    let mut problems: Vec<_> = entries(dir)?.into_iter().filter(|path| path.is_dir()).collect();
    problems.extend(answers(dir)?.iter().map(|answer| dir.join(&answer.problem)));
    problems.sort();
    problems.dedup();
    Ok(problems)
}

pub fn check(dir: &Path) -> Result<String> {
    let answers = answers(dir.parent().unwrap_or(dir))?;
    let answer =
        answers.iter().find(|answer| dir.ends_with(&answer.problem)).ok_or("not in answers.csv")?;
    let matrix = read_matrix(dir.join("M.mtx"))?.matrix;
    let n = matrix.rows();
    let q = read_vector(dir.join("q.csv"), n)?;
    let optional = |name| {
        Some(dir.join(name))
            .filter(|path| path.exists())
            .map(|path| read_bounds(path, n))
            .transpose()
    };
    let lower = optional("lower.csv")?.unwrap_or(vec![0.0; n]);
    let upper = optional("upper.csv")?.unwrap_or(vec![f64::INFINITY; n]);
    let bounds = BoxSet::new(lower.clone(), upper.clone())?;
    let solution = Lcp::on_box(Affine::new(matrix.clone(), q.clone())?, bounds)?.solve()?;

    let as_expected = match answer.expected.as_str() {
        "solved" => solution.is_solved(),
        "solved or an honest failure" => true,
        other if other.starts_with("never solved") => !solution.is_solved(),
        other => return Err(format!("unknown expectation `{other}`").into()),
    };
    require(as_expected, || format!("expected {}: {}", answer.expected, summary(&solution)))?;
    if !solution.is_solved() {
        return Ok(summary(&solution));
    }

    let x = &solution.x;
    let (mut f, mut size) = (q.clone(), 0.0_f64);
    matrix.for_each(|i, j, entry| {
        f[i] += entry * x[j];
        size = size.max((entry * x[j]).abs()).max(q[i].abs());
    });
    let off =
        (0..n).find(|&i| (x[i] - (x[i] - f[i]).clamp(lower[i], upper[i])).abs() > 1e-6 * size);
    require(off.is_none(), || format!("complementarity fails in the entry with index {off:?}"))?;
    if let (Some(primal), Some(known)) = (answer.primal_variables, answer.objective) {
        let mut objective: f64 = q.iter().zip(x).take(primal).map(|(q, x)| q * x).sum();
        matrix.for_each(|i, j, entry| {
            objective += if i.max(j) < primal { 0.5 * x[i] * entry * x[j] } else { 0.0 }
        });
        let close = (objective - known).abs() <= 1e-6 * known.abs().max(1.0);
        require(close, || format!("the objective {objective} should be {known}"))?;
    }
    if let Some(planted) = optional("solution.csv")? {
        let error =
            x.iter().zip(planted).map(|(x, planted)| (x - planted).abs()).fold(0.0, f64::max);
        require(error <= 1e-4, || format!("an entry is {error:.1e} from the planted solution"))?;
    }
    Ok(summary(&solution))
}
