//! Semenov and Denisov, "Complexity estimates of extragradient-type algorithms for variational
//! inequalities in Banach spaces". Each method takes any steps λ_k, weights its average by them,
//! and reports the next as `lambda`.

use std::mem::swap;

use varineq_geometry::Geometry;
use varineq_kernels::vector;

use super::parts::{Average, Iterate, begin_step, constant_steps, state, stop_if};
use crate::{Error, Method, Oracle, Sequence, Step};

/// Tseng's method, for λ ≤ σ/L: two evaluations and one projection.
///
/// y = P_x(−λF(x)), x⁺ = J⁻¹(Jy − λ(F(y) − F(x))).
///
/// x⁺ may leave the set, and F must be defined there. The point is y, and the average that of the
/// y. At λ = σ/L exactly only the average is sure to converge.
#[derive(Clone, Debug)]
pub struct Tseng<G> {
    geometry: G,
    steps: Sequence,
    x: Iterate,
    y: Iterate,
    average: Average,
}

impl<G: Geometry> Tseng<G> {
    /// In a geometry that extends to the whole space.
    pub fn new(mut geometry: G, start: &[f64], step: f64) -> Result<Self, Error> {
        let [x, y, mut trial] = Iterate::start(&mut geometry, start)?;
        geometry.prox_unconstrained(trial.point.view_mut()).map_err(|_| Error::Missing {
            method: "tseng",
            need: "a geometry that extends to the whole space: Euclidean, a B-norm or ℓₚ".into(),
        })?;
        Ok(Self { geometry, steps: constant_steps(step)?, average: Average::new(&x), x, y })
    }

    /// With the `steps` λ_k in place of the fixed one.
    #[must_use]
    pub fn with_steps(self, steps: Sequence) -> Self {
        Self { steps, ..self }
    }

    /// The x from which the next step starts.
    pub fn base(&self) -> &[f64] {
        self.x.x()
    }
}

impl<G: Geometry> Method for Tseng<G> {
    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let Self { geometry, steps, x, y, average } = self;
        let step = begin_step(f, steps, average.len)?;
        x.evaluate(f)?;
        y.prox(geometry, x, step, &x.f)?;
        y.evaluate(f)?;
        let repeats = y.equals(x);
        let next = x.point.view_mut();
        vector::map(next.mirror, [y.mirror(), &y.f, &x.f], move |[y, fy, fx]| y - step * (fy - fx));
        geometry.prox_unconstrained(next)?;
        average.add(step, y.x());
        Ok(stop_if(repeats))
    }

    state!(self: "tseng", y, "lambda" = self.steps.at(self.average.len));
}

/// Popov's extrapolation from the past, for λ ≤ (√2 − 1)σ/L: one evaluation and two projections.
///
/// y = P_x(−λF(y⁻)), x⁺ = P_x(−λF(y)), with y₀ = x₁. The average is that of the y.
#[derive(Clone, Debug)]
pub struct PastExtrapolation<G> {
    geometry: G,
    steps: Sequence,
    x: Iterate,
    y: Iterate,
    next: Iterate,
    average: Average,
}

impl<G: Geometry> PastExtrapolation<G> {
    /// In any geometry.
    pub fn new(mut geometry: G, start: &[f64], step: f64) -> Result<Self, Error> {
        let [x, y, next] = Iterate::start(&mut geometry, start)?;
        Ok(Self { geometry, steps: constant_steps(step)?, average: Average::new(&x), x, y, next })
    }

    /// With the `steps` λ_k in place of the fixed one.
    #[must_use]
    pub fn with_steps(self, steps: Sequence) -> Self {
        Self { steps, ..self }
    }

    /// The y of the last step.
    pub fn predictor(&self) -> &[f64] {
        self.y.x()
    }
}

impl<G: Geometry> Method for PastExtrapolation<G> {
    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let Self { geometry, steps, x, y, next, average } = self;
        let step = begin_step(f, steps, average.len)?;
        if average.len == 0 {
            y.evaluate(f)?;
        }
        y.point.set_step(geometry, &x.point, step, &y.f)?;
        y.evaluate(f)?;
        next.prox(geometry, x, step, &y.f)?;
        average.add(step, y.x());
        swap(x, next);
        Ok(stop_if(x.equals(y) && y.equals(next)))
    }

    state!(self: "past-extrapolation", x, "lambda" = self.steps.at(self.average.len));
}

/// Operator extrapolation, for λ ≤ σ/(2L): one evaluation and one projection.
///
/// x⁺ = P_x(−λF(x) − λ⁻(F(x) − F(x⁻))), with x₀ = x₁. The average is that of the x⁺.
#[derive(Clone, Debug)]
pub struct OperatorExtrapolation<G> {
    geometry: G,
    steps: Sequence,
    previous: Iterate,
    x: Iterate,
    average: Average,
}

impl<G: Geometry> OperatorExtrapolation<G> {
    /// In any geometry.
    pub fn new(mut geometry: G, start: &[f64], step: f64) -> Result<Self, Error> {
        let [previous, x] = Iterate::start(&mut geometry, start)?;
        Ok(Self { geometry, steps: constant_steps(step)?, average: Average::new(&x), previous, x })
    }

    /// With the `steps` λ_k in place of the fixed one.
    #[must_use]
    pub fn with_steps(self, steps: Sequence) -> Self {
        Self { steps, ..self }
    }
}

impl<G: Geometry> Method for OperatorExtrapolation<G> {
    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let Self { geometry, steps, previous, x, average } = self;
        let step = begin_step(f, steps, average.len)?;
        let last_step = steps.at(average.len.saturating_sub(1));
        x.evaluate(f)?;
        if average.len == 0 {
            previous.f.copy_from_slice(&x.f);
        }
        let rested = x.equals(previous);
        let theta = move |[x, now, before]: [f64; 3]| x - step * now - last_step * (now - before);
        previous.point.set_prox_with_step(
            geometry,
            step,
            [x.mirror(), &x.f, &previous.f],
            theta,
        )?;
        swap(x, previous);
        average.add(step, x.x());
        Ok(stop_if(rested && x.equals(previous)))
    }

    state!(self: "operator-extrapolation", x, "lambda" = self.steps.at(self.average.len));
}
