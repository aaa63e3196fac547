//! The first steps, which do without the extragradient's second evaluation.
//!
//! They accelerate the projected step x ↦ Π(x − λF(x)). That is no contraction where F rotates or λ
//! is too long, so they last only while the residual falls briskly.

use std::mem::swap;

use varineq_geometry::Set;
use varineq_kernels::vector;

use super::state::State;
use crate::{Error, Oracle};

/// The residual must fall to this share within [`PATIENCE`] steps.
const FALL: f64 = 0.5;
const PATIENCE: u64 = 10;
/// It may never rise by this factor.
const RISE: f64 = 30.0;
/// λ times the steepest slope met is kept in this range. From outside, it moves towards [`TARGET`].
const RATIOS: std::ops::Range<f64> = 0.1..2.0;
const TARGET: f64 = 0.6;
/// A move below this share of x shows the noise of F, and not its slope.
const SHORTEST: f64 = 1e-10;

#[derive(Clone, Debug)]
pub(super) struct Opening {
    steepest: f64,
    /// The residual at the last such fall, and the steps since.
    mark: f64,
    rest: u64,
}

impl Opening {
    pub const NEW: Self = Self { steepest: 0.0, mark: f64::INFINITY, rest: 0 };

    /// Takes one such step, and returns whether it did. Otherwise they are over, and the `state` is back
    /// at the point of their last fall. That point waits in `home`, and its value in the scratch space.
    pub fn step<S: Set>(
        &mut self,
        state: &mut State<S>,
        home: &mut Vec<f64>,
        f: &mut Oracle<'_>,
    ) -> Result<bool, Error> {
        let norm = state.map.predict(&state.x, &state.fx);
        self.rest += 1;
        if norm < FALL * self.mark || self.mark.is_infinite() {
            (self.mark, self.rest) = (norm, 0);
            vector::copy(home, &state.x);
            vector::copy(&mut state.scratch[2], &state.fx);
        }
        let is_brisk = norm.is_normal() && norm < RISE * self.mark && self.rest < PATIENCE;
        if is_brisk && leave_point(state, f)? {
            self.fit_step(state);
            return Ok(true);
        }
        swap(&mut state.x, home);
        swap(&mut state.fx, &mut state.scratch[2]);
        home.fill(0.0);
        state.accelerator.reset();
        Ok(false)
    }

    /// Fits λ to the slope over the last move. If it changes, that move starts the acceleration anew.
    fn fit_step<S: Set>(&mut self, state: &mut State<S>) {
        let State { map, accelerator, x, fx, scratch: [before, value, _] } = state;
        let moved = vector::norm_of([x, before, &map.scales], |[x, before, d]| (x - before) / d);
        let changed = vector::norm_of([fx, value, &map.scales], |[f, before, d]| d * (f - before));
        if moved <= SHORTEST * vector::norm_of([x, &map.scales], |[x, d]| x / d) {
            return;
        }
        self.steepest = self.steepest.max(changed / moved);
        let ratio = map.step * self.steepest;
        if !RATIOS.contains(&ratio) {
            map.restart_step(map.step * vector::clip(TARGET / ratio, 1e-3, 10.0));
            accelerator.drop_differences();
            map.image(before, value, &mut accelerator.kept);
        }
    }
}

/// Moves on from x, which goes to the scratch space with its value. Returns whether F is finite at the
/// new point.
fn leave_point<S: Set>(state: &mut State<S>, f: &mut Oracle<'_>) -> Result<bool, Error> {
    let State { map, accelerator, x, fx, scratch: [before, value, _] } = state;
    map.image(x, fx, &mut accelerator.trial);
    swap(x, before);
    swap(fx, value);
    accelerator.propose(x);
    if accelerator.is_accelerated {
        state.restrain();
    }
    state.accelerator.keep();
    if !state.accelerator.is_accelerated {
        state.accelerator.plain_step(&mut state.x);
    }
    state.map.set.project(&mut state.x);
    Ok(vector::first_not_finite(&state.x).is_none() && state.evaluate(f)?)
}
