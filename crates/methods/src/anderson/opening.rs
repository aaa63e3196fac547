//! The first steps, which do without the extragradient's second evaluation.
//!
//! They accelerate the projected step x ↦ Π(x − λF(x)). That is no contraction where F rotates or λ
//! is too long, so they last only while the residual falls briskly.

use std::mem::swap;

use varineq_geometry::Set;
use varineq_kernels::vector;

use super::Anderson;
use crate::error::if_finite;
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
}

impl<S: Set> Anderson<S> {
    /// Takes one such step, and returns whether it did. Otherwise they are over, and the method is
    /// back at the point of their last fall.
    pub(super) fn open(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        let Some(mut opening) = self.opening.take() else { return Ok(false) };
        let norm = self.map.predict(&self.x, &self.fx);
        opening.rest += 1;
        if norm < FALL * opening.mark || opening.mark.is_infinite() {
            (opening.mark, opening.rest) = (norm, 0);
            // The point to return to lies in buffers that only the later steps use.
            vector::copy(&mut self.mean, &self.x);
            vector::copy(&mut self.scratch[2], &self.fx);
        }
        let is_brisk = norm.is_normal() && norm < RISE * opening.mark && opening.rest < PATIENCE;
        if is_brisk && self.leave_point(f)? {
            self.fit_step(&mut opening);
            self.opening = Some(opening);
            return Ok(true);
        }
        swap(&mut self.x, &mut self.mean);
        swap(&mut self.fx, &mut self.scratch[2]);
        self.mean.fill(0.0);
        self.accelerated = false;
        self.forget();
        Ok(false)
    }

    /// Moves on from x, which goes to the scratch space with its value. Returns whether F is finite
    /// at the new point.
    fn leave_point(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        let Self { map, memory, x, fx, new, old, scratch: [before, value, _], .. } = self;
        new.norm = map.image(x, fx, &mut new.point, &mut new.residual);
        new.step = map.step;
        swap(x, before);
        swap(fx, value);
        let (residuals, images) =
            ([&old.residual[..], &new.residual], [&old.point[..], &new.point]);
        self.accelerated =
            old.step == new.step && memory.extrapolate(residuals, images, x).is_some();
        if self.accelerated {
            self.restrain();
        }
        if !self.accelerated {
            self.memory.clear();
            vector::copy(&mut self.x, &self.new.point);
        }
        swap(&mut self.old, &mut self.new);
        self.map.set.project(&mut self.x);
        let is_usable = vector::first_not_finite(&self.x).is_none();
        Ok(is_usable && if_finite(f.evaluate(&self.x, &mut self.fx))?.is_some())
    }

    /// Fits λ to the slope over the last move. If it changes, that move starts the memory anew.
    fn fit_step(&mut self, opening: &mut Opening) {
        let Self { map, memory, x, fx, old, scratch: [before, value, _], .. } = self;
        let moved = vector::norm_of([x, before, &map.scales], |[x, before, d]| (x - before) / d);
        let changed = vector::norm_of([fx, value, &map.scales], |[f, before, d]| d * (f - before));
        if moved <= SHORTEST * vector::norm_of([x, &map.scales], |[x, d]| x / d) {
            return;
        }
        opening.steepest = opening.steepest.max(changed / moved);
        let ratio = map.step * opening.steepest;
        if !RATIOS.contains(&ratio) {
            map.restart_step(map.step * vector::clip(TARGET / ratio, 1e-3, 10.0));
            memory.clear();
            old.norm = map.image(before, value, &mut old.point, &mut old.residual);
            old.step = map.step;
        }
    }
}
