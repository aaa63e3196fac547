//! Watching a fit without spending rounds on it.

use varineq::diagnostics::Measure;
use varineq::methods::{Method, Oracle, Step};
use varineq::operators::Failure;
use varineq::{Error, Operator, Set};
use varineq_kernels::vector;

/// Counts the rounds, and answers a repeat of the last point without one.
pub(super) struct Rounds<'a> {
    sum: &'a mut dyn Operator,
    x: Vec<f64>,
    value: Vec<f64>,
    pub count: u64,
}

impl<'a> Rounds<'a> {
    pub fn new(sum: &'a mut dyn Operator) -> Self {
        Self { x: vec![f64::NAN; sum.dim()], value: vec![0.0; sum.dim()], sum, count: 0 }
    }
}

impl Operator for Rounds<'_> {
    fn dim(&self) -> usize {
        self.x.len()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        if x != self.x {
            self.count += 1;
            self.sum.evaluate(x, &mut self.value)?;
            self.x.copy_from_slice(x);
        }
        out.copy_from_slice(&self.value);
        Ok(())
    }
}

/// A method without its average, which would cost a round to measure.
pub(super) struct LastPoint<'a>(pub Box<dyn Method + 'a>);

impl Method for LastPoint<'_> {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        self.0.step(f)
    }

    fn point(&self) -> &[f64] {
        self.0.point()
    }
}

/// The norm of the gradient, or in a ball of the projected gradient, over a fixed scale.
pub(super) struct GradientNorm<'a> {
    set: &'a dyn Set,
    /// The step that projects the gradient; infinite without a ball.
    step: f64,
    scale: f64,
    trial: Vec<f64>,
}

impl<'a> GradientNorm<'a> {
    /// The scale is 200λ, at which the error in x is at most 100 times the measure. But it is no
    /// more than the norm `at_zero` of the gradient at 0, and no less than 1e-4 of that.
    pub fn new(set: &'a dyn Set, radius: f64, lambda: f64, at_zero: f64) -> Self {
        let at_zero = if at_zero > 0.0 { at_zero } else { 1.0 };
        Self {
            set,
            step: radius / at_zero,
            scale: (200.0 * lambda).clamp(1e-4 * at_zero, at_zero),
            trial: vec![0.0; set.dim()],
        }
    }
}

impl Measure for GradientNorm<'_> {
    fn name(&self) -> &str {
        "scaled gradient"
    }

    fn estimate(&mut self, x: &[f64], gradient: &[f64]) -> f64 {
        self.residual(x, gradient) / self.scale
    }

    fn residual(&mut self, x: &[f64], gradient: &[f64]) -> f64 {
        let step = self.step;
        if step.is_infinite() {
            return vector::norm(gradient);
        }
        vector::map(&mut self.trial, [x, gradient], move |[x, gradient]| x - step * gradient);
        self.set.project(&mut self.trial);
        vector::distance(x, &self.trial) / step
    }
}
