//! A quasi-Newton method that borrows its curvature from the first shard.

use std::collections::VecDeque;

use varineq::Error;
use varineq::methods::{Method, Oracle, Step};
use varineq_kernels::factor::DenseLu;
use varineq_kernels::{Rows, vector};

use super::loss::Objective;
use super::{Problem, ball};

/// The most recent steps that correct the model.
const MEMORY: usize = 300;
/// A step that finds less than this share of the model's curvature has measured only rounding.
const FLAT: f64 = 1e-9;
/// The model's diagonal grows by this share for each feature, which outweighs its rounding errors.
const FLOOR: f64 = 1e-13;
/// A step below this share of the point is taken unchecked, since rounding hides its descent.
const TINY: f64 = 1e-7;
/// A step is shortened if the slope at its end is above this share of the descent at its start.
const OVERSHOOT: f64 = 0.8;
/// Each trial at least halves the step.
const TRIALS: usize = 30;

/// Steps to the minimum over the set of a quadratic model. Its matrix is the Hessian of the first
/// shard plus γ, as in the similarity geometry, with a BFGS update for each recent step. The
/// updates learn how the other shards differ, so γ need not bound that.
///
/// The model is held in the standard variables, and the point in the user's.
pub(super) struct SimilarNewton<'a> {
    local: Objective<'a>,
    problem: Problem<'a>,
    /// What λ and γ add to the model's matrix.
    ridge: Vec<f64>,
    x: Vec<f64>,
    gradient: Vec<f64>,
    /// Each step s, with the change y in the gradient.
    steps: VecDeque<[Vec<f64>; 2]>,
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// The matrix of λ and the default γ. Each feature has its own γ: the curvature that one more of
/// its typical entries would add. One that the first shard has never seen has about that in all.
fn default_ridge(local: Objective<'_>, problem: Problem<'_>) -> Vec<f64> {
    let Problem { statistics, basis, lambda, .. } = problem;
    let is_sparse = |j: usize| statistics.density[j] > 0.0 && statistics.density[j] < 1.0;
    let gamma = |j: usize| {
        let square = statistics.size(j).powi(2) / statistics.density[j];
        if is_sparse(j) { local.loss.curvature(0.0) * square / local.rows() } else { 0.0 }
    };
    let (mut ridge, own) = (basis.form(|j| 2.0 * lambda + gamma(j)), basis.form(|_| 2.0 * lambda));
    // For the others it is a row's share of the standard curvature, which leaves out the offset.
    for j in (0..local.dim).filter(|&j| !is_sparse(j)) {
        let diagonal = j * (local.dim + 1);
        ridge[diagonal] += (1.0 - own[diagonal]).max(0.0) / local.rows();
    }
    ridge
}

impl<'a> SimilarNewton<'a> {
    pub fn new(local: Objective<'a>, problem: Problem<'a>, gamma: Option<f64>, x: &[f64]) -> Self {
        let ridge = match gamma {
            Some(gamma) => problem.basis.form(|_| 2.0 * problem.lambda + gamma),
            None => default_ridge(local, problem),
        };
        Self { local, problem, ridge, x: x.to_vec(), gradient: Vec::new(), steps: VecDeque::new() }
    }

    fn model(&self) -> Vec<f64> {
        let n = self.x.len();
        let (mut b, mut bs) = (vec![0.0; n * n], vec![0.0; n]);
        self.local.write_curvature(&self.x, &mut b, |row| self.problem.basis.standardize(row));
        vector::update(&mut b, [&self.ridge], |entry, [ridge]| entry + ridge);
        for [s, y] in &self.steps {
            Rows::new(n, &b).mul(s, &mut bs);
            let (sy, sbs) = (vector::dot(s, y), vector::dot(s, &bs));
            if sy > FLAT * sbs && sbs > 0.0 {
                for (i, row) in b.chunks_mut(n).enumerate() {
                    let (yi, bi) = (y[i], bs[i]);
                    vector::update(row, [y, &bs], move |entry, [y, bs]| {
                        entry + yi * y / sy - bi * bs / sbs
                    });
                }
            }
        }
        b.iter_mut().step_by(n + 1).for_each(|diagonal| *diagonal *= 1.0 + FLOOR * n as f64);
        b
    }

    /// The minimiser of the `model` plus (ν/2)‖x‖², as [`ball::minimize`] wants it.
    fn minimizer(&self, model: &[f64], nu: f64) -> (Vec<f64>, f64) {
        // A large ν would drown the model in any variables but those that are standard with it.
        let (n, basis) = (self.x.len(), self.problem.basis.shifted(nu));
        let mut matrix = model.to_vec();
        if nu > 0.0 {
            basis.convert(self.problem.basis, &mut matrix);
            vector::update(&mut matrix, [&basis.form(|_| nu)], |entry, [shift]| entry + shift);
        }
        let mut lu = DenseLu::default();
        lu.factorize(n, &mut |j, row| row.copy_from_slice(&matrix[j * n..][..n]));
        let solve = |gradient: &[f64]| {
            let mut z = basis.gradient(gradient);
            lu.solve(&mut z);
            basis.user_point(&z)
        };
        let gradient: Vec<_> = self.gradient.iter().zip(&self.x).map(|(g, x)| g + nu * x).collect();
        let x = difference(&self.x, &solve(&gradient));
        let form = vector::dot(&solve(&x), &x);
        (x, form)
    }

    /// The step to the model's minimum, and the descent at its start. That is infinite for a step
    /// that needs no check.
    fn direction(&self) -> (Vec<f64>, f64) {
        let (model, Problem { basis, radius, .. }) = (self.model(), self.problem);
        let target =
            ball::minimize(radius.unwrap_or(f64::INFINITY), |nu| self.minimizer(&model, nu));
        let direction = difference(&target, &self.x);
        let [length, size] = [&direction, &self.x].map(|x| vector::norm(&basis.point(x)));
        let descent = -self.slope(&self.gradient, &direction);
        (direction, if length <= TINY * size { f64::INFINITY } else { descent })
    }

    fn slope(&self, gradient: &[f64], direction: &[f64]) -> f64 {
        vector::dot(&self.problem.basis.gradient(gradient), &self.problem.basis.point(direction))
    }

    fn remember(&mut self, x: &[f64], gradient: &[f64]) {
        if self.steps.len() == MEMORY {
            self.steps.pop_front();
        }
        let (s, y) = (difference(x, &self.x), difference(gradient, &self.gradient));
        self.steps.push_back([self.problem.basis.point(&s), self.problem.basis.gradient(&y)]);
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
        let descends = |(_, descent): &(Vec<f64>, f64)| *descent > 0.0;
        // Rounding in many updates can cost the model its definiteness.
        let found = Some(self.direction()).filter(descends).or_else(|| {
            self.steps.clear();
            Some(self.direction()).filter(descends)
        });
        let Some((direction, descent)) = found else { return Ok(Step::Stuck) };

        // The slope at the new point tells whether the step went too far beyond the minimum.
        let (mut x, mut gradient, mut length) = (self.x.clone(), self.x.clone(), 1.0);
        for _ in 0..TRIALS {
            vector::map(&mut x, [&self.x, &direction], move |[x, direction]| {
                x + length * direction
            });
            f.evaluate(&x, &mut gradient)?;
            let ascent = self.slope(&gradient, &direction);
            if ascent <= OVERSHOOT * descent {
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
