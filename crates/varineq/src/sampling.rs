//! Random samples of F between the problem and a method.

use std::sync::Arc;

use varineq_geometry::Error as Invalid;
use varineq_kernels::vector;
use varineq_methods::{Method, Oracle, Step};

use crate::{Error, Operator};

/// Where the samples of one run come from.
#[derive(Clone)]
pub(crate) struct Sampling {
    pub sampler: Arc<dyn Fn(u64) -> Box<dyn Operator> + Send + Sync>,
    pub seed: u64,
    /// Whether the problem's operator is the exact F. If not, it only stands in for it.
    pub has_exact: bool,
}

impl std::fmt::Debug for Sampling {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sampling").field("seed", &self.seed).finish_non_exhaustive()
    }
}

impl Sampling {
    /// The samples from their beginning.
    pub fn begin(&self, dim: usize) -> Result<Box<dyn Operator>, Error> {
        let samples = (self.sampler)(self.seed);
        Invalid::check_size("a sample of F", samples.dim(), dim)?;
        Ok(samples)
    }
}

/// A method that sees only samples. Its answer is its average, since the point that looked best was only lucky.
pub(crate) struct Sampled<'a> {
    method: Box<dyn Method + 'a>,
    samples: Box<dyn Operator>,
    /// The mean of the points after each step, for a method that keeps no average.
    mean: Vec<f64>,
    steps: u64,
    /// Whether the method may end the run. Ours end when a point repeats, which on samples is only chance.
    may_end: bool,
}

impl<'a> Sampled<'a> {
    pub fn new(method: Box<dyn Method + 'a>, samples: Box<dyn Operator>, may_end: bool) -> Self {
        Self { mean: method.point().to_vec(), method, samples, steps: 0, may_end }
    }
}

impl Method for Sampled<'_> {
    fn name(&self) -> &str {
        self.method.name()
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let (before, mut samples) = (f.evaluations(), Oracle::new(&mut self.samples));
        samples.charge(before);
        samples.begin_step(self.steps);
        let step = samples.driven(|samples| self.method.step(samples));
        f.charge(samples.evaluations() - before);
        if step? == Step::Stuck && self.may_end {
            return Ok(Step::Stuck);
        }
        self.steps += 1;
        if self.method.average().is_none() {
            let share = (self.steps as f64).recip();
            vector::update(&mut self.mean, [self.method.point()], move |mean, [x]| {
                mean + share * (x - mean)
            });
        }
        Ok(Step::Moved)
    }

    fn point(&self) -> &[f64] {
        self.method.point()
    }

    fn average(&self) -> Option<&[f64]> {
        self.method.average().or(Some(&self.mean))
    }

    fn quantities(&self, report: &mut dyn FnMut(&'static str, f64)) {
        self.method.quantities(report);
    }

    fn has_stopping_rule(&self) -> bool {
        true
    }

    fn answers_with_average(&self) -> bool {
        true
    }
}
