//! Cartesian products.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::{Set, Shape};

/// A Cartesian product. A point lists the entries of each factor in turn.
///
/// ```
/// use varineq_geometry::{Orthant, Product, Set, Simplex};
///
/// let mut x = [3.0, 3.0, -1.0];
/// Product::new().with(Simplex::new(2)).with(Orthant::new(1)).project(&mut x);
/// assert_eq!(x, [0.5, 0.5, 0.0]);
/// ```
#[derive(Clone, Default)]
pub struct Product {
    factors: Vec<(Range<usize>, Arc<dyn Set + Send + Sync>)>,
    has_term: bool,
}

impl Product {
    /// A product with no factor yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends a factor.
    #[must_use]
    pub fn with(mut self, factor: impl Set + Send + Sync + 'static) -> Self {
        let start = self.dim();
        self.has_term |= factor.has_term();
        self.factors.push((start..start + factor.dim(), Arc::new(factor)));
        self
    }

    /// Each factor, with the entries that belong to it.
    pub fn factors(&self) -> impl Iterator<Item = (Range<usize>, &dyn Set)> {
        self.factors.iter().map(|(range, set)| (range.clone(), &**set as &dyn Set))
    }
}

impl Set for Product {
    fn dim(&self) -> usize {
        self.factors.last().map_or(0, |(range, _)| range.end)
    }

    fn project(&self, x: &mut [f64]) {
        assert_eq!(x.len(), self.dim());
        self.factors().for_each(|(range, set)| set.project(&mut x[range]));
    }

    fn has_term(&self) -> bool {
        self.has_term
    }

    fn prox(&self, z: &mut [f64], step: f64) {
        assert_eq!(z.len(), self.dim());
        self.factors().for_each(|(range, set)| set.prox(&mut z[range], step));
    }

    fn maximize_linear(&self, c: &[f64], out: &mut [f64]) -> bool {
        self.factors().all(|(range, set)| set.maximize_linear(&c[range.clone()], &mut out[range]))
    }

    fn projection_slopes(&self, z: &[f64], put: &mut dyn FnMut(usize, usize, f64)) -> bool {
        self.factors().all(|(range, set)| {
            set.projection_slopes(&z[range.clone()], &mut |i, j, slope| {
                put(range.start + i, range.start + j, slope)
            })
        })
    }

    fn shape(&self) -> Shape<'_> {
        Shape::Product(self)
    }
}

impl fmt::Debug for Product {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.factors().map(|(range, set)| (range, set.shape()))).finish()
    }
}
