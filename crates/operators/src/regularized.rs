//! Tikhonov and Bregman regularisation.

use std::sync::OnceLock;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq_geometry::{Error as Invalid, Euclidean, Geometry, PointMut, PointRef, WholeSpace};
use varineq_kernels::vector;

use crate::jacobian::Relay;
use crate::{Error, Failure, Jacobian, Operator, Pattern};

/// F + μ∇d, for the function d of a geometry. If F is monotone, this is μ-strongly monotone
/// relative to d.
///
/// In the Euclidean geometry it has a pattern and a Jacobian if F has.
#[derive(Clone, Debug)]
pub struct Regularized<F, G> {
    inner: F,
    geometry: G,
    weights: Vec<f64>,
    x: Vec<f64>,
    mirror: Vec<f64>,
    euclidean: OnceLock<bool>,
    pattern: OnceLock<Option<Pattern>>,
    relay: Option<Relay>,
}

impl<F: Operator> Regularized<F, Euclidean<WholeSpace>> {
    /// F(x) + αx.
    pub fn tikhonov(inner: F, alpha: f64) -> Result<Self, Error> {
        let geometry = Euclidean::new(WholeSpace::new(inner.dim()));
        Self::bregman(inner, geometry, alpha)
    }
}

impl<F: Operator, G: Geometry> Regularized<F, G> {
    /// F + μ∇d.
    pub fn bregman(inner: F, geometry: G, mu: f64) -> Result<Self, Error> {
        let weights = vec![mu; inner.dim()];
        Self::weighted(inner, geometry, weights)
    }

    /// With its own μ for each entry. Unless d is separable, unequal weights can make the result
    /// lose even its monotonicity.
    pub fn weighted(inner: F, geometry: G, weights: impl Into<Vec<f64>>) -> Result<Self, Error> {
        let (n, weights) = (inner.dim(), weights.into());
        Invalid::check_size("a point of the geometry", geometry.set().dim(), n)?;
        Invalid::check_size("the weights", weights.len(), n)?;
        for &weight in &weights {
            Invalid::check_nonnegative("the weight of the regularisation", weight)?;
        }
        let (x, mirror) = (vec![0.0; n], vec![0.0; n]);
        let (euclidean, pattern, relay) = Default::default();
        Ok(Self { inner, geometry, weights, x, mirror, euclidean, pattern, relay })
    }

    /// Whether ∇d(x) = x. A linear map that fixes a random point fixes every point.
    fn is_euclidean(&self) -> bool {
        let fixes_a_random_point = || {
            let mut rng = ChaCha8Rng::seed_from_u64(0);
            let mut x: Vec<f64> = self.x.iter().map(|_| rng.random_range(1.0..2.0)).collect();
            let mut mirror = vec![0.0; x.len()];
            self.geometry.mirror(PointMut { x: &mut x, mirror: &mut mirror });
            mirror == x
        };
        *self.euclidean.get_or_init(|| self.geometry.has_inner_product() && fixes_a_random_point())
    }

    fn add_gradient(&mut self, x: &[f64], out: &mut [f64]) {
        self.x.copy_from_slice(x);
        self.geometry.mirror(PointMut { x: &mut self.x, mirror: &mut self.mirror });
        vector::update(out, [&self.weights, &self.mirror], |f, [weight, mirror]| {
            f + weight * mirror
        });
    }
}

impl<F: Operator, G: Geometry> Operator for Regularized<F, G> {
    fn dim(&self) -> usize {
        self.inner.dim()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.mirror.fill(0.0);
        self.inner.evaluate(x, out).map(|()| self.add_gradient(x, out))
    }

    /// The point may come from another geometry, so only its logarithms of underflowed entries
    /// are used.
    fn evaluate_at(&mut self, point: PointRef<'_>, out: &mut [f64]) -> Result<(), Failure> {
        self.mirror.copy_from_slice(point.mirror);
        self.inner.evaluate_at(point, out).map(|()| self.add_gradient(point.x, out))
    }

    fn begin_step(&mut self, k: u64) {
        self.inner.begin_step(k);
    }

    fn pattern(&self) -> Option<Pattern> {
        let inner = || self.is_euclidean().then(|| self.inner.pattern()).flatten();
        self.pattern.get_or_init(|| inner().map(|pattern| pattern.with_diagonal())).clone()
    }

    fn has_jacobian(&self) -> bool {
        self.is_euclidean() && self.inner.has_jacobian()
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
        if !self.has_jacobian() {
            return Err(Error::NoJacobian.into());
        }
        let relay = self.relay.get_or_insert_with(|| Relay::new(x.len(), self.inner.pattern()));
        relay.fill(out, |out| self.inner.jacobian(x, out))?;
        self.weights.iter().enumerate().for_each(|(i, &weight)| out.add(i, i, weight));
        out.check_places()
    }

    fn explain_not_finite(&mut self, x: &[f64]) -> Option<String> {
        self.inner.explain_not_finite(x)
    }
}
