//! The space ℓₚ, with Alber's functional and his generalised projection.

use varineq_kernels::vector;

use super::lp_product::LpProduct;
use crate::scalar::{falling_root, power_remainder};
use crate::sets::lp_ball::{check_exponent, dual_entry, norm, norm_of};
use crate::{Error, Geometry, PointMut, PointRef, Set, Shape};

#[derive(Clone, Debug)]
enum Domain {
    /// The whole space or, with a `floor` of 0, the orthant; within a radius that may be infinite.
    Cone {
        floor: f64,
        radius: f64,
    },
    Simplex {
        total: f64,
    },
    /// A box, or any other product.
    Product(LpProduct),
}

/// d = ½‖x‖ₚ² for 1 < p ≤ 2, with σ = p − 1.
///
/// The mirror image is the duality map J, twice the divergence is Alber's functional φ, and the
/// prox step is his generalised projection of J⁻¹θ, which is not the Euclidean one.
#[derive(Clone, Debug)]
pub struct Lp<S> {
    set: S,
    domain: Domain,
    p: f64,
    q: f64,
}

/// Writes the ℓₚ duality map of the vector with entries `entry(x[i])`.
fn duality_map(x: &[f64], p: f64, entry: impl Fn(f64) -> f64 + Sync + Copy, out: &mut [f64]) {
    let size = norm_of(x, p, entry);
    vector::map(out, [x], move |[x]| dual_entry(entry(x), size, p));
}

impl<S: Set> Lp<S> {
    /// On the whole space, an orthant, a box, a simplex, the ℓₚ ball with the same p, or a product
    /// of those. The norm is that of the whole point. A [`ProductGeometry`](crate::ProductGeometry)
    /// gives each factor its own, and has a cheaper prox step.
    pub fn new(set: S, p: f64) -> Result<Self, Error> {
        let p = check_exponent(p)?;
        let everything = f64::NEG_INFINITY;
        let domain = match set.shape() {
            Shape::WholeSpace => Domain::Cone { floor: everything, radius: f64::INFINITY },
            Shape::Orthant => Domain::Cone { floor: 0.0, radius: f64::INFINITY },
            Shape::LpBall(ball) if ball.exponent() == p => {
                Domain::Cone { floor: everything, radius: ball.radius() }
            }
            Shape::Simplex(simplex) => Domain::Simplex { total: simplex.total() },
            _ => Domain::Product(LpProduct::new(&set, p)?),
        };
        Ok(Self { set, domain, p, q: p / (p - 1.0) })
    }

    /// Writes J(x), with entries ‖x‖ₚ^(2−p) sign(xᵢ)|xᵢ|^(p−1).
    pub fn duality_map(&self, x: &[f64], out: &mut [f64]) {
        duality_map(x, self.p, |x| x, out);
    }

    /// Alber's functional φ(y, x) = ‖y‖² − 2⟨Jx, y⟩ + ‖x‖².
    pub fn alber_functional(&self, y: &[f64], x: &[f64]) -> f64 {
        let (p, size) = (self.p, norm(x, self.p));
        let far = norm(y, p);
        if size <= 1e-30 * far || size == 0.0 {
            return far * far;
        }
        // With ‖x‖ = 1, ‖y‖ᵖ = 1 + linear + rest. Both remainders are sums of positive terms.
        let [linear, rest] = vector::sums([y, x], move |[y, x]| {
            let (change, y, x) = ((y - x) / size, y / size, x / size);
            let (power, linear) = (x.abs().powf(p), p * dual_entry(x, 1.0, p) * change);
            let close = change.abs() < x.abs();
            [
                linear,
                if close {
                    power * power_remainder(change / x, p)
                } else {
                    y.abs().powf(p) - power - linear
                },
            ]
        });
        size * size * (power_remainder(linear + rest, 2.0 / p) + 2.0 * rest / p)
    }

    /// Replaces `x` by Alber's generalised projection: the y in the set with the least φ(y, x).
    pub fn generalized_projection(&self, x: &mut [f64]) {
        let mut theta = vec![0.0; x.len()];
        self.duality_map(x, &mut theta);
        self.minimize(&theta, x);
    }

    fn minimize(&self, theta: &[f64], x: &mut [f64]) {
        let (p, q) = (self.p, self.q);
        match &self.domain {
            &Domain::Cone { floor, radius } => {
                let size = norm_of(theta, q, move |theta| vector::larger(theta, floor));
                let shrink = if size > radius { radius / size } else { 1.0 };
                vector::map(x, [theta], move |[theta]| {
                    shrink * dual_entry(vector::larger(theta, floor), size, q)
                });
            }
            Domain::Product(product) => product.minimize(theta, [p, q], x),
            // The result is J⁻¹ of max(θ − ν, 0), and the multiplier ν gives it its total.
            &Domain::Simplex { total } => {
                let top = vector::max([theta], |[theta]| theta);
                let mut excess = |nu: f64| {
                    duality_map(theta, q, move |theta| (theta - top - nu).max(0.0), x);
                    vector::sum([x], |[x]| x) - total
                };
                let nu = falling_root(&mut excess, -total, 0.0);
                excess(nu);
            }
        }
    }
}

impl<S: Set> Geometry for Lp<S> {
    fn set(&self) -> &dyn Set {
        &self.set
    }

    fn mirror(&self, point: PointMut<'_>) {
        self.duality_map(point.x, point.mirror);
    }

    fn prox(&mut self, point: PointMut<'_>) -> Result<(), Error> {
        self.minimize(point.mirror, point.x);
        self.mirror(point);
        Ok(())
    }

    fn divergence(&self, y: PointRef<'_>, x: PointRef<'_>) -> f64 {
        0.5 * self.alber_functional(y.x, x.x)
    }

    fn norm(&self, x: &[f64]) -> f64 {
        norm(x, self.p)
    }

    fn dual_norm(&self, g: &[f64]) -> f64 {
        norm(g, self.q)
    }

    fn modulus(&self) -> f64 {
        self.p - 1.0
    }

    fn has_inner_product(&self) -> bool {
        self.p == 2.0
    }

    fn prox_unconstrained(&mut self, point: PointMut<'_>) -> Result<(), Error> {
        duality_map(point.mirror, self.q, |theta| theta, point.x);
        Ok(())
    }
}
