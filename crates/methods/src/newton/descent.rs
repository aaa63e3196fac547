//! Newton steps with a line search, on F or on F with a proximal term.

use std::collections::VecDeque;

use varineq_diagnostics::Linearization;
use varineq_geometry::{BoxSet, Set};
use varineq_kernels::{deadline, vector};
use varineq_operators::scaling::Scales;

use super::equation::Equation;
use super::fischer_burmeister::Phi;
use crate::error::if_finite;
use crate::tangent::{Iterate, Tangent};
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
    linear: Linearization,
    tangent: Tangent,
    /// The scales there, between [`Descent::residual`] and the step after it.
    known_scales: Option<Scales>,
    /// The scales of the Newton step that led here, while its factors are kept.
    last_scales: Option<Scales>,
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
            tangent: Tangent::new(&at.x),
            proximal: Proximal { center: at.x.clone(), weights: vec![0.0; at.x.len()] },
            bounds: bounds.clone(),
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
        let Self { tangent, linear, bounds, at, proximal, .. } = self;
        tangent.move_to((linear, bounds), f, at, (&proximal.on(at), &proximal.weights))
    }

    /// ‖Φ‖∞ at the present point.
    pub fn residual(&mut self, f: &mut Oracle<'_>) -> Result<f64, Error> {
        let (scales, value) = (self.scales(f)?, self.proximal.on(&self.at));
        let residual = Phi { bounds: &self.bounds, scales: &scales }.residual(&self.at.x, &value);
        self.known_scales = Some(scales);
        Ok(residual)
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
        let (present, mut worst) = (equation.merit(), None);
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
                f.operator().retract(&mut trial.x);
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
        self.at = next;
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
