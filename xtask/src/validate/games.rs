//! Games: the duality gap, and the value where it is known.

use std::path::Path;

use varineq::Game;

use super::{require, stem, summary};
use crate::Result;

/// The values of games from the Gambit project and from OpenSpiel.
const VALUES: [(&str, f64); 9] = [
    ("2x2const", 2.0 / 3.0),
    ("csg1", 0.0),
    ("csg3", 2.0),
    ("e07", 8.8),
    ("mixdom", 4.0),
    ("oneill", -0.2),
    ("zero", 0.0),
    ("soccer", 0.5),
    ("roshambo-bots", 0.334_251_578_787),
];

/// The games that must be refused, with the reason.
const REFUSED: [(&str, &str); 3] =
    [("pd", "not constant-sum"), ("winkels", "not constant-sum"), ("2x2x2", "3 players")];

pub fn check(path: &Path) -> Result<String> {
    let (name, table) = (stem(path), varineq_formats::read_game(path));
    if let Some((_, reason)) = REFUSED.iter().find(|game| game.0 == name) {
        let refused = table.is_err_and(|error| error.to_string().contains(reason));
        return require(refused, || format!("should be refused: {reason}"))
            .map(|()| format!("refused: {reason}"));
    }
    let payoffs = table?.matrix;
    let found = Game::new(payoffs.clone()).solve()?;
    require(found.solution.is_solved(), || summary(&found.solution))?;

    let (x, y) = (found.row_strategy(), found.column_strategy());
    let is_strategy =
        |p: &[f64]| p.iter().all(|&p| p >= 0.0) && (p.iter().sum::<f64>() - 1.0).abs() < 1e-10;
    require(is_strategy(x) && is_strategy(y), || "the strategies are not probabilities".into())?;
    let (mut rows, mut columns) = (vec![0.0; x.len()], vec![0.0; y.len()]);
    payoffs.for_each(|i, j, payoff| {
        rows[i] += payoff * y[j];
        columns[j] += payoff * x[i];
    });
    let upper = rows.into_iter().fold(f64::MIN, f64::max);
    let lower = columns.into_iter().fold(f64::MAX, f64::min);
    let known = VALUES.iter().find(|game| game.0 == name).map_or(lower, |game| game.1);
    let (least, greatest) = payoffs.extremes();
    let allowed = 1e-8 * (greatest - least) + 1e-15 * known.abs();
    require(upper - lower <= allowed && (found.value - known).abs() <= allowed, || {
        format!(
            "the value {} should be {known}; the strategies guarantee {lower} and {upper}",
            found.value
        )
    })?;
    Ok(summary(&found.solution))
}
