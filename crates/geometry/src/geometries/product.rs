//! Products of geometries.

use std::ops::Range;

use crate::{Error, Geometry, PointMut, PointRef, Set};

/// The sum of the factors' functions d, on the product of their sets.
///
/// Its norm is the ℓ₂ norm of the factors' norms, and σ is the least of theirs.
#[derive(Default)]
pub struct ProductGeometry<'a> {
    factors: Factors<'a>,
}

impl std::fmt::Debug for ProductGeometry<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ProductGeometry").finish_non_exhaustive()
    }
}

#[derive(Default)]
struct Factors<'a>(Vec<(Range<usize>, Box<dyn Geometry + 'a>)>);

impl<'a> ProductGeometry<'a> {
    /// A product with no factor yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends a factor.
    #[must_use]
    pub fn with(mut self, factor: impl Geometry + 'a) -> Self {
        let start = self.factors.dim();
        self.factors.0.push((start..start + factor.set().dim(), Box::new(factor)));
        self
    }

    fn for_each(
        &mut self,
        mut point: PointMut<'_>,
        f: impl Fn(&mut dyn Geometry, PointMut<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.factors
            .0
            .iter_mut()
            .try_for_each(|(range, factor)| f(&mut **factor, point.block(range.clone())))
    }
}

impl Factors<'_> {
    fn iter(&self) -> impl Iterator<Item = (Range<usize>, &dyn Geometry)> {
        self.0.iter().map(|(range, factor)| (range.clone(), &**factor))
    }
}

impl Set for Factors<'_> {
    fn dim(&self) -> usize {
        self.0.last().map_or(0, |(range, _)| range.end)
    }

    fn project(&self, x: &mut [f64]) {
        self.iter().for_each(|(range, factor)| factor.set().project(&mut x[range]));
    }

    fn has_term(&self) -> bool {
        self.iter().any(|(_, factor)| factor.set().has_term())
    }

    fn prox(&self, z: &mut [f64], step: f64) {
        self.iter().for_each(|(range, factor)| factor.set().prox(&mut z[range], step));
    }

    fn maximize_linear(&self, c: &[f64], out: &mut [f64]) -> bool {
        self.iter()
            .all(|(range, factor)| factor.set().maximize_linear(&c[range.clone()], &mut out[range]))
    }
}

impl Geometry for ProductGeometry<'_> {
    fn set(&self) -> &dyn Set {
        &self.factors
    }

    fn mirror(&self, mut point: PointMut<'_>) {
        self.factors.iter().for_each(|(range, factor)| factor.mirror(point.block(range)));
    }

    fn enter(&mut self, point: PointMut<'_>) -> Result<(), Error> {
        self.for_each(point, |factor, block| factor.enter(block))
    }

    fn prox(&mut self, point: PointMut<'_>) -> Result<(), Error> {
        self.for_each(point, |factor, block| factor.prox(block))
    }

    fn prox_with_step(&mut self, point: PointMut<'_>, step: f64) -> Result<(), Error> {
        self.for_each(point, |factor, block| factor.prox_with_step(block, step))
    }

    fn divergence(&self, y: PointRef<'_>, x: PointRef<'_>) -> f64 {
        self.factors
            .iter()
            .map(|(range, factor)| factor.divergence(y.block(range.clone()), x.block(range)))
            .sum()
    }

    fn norm(&self, x: &[f64]) -> f64 {
        self.factors.iter().map(|(range, factor)| factor.norm(&x[range])).fold(0.0, f64::hypot)
    }

    fn dual_norm(&self, g: &[f64]) -> f64 {
        self.factors.iter().map(|(range, factor)| factor.dual_norm(&g[range])).fold(0.0, f64::hypot)
    }

    fn modulus(&self) -> f64 {
        self.factors.iter().map(|(_, factor)| factor.modulus()).fold(f64::INFINITY, f64::min)
    }

    fn has_inner_product(&self) -> bool {
        self.factors.iter().all(|(_, factor)| factor.has_inner_product())
    }

    fn prox_unconstrained(&mut self, point: PointMut<'_>) -> Result<(), Error> {
        self.for_each(point, |factor, block| factor.prox_unconstrained(block))
    }
}
