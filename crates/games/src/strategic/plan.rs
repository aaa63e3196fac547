//! The stages for a strategic game.

use varineq::diagnostics::Measure;
use varineq::lowered::{Course, Specialist};
use varineq::methods::Lemke;
use varineq::{Affine, BoxSet, Error, Matrix, Operator};
use varineq_kernels::memory;

use super::logit::Logit;
use super::losses::Losses;
use super::pure::Pure;
use super::regret::Regret;
use super::support::Support;
use crate::error::too_large;
use crate::on_matrix::{CLOSELY, OnMatrix};

/// A logit path through n moves takes about as long as this many times n³ of the work of pivots.
const PATH_WORK: f64 = 20.0;

pub(super) struct Plan<'a>(pub &'a Losses);

impl Plan<'_> {
    /// Lemke and Howson's problem, for positive costs A and B: M = [[0, A], [Bᵀ, 0]] and q = −1. A cost is 1 plus the loss over
    /// the median one, so that a few huge losses do not make the others vanish.
    fn lemke(&self, limit: usize) -> Result<(Lemke, Affine), Error> {
        let n = self.0.dim();
        memory::check(14.0 * n as f64 * n as f64).map_err(too_large)?;
        let (players, mut entries) = (self.0.of_players(), vec![0.0; n * n]);
        for (own, other) in players.iter().zip(players.iter().rev()) {
            let mut positive =
                Vec::from_iter(own.table.iter().copied().filter(|loss| loss.is_normal()));
            let middle = positive.len().saturating_sub(1) / 2;
            let median = if positive.is_empty() {
                1.0
            } else {
                *positive.select_nth_unstable_by(middle, f64::total_cmp).1
            };
            for (a, losses) in own.moves.clone().zip(own.table.chunks_exact(other.moves.len())) {
                other
                    .moves
                    .clone()
                    .zip(losses)
                    .for_each(|(b, loss)| entries[a * n + b] = 1.0 + loss / median);
            }
        }
        let operator = Affine::new(Matrix::from_row_major(n, n, entries)?, vec![-1.0; n])?;
        Ok((Lemke::new(&operator, &BoxSet::uniform(n, 0.0, f64::INFINITY)?, limit)?, operator))
    }
}

impl Specialist for Plan<'_> {
    fn measure(&self) -> Box<dyn Measure + '_> {
        Box::new(Regret(self.0))
    }

    fn knows(&self, method: &str) -> bool {
        method == "logit" || method == "lemke" && self.0.players().len() == 2
    }

    fn lead(&self, method: &str, course: &mut Course<'_, '_, '_, '_>) -> Result<(), Error> {
        let (n, limit, stay) = (self.0.dim() as f64, course.memory, |_, _| false);
        let fits = memory::allows(32.0 * n * n, limit);
        if fits
            && course.has_start
            && method != "lemke"
            && course.follow(&mut Support::new(self.0, course.best()), CLOSELY, stay)?
        {
            return Ok(());
        }
        if method == "auto"
            && let Some(mut pure) = Pure::find(self.0)
            && course.follow(&mut pure, CLOSELY, stay)?
        {
            return Ok(());
        }
        if !fits {
            return Err(Error::Memory {
                need: format!("a game of {n} moves in all needs {:.0} MB of memory", 32e-6 * n * n),
            });
        }
        let trace = |course: &mut Course<'_, '_, '_, '_>| {
            course.follow(&mut Logit::new(self.0, course.best()), CLOSELY, stay)
        };
        if method == "logit" || self.0.players().len() != 2 {
            return trace(course).map(drop);
        }
        let (lemke, operator) = self.lemke(limit)?;
        let restore = |point: &[f64], out: &mut [f64]| {
            out.copy_from_slice(point);
            self.0.normalize(out);
        };
        let mut pivots = OnMatrix::new(lemke, operator, &restore, course.best());
        // Lemke's path can be exponentially long. So it waits for logit tracing once it has cost as much.
        let is_long =
            |steps: u64, _| steps as f64 * Lemke::STEP_WORK as f64 > PATH_WORK * n.powi(3);
        if method == "auto" && (course.follow(&mut pivots, CLOSELY, is_long)? || trace(course)?) {
            return Ok(());
        }
        course.follow(&mut pivots, CLOSELY, stay).map(drop)
    }
}
