//! The extragradient map T, with a step that adapts to F.

use std::ops::Range;

use varineq_geometry::{Set, prox_in_scales};
use varineq_kernels::vector;

use crate::accelerator::Image;
use crate::{Error, Oracle};

/// A step is accepted if λ‖F(y) − F(x)‖/‖y − x‖ is at most this.
const LIMIT: f64 = 0.9;
/// A step that changes aims at this ratio.
const TARGET: f64 = 0.6;
/// Below this ratio the step may grow.
const SLACK: f64 = 0.1;
/// Keeps the step finite where F is constant.
const LONGEST: f64 = 1e200;

/// T(x) = Π(x − λD²F(y)) with y = Π(x − λD²F(x)), for a diagonal scaling D. If the set has a term, Π is
/// its prox.
#[derive(Clone, Debug)]
pub(super) struct Map<S> {
    pub set: S,
    pub scales: Vec<f64>,
    /// The entries that must share a scale.
    pub blocks: Vec<Range<usize>>,
    /// λ, or NaN before the first trial.
    pub step: f64,
    pub y: Vec<f64>,
    fy: Vec<f64>,
    /// The ratio of the last accepted trial.
    ratio: f64,
    /// The trials accepted since the step last had to shrink, and how many it takes before it may
    /// grow. The wait lengthens whenever growing proves wrong.
    calm: u64,
    wait: u64,
    grew: bool,
    pub not_monotone: bool,
}

impl<S: Set> Map<S> {
    pub fn new(set: S) -> Self {
        let n = set.dim();
        Self {
            blocks: varineq_geometry::blocks(&set),
            set,
            scales: vec![1.0; n],
            step: f64::NAN,
            y: vec![0.0; n],
            fy: vec![0.0; n],
            ratio: TARGET,
            calm: 0,
            wait: 0,
            grew: false,
            not_monotone: false,
        }
    }

    /// Sets y = Π(x − λD²F(x)), and returns the natural residual ‖D⁻¹(y − x)‖/λ.
    pub fn predict(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        if self.step.is_nan() {
            let push = vector::max([fx, &self.scales], |[f, d]| (d * d * f).abs());
            self.step = (0.5 * vector::norm_inf(x).max(1.0) / push).min(LONGEST);
        }
        let step = self.step;
        vector::map(&mut self.y, [x, fx, &self.scales], move |[x, f, d]| x - step * d * d * f);
        prox_in_scales(&self.set, &mut self.y, step, &self.scales);
        vector::norm_of([x, &self.y, &self.scales], |[x, y, d]| (y - x) / d) / step
    }

    /// Evaluates F at the predicted y, whose natural residual is `residual`, and shortens the
    /// step until it passes the test. Returns `false` if no step moves the point.
    pub fn search(
        &mut self,
        f: &mut Oracle<'_>,
        x: &[f64],
        fx: &[f64],
        mut residual: f64,
    ) -> Result<bool, Error> {
        // A step too short to change x in floating point says nothing.
        for _ in 0..12 {
            if residual > 0.0 {
                break;
            }
            self.step = (self.step * 1e3).min(LONGEST);
            residual = self.predict(x, fx);
        }
        let mut failure = None;
        for _ in 0..200 {
            if residual == 0.0 {
                break;
            }
            let outcome =
                if residual.is_finite() { f.evaluate(&self.y, &mut self.fy) } else { Ok(()) };
            let factor = match outcome {
                Ok(()) => {
                    self.ratio = self.compare(x, fx, residual);
                    if self.ratio <= LIMIT {
                        self.calm += 1;
                        return Ok(true);
                    }
                    (TARGET / self.ratio).max(1e-3)
                }
                Err(error @ Error::NotFinite { .. }) => {
                    failure.get_or_insert(error);
                    0.25
                }
                Err(error) => return Err(error),
            };
            if std::mem::take(&mut self.grew) {
                self.wait = 2 * self.wait + 1;
            }
            (self.step, self.calm) = ((self.step * factor).max(1e-300), 0);
            residual = self.predict(x, fx);
        }
        failure.map_or(Ok(false), Err)
    }

    /// λ‖F(y) − F(x)‖/‖y − x‖ in the scaled variables. Notes a pair that is not monotone.
    fn compare(&mut self, x: &[f64], fx: &[f64], residual: f64) -> f64 {
        // In these units y − x has length 1.
        let (per_x, per_f) = ((residual * self.step).recip(), residual.recip());
        let inputs = [x, &self.y, fx, &self.fy, &self.scales];
        let [change, alignment, size] = vector::sums(inputs, move |[x, y, fx, fy, d]| {
            let (dx, df) = ((y - x) * per_x, (fy - fx) * per_f);
            [(d * df).powi(2), dx * df, (x * per_x / d).powi(2) + (d * fx * per_f).powi(2)]
        });
        // Very close points differ by rounding alone.
        self.not_monotone |= alignment < -1e-3 * change.sqrt() - 1e-6 && size < 1e14;
        if residual.is_finite() { change.sqrt() } else { f64::INFINITY }
    }

    /// Writes T(x), with the scaled residual D⁻¹(T(x) − x)/λ, after a successful search.
    pub fn correct(&self, x: &[f64], image: &mut Image) {
        self.image(x, &self.fy, image);
    }

    /// The same for the step from `x` against any `value` of F.
    pub fn image(&self, x: &[f64], value: &[f64], image: &mut Image) {
        let (step, Image { point, residual, .. }) = (self.step, &mut *image);
        vector::map(point, [x, value, &self.scales], move |[x, f, d]| x - step * d * d * f);
        prox_in_scales(&self.set, point, step, &self.scales);
        vector::map(residual, [x, point, &self.scales], move |[x, t, d]| (t - x) / (d * step));
        (image.norm, image.step) = (vector::norm(&image.residual), step);
    }

    /// Begins again from `step`, after the scales have changed.
    pub fn restart_step(&mut self, step: f64) {
        (self.step, self.wait, self.grew) = (step.min(LONGEST), 0, false);
    }

    /// Lengthens a step that has been far too cautious.
    pub fn grow(&mut self) {
        if self.ratio < SLACK && self.calm > self.wait {
            self.step = (self.step * (TARGET / self.ratio).min(10.0)).min(LONGEST);
            self.grew = true;
        }
    }
}
