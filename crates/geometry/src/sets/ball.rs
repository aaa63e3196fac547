//! The Euclidean ball.

use varineq_kernels::vector;

use crate::{Error, Set, Shape};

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
}
