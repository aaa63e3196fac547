//! Steps along the central path, in the user's variables.
//!
//! For a function, each step is found for its tangent at the latest point, and is then shortened until F
//! stays near that tangent. The slacks are always the true distances from the bounds, so F is evaluated only
//! inside the box.

use varineq_kernels::vector::{self, clip};

use super::embedding::Embedding;
use super::path::{Move, Path};
use super::progress::is_finite_at;
use super::system::System;
use crate::tangent::Iterate;
use crate::{Error, Oracle};

/// F may leave its tangent by this fraction of what a step is to remove.
const STRAY: f64 = 0.5;
/// After so many halvings any step is taken at which F is finite, which crosses a kink. After the second
/// number the path is given up.
const HALVINGS: [i32; 2] = [10, 60];
/// A start moves off its bounds by at most this many times the reach of its tangent.
const REACHES: f64 = 10.0;
/// If F is not finite there, that move is divided by 10, so many times at most.
const ENTRIES: i32 = 10;
/// The damping rises by this factor after a short step along which F falls, and sinks by it after a long step.
const DAMPING_FACTOR: f64 = 4.0;
const FIRST_DAMPING: f64 = 1e-3;
const SHORT: f64 = 0.1;
const LONG: f64 = 0.5;

#[derive(Debug)]
pub(super) struct Walk {
    pub path: Path,
    /// For a function, the path's point.
    pub at: Iterate,
    /// The scales in which the path is stated.
    scales: Vec<f64>,
    /// The least residual after the last guess at its end.
    pub guessed: f64,
}

impl Walk {
    pub fn new(path: Path, at: Iterate, system: &System) -> Self {
        Self { path, at, scales: system.scales().to_vec(), guessed: f64::INFINITY }
    }

    /// Starts near `from`, where the `system` is. Each product of a slack and its multiplier is `size`².
    /// `None` if F is not finite off the bounds.
    pub fn enter(
        system: &mut System,
        f: &mut Oracle<'_>,
        from: &Iterate,
        size: f64,
    ) -> Result<Option<Self>, Error> {
        let (value, reaches) = (system.value(&from.x), system.reaches());
        let (lower, upper) = (system.bounds.lower(), system.bounds.upper());
        let mut at = from.clone();
        for fraction in (0..ENTRIES).map(|k| 0.1_f64.powi(k)) {
            for (i, x) in at.x.iter_mut().enumerate() {
                // A bound that F presses on has a multiplier as large as F, and a slack to match.
                let wanted = |push: f64| system.scales()[i] * size * (size / size.max(push));
                let margin = |push: f64| {
                    fraction
                        * wanted(push).min(REACHES * reaches[i]).min(0.25 * (upper[i] - lower[i]))
                };
                let moved =
                    clip(from.x[i], lower[i] + margin(value[i]), upper[i] - margin(-value[i]));
                *x = off_bounds(moved, lower[i], upper[i]);
            }
            f.operator().retract(&mut at.x);
            at.fx.copy_from_slice(&from.fx);
            if at.x == from.x || is_finite_at(f, &mut at)? {
                return Ok(Some(Self::new(Path::around(system, at.x.clone(), size), at, system)));
            }
        }
        Ok(None)
    }

    /// Whether the path is that of a function, and not of a matrix or of one tangent.
    pub fn is_curved(&self, system: &System) -> bool {
        system.is_function() && self.path.magnifier.is_none()
    }

    pub fn step(&mut self, system: &mut System, f: &mut Oracle<'_>) -> Result<(), Error> {
        if self.is_curved(system) {
            self.recenter(system, f)?;
        }
        let step = self.path.find_step(system);
        let length = match &step {
            Some(step) if self.is_curved(system) => self.search(system, f, step)?,
            step => step.as_ref().map(|step| step.length),
        };
        match step.zip(length) {
            Some((step, length)) => self.path.advance(&step, length),
            None => self.path.give_up(),
        }
        Ok(())
    }

    /// States the path anew for the tangent at its point, which becomes its origin.
    fn recenter(&mut self, system: &mut System, f: &mut Oracle<'_>) -> Result<(), Error> {
        let Self { path: Path { embedding, at: point, .. }, at, scales, .. } = self;
        let (tau, mut bounds) = (point.tau(), std::mem::take(&mut embedding.bounds));
        for (b, (s, z)) in bounds.iter().zip(point.slacks.iter_mut().zip(&mut point.multipliers)) {
            let bound =
                if b.sign > 0.0 { system.bounds.lower() } else { system.bounds.upper() }[b.index];
            let distance = b.sign * (at.x[b.index] - bound);
            // Near a bound that is not 0, the slack has more digits than the distance.
            *s = if distance < 0.5 * bound.abs() { *s * scales[b.index] } else { tau * distance };
            *z /= scales[b.index];
        }
        system.move_to(f, at)?;
        scales.copy_from_slice(system.scales());
        for (b, (s, z)) in
            bounds.iter_mut().zip(point.slacks.iter_mut().zip(&mut point.multipliers))
        {
            (*s, *z) = (*s / scales[b.index], *z * scales[b.index]);
            b.bound = -b.sign * *s / tau;
        }
        point.y.fill(0.0);
        *embedding = Embedding { bounds, ..Embedding::around(system, at.x.clone()) };
        Ok(())
    }

    /// Moves along the `step`, and returns how far.
    fn search(
        &mut self,
        system: &mut System,
        f: &mut Oracle<'_>,
        step: &Move,
    ) -> Result<Option<f64>, Error> {
        let (tau, slope, mut trial) =
            (self.path.at.tau(), system.mul(&step.change.y), self.at.clone());
        let (lower, upper, scales) =
            (system.bounds.lower(), system.bounds.upper(), system.scales());
        for halvings in 0..HALVINGS[1] {
            let length = step.length * 0.5_f64.powi(halvings);
            let new_tau = tau + length * step.change.tau();
            let amount = length / new_tau;
            vector::map(
                &mut trial.x,
                [&self.at.x, &step.change.y, scales, lower, upper],
                move |[x, y, d, lower, upper]| off_bounds(x + amount * d * y, lower, upper),
            );
            f.operator().retract(&mut trial.x);
            if !is_finite_at(f, &mut trial)? {
                continue;
            }
            let stray = vector::norm_of(
                [&trial.fx, &self.at.fx, &slope, scales, lower, upper],
                move |[new, old, slope, d, lower, upper]| {
                    if lower < upper { d * (new - old) - amount * slope } else { 0.0 }
                },
            );
            if stray * new_tau.max(tau) <= STRAY * length * step.task || halvings >= HALVINGS[0] {
                self.at = trial;
                self.adapt_damping(length, vector::dot(&step.change.y, &slope) < 0.0);
                return Ok(Some(length));
            }
        }
        Ok(None)
    }

    /// Where F is not monotone, Newton's direction can lead into a dead end by ever shorter steps. Damping turns
    /// it towards −F.
    fn adapt_damping(&mut self, length: f64, is_falling: bool) {
        let damping = &mut self.path.damping;
        if length < SHORT && is_falling {
            *damping = (DAMPING_FACTOR * *damping).max(FIRST_DAMPING);
        } else if length > LONG {
            *damping /= DAMPING_FACTOR;
        }
    }
}

/// The nearest number strictly between the bounds, if they have one between them.
#[inline]
fn off_bounds(x: f64, lower: f64, upper: f64) -> f64 {
    clip(x, lower.next_up().min(upper), upper.next_down().max(lower))
}
