//! Games: the duality gap, and the value where it is known.

use std::path::Path;

use varineq::Game;
use varineq_formats::{ByPlayer, Problem};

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

/// The payoffs of those that have only one equilibrium and no value.
const PAYOFFS: [(&str, &[f64]); 1] = [("pd", &[1.0, 1.0])];

/// A Gambit file that is no matrix game.
fn check_general(path: &Path) -> Result<String> {
    let mut problem = Problem::read(path)?;
    let (solution, report) = problem.solve(&mut problem.solver())?;
    require(solution.is_solved(), || summary(&solution))?;
    if let Some(ByPlayer::Moves(strategies)) = &report.strategies {
        // The operator has what each move loses against the best reply, over the player's largest loss.
        let mut losses = solution.x.clone();
        problem.operator().evaluate(&solution.x, &mut losses).map_err(|error| error.to_string())?;
        let mut rest = &losses[..];
        for mixed in strategies {
            let own = rest.split_off(..mixed.len()).unwrap_or_default();
            let regret = mixed.iter().zip(own).map(|(p, loss)| p * loss).sum::<f64>()
                - own.iter().copied().fold(f64::MAX, f64::min);
            require(is_strategy(mixed) && regret <= 1e-8, || {
                format!("a player has the regret {regret:e}")
            })?;
        }
    }
    let known = PAYOFFS.iter().find(|game| game.0 == stem(path)).map(|game| game.1);
    require(known.is_none() || known == report.payoffs.as_deref(), || {
        format!("the payoffs {:?} should be {known:?}", report.payoffs)
    })?;
    Ok(summary(&solution))
}

fn is_strategy(p: &[f64]) -> bool {
    p.iter().all(|&p| p >= 0.0) && (p.iter().sum::<f64>() - 1.0).abs() < 1e-10
}

pub fn check(path: &Path) -> Result<String> {
    let (name, table) = (stem(path), varineq_formats::read_game(path));
    if table.is_err()
        && [".nfg", ".efg"].iter().any(|ending| path.to_string_lossy().contains(ending))
    {
        return check_general(path);
    }
    let payoffs = table?.matrix;
    let found = Game::new(payoffs.clone()).solve()?;
    require(found.solution.is_solved(), || summary(&found.solution))?;

    let (x, y) = (found.row_strategy(), found.column_strategy());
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
