//! Gap functions: suprema over the set, as brackets.

use serde::{Deserialize, Serialize};
use varineq_geometry::{
    Error as Invalid, Euclidean, Geometry, Point, PointMut, Set, central_point,
};
use varineq_kernels::vector;
use varineq_operators::{Affine, Bilinear, Failure, Operator, Structure, from_fn};

use crate::Error;

/// A point this far outside the set, for the size of the points there, is taken for one that was rounded to a few
/// digits, and is projected. Any further it is an error.
const OUTSIDE: f64 = 1e-3;

/// Bounds on a supremum. Where it can be computed they are equal but for rounding.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bracket {
    /// The value at some point.
    pub lower: f64,
    /// A bound that holds if F is as monotone as the function assumes.
    pub upper: f64,
}

/// Solves the variational inequality for an operator on a set, from a start, as well as it can.
/// An inexact answer only leaves the bracket wider.
pub type Maximizer<'a> =
    &'a mut dyn FnMut(&mut dyn Operator, &dyn Set, &[f64]) -> Result<Vec<f64>, Failure>;

/// Gap(x) = sup over y in C of ⟨F(y), x − y⟩, for a monotone F, a bounded set, and x in the set.
///
/// It is exact for a skew-symmetric affine F, and for any affine F if there is a `maximizer`.
pub fn gap(
    operator: &mut dyn Operator,
    set: &dyn Set,
    x: &[f64],
    maximizer: Option<Maximizer<'_>>,
) -> Result<Bracket, Error> {
    Supremum::new(operator, &mut Euclidean::new(set), 0.0, x)?.bracket(maximizer)
}

/// Nesterov's f(x) = sup over y in C of ⟨F(y), x − y⟩ + (μ/2)‖y − x‖², for a μ-strongly monotone
/// F, a geometry with an inner product, and x in the set.
///
/// It is exact for an affine F if there is a `maximizer`.
pub fn strong_gap(
    operator: &mut dyn Operator,
    geometry: &mut dyn Geometry,
    mu: f64,
    x: &[f64],
    maximizer: Option<Maximizer<'_>>,
) -> Result<Bracket, Error> {
    if !geometry.has_inner_product() {
        return Err(Invalid::Unsupported("f(x) needs a norm from an inner product").into());
    }
    Supremum::new(operator, geometry, Invalid::check_positive("the modulus μ", mu)?, x)?
        .bracket(maximizer)
}

/// The duality gap of a bilinear saddle problem at `x`, in closed form: how much the two players
/// together gain by their best replies in the bounded `set`.
///
/// On two simplices that is max(Ay) − min(Aᵀx). For the box-simplex game it is
/// ⟨c, y⟩ + max(Ay − b) + ⟨b, z⟩ + ‖Aᵀz + c‖₁.
pub fn duality_gap(operator: &Bilinear, set: &dyn Set, x: &[f64]) -> Result<f64, Error> {
    let mut operator = operator.clone();
    let geometry = &mut Euclidean::new(set);
    Ok(Supremum::new(&mut operator, geometry, 0.0, x)?.model_at_x()?.0)
}

/// The supremum of g(y) = ⟨F(y), x − y⟩ + μV(y, x).
struct Supremum<'a> {
    operator: &'a mut dyn Operator,
    geometry: &'a mut dyn Geometry,
    mu: f64,
    x: Point,
    value: Vec<f64>,
}

impl<'a> Supremum<'a> {
    fn new(
        operator: &'a mut dyn Operator,
        geometry: &'a mut dyn Geometry,
        mu: f64,
        x: &[f64],
    ) -> Result<Self, Error> {
        Invalid::check_vector("the point", x, operator.dim())?;
        if geometry.set().has_term() {
            return Err(Invalid::Unsupported("a gap needs a set without a proximal term").into());
        }
        let mut nearest = x.to_vec();
        Invalid::check_size("a point of the set", geometry.set().dim(), x.len())?;
        geometry.set().project(&mut nearest);
        let distance = vector::distance(x, &nearest);
        let size = vector::norm(&nearest).max(vector::norm(&central_point(geometry.set(), 1.0)));
        let inside = distance <= OUTSIDE * size;
        Invalid::check("the distance of the point from the set", distance, inside, "0")?;
        let x = Point::new(geometry, x)?;
        Ok(Self { value: vec![0.0; operator.dim()], operator, geometry, mu, x })
    }

    fn at(&mut self, y: &Point) -> Result<f64, Error> {
        self.operator.evaluate(y.x(), &mut self.value)?;
        let linear = vector::sum([&self.value, self.x.x(), y.x()], |[f, x, y]| f * (x - y));
        Ok(linear + self.mu * self.geometry.divergence(y.view(), self.x.view()))
    }

    /// The maximum over z of ⟨`descent`, y − z⟩ − μV(z, y), and where it is reached.
    fn model(&mut self, y: &Point, descent: &[f64]) -> Result<(f64, Point), Error> {
        let mut z = y.clone();
        if self.mu > 0.0 {
            z.set_step(self.geometry, y, self.mu.recip(), descent)?;
        } else {
            let ascent: Vec<f64> = descent.iter().map(|slope| -slope).collect();
            if !self.geometry.set().maximize_linear(&ascent, z.view_mut().x) {
                return Err(Invalid::Unsupported(
                    "the gap needs a bounded set with a linear maximiser",
                )
                .into());
            }
        }
        let linear = vector::sum([descent, y.x(), z.x()], |[slope, y, z]| slope * (y - z));
        Ok((linear - self.mu * self.geometry.divergence(z.view(), y.view()), z))
    }

    /// By monotonicity g lies below its model at x, where g is 0 and its slope is −F(x).
    fn model_at_x(&mut self) -> Result<(f64, Point), Error> {
        self.operator.evaluate(self.x.x(), &mut self.value)?;
        Invalid::check_vector("F at the point", &self.value, self.value.len())?;
        self.model(&self.x.clone(), &self.value.clone())
    }

    fn bracket(mut self, maximizer: Option<Maximizer<'_>>) -> Result<Bracket, Error> {
        let (mut upper, far) = self.model_at_x()?;
        let mut lower = 0.0_f64;
        for halvings in 0..30 {
            let t = 0.5_f64.powi(halvings);
            let y: Vec<f64> =
                self.x.x().iter().zip(far.x()).map(|(x, far)| x + t * (far - x)).collect();
            let y = Point::new(self.geometry, &y)?;
            let value = self.at(&y)?;
            if lower > 0.0 && value <= lower {
                break;
            }
            lower = lower.max(value);
        }
        if let (Structure::Affine(affine), Some(maximizer)) = (self.operator.structure(), maximizer)
            && upper - lower > 1e-13 * upper
        {
            // Here g is concave, so it lies below its model at any point.
            let affine = affine.clone();
            let mut descent = vec![0.0; self.value.len()];
            let y = {
                let mut operator = self.descent(&affine);
                let y = maximizer(&mut operator, self.geometry.set(), self.x.x())?;
                Invalid::check_vector("the maximiser's answer", &y, descent.len())?;
                y
            };
            let y = Point::new(self.geometry, &y)?;
            self.descent(&affine).evaluate(y.x(), &mut descent)?;
            let value = self.at(&y)?;
            (lower, upper) = (lower.max(value), upper.min(value + self.model(&y, &descent)?.0));
        }
        // Rounding may cross the bounds. More than that means that F is not as monotone as assumed.
        if lower - upper
            > 1e-6 * lower + 1e-10 * vector::norm(&self.value) * vector::norm(self.x.x())
        {
            return Err(Invalid::Unsupported("F is less monotone than this gap assumes").into());
        }
        Ok(Bracket { lower, upper: upper.max(lower) })
    }

    /// −∇g(y) = F(y) + (Mᵀ − μB)(y − x).
    fn descent<'b>(&'b self, affine: &'b Affine) -> impl Operator + 'b {
        let [mut change, mut image] = [(); 2].map(|()| vec![0.0; self.value.len()]);
        from_fn(affine.dim(), move |y, out| {
            affine.apply(y, out);
            vector::map(&mut change, [y, self.x.x()], |[y, x]| y - x);
            affine.matrix().mul_transposed(&change, &mut image);
            vector::update(out, [&image], |f, [image]| f + image);
            self.geometry.mirror(PointMut { x: &mut change, mirror: &mut image });
            let mu = self.mu;
            vector::update(out, [&image], move |sum, [image]| sum - mu * image);
        })
    }
}
