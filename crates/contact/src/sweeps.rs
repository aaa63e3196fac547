//! Block Gauss–Seidel sweeps with Anderson's acceleration.

use varineq::Error;
use varineq::methods::accelerator::{Accelerator, Image};
use varineq::methods::{Method, Oracle, Step};
use varineq_kernels::{Block, vector};

use crate::law::{Triple, minus, slip};
use crate::scaled::Scaled;

/// The differences that the acceleration keeps, and its ridge. Contacts change their state, so the map is far from affine.
const DEPTH: usize = 8;
const RIDGE: f64 = 1e-2;
/// An accelerated point is dropped if its residual is this many times the least.
const GROWTH: f64 = 4.0;

/// What a contact needs to answer its own velocity.
struct Local {
    block: Block,
    inverse: Block,
    mu: f64,
    /// 1 over the normal entry of its block, and over the larger eigenvalue of the tangential part.
    steps: [f64; 2],
}

impl Local {
    fn new(block: Block, mu: f64) -> Self {
        let (a, b, c) = (block[(1, 1)], block[(2, 2)], block[(1, 2)].midpoint(block[(2, 1)]));
        let slopes = [block[(0, 0)], a.midpoint(b) + slip([0.0, 0.5 * (a - b), c])];
        Self {
            block,
            inverse: block.inverse(),
            mu,
            steps: slopes.map(|own| if own > 0.0 { own.recip() } else { 1.0 }),
        }
    }

    /// The force after `r`, where the velocity is `u`: none if the contact then lifts off, the one that makes it stick if that lies in
    /// the cone, and else one projected step.
    #[inline(always)]
    fn next(&self, r: Triple, u: Triple) -> Triple {
        let Self { block, inverse, mu, steps } = self;
        if u[0] >= block[(0, 0)] * r[0] + block[(0, 1)] * r[1] + block[(0, 2)] * r[2] {
            return [0.0; 3];
        }
        let stuck = minus(r, inverse.times(u));
        if stuck[0] > 0.0
            && stuck[0].is_finite()
            && stuck[1] * stuck[1] + stuck[2] * stuck[2] <= (mu * stuck[0]).powi(2)
        {
            return stuck;
        }
        let normal = (r[0] - steps[0] * u[0]).max(0.0);
        let tangential = |i: usize| r[i] - steps[1] * (u[i] + block[(i, 0)] * (normal - r[0]));
        let pushed = [normal, tangential(1), tangential(2)];
        let factor = if slip(pushed) > mu * normal { mu * normal / slip(pushed) } else { 1.0 };
        [normal, factor * pushed[1] + 0.0, factor * pushed[2] + 0.0]
    }
}

pub(crate) struct Sweeps<'a> {
    problem: &'a Scaled,
    locals: Vec<Local>,
    accelerator: Accelerator,
    /// The scaled forces from which the next sweep begins, and the least residual since the last restart.
    next: Vec<Triple>,
    least: f64,
    point: Vec<f64>,
}

impl<'a> Sweeps<'a> {
    pub fn new(problem: &'a Scaled, start: &[f64]) -> Self {
        let locals = problem
            .cones
            .iter()
            .enumerate()
            .map(|(k, cone)| Local::new(*problem.matrix.diagonal(k), cone.slope()))
            .collect();
        let mut next = Vec::new();
        problem.enter(start, &mut next);
        let mut accelerator = Accelerator::new(next.as_flattened(), DEPTH);
        accelerator.ridge = RIDGE;
        Self { problem, locals, accelerator, next, least: f64::INFINITY, point: start.to_vec() }
    }
}

impl Method for Sweeps<'_> {
    fn name(&self) -> &str {
        "relaxation"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let Self { problem, locals, accelerator, least, next, point: shown } = self;
        let next = next.as_flattened_mut();
        let Image { point, residual, norm, step } = &mut accelerator.trial;
        point.copy_from_slice(next);
        problem.matrix.sweep(
            point.as_chunks_mut().0,
            #[inline(always)]
            |k, product, r| {
                locals[k].next(r, std::array::from_fn(|i| product[i] + problem.offset[k][i]))
            },
        );
        vector::map(residual, [point, next], |[image, r]| image - r);
        (*norm, *step) = (vector::norm(residual), 1.0);
        f.charge(1);
        if !accelerator.accepts(GROWTH * *least) {
            accelerator.reject(next);
            *least = f64::INFINITY;
            return Ok(Step::Moved);
        }
        *least = least.min(accelerator.trial.norm);
        accelerator.propose(next);
        accelerator.keep();
        if !accelerator.is_accelerated {
            accelerator.plain_step(next);
        }
        problem.restore(accelerator.kept.point.as_chunks().0, shown);
        Ok(if accelerator.kept.norm > f64::EPSILON { Step::Moved } else { Step::Stuck })
    }

    fn point(&self) -> &[f64] {
        &self.point
    }
}
