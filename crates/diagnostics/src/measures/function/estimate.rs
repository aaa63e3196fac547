//! The natural residual x − Π(x − F(x)), which costs no evaluation and so can watch every step.

use varineq_geometry::Set;
use varineq_kernels::vector;

use super::context::Context;

/// Room for the lengths ℓ, and for the point that is projected.
#[derive(Clone, Debug)]
pub(super) struct Estimate {
    lengths: Vec<f64>,
    trial: Vec<f64>,
}

impl Estimate {
    pub fn new(dim: usize) -> Self {
        Self { lengths: vec![0.0; dim], trial: vec![0.0; dim] }
    }

    /// ‖(x − Π(x − ℓF(x)/s))/ℓ‖∞.
    pub fn at(&mut self, set: &dyn Set, context: &Context, x: &[f64], fx: &[f64]) -> f64 {
        context.lengths_at(x, &mut self.lengths);
        let size = context.size;
        vector::map(&mut self.trial, [x, fx, &self.lengths], move |[x, f, length]| {
            x - length * (f / size)
        });
        set.project(&mut self.trial);
        vector::max([x, &self.trial, &self.lengths], |[x, trial, length]| {
            (x - trial).abs() / length
        })
    }

    /// ‖x − Π(x − F(x))‖∞.
    pub fn unscaled(&mut self, set: &dyn Set, x: &[f64], fx: &[f64]) -> f64 {
        vector::map(&mut self.trial, [x, fx], |[x, f]| x - f);
        set.project(&mut self.trial);
        // Where the projection changed nothing the entry is F itself, however large x is.
        vector::max(
            [x, fx, &self.trial],
            |[x, f, p]| if p == x - f { f.abs() } else { (x - p).abs() },
        )
    }
}
