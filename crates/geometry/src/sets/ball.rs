//! The Euclidean ball.

use varineq_kernels::vector;

use crate::{BoxSet, Constraint, Error, Set, Shape};

/// ‖x − center‖₂ ≤ radius.
#[derive(Clone, Debug)]
pub struct Ball {
    center: Vec<f64>,
    radius: f64,
}

impl Ball {
    /// A ball around 0.
    pub fn new(dim: usize, radius: f64) -> Result<Self, Error> {
        Self::around(vec![0.0; dim], radius)
    }

    /// A ball around `center`.
    pub fn around(center: impl Into<Vec<f64>>, radius: f64) -> Result<Self, Error> {
        let center = center.into();
        Error::check_vector("the center", &center, Error::check_dim(center.len())?)?;
        Ok(Self { center, radius: Error::check_nonnegative("the radius", radius)? })
    }

    /// The center.
    pub fn center(&self) -> &[f64] {
        &self.center
    }

    /// The radius.
    pub fn radius(&self) -> f64 {
        self.radius
    }
}

impl Set for Ball {
    fn dim(&self) -> usize {
        self.center.len()
    }

    fn project(&self, x: &mut [f64]) {
        let (distance, radius) = (vector::distance(x, &self.center), self.radius);
        if distance > radius {
            vector::update(x, [&self.center], move |x, [c]| c + (x - c) / distance * radius);
        }
    }

    fn maximize_linear(&self, c: &[f64], out: &mut [f64]) -> bool {
        let (norm, radius) = (vector::norm(c).max(f64::MIN_POSITIVE), self.radius);
        vector::map(out, [c, &self.center], move |[c, center]| center + c / norm * radius);
        true
    }

    fn shape(&self) -> Shape<'_> {
        Shape::Ball(self)
    }

    fn entry_bounds(&self) -> Option<BoxSet> {
        (self.radius == 0.0).then(|| BoxSet::new(self.center(), self.center()).ok()).flatten()
    }

    fn smooth_constraint(&self) -> Option<&dyn Constraint> {
        Some(self)
    }

    fn entry_range(&self) -> f64 {
        self.radius
    }

    fn write_central_point(&self, _: f64, out: &mut [f64]) {
        out.copy_from_slice(&self.center);
    }
}

/// g(x) = ½(‖x − center‖² − radius²).
impl Constraint for Ball {
    fn excess(&self, x: &[f64]) -> f64 {
        0.5 * (vector::distance(x, &self.center).powi(2) - self.radius.powi(2))
    }

    fn gradient(&self, k: usize, x: f64) -> f64 {
        x - self.center[k]
    }

    fn curvature(&self) -> f64 {
        1.0
    }

    fn is_active(&self, x: &[f64], tolerance: f64) -> bool {
        let depth = self.radius - vector::distance(x, &self.center);
        depth <= tolerance * (self.radius + vector::norm(&self.center))
    }

    fn retract(&self, x: &mut [f64]) {
        self.project(x);
    }
}
