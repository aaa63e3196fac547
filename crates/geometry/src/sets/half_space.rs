//! One linear inequality.

use varineq_kernels::vector;

use crate::{Constraint, Error, Set, Shape};

/// ⟨normal, x⟩ ≤ bound.
#[derive(Clone, Debug)]
pub struct HalfSpace {
    /// Of length 1, with `bound` scaled to match.
    normal: Vec<f64>,
    bound: f64,
}

impl HalfSpace {
    /// The normal may have any length but 0.
    pub fn new(normal: impl Into<Vec<f64>>, bound: f64) -> Result<Self, Error> {
        let mut normal = normal.into();
        Error::check_vector("the normal", &normal, Error::check_dim(normal.len())?)?;
        let length = Error::check_positive("the length of the normal", vector::norm(&normal))?;
        normal.iter_mut().for_each(|entry| *entry /= length);
        Ok(Self { normal, bound: Error::check("the bound", bound / length, true, "finite")? })
    }
}

impl Set for HalfSpace {
    fn dim(&self) -> usize {
        self.normal.len()
    }

    fn project(&self, x: &mut [f64]) {
        let excess = self.excess(x);
        if excess > 0.0 {
            vector::update(x, [&self.normal], move |x, [normal]| x - excess * normal);
        }
    }

    fn shape(&self) -> Shape<'_> {
        Shape::HalfSpace(self)
    }

    fn smooth_constraint(&self) -> Option<&dyn Constraint> {
        Some(self)
    }
}

/// g(x) = ⟨normal, x⟩ − bound.
impl Constraint for HalfSpace {
    fn excess(&self, x: &[f64]) -> f64 {
        vector::dot(&self.normal, x) - self.bound
    }

    fn gradient(&self, k: usize, _: f64) -> f64 {
        self.normal[k]
    }

    fn is_active(&self, x: &[f64], tolerance: f64) -> bool {
        -self.excess(x) <= tolerance * vector::sum([&self.normal, x], |[a, x]| (a * x).abs())
    }

    fn retract(&self, x: &mut [f64]) {
        self.project(x);
    }
}
