//! Adaptive extragradient with safeguarded Anderson acceleration and restarts.

mod map;
pub(crate) mod memory;
mod opening;
mod rescale;

use std::mem::swap;

use varineq_geometry::{Error as Invalid, Set};
use varineq_kernels::vector;

use self::map::Map;
use self::memory::Memory;
use self::opening::Opening;
use crate::error::if_finite;
use crate::{Error, Method, Oracle, Step};

/// Progress is reviewed after this many steps.
const STRETCH: u64 = 32;
/// A residual that changes by less than this share is steady.
const STEADY: f64 = 1e-3;
/// An accelerated point is at most this many times as large as the plain one.
const GROWTH: f64 = 10.0;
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
    map: Map<S>,
    memory: Memory,
    opening: Option<Opening>,
    x: Vec<f64>,
    fx: Vec<f64>,
    evaluated: bool,
    /// Whether `x` came from the acceleration, and has yet to prove itself.
    accelerated: bool,
    /// Whether it came from a leap, and the length of the last leap in steps.
    leaping: bool,
    leap: f64,
    new: Image,
    old: Image,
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
    scratch: [Vec<f64>; 3],
}

/// T at one point.
#[derive(Clone, Debug)]
struct Image {
    point: Vec<f64>,
    residual: Vec<f64>,
    norm: f64,
    /// The step of T; NaN if the next image must not be compared with this one.
    step: f64,
}

impl<S: Set> Anderson<S> {
    /// Starts from the projection of `start` onto `set`.
    pub fn new(set: S, start: &[f64]) -> Result<Self, Error> {
        let n = Invalid::check_dim(set.dim())?;
        Invalid::check_vector("the start", start, n)?;
        let mut x = start.to_vec();
        set.project(&mut x);
        let image = || Image {
            point: vec![0.0; n],
            residual: vec![0.0; n],
            norm: f64::NAN,
            step: f64::NAN,
        };
        Ok(Self {
            map: Map::new(set),
            memory: Memory::new(n, memory::DEPTH),
            opening: Some(Opening::NEW),
            x,
            fx: vec![0.0; n],
            evaluated: false,
            accelerated: false,
            leaping: false,
            leap: 0.0,
            new: image(),
            old: image(),
            first_norm: f64::NAN,
            kept: 0,
            mean: vec![0.0; n],
            mean_len: 0,
            mean_norm: f64::NAN,
            steps: 0,
            plain_until: 0,
            next_scaling: 0,
            scratch: [(); 3].map(|()| vec![0.0; n]),
        })
    }

    /// Works in the variables x/`scales`, in which the slope of F should be about 1.
    ///
    /// The projection must not notice the scaling: the set is a box, or a product on each of
    /// whose other factors the scales are equal.
    pub fn scaled(mut self, scales: &[f64]) -> Result<Self, Error> {
        Invalid::check_vector("the scales", scales, self.x.len())?;
        Invalid::check_positive("the least scale", -vector::max([scales], |[d]| -d))?;
        self.map.scales.copy_from_slice(scales);
        self.map.restart_step(0.5);
        self.next_scaling = u64::MAX;
        Ok(self)
    }

    /// Moves to T of the last point that was kept.
    fn take_plain_step(&mut self, f: &mut Oracle<'_>) -> Result<(), Error> {
        self.accelerated = false;
        vector::copy(&mut self.x, &self.old.point);
        if if_finite(f.evaluate(&self.x, &mut self.fx))?.is_none() {
            // T may land on a pole at the boundary. F is finite at the predictor.
            vector::copy(&mut self.x, &self.map.y);
            self.forget();
            f.evaluate(&self.x, &mut self.fx)?;
        }
        Ok(())
    }

    fn forget(&mut self) {
        self.memory.clear();
        self.old.step = f64::NAN;
    }

    /// The safeguard: the most that the residual at an accelerated point may be.
    fn allowed_residual(&self) -> f64 {
        let envelope = ENVELOPE * self.first_norm / (self.kept + 1) as f64;
        (self.old.norm * if self.leaping { 1.0 + STEADY } else { 1.0 }).min(envelope)
    }

    /// Computes T(x). Returns `false` if x is accelerated and fails the safeguard, or if no step
    /// moves it.
    fn apply_map(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        let allowed = self.allowed_residual();
        let residual = self.map.predict(&self.x, &self.fx);
        // A wild point is dropped before it can cost an evaluation or shorten the step.
        let plausible = residual <= PREDICTOR_SLACK * allowed;
        if self.accelerated && !plausible || !self.map.search(f, &self.x, &self.fx, residual)? {
            return Ok(false);
        }
        self.new.norm = self.map.correct(&self.x, &mut self.new.point, &mut self.new.residual);
        self.new.step = self.map.step;
        let overshot = self.leaping && vector::dot(&self.new.residual, &self.old.residual) < 0.0;
        Ok(!self.accelerated || self.new.norm <= allowed && !overshot)
    }

    /// Sets x to the accelerated point, if there is one.
    ///
    /// Where the residual does not change, as while a multiplier climbs to its level, there is
    /// nothing to extrapolate from. The point then leaps along the residual, further each time.
    fn accelerate(&mut self) {
        let (old, new, step) = (&self.old, &self.new, self.map.step);
        (self.accelerated, self.leaping) = (old.step == step && new.step == step, false);
        if !self.accelerated {
            return self.memory.clear();
        }
        let found = self.memory.extrapolate(
            [&old.residual, &new.residual],
            [&old.point, &new.point],
            &mut self.x,
        );
        let [change, gain] =
            found.unwrap_or([vector::distance(&old.residual, &new.residual).powi(2), 0.0]);
        self.leaping = change <= (STEADY * new.norm).powi(2) && gain <= STEADY * new.norm.powi(2);
        self.accelerated = self.leaping || found.is_some() && self.steps > self.plain_until;
        if self.leaping {
            self.take_leap();
        } else if self.accelerated {
            self.restrain();
        }
    }

    fn take_leap(&mut self) {
        self.leap = (2.0 * self.leap + 1.0).min(LONGEST_LEAP);
        let length = self.leap * self.map.step;
        let inputs = [&self.new.point[..], &self.new.residual, &self.map.scales];
        vector::map(&mut self.x, inputs, move |[t, g, d]| t + length * d * g);
        self.memory.clear();
    }

    /// Shortens or drops a far jump. Where the residual is flat, as for a multiplier that is too
    /// high, a jump of any length in any direction would pass the safeguard.
    fn restrain(&mut self) {
        let (Image { point, residual, .. }, scales) = (&self.new, &self.map.scales[..]);
        let size = |x: &[f64]| vector::max([x, scales], |[x, d]| x.abs() / d);
        let growth = size(&self.x) / size(point);
        // The solutions of a monotone problem lie ahead, on the side to which the residual points.
        let ahead =
            || vector::sum([&self.x, point, residual, scales], |[x, t, r, d]| (x - t) / d * r);
        if growth > 2.0 && ahead() < 0.0 {
            self.accelerated = false;
            self.memory.clear();
        } else if growth > GROWTH {
            vector::update(&mut self.x, [point], move |x, [t]| t + GROWTH / growth * (x - t));
        }
    }

    /// Looks for a better scaling if the stretch that ends here brought little progress. The looks
    /// grow rarer, so they cost little. Returns whether it found one.
    fn rescale(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        let slow = self.mean_len % STRETCH == STRETCH - 1 && self.new.norm > FAST * self.mean_norm;
        if !slow || self.steps < self.next_scaling {
            return Ok(false);
        }
        self.next_scaling = self.steps + self.steps / 2;
        let [trial, value, rows] = &mut self.scratch;
        let changed = self.map.rescale(f, (&self.x, &self.fx), [trial, value, rows])?;
        if changed {
            (self.accelerated, self.mean_len, self.first_norm) = (false, 0, f64::NAN);
            self.forget();
        }
        Ok(changed)
    }

    /// The acceleration can settle at a point where the residual is least but not 0. It then rests
    /// for a quarter of the run so far.
    fn rest_if_settled(&mut self) {
        if self.new.norm > SETTLED * self.mean_norm && self.steps > 2 * self.plain_until {
            self.plain_until = self.steps + STRETCH.max(self.steps / 4);
        }
    }

    /// Adds the predictor to the mean. At the end of a stretch with little progress, moves to the
    /// mean if its residual is lower. Returns whether it did.
    fn restart(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        if self.mean_len == 0 {
            self.mean_norm = self.new.norm;
        }
        self.mean_len += 1;
        let share = (self.mean_len as f64).recip();
        vector::update(&mut self.mean, [&self.map.y], move |mean, [y]| mean + share * (y - mean));
        if !self.mean_len.is_multiple_of(STRETCH) {
            return Ok(false);
        }
        if self.new.norm < FAIR * self.mean_norm {
            self.mean_len = 0;
            return Ok(false);
        }
        self.rest_if_settled();
        let overdue = 3 * self.mean_len > self.steps;
        let gain = RESTART_GAIN[usize::from(overdue && !self.map.not_monotone)];
        let [point, value, _] = &mut self.scratch;
        vector::copy(point, &self.mean);
        self.map.set.project(point);
        let better = if_finite(f.evaluate(point, value))?.is_some()
            && self.map.predict(point, value) < gain * self.new.norm;
        if better {
            swap(&mut self.x, point);
            swap(&mut self.fx, value);
            self.accelerated = false;
            self.forget();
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
            f.evaluate(&self.x, &mut self.fx)?;
            self.evaluated = true;
        }
        self.steps += 1;
        if self.open(f)? {
            return Ok(Step::Moved);
        }
        if !self.apply_map(f)? {
            if !self.accelerated || self.x == self.map.y {
                return Ok(Step::Stuck);
            }
            self.memory.clear();
            self.leap /= if self.leaping { RETREAT } else { 1.0 };
            self.take_plain_step(f)?;
            return Ok(Step::Moved);
        }
        self.kept += u64::from(self.accelerated);
        if self.first_norm.is_nan() {
            self.first_norm = self.new.norm;
        }

        if self.rescale(f)? {
            return Ok(Step::Moved);
        }
        self.map.grow();
        self.accelerate();
        if self.restart(f)? {
            return Ok(Step::Moved);
        }
        swap(&mut self.old, &mut self.new);
        if self.accelerated {
            self.map.set.project(&mut self.x);
            if if_finite(f.evaluate(&self.x, &mut self.fx))?.is_some() {
                return Ok(Step::Moved);
            }
        }
        self.take_plain_step(f)?;
        Ok(Step::Moved)
    }

    fn point(&self) -> &[f64] {
        &self.x
    }

    fn value(&self) -> Option<&[f64]> {
        self.evaluated.then_some(&self.fx)
    }

    fn quantities(&self, report: &mut dyn FnMut(&'static str, f64)) {
        report("lambda", self.map.step);
    }

    fn remark(&self) -> Option<&str> {
        self.map.not_monotone.then_some(
            "F is not monotone (two points had ⟨F(y) − F(x), y − x⟩ < 0), so convergence is not \
             guaranteed; another start may help",
        )
    }
}
