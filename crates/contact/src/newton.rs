//! The natural map for the library's proximal Newton steps.
//!
//! The proximal term is added to the velocity, as v = u + σ(r − c). With the map's derivatives A by v and B by r, Newton's matrix
//! is AW + (B + σA). A contact that lifts off has A = 0, and takes no part in the factors.

use varineq::Error;
use varineq::methods::Oracle;
use varineq::methods::proximal_newton::NaturalMap;
use varineq_kernels::factor::BlockLu;
use varineq_kernels::{Block, vector};

use crate::law::{self, Triple};
use crate::scaled::Scaled;

/// Forces this large, where q is 1, have run off.
const HUGE: f64 = 1e100;

pub(crate) struct Map<'a> {
    problem: &'a Scaled,
    factors: &'a mut BlockLu,
    rows: Vec<[Block; 2]>,
    /// All these are scaled.
    forces: Vec<Triple>,
    center: Vec<Triple>,
    velocities: Vec<Triple>,
    residual: Vec<Triple>,
    /// The nearest forces in the cones and their û, in the user's units.
    point: Vec<f64>,
    value: Vec<f64>,
}

impl<'a> Map<'a> {
    pub fn new(problem: &'a Scaled, factors: &'a mut BlockLu, start: &[f64]) -> Self {
        let mut forces = Vec::new();
        problem.enter(start, &mut forces);
        let ([center, velocities, residual], [point, value]) =
            ([(); 3].map(|()| forces.clone()), [(); 2].map(|()| start.to_vec()));
        let mut own = Self {
            problem,
            factors,
            rows: Vec::new(),
            forces,
            center,
            velocities,
            residual,
            point,
            value,
        };
        own.arrive();
        own
    }

    /// Takes two products with W.
    fn arrive(&mut self) {
        let Self { problem, forces, residual: nearest, .. } = self;
        problem.velocities(forces, &mut self.velocities);
        for (k, cone) in problem.cones.iter().enumerate() {
            nearest[k] = law::project(cone, forces[k]);
        }
        problem.restore(nearest, &mut self.point);
        problem.value(nearest, &mut self.value);
    }

    #[inline(always)]
    fn damped(&self, k: usize, weight: f64) -> Triple {
        std::array::from_fn(|i| {
            self.velocities[k][i] + weight * (self.forces[k][i] - self.center[k][i])
        })
    }
}

impl NaturalMap for Map<'_> {
    fn recenter(&mut self, _: &mut Oracle<'_>) -> Result<(), Error> {
        self.center.copy_from_slice(&self.forces);
        Ok(())
    }

    fn retreat(&mut self, f: &mut Oracle<'_>) -> Result<(), Error> {
        self.forces.copy_from_slice(&self.center);
        self.arrive();
        f.charge(2);
        Ok(())
    }

    fn residual(&mut self, weight: f64) -> [f64; 2] {
        for (k, cone) in self.problem.cones.iter().enumerate() {
            self.residual[k] =
                law::natural_map(cone, self.forces[k], law::modified(cone, self.damped(k, weight)));
        }
        [
            vector::norm(self.residual.as_flattened()),
            vector::distance(self.forces.as_flattened(), self.center.as_flattened()),
        ]
    }

    fn advance(&mut self, f: &mut Oracle<'_>, weight: f64) -> Result<bool, Error> {
        self.rows.clear();
        for (k, cone) in self.problem.cones.iter().enumerate() {
            let [a, b] = law::slopes(cone, self.forces[k], self.damped(k, weight));
            self.rows.push([a, Block::from_fn(|i, j| b[(i, j)] + weight * a[(i, j)])]);
        }
        if !self.factors.factorize(&self.problem.matrix, &self.rows) {
            return Ok(false);
        }
        self.factors.solve(&self.problem.matrix, &self.rows, &mut self.residual);
        let is_sound = vector::norm_inf(self.residual.as_flattened()) < HUGE;
        if is_sound {
            vector::add_multiple(
                self.forces.as_flattened_mut(),
                -1.0,
                self.residual.as_flattened(),
            );
            self.arrive();
            f.charge(2);
        }
        Ok(is_sound)
    }

    fn point(&self) -> &[f64] {
        &self.point
    }

    fn value(&self) -> Option<&[f64]> {
        Some(&self.value)
    }
}
