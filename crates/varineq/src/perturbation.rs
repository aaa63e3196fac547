//! Seeded noise between an operator and a method.

use varineq_geometry::PointRef;
use varineq_kernels::vector;
use varineq_methods::{Method, Oracle, Step};
use varineq_operators::{Failure, Inexact, Noise};

use crate::{Error, Operator, from_fn};

/// An error of length δ_k(1 + ‖x‖) in each value of F, in a new random direction each time.
///
/// Every solve draws the same directions, those of [`Noise::random`] for the seed.
#[derive(Clone, Debug)]
pub struct Perturbation {
    level: f64,
    exponent: f64,
    seed: u64,
}

impl Perturbation {
    /// With the fixed `level` δ, at which `regularized-extragradient` stops unless it is given
    /// another [`noise`](crate::Parameters::noise).
    pub fn new(level: f64, seed: u64) -> Self {
        Self { level, exponent: 0.0, seed }
    }

    /// With δ_k = δ(k + 1)^−`exponent`.
    #[must_use]
    pub fn decaying(self, exponent: f64) -> Self {
        Self { exponent, ..self }
    }

    pub(crate) fn fixed_level(&self) -> Option<f64> {
        (self.exponent == 0.0 && self.level > 0.0).then_some(self.level)
    }
}

/// A method that sees F with an error. What it knows of F is kept from the run.
pub(crate) struct Perturbed<'a> {
    method: Box<dyn Method + 'a>,
    error: Disturbance,
}

/// The error, as an inexact 0 on the entries that are not multipliers.
struct Disturbance {
    operator: Box<dyn Operator>,
    value: Vec<f64>,
}

struct Sum<'a> {
    exact: &'a mut dyn Operator,
    error: &'a mut Disturbance,
}

impl<'a> Perturbed<'a> {
    pub fn new(
        method: Box<dyn Method + 'a>,
        noise: Perturbation,
        variables: usize,
    ) -> Result<Self, Error> {
        let zero = from_fn(variables, |_, out| out.fill(0.0));
        let inexact =
            Inexact::decaying(zero, noise.level, noise.exponent, Noise::random(noise.seed))?;
        Ok(Self {
            method,
            error: Disturbance { operator: Box::new(inexact), value: vec![0.0; variables] },
        })
    }
}

impl Disturbance {
    fn add(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        let n = self.value.len();
        self.operator.evaluate(&x[..n], &mut self.value)?;
        vector::update(&mut out[..n], [&self.value], |f, [error]| f + error);
        Ok(())
    }
}

impl Operator for Sum<'_> {
    fn dim(&self) -> usize {
        self.exact.dim()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.exact.evaluate(x, out).and_then(|()| self.error.add(x, out))
    }

    fn evaluate_at(&mut self, point: PointRef<'_>, out: &mut [f64]) -> Result<(), Failure> {
        self.exact.evaluate_at(point, out).and_then(|()| self.error.add(point.x, out))
    }

    /// The run has told the exact F.
    fn begin_step(&mut self, k: u64) {
        self.error.operator.begin_step(k);
    }
}

impl Method for Perturbed<'_> {
    fn name(&self) -> &str {
        self.method.name()
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let before = f.evaluations();
        let mut sum = Sum { exact: f.operator(), error: &mut self.error };
        let mut noisy = Oracle::new(&mut sum);
        noisy.charge(before);
        self.method.step(&mut noisy)
    }

    fn point(&self) -> &[f64] {
        self.method.point()
    }

    fn average(&self) -> Option<&[f64]> {
        self.method.average()
    }

    fn quantities(&self, report: &mut dyn FnMut(&'static str, f64)) {
        self.method.quantities(report);
    }

    fn has_stopping_rule(&self) -> bool {
        self.method.has_stopping_rule()
    }
}
