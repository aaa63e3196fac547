//! A quasi-Newton method that borrows its curvature from the first shard.

use std::collections::VecDeque;

use varineq::geometry::{BNorm, Point, Potential};
use varineq::methods::{Method, Oracle, Step};
use varineq::{Error, Set};
use varineq_kernels::{Rows, vector};

use super::loss::Objective;

/// The most recent steps that correct the model.
const MEMORY: usize = 300;

/// Steps to the minimum over the set of a quadratic model. Its matrix is the Hessian of the first
/// shard plus γ, as in the similarity geometry, with a BFGS update for each recent step. The
/// updates learn how the other shards differ, so γ need not bound that.
pub(super) struct SimilarNewton<'a> {
    local: Objective<'a>,
    gamma: f64,
    set: &'a dyn Set,
    x: Vec<f64>,
    gradient: Vec<f64>,
    /// Each step s, with the change y in the gradient.
    steps: VecDeque<[Vec<f64>; 2]>,
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

impl<'a> SimilarNewton<'a> {
    pub fn new(local: Objective<'a>, gamma: f64, set: &'a dyn Set, start: &[f64]) -> Self {
        Self { local, gamma, set, x: start.to_vec(), gradient: Vec::new(), steps: VecDeque::new() }
    }

    fn model(&self) -> Vec<f64> {
        let n = self.x.len();
        let (mut b, mut bs) = (vec![0.0; n * n], vec![0.0; n]);
        self.local.hessian(&self.x, &mut b);
        b.iter_mut().step_by(n + 1).for_each(|diagonal| *diagonal += self.gamma);
        for [s, y] in &self.steps {
            Rows::new(n, &b).mul(s, &mut bs);
            let (sy, sbs) = (vector::dot(s, y), vector::dot(s, &bs));
            if sy > 1e-9 * sbs && sbs > 0.0 {
                for (i, row) in b.chunks_mut(n).enumerate() {
                    let (yi, bi) = (y[i], bs[i]);
                    vector::update(row, [y, &bs], move |entry, [y, bs]| {
                        entry + yi * y / sy - bi * bs / sbs
                    });
                }
            }
        }
        let floor = 1e-13 * b.iter().step_by(n + 1).sum::<f64>();
        b.iter_mut().step_by(n + 1).for_each(|diagonal| *diagonal += floor);
        b
    }

    fn remember(&mut self, x: &[f64], gradient: &[f64]) {
        if self.steps.len() == MEMORY {
            self.steps.pop_front();
        }
        self.steps.push_back([difference(x, &self.x), difference(gradient, &self.gradient)]);
    }
}

impl Method for SimilarNewton<'_> {
    fn name(&self) -> &str {
        "similar-newton"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        if self.gradient.is_empty() {
            self.gradient = self.x.clone();
            f.evaluate(&self.x, &mut self.gradient)?;
        }
        // Rounding in many updates can cost the model its definiteness.
        let geometry = &mut BNorm::dense(self.set, self.model()).or_else(|_| {
            self.steps.clear();
            BNorm::dense(self.set, self.model())
        })?;
        let here = Point::new(geometry, &self.x)?;
        let mut target = here.clone();
        target.set_step(geometry, &here, 1.0, &self.gradient)?;
        let direction = difference(target.x(), &self.x);
        let descent = -vector::dot(&self.gradient, &direction);
        let tiny = vector::norm(&direction) <= 1e-7 * vector::norm(&self.x);

        // The slope at the new point tells whether the step went too far beyond the minimum.
        let (mut x, mut gradient, mut length) = (self.x.clone(), self.x.clone(), 1.0);
        for _ in 0..30 {
            vector::map(&mut x, [&self.x, &direction], move |[x, direction]| {
                x + length * direction
            });
            f.evaluate(&x, &mut gradient)?;
            let ascent = vector::dot(&gradient, &direction);
            if ascent <= 0.8 * descent || tiny {
                self.remember(&x, &gradient);
                (self.x, self.gradient) = (x, gradient);
                return Ok(Step::Moved);
            }
            length *= (descent / (descent + ascent)).clamp(0.01, 0.5);
        }
        Ok(Step::Stuck)
    }

    fn point(&self) -> &[f64] {
        &self.x
    }
}
