//! Lee and Kim's fast extragradient method.

use varineq_geometry::Geometry;
use varineq_kernels::vector;

use super::parts::{Average, Iterate, check_step, require_inner_product, state};
use crate::{Error, Method, Oracle, Step};

/// With b = 1/(k + 1), r₀ = 0 and λ ≤ 1/L: a = x + b(x₀ − x), y = a − (1 − b)λr, x⁺ = Π(a − λF(y)) and
/// r⁺ = F(x⁺) − F(y) + (a − x⁺)/λ. That is two evaluations and one projection, and y may lie outside the set.
///
/// r is F(x) plus a normal vector at x, and ‖r_k‖ ≤ 2‖x₀ − x\*‖/(λk). The average is that of the x. Reports
/// `lambda`, and ‖r‖ as `r`.
#[derive(Clone, Debug)]
pub struct FastExtragradient<G> {
    geometry: G,
    step: f64,
    anchor: Iterate,
    x: Iterate,
    y: Iterate,
    /// The mirror image of a.
    anchored: Vec<f64>,
    residual: Vec<f64>,
    average: Average,
}

impl<G: Geometry> FastExtragradient<G> {
    /// In a norm from an inner product.
    pub fn new(mut geometry: G, start: &[f64], step: f64) -> Result<Self, Error> {
        require_inner_product(&geometry, "fast-extragradient")?;
        let [anchor, x, y] = Iterate::start(&mut geometry, start)?;
        let [anchored, residual] = [(); 2].map(|()| vec![0.0; start.len()]);
        let (step, average) = (check_step(step)?, Average::new(&x));
        Ok(Self { geometry, step, anchor, x, y, anchored, residual, average })
    }

    /// ‖r‖\*, which bounds nothing before the first step.
    fn residual_norm(&self) -> f64 {
        if self.average.len == 0 { f64::NAN } else { self.geometry.dual_norm(&self.residual) }
    }
}

impl<G: Geometry> Method for FastExtragradient<G> {
    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let (step, Self { geometry, anchor, x, y, anchored, residual, average, .. }) =
            (self.step, self);
        f.begin_step(average.len);
        let b = (average.len as f64 + 1.0).recip();
        vector::map(anchored, [x.mirror(), anchor.mirror()], move |[x, start]| x + b * (start - x));
        let ahead = y.point.view_mut();
        vector::map(ahead.mirror, [anchored, residual], move |[a, r]| a - (1.0 - b) * step * r);
        geometry.prox_unconstrained(ahead)?;
        y.evaluate(f)?;
        x.point.set_prox_with_step(geometry, step, [anchored, &y.f], move |[a, f]| a - step * f)?;
        x.evaluate(f)?;
        vector::map(residual, [&x.f, &y.f, anchored, x.mirror()], move |[fx, fy, a, x]| {
            fx - fy + (a - x) / step
        });
        average.add(step, x.x());
        Ok(Step::Moved)
    }

    fn value(&self) -> Option<&[f64]> {
        (self.average.len > 0).then_some(&self.x.f)
    }

    state!(self: "fast-extragradient", x, "lambda" = self.step, "r" = self.residual_norm());
}
