//! Newton steps with a line search, on F or on F with a proximal term.

use std::collections::VecDeque;

use varineq_diagnostics::Linearization;
use varineq_geometry::{BoxSet, Set};
use varineq_kernels::{deadline, vector};
use varineq_operators::scaling::{Scales, at_point};

use super::central::CentralPath;
use super::equation::Equation;
use super::fischer_burmeister::{Iterate, Phi};
use crate::error::if_finite;
use crate::{Error, Oracle};

/// A step must improve on the worst of this many latest points.
const MEMORY: usize = 5;
/// The most trials of one search, and the share of the predicted fall that a trial must bring.
const TRIALS: i32 = 20;
const ARMIJO: f64 = 1e-4;
/// After this many full steps the method is creeping, as it does along a power of x. Steps are then
/// doubled for as long as that halves the merit.
const CREEPING: usize = 10;
/// Near a solution each step leaves far less than this share of the merit.
const SLOW: f64 = 0.1;
/// A direction this long in the scaled variables comes from a singular matrix.
const WILD: f64 = 1e11;
/// The step of a difference follows its variable's scale, but falls by at most this factor from one
/// Jacobian to the next: F may have terms that cancel, and then needs the longer step.
const SHRINK: f64 = 1e-2;
/// If a column of differences is 0, its step grows by this factor, up to the largest. The Jacobian is
/// then taken again, so many times at most: a longer step may lose another column, where F saturates.
const GROW: f64 = 1e6;
const LARGEST: f64 = 1e18;
const RETAKES: usize = 4;

/// F + `weights`·(x − `center`).
#[derive(Debug)]
struct Proximal {
    center: Vec<f64>,
    weights: Vec<f64>,
}

impl Proximal {
    fn on(&self, Iterate { x, fx }: &Iterate) -> Vec<f64> {
        let mut value = fx.clone();
        vector::update(&mut value, [x, &self.center, &self.weights], |f, [x, z, w]| {
            f + w * (x - z)
        });
        value
    }
}

#[derive(Debug)]
pub(super) struct Descent {
    bounds: BoxSet,
    pub at: Iterate,
    /// The Jacobian, and whether it is that at the present point.
    linear: Linearization,
    is_current: bool,
    /// The scales there, between [`Descent::residual`] and the step after it.
    known_scales: Option<Scales>,
    /// The scales of the Newton step that led here, while its factors are kept.
    last_scales: Option<Scales>,
    /// The sizes from which differences take their steps.
    sizes: Vec<f64>,
    proximal: Proximal,
    history: VecDeque<Iterate>,
    /// The latest steps in a row that were not shortened.
    full_steps: usize,
    /// The latest steps in a row that left more than [`SLOW`] of the merit.
    pub slow_steps: usize,
}

impl Descent {
    pub fn new(bounds: &BoxSet, at: Iterate, linear: Linearization) -> Self {
        Self {
            sizes: at.x.iter().map(|&x| if x == 0.0 { 1.0 } else { x.abs() }).collect(),
            proximal: Proximal { center: at.x.clone(), weights: vec![0.0; at.x.len()] },
            bounds: bounds.clone(),
            is_current: false,
            known_scales: None,
            last_scales: None,
            history: VecDeque::new(),
            full_steps: 0,
            slow_steps: 0,
            linear,
            at,
        }
    }

    /// Begins again at `center`, with a proximal term of this `weight` in the units of that point.
    pub fn restart(
        &mut self,
        f: &mut Oracle<'_>,
        center: &Iterate,
        weight: f64,
    ) -> Result<(), Error> {
        self.is_current &= center.x == self.at.x;
        self.at.clone_from(center);
        self.known_scales = None;
        self.history.clear();
        (self.full_steps, self.slow_steps) = (0, 0);
        self.proximal.center.clone_from(&center.x);
        self.proximal.weights.fill(0.0);
        let Scales { rows, columns } = self.scales(f)?;
        vector::map(&mut self.proximal.weights, [&rows, &columns], move |[r, c]| weight / r / c);
        Ok(())
    }

    /// The scales at the present point, after bringing the Jacobian up to date.
    fn scales(&mut self, f: &mut Oracle<'_>) -> Result<Scales, Error> {
        if let Some(scales) = self.known_scales.take() {
            return Ok(scales);
        }
        self.last_scales = None;
        let mut retakes = 0..RETAKES;
        loop {
            let is_new = !std::mem::replace(&mut self.is_current, true);
            let Self { linear, bounds, at, sizes, proximal, .. } = self;
            if is_new {
                linear.move_to(f.operator(), bounds, (&at.x, &at.fx), sizes)?;
            }
            let (scales, has_entry) =
                at_point(linear.matrix(), &proximal.weights, &at.x, &proximal.on(at));
            let is_differenced = is_new && !f.operator().has_jacobian();
            let has_grown = is_differenced && self.resize(&scales, &has_entry);
            if !has_grown || retakes.next().is_none() || deadline::passed() {
                return Ok(scales);
            }
            self.is_current = false;
        }
    }

    /// Fits the steps of the differences to the `scales`. Returns whether any has grown because its
    /// column had no entry.
    fn resize(&mut self, scales: &Scales, has_entry: &[bool]) -> bool {
        let mut grown = false;
        for (j, size) in self.sizes.iter_mut().enumerate() {
            if has_entry[j] {
                *size = scales.columns[j].max(SHRINK * *size).min(*size / SHRINK);
            } else if *size < LARGEST && self.bounds.lower()[j] < self.bounds.upper()[j] {
                (*size, grown) = (GROW * size.max(self.at.x[j].abs()), true);
            }
        }
        grown
    }

    /// ‖Φ‖∞ at the present point.
    pub fn residual(&mut self, f: &mut Oracle<'_>) -> Result<f64, Error> {
        let (scales, value) = (self.scales(f)?, self.proximal.on(&self.at));
        let residual = Phi { bounds: &self.bounds, scales: &scales }.residual(&self.at.x, &value);
        self.known_scales = Some(scales);
        Ok(residual)
    }

    /// Moves into the interior, unless there are no bounds or F is not finite there.
    pub fn enter_path(&mut self, f: &mut Oracle<'_>) -> Result<Option<CentralPath>, Error> {
        let (scales, mut x) = (self.scales(f)?, self.at.x.clone());
        let Some(path) = CentralPath::enter(&self.bounds, &scales, &mut x, &self.at.fx) else {
            return Ok(None);
        };
        Ok(self.move_to(f, x, |_| true)?.then_some(path))
    }

    /// Takes a step along `path`, and returns whether it could.
    pub fn follow(&mut self, f: &mut Oracle<'_>, path: &mut CentralPath) -> Result<bool, Error> {
        self.scales(f)?;
        let Some(change) = path.direction(&mut self.linear, &self.at.fx) else { return Ok(false) };
        for length in (0..TRIALS).map(|k| change.length * 0.5_f64.powi(k)) {
            let x = path.trial(&self.at, &change, length);
            if self.move_to(f, x, |values| path.advance(&change, length, values))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves to the projection of `x` and forgets the way so far, if F is finite there and its
    /// values before and after `pass`.
    fn move_to(
        &mut self,
        f: &mut Oracle<'_>,
        mut x: Vec<f64>,
        pass: impl FnOnce([&[f64]; 2]) -> bool,
    ) -> Result<bool, Error> {
        self.bounds.project(&mut x);
        let mut fx = vec![0.0; x.len()];
        let moves = if_finite(f.evaluate(&x, &mut fx))?.is_some() && pass([&self.at.fx, &fx]);
        if moves {
            (self.at, self.is_current, self.full_steps) = (Iterate { x, fx }, false, 0);
            self.history.clear();
        }
        Ok(moves)
    }

    /// Searches along Newton's direction, or else along that of Levenberg and Marquardt. Returns
    /// whether it found a better point.
    pub fn step(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        let scales = self.scales(f)?;
        if self.history.len() == MEMORY {
            self.history.pop_front();
        }
        self.history.push_back(self.at.clone());
        let Self { bounds, at, linear, proximal, history, full_steps, .. } = self;
        let phi = Phi { bounds, scales: &scales };
        let equation = Equation::new(linear, phi, &proximal.weights, (&at.x, &proximal.on(at)));
        let merit = |point: &Iterate| phi.merit(&point.x, &proximal.on(point));
        let (present, mut worst) = (merit(at), None);
        // Most steps improve on the present point, and need no look at the others.
        let mut is_within = |trial: f64, fall: f64| {
            trial <= present + fall
                || trial
                    <= fall
                        + *worst
                            .get_or_insert_with(|| history.iter().map(merit).fold(0.0, f64::max))
        };
        let mut search = |direction: Option<Vec<f64>>| {
            let Some(direction) = direction.filter(|d| vector::norm_inf(d) < WILD) else {
                return Ok(None);
            };
            let slope = vector::dot(&equation.gradient, &direction);
            let mut try_length = |length: f64| {
                let mut trial = at.clone();
                vector::update(&mut trial.x, [&direction, &scales.columns], move |x, [d, c]| {
                    x + length * c * d
                });
                bounds.project(&mut trial.x);
                let usable = trial.x != at.x
                    && vector::first_not_finite(&trial.x).is_none()
                    && if_finite(f.evaluate(&trial.x, &mut trial.fx))?.is_some();
                Ok::<_, Error>(usable.then(|| (merit(&trial), trial)))
            };
            for length in (0..TRIALS).map(|k| 0.5_f64.powi(k)).take_while(|_| slope < 0.0) {
                let enough = |trial: &(f64, Iterate)| is_within(trial.0, ARMIJO * length * slope);
                let Some(mut best) = try_length(length)?.filter(enough) else { continue };
                *full_steps = if length == 1.0 { *full_steps + 1 } else { 0 };
                for length in
                    (1..TRIALS).map(|k| 2f64.powi(k)).take_while(|_| *full_steps > CREEPING)
                {
                    let Some(better) = try_length(length)?.filter(|trial| trial.0 < 0.5 * best.0)
                    else {
                        break;
                    };
                    best = better;
                }
                return Ok(Some(best));
            }
            Ok::<_, Error>(None)
        };
        let mut found = search(equation.newton(linear))?;
        let is_newton = found.is_some();
        if !is_newton && !deadline::passed() {
            found = search(equation.damped(linear))?;
        }
        let Some((merit, next)) = found else { return Ok(false) };
        (self.at, self.is_current) = (next, false);
        self.slow_steps = if merit > SLOW * present { self.slow_steps + 1 } else { 0 };
        self.last_scales = is_newton.then_some(scales);
        Ok(true)
    }

    /// x − CH⁻¹Φ(x), with the H and the scales of the last step.
    pub fn corrected_point(&mut self) -> Option<Vec<f64>> {
        let (scales, Iterate { x, fx }) = (self.last_scales.as_ref()?, &self.at);
        let phi = Vec::from_iter(Phi { bounds: &self.bounds, scales }.entries(x, fx));
        let mut point = self.linear.solve_again(&phi, f64::INFINITY)?;
        vector::update(&mut point, [x, &scales.columns], |d, [x, c]| x - c * d);
        Some(point)
    }
}
