//! The latest point, and the best one.

use varineq_geometry::Set;
use varineq_kernels::vector;

use super::system::System;
use crate::error::if_finite;
use crate::tangent::Iterate;
use crate::{Error, Oracle};

/// A residual below this fraction of the largest variable is rounding error.
const EXACT: f64 = 1e-14;

#[derive(Debug)]
pub(super) struct Progress {
    pub at: Iterate,
    /// The scaled natural residual there; NaN until F has been evaluated.
    pub residual: f64,
    pub best: Option<Iterate>,
    /// Whether `best` has changed since this was last cleared.
    pub has_new_best: bool,
    /// Whether the latest point is the end of a Newton step that left the active set as it was.
    pub is_polished: bool,
}

impl Progress {
    pub fn new(x: Vec<f64>) -> Self {
        let at = Iterate { fx: vec![0.0; x.len()], x };
        Self { at, residual: f64::NAN, best: None, has_new_best: false, is_polished: false }
    }

    /// Moves to the projection of `x`, unless its residual is not below `limit`. Returns whether it
    /// moved.
    pub fn offer(
        &mut self,
        system: &System,
        f: &mut Oracle<'_>,
        x: &[f64],
        limit: f64,
    ) -> Result<bool, Error> {
        let mut trial = Iterate { x: x.to_vec(), fx: x.to_vec() };
        system.bounds.project(&mut trial.x);
        f.operator().retract(&mut trial.x);
        Ok(is_finite_at(f, &mut trial)? && self.take(system, &trial, limit))
    }

    /// The same for a point of the box at which F is known.
    pub fn take(&mut self, system: &System, trial: &Iterate, limit: f64) -> bool {
        let residual = system.residual(trial);
        if residual < limit {
            let to_beat = |best: &Iterate| system.residual(best).max(rounding(system, best));
            if self.best.as_ref().is_none_or(|best| residual < to_beat(best)) {
                (self.best, self.has_new_best) = (Some(trial.clone()), true);
            }
            (self.at, self.residual, self.is_polished) = (trial.clone(), residual, false);
        }
        residual < limit
    }

    /// Brings the tangent of a function, and so the units of the residual, to the latest point.
    pub fn linearize(&mut self, system: &mut System, f: &mut Oracle<'_>) -> Result<(), Error> {
        if system.is_function() {
            system.move_to(f, &self.at)?;
            self.residual = system.residual(&self.at);
        }
        Ok(())
    }

    pub fn is_exact(&self, system: &System) -> bool {
        self.residual <= rounding(system, &self.at)
    }
}

/// The residual that rounding alone may leave at this `point`.
fn rounding(system: &System, point: &Iterate) -> f64 {
    EXACT * system.size(&point.x)
}

/// Evaluates F at the `trial` point, and returns whether both are finite.
pub(super) fn is_finite_at(f: &mut Oracle<'_>, trial: &mut Iterate) -> Result<bool, Error> {
    let is_point = vector::first_not_finite(&trial.x).is_none();
    Ok(is_point && if_finite(f.evaluate(&trial.x, &mut trial.fx))?.is_some())
}
