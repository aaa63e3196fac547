//! The measure of a strategic game.

use varineq::Operator;
use varineq::diagnostics::Measure;
use varineq::operators::Failure;
use varineq_kernels::relative;
use varineq_kernels::vector::{self, larger};

use super::losses::{Losses, Player};
use crate::PLAYED;

/// The most that any player gains by its best reply, over its largest loss. If ten times its expected loss is less, that
/// takes its place, so that a huge payoff which is not played hides nothing.
pub(super) struct Regret<'a>(pub &'a Losses);

impl Regret<'_> {
    /// The largest `error(player, regret, expected loss)`.
    fn worst(&self, x: &[f64], losses: &[f64], error: impl Fn(&Player, f64, f64) -> f64) -> f64 {
        let of_player = |player: &Player| {
            let (x, losses) = (&x[player.moves.clone()], &losses[player.moves.clone()]);
            let least = -vector::max([losses], |[loss]| -loss);
            let [regret, loss] =
                vector::sums([x, losses], move |[p, loss]| [p * (loss - least), p * loss]);
            error(player, regret, loss)
        };
        self.0.of_players().iter().map(of_player).fold(0.0, larger)
    }

    pub fn of(&self, x: &[f64], losses: &[f64]) -> f64 {
        self.worst(x, losses, |_, regret, loss| relative(regret, (PLAYED * loss).min(1.0)))
    }
}

impl Measure for Regret<'_> {
    fn name(&self) -> &str {
        "relative regret"
    }

    fn estimate(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        self.worst(x, fx, |_, regret, _| regret)
    }

    /// Regret says nothing of vectors that are not strategies, so their defect counts too.
    fn confirm(&mut self, _: &mut dyn Operator, x: &[f64], fx: &[f64]) -> Result<f64, Failure> {
        let defect = |mixed: &[f64]| {
            let [total, negative] = vector::sums([mixed], |[p]| [p, larger(-p, 0.0)]);
            larger((total - 1.0).abs(), negative) - f64::EPSILON * mixed.len() as f64
        };
        Ok(self.0.players().map(|own| defect(&x[own])).fold(self.of(x, fx), larger))
    }

    fn round(&mut self, x: &[f64], _: &[f64], fraction: f64, out: &mut [f64]) -> bool {
        let has_moved = vector::drop_small(out, x, fraction);
        self.0.normalize(out);
        has_moved
    }

    fn residual(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        self.worst(x, fx, |player, regret, _| player.unit * regret)
    }
}
