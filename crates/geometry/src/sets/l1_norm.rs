//! The weighted ℓ₁ norm as a term.

use crate::{BoxSet, Error, Set, Shape};

/// The term g(x) = Σ wᵢ|xᵢ − cᵢ|, on the whole space or a box. The centre c is 0 unless it is given.
#[derive(Clone, Debug)]
pub struct L1Norm {
    weights: Vec<f64>,
    center: Vec<f64>,
    bounds: BoxSet,
}

impl L1Norm {
    /// With these `weights`, none of them negative.
    pub fn new(weights: impl Into<Vec<f64>>) -> Result<Self, Error> {
        let weights = weights.into();
        let bounds = BoxSet::uniform(weights.len(), f64::NEG_INFINITY, f64::INFINITY)?;
        weights.iter().try_for_each(|&w| Error::check_nonnegative("a weight", w).map(drop))?;
        Ok(Self { center: vec![0.0; weights.len()], weights, bounds })
    }

    /// With the centre c.
    pub fn around(self, center: impl Into<Vec<f64>>) -> Result<Self, Error> {
        let center = center.into();
        Error::check_vector("the centre", &center, self.dim())?;
        Ok(Self { center, ..self })
    }

    /// On these `bounds`.
    pub fn within(self, bounds: BoxSet) -> Result<Self, Error> {
        Error::check_size("the box", bounds.dim(), self.dim())?;
        Ok(Self { bounds, ..self })
    }

    /// The prox with a `step` for each entry: it moves by step · w towards its centre, and then into its bounds.
    pub(crate) fn shrink(&self, z: &mut [f64], step: impl Fn(usize) -> f64) {
        for (i, ((z, w), &c)) in z.iter_mut().zip(&self.weights).zip(&self.center).enumerate() {
            let pull = step(i) * w;
            *z = if (*z - c).abs() <= pull { c } else { *z - pull.copysign(*z - c) };
        }
        self.bounds.project(z);
    }
}

impl Set for L1Norm {
    fn dim(&self) -> usize {
        self.weights.len()
    }

    fn project(&self, x: &mut [f64]) {
        self.bounds.project(x);
    }

    fn shape(&self) -> Shape<'_> {
        Shape::L1Norm(self)
    }

    fn has_term(&self) -> bool {
        true
    }

    fn prox(&self, z: &mut [f64], step: f64) {
        self.shrink(z, |_| step);
    }
}
