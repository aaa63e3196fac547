//! Adaptive extragradient with safeguarded Anderson acceleration and restarts.

mod map;
mod opening;
mod rescale;
mod state;

use std::mem::swap;

use varineq_geometry::{Error as Invalid, Set};
use varineq_kernels::vector;

use self::opening::Opening;
use self::state::State;
use crate::accelerator::{Accelerator, Fit};
use crate::error::if_finite;
use crate::{Error, Method, Oracle, Step};

/// Progress is reviewed after this many steps.
const STRETCH: u64 = 32;
/// A residual that changes by less than this share is steady.
const STEADY: f64 = 1e-3;
/// The k-th accelerated point may have this many times the first residual, over k. The bound only
/// has to tend to 0, so it is wide.
const ENVELOPE: f64 = 1e6;
/// The residual of T is seldom below that of its predictor by more than this factor.
const PREDICTOR_SLACK: f64 = 4.0;
/// Leaps double up to this many steps, and one that fails is shortened by the second factor.
const LONGEST_LEAP: f64 = 1e15;
const RETREAT: f64 = 8.0;
/// What is left of the residual after a stretch that needs no new scaling, after one that needs no
/// restart, and after one in which the acceleration has settled.
const FAST: f64 = 1e-2;
const FAIR: f64 = 0.3;
const SETTLED: f64 = 0.9;
/// A restart must lower the residual to the first share, or to the second once it is overdue.
const RESTART_GAIN: [f64; 2] = [0.5, 0.95];

/// The method for any monotone, locally Lipschitz operator. It needs no constants, and evaluates
/// F only inside the set, once or twice a step.
///
/// It opens by accelerating the plain projected step, for as long as that halves the residual every
/// few steps. Then it applies type-II Anderson acceleration to the extragradient map T, whose step shrinks and
/// grows with F. An accelerated point is dropped for the plain step if its residual has risen, or
/// is above a bound that falls to 0 with the number of points kept. So either the residuals of
/// the kept points tend to 0, or from some step on the method is plain extragradient.
///
/// Where F mostly rotates, the mean of the recent points is closer to the solution than any of
/// them. The method looks at that mean now and then, and restarts from it if it is better. When
/// progress is slow it also probes F for rows far steeper or flatter than the rest, and rescales
/// those variables.
#[derive(Clone, Debug)]
pub struct Anderson<S> {
    state: State<S>,
    opening: Option<Opening>,
    evaluated: bool,
    /// Whether x came from a leap, and the length of the last leap in steps.
    leaping: bool,
    leap: f64,
    /// The first residual, and the number of accelerated points kept.
    first_norm: f64,
    kept: u64,
    mean: Vec<f64>,
    mean_len: u64,
    /// The residual when the mean was begun.
    mean_norm: f64,
    steps: u64,
    /// The step up to which the acceleration rests.
    plain_until: u64,
    /// The step from which a stretch with little progress prompts a new scaling.
    next_scaling: u64,
}

impl<S: Set> Anderson<S> {
    /// Starts from the projection of `start` onto `set`.
    pub fn new(set: S, start: &[f64]) -> Result<Self, Error> {
        let n = Invalid::check_dim(set.dim())?;
        Invalid::check_vector("the start", start, n)?;
        Ok(Self {
            state: State::new(set, start),
            opening: Some(Opening::NEW),
            evaluated: false,
            leaping: false,
            leap: 0.0,
            first_norm: f64::NAN,
            kept: 0,
            mean: vec![0.0; n],
            mean_len: 0,
            mean_norm: f64::NAN,
            steps: 0,
            plain_until: 0,
            next_scaling: 0,
        })
    }

    /// Works in the variables x/`scales`, in which the slope of F should be about 1.
    ///
    /// The projection must not notice the scaling: the set is a box, or a product on each of
    /// whose other factors the scales are equal.
    pub fn scaled(mut self, scales: &[f64]) -> Result<Self, Error> {
        Invalid::check_vector("the scales", scales, self.state.x.len())?;
        Invalid::check_positive("the least scale", -vector::max([scales], |[d]| -d))?;
        self.state.map.scales.copy_from_slice(scales);
        self.state.map.restart_step(0.5);
        self.next_scaling = u64::MAX;
        Ok(self)
    }

    /// Leaves out the opening, whose first step is far too long for a start that is nearly right.
    #[must_use]
    #[doc(hidden)]
    pub fn without_opening(self) -> Self {
        Self { opening: None, ..self }
    }

    /// Takes plain steps alone, which follow −F. Acceleration heads for any small residual, also uphill to
    /// where F only fades.
    #[must_use]
    #[doc(hidden)]
    pub fn downhill(self) -> Self {
        Self { plain_until: u64::MAX, ..self.without_opening() }
    }

    /// Moves to T of the last point that was kept.
    fn take_plain_step(&mut self, f: &mut Oracle<'_>) -> Result<(), Error> {
        let state = &mut self.state;
        state.accelerator.plain_step(&mut state.x);
        if !state.evaluate(f)? {
            // T may land on a pole at the boundary. F is finite at the predictor.
            vector::copy(&mut state.x, &state.map.y);
            state.accelerator.reset();
            f.evaluate(&state.x, &mut state.fx)?;
        }
        Ok(())
    }

    /// Computes T(x). Returns `false` if x is accelerated and fails the safeguard, or if no step
    /// moves it.
    fn apply_map(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        let State { map, accelerator, x, fx, .. } = &mut self.state;
        let envelope = ENVELOPE * self.first_norm / (self.kept + 1) as f64;
        let allowed =
            (accelerator.kept.norm * if self.leaping { 1.0 + STEADY } else { 1.0 }).min(envelope);
        let residual = map.predict(x, fx);
        // A wild point is dropped before it can cost an evaluation or shorten the step.
        let plausible = residual <= PREDICTOR_SLACK * allowed;
        if accelerator.is_accelerated && !plausible || !map.search(f, x, fx, residual)? {
            return Ok(false);
        }
        map.correct(x, &mut accelerator.trial);
        let Accelerator { kept, trial, is_accelerated, .. } = &*accelerator;
        let overshot =
            *is_accelerated && self.leaping && vector::dot(&trial.residual, &kept.residual) < 0.0;
        Ok(accelerator.accepts(allowed) && !overshot)
    }

    /// Sets x to the accelerated point, if there is one.
    ///
    /// Where the residual does not change, as while a multiplier climbs to its level, there is
    /// nothing to extrapolate from. The point then leaps along the residual, further each time.
    fn accelerate(&mut self) {
        let State { map, accelerator, x, .. } = &mut self.state;
        if accelerator.trial.step != map.step {
            accelerator.reset();
        }
        let norm = accelerator.trial.norm;
        self.leaping = accelerator.propose(x).is_some_and(|Fit { change, gain }| {
            change <= (STEADY * norm).powi(2) && gain <= STEADY * norm.powi(2)
        });
        accelerator.is_accelerated &= self.steps > self.plain_until;
        if self.leaping {
            self.leap = (2.0 * self.leap + 1.0).min(LONGEST_LEAP);
            let (length, trial) = (self.leap * map.step, &accelerator.trial);
            vector::map(x, [&trial.point, &trial.residual, &map.scales], move |[t, g, d]| {
                t + length * d * g
            });
            accelerator.drop_differences();
            accelerator.is_accelerated = true;
        } else if accelerator.is_accelerated {
            self.state.restrain();
        }
    }

    /// The residual at the newest point.
    fn norm(&self) -> f64 {
        self.state.accelerator.trial.norm
    }

    /// Looks for a better scaling if the stretch that ends here brought little progress. The looks
    /// grow rarer, so they cost little. Returns whether it found one.
    fn rescale(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        let slow = self.mean_len % STRETCH == STRETCH - 1 && self.norm() > FAST * self.mean_norm;
        if !slow || self.steps < self.next_scaling {
            return Ok(false);
        }
        self.next_scaling = self.steps + self.steps / 2;
        let [trial, value, rows] = &mut self.state.scratch;
        let changed =
            self.state.map.rescale(f, (&self.state.x, &self.state.fx), [trial, value, rows])?;
        if changed {
            (self.mean_len, self.first_norm) = (0, f64::NAN);
            self.state.accelerator.reset();
        }
        Ok(changed)
    }

    /// The acceleration can settle at a point where the residual is least but not 0. It then rests
    /// for a quarter of the run so far.
    fn rest_if_settled(&mut self) {
        if self.norm() > SETTLED * self.mean_norm && self.steps > self.plain_until.saturating_mul(2)
        {
            self.plain_until = self.steps + STRETCH.max(self.steps / 4);
        }
    }

    /// Adds the predictor to the mean. At the end of a stretch with little progress, moves to the
    /// mean if its residual is lower. Returns whether it did.
    fn restart(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        if self.mean_len == 0 {
            self.mean_norm = self.norm();
        }
        self.mean_len += 1;
        let weight = (self.mean_len as f64).recip();
        vector::update(&mut self.mean, [&self.state.map.y], move |mean, [y]| {
            mean + weight * (y - mean)
        });
        if !self.mean_len.is_multiple_of(STRETCH) {
            return Ok(false);
        }
        if self.norm() < FAIR * self.mean_norm {
            self.mean_len = 0;
            return Ok(false);
        }
        self.rest_if_settled();
        let overdue = 3 * self.mean_len > self.steps;
        let gain = RESTART_GAIN[usize::from(overdue && !self.state.map.not_monotone)];
        let enough = gain * self.norm();
        let [point, value, _] = &mut self.state.scratch;
        vector::copy(point, &self.mean);
        self.state.map.set.project(point);
        let better = if_finite(f.evaluate(point, value))?.is_some()
            && self.state.map.predict(point, value) < enough;
        if better {
            swap(&mut self.state.x, point);
            swap(&mut self.state.fx, value);
            self.state.accelerator.reset();
        }
        if better || overdue {
            self.mean_len = 0;
        }
        Ok(better)
    }
}

impl<S: Set> Method for Anderson<S> {
    fn name(&self) -> &str {
        "anderson"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        f.begin_step(self.steps);
        if !self.evaluated {
            f.evaluate(&self.state.x, &mut self.state.fx)?;
            self.evaluated = true;
        }
        self.steps += 1;
        if let Some(mut opening) = self.opening.take()
            && opening.step(&mut self.state, &mut self.mean, f)?
        {
            self.opening = Some(opening);
            return Ok(Step::Moved);
        }
        if !self.apply_map(f)? {
            if !self.state.accelerator.is_accelerated || self.state.x == self.state.map.y {
                return Ok(Step::Stuck);
            }
            self.state.accelerator.drop_differences();
            self.leap /= if self.leaping { RETREAT } else { 1.0 };
            self.take_plain_step(f)?;
            return Ok(Step::Moved);
        }
        self.kept += u64::from(self.state.accelerator.is_accelerated);
        if self.first_norm.is_nan() {
            self.first_norm = self.norm();
        }

        if self.rescale(f)? {
            return Ok(Step::Moved);
        }
        self.state.map.grow();
        self.accelerate();
        if self.restart(f)? {
            return Ok(Step::Moved);
        }
        self.state.accelerator.keep();
        if self.state.accelerator.is_accelerated {
            self.state.map.set.project(&mut self.state.x);
            if self.state.evaluate(f)? {
                return Ok(Step::Moved);
            }
        }
        self.take_plain_step(f)?;
        Ok(Step::Moved)
    }

    fn point(&self) -> &[f64] {
        &self.state.x
    }

    fn value(&self) -> Option<&[f64]> {
        self.evaluated.then_some(&self.state.fx)
    }

    fn quantities(&self, report: &mut dyn FnMut(&'static str, f64)) {
        report("lambda", self.state.map.step);
    }

    fn remark(&self) -> Option<&str> {
        self.state.map.not_monotone.then_some(
            "F is not monotone (two points had ⟨F(y) − F(x), y − x⟩ < 0), so convergence is not \
             guaranteed; another start may help",
        )
    }
}
