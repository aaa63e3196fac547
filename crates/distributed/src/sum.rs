//! Parts on threads.

use std::time::{Duration, Instant};

use rayon::prelude::*;
use varineq::Operator;
use varineq::geometry::Error as Invalid;
use varineq::operators::Failure;
use varineq_kernels::vector;

use crate::Error;

/// About what it costs to hand an evaluation to the pool.
const HANDOFF: Duration = Duration::from_micros(50);
/// The time that threads must promise to save. One slow call, as after a page fault, is not enough.
const PATIENCE: Duration = Duration::from_millis(20);

/// Σ weight · part. The parts are added in order, so the number of threads changes no bit.
///
/// Once they have proved slow enough to repay it, they are evaluated side by side in the current
/// rayon pool. The dimension says nothing of that: a part in one variable may sum over much data.
#[derive(Clone, Debug)]
pub struct Sum<P> {
    /// Each weight and part, with room for its value.
    parts: Vec<(f64, P, Vec<f64>)>,
    /// The time of the evaluations so far, beyond a hand-off for each.
    spent: Duration,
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
        Ok(Self { parts, spent: Duration::ZERO })
    }
}

impl<P: Operator + Send> Operator for Sum<P> {
    fn dim(&self) -> usize {
        self.parts[0].2.len()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        let evaluate = |(_, part, value): &mut (f64, P, Vec<f64>)| part.evaluate(x, value);
        let mut waiting = &mut self.parts[..];
        while !waiting.is_empty() && (self.spent < PATIENCE || waiting.len() == 1) {
            let started = Instant::now();
            evaluate(&mut waiting[0])?;
            waiting = &mut waiting[1..];
            self.spent = self.spent.saturating_add(started.elapsed()).saturating_sub(HANDOFF);
        }
        if !waiting.is_empty() {
            waiting.par_iter_mut().map(evaluate).reduce(|| Ok(()), Result::and)?;
        }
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
