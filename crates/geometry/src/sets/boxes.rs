//! Sets that bound each entry on its own.

use std::sync::Arc;

use varineq_kernels::vector::{self, clip};

use crate::{Error, Set, Shape};

/// All of ℝⁿ. The variational inequality is then the equation F(x) = 0.
#[derive(Clone, Copy, Debug)]
pub struct WholeSpace {
    dim: usize,
}

impl WholeSpace {
    /// ℝⁿ for n = `dim`.
    pub fn new(dim: usize) -> Self {
        Self { dim }
    }
}

impl Set for WholeSpace {
    fn dim(&self) -> usize {
        self.dim
    }

    fn project(&self, x: &mut [f64]) {
        assert_eq!(x.len(), self.dim);
    }

    fn shape(&self) -> Shape<'_> {
        Shape::WholeSpace
    }
}

/// x ≥ 0. The variational inequality is then a complementarity problem.
#[derive(Clone, Copy, Debug)]
pub struct Orthant {
    dim: usize,
}

impl Orthant {
    /// The non-negative vectors with `dim` entries.
    pub fn new(dim: usize) -> Self {
        Self { dim }
    }
}

impl Set for Orthant {
    fn dim(&self) -> usize {
        self.dim
    }

    fn project(&self, x: &mut [f64]) {
        assert_eq!(x.len(), self.dim);
        vector::update(x, [], |x, []| if x < 0.0 { 0.0 } else { x });
    }

    fn shape(&self) -> Shape<'_> {
        Shape::Orthant
    }
}

/// lower ≤ x ≤ upper. Bounds may be infinite or equal. Clones share the bounds.
#[derive(Clone, Debug, PartialEq)]
pub struct BoxSet {
    lower: Arc<[f64]>,
    upper: Arc<[f64]>,
}

impl BoxSet {
    /// A box with bounds for each entry.
    pub fn new(lower: impl Into<Vec<f64>>, upper: impl Into<Vec<f64>>) -> Result<Self, Error> {
        let (lower, upper) = (lower.into(), upper.into());
        Error::check_size("the upper bound", upper.len(), lower.len())?;
        Error::check_dim(lower.len())?;
        for (index, (&lower, &upper)) in lower.iter().zip(&upper).enumerate() {
            if lower.is_nan() || upper.is_nan() {
                let what = if lower.is_nan() { "the lower bound" } else { "the upper bound" };
                return Err(Error::Entry { what, index, value: f64::NAN });
            }
            if lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY {
                return Err(Error::EmptyBounds { index, lower, upper });
            }
        }
        Ok(Self { lower: lower.into(), upper: upper.into() })
    }

    /// A box with the same bounds for all `dim` entries.
    pub fn uniform(dim: usize, lower: f64, upper: f64) -> Result<Self, Error> {
        Self::new(vec![lower; dim], vec![upper; dim])
    }

    /// `set` as a box, if it is one: the whole space, an orthant, a box, or a product of those.
    pub fn of(set: &(impl Set + ?Sized)) -> Option<Self> {
        match set.shape() {
            Shape::WholeSpace => Self::uniform(set.dim(), f64::NEG_INFINITY, f64::INFINITY).ok(),
            Shape::Orthant => Self::uniform(set.dim(), 0.0, f64::INFINITY).ok(),
            Shape::Box(bounds) => Some(bounds.clone()),
            Shape::Product(product) => {
                let (mut lower, mut upper) = (Vec::new(), Vec::new());
                for (_, factor) in product.factors() {
                    let factor = Self::of(factor)?;
                    lower.extend_from_slice(&factor.lower);
                    upper.extend_from_slice(&factor.upper);
                }
                Self::new(lower, upper).ok()
            }
            _ => None,
        }
    }

    /// The lower bounds.
    pub fn lower(&self) -> &[f64] {
        &self.lower
    }

    /// The upper bounds.
    pub fn upper(&self) -> &[f64] {
        &self.upper
    }
}

impl Set for BoxSet {
    fn dim(&self) -> usize {
        self.lower.len()
    }

    fn project(&self, x: &mut [f64]) {
        vector::update(x, [&self.lower, &self.upper], |x, [lower, upper]| clip(x, lower, upper));
    }

    fn maximize_linear(&self, c: &[f64], out: &mut [f64]) -> bool {
        vector::map(out, [c, &self.lower, &self.upper], |[c, lower, upper]| {
            clip(if c == 0.0 { 0.0 } else { c * f64::INFINITY }, lower, upper)
        });
        vector::first_not_finite(out).is_none()
    }

    fn shape(&self) -> Shape<'_> {
        Shape::Box(self)
    }
}
