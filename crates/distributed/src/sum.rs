//! Parts on threads.

use rayon::prelude::*;
use varineq::Operator;
use varineq::geometry::Error as Invalid;
use varineq::operators::Failure;
use varineq_kernels::vector;

use crate::Error;

/// Σ weight · part. The parts are evaluated side by side in the current rayon pool and added in
/// order, so the number of threads changes no bit.
#[derive(Clone, Debug)]
pub struct Sum<P> {
    /// Each weight and part, with room for its value.
    parts: Vec<(f64, P, Vec<f64>)>,
}

impl<P: Operator + Send> Sum<P> {
    /// From at least one part, each with its weight. All must have the same dimension.
    pub fn new(parts: impl IntoIterator<Item = (f64, P)>) -> Result<Self, Error> {
        let parts: Vec<_> = parts
            .into_iter()
            .map(|(weight, part)| {
                let value = vec![0.0; part.dim()];
                (weight, part, value)
            })
            .collect();
        Invalid::check_positive("the number of parts", parts.len() as f64)?;
        for (weight, part, _) in &parts {
            Invalid::check_nonnegative("the weight of a part", *weight)?;
            Invalid::check_size("the value of a part", part.dim(), parts[0].1.dim())?;
        }
        Ok(Self { parts })
    }
}

impl<P: Operator + Send> Operator for Sum<P> {
    fn dim(&self) -> usize {
        self.parts[0].2.len()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        let outcomes = self.parts.par_iter_mut().map(|(_, part, value)| part.evaluate(x, value));
        outcomes.reduce(|| Ok(()), Result::and)?;
        out.fill(0.0);
        for &(weight, _, ref value) in &self.parts {
            vector::update(out, [value], move |sum, [value]| sum + weight * value);
        }
        Ok(())
    }

    fn begin_step(&mut self, k: u64) {
        self.parts.iter_mut().for_each(|part| part.1.begin_step(k));
    }
}
