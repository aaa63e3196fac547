//! The problem in units of each contact's own.
//!
//! One number scales a contact's force and another its velocity, so that cones stay cones. They make the mean diagonal entry of
//! each contact 1, and the largest entry of q too. Methods take their steps in these units, and show their points in the user's.

use varineq::operators::Failure;
use varineq::{Cone, Operator, Set};
use varineq_kernels::{BlockMatrix, vector};

use crate::law::{self, Triple, times};

#[derive(Clone, Debug)]
pub(crate) struct Scaled {
    pub matrix: BlockMatrix,
    pub offset: Vec<Triple>,
    pub cones: Vec<Cone>,
    /// Each contact's unit of force, and of speed.
    pub forces: Vec<f64>,
    pub speeds: Vec<f64>,
    /// The mean diagonal entry of the user's W, and the norm of the user's q.
    pub compliance: f64,
    pub size: f64,
}

impl Scaled {
    pub fn new(mut matrix: BlockMatrix, q: &[f64], cones: Vec<Cone>) -> Self {
        let diagonal = Vec::from_iter(
            (0..cones.len()).map(|k| (0..3).map(|i| matrix.diagonal(k)[(i, i)].abs() / 3.0).sum()),
        );
        let or = |own: f64, otherwise: f64| if own.is_normal() { own } else { otherwise };
        let compliance = or(diagonal.iter().map(|own| own / cones.len() as f64).sum(), 1.0);
        let scales = Vec::from_iter(diagonal.iter().map(|&own| or(own, compliance).sqrt().recip()));
        matrix.scale(&scales);
        let mut offset =
            Vec::from_iter(q.as_chunks().0.iter().zip(&scales).map(|(&q, &scale)| times(scale, q)));
        let unit = or(vector::norm_inf(offset.as_flattened()), 1.0);
        offset.as_flattened_mut().iter_mut().for_each(|entry| *entry /= unit);
        let (forces, speeds) = scales.iter().map(|scale| (unit * scale, unit / scale)).unzip();
        Self { matrix, offset, cones, forces, speeds, compliance, size: vector::norm(q) }
    }

    /// The scaled forces for the user's.
    pub fn enter(&self, r: &[f64], out: &mut Vec<Triple>) {
        out.clear();
        out.extend(
            r.as_chunks().0.iter().zip(&self.forces).map(|(&r, unit)| times(unit.recip(), r)),
        );
    }

    /// The user's forces for scaled ones.
    pub fn restore(&self, scaled: &[Triple], out: &mut [f64]) {
        for ((out, &own), &unit) in out.as_chunks_mut().0.iter_mut().zip(scaled).zip(&self.forces) {
            *out = times(unit, own);
        }
    }

    /// Wr + q, all scaled.
    pub fn velocities(&self, r: &[Triple], out: &mut [Triple]) {
        self.matrix.mul(r, out);
        vector::add_multiple(out.as_flattened_mut(), 1.0, self.offset.as_flattened());
    }

    /// The user's û for scaled forces.
    pub fn value(&self, r: &[Triple], out: &mut [f64]) {
        let out = out.as_chunks_mut().0;
        self.velocities(r, out);
        for ((u, cone), &unit) in out.iter_mut().zip(&self.cones).zip(&self.speeds) {
            *u = times(unit, law::modified(cone, *u));
        }
    }
}

/// The friction cones.
impl Set for Scaled {
    fn dim(&self) -> usize {
        3 * self.cones.len()
    }

    fn project(&self, x: &mut [f64]) {
        x.as_chunks_mut()
            .0
            .iter_mut()
            .zip(&self.cones)
            .for_each(|(r, cone)| *r = law::project(cone, *r));
    }
}

/// r ↦ û in the user's units, with room for the scaled forces.
pub(crate) struct Velocities<'a>(pub &'a Scaled, pub Vec<Triple>);

impl Operator for Velocities<'_> {
    fn dim(&self) -> usize {
        self.0.dim()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.0.enter(x, &mut self.1);
        self.0.value(&self.1, out);
        Ok(())
    }
}
