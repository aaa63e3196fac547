//! The extra anchored gradient method. It is a hybrid: the weight 1/(k + 2) is Yoon and Ryu's, and
//! the projections and the limit on the step are those of Cai, Oikonomou and Zheng.

use varineq_geometry::Geometry;

use super::parts::{Average, Iterate, check_step, require_inner_product, state};
use crate::{Error, Method, Oracle, Step};

/// a = x + (x₀ − x)/(k + 2), y = Π(a − λF(x)), x⁺ = Π(a − λF(y)), for λ < 1/(√3 L): two
/// evaluations and two projections.
///
/// The residual falls as 1/k, and no faster. The average is that of the y. Reports `lambda`.
#[derive(Clone, Debug)]
pub struct AnchoredExtragradient<G> {
    geometry: G,
    step: f64,
    anchor: Iterate,
    x: Iterate,
    y: Iterate,
    next: Iterate,
    average: Average,
}

impl<G: Geometry> AnchoredExtragradient<G> {
    /// In a norm from an inner product.
    pub fn new(mut geometry: G, start: &[f64], step: f64) -> Result<Self, Error> {
        require_inner_product(&geometry, "anchored-extragradient")?;
        let [anchor, x, y, next] = Iterate::start(&mut geometry, start)?;
        Ok(Self {
            geometry,
            step: check_step(step)?,
            average: Average::new(&x),
            anchor,
            x,
            y,
            next,
        })
    }
}

impl<G: Geometry> Method for AnchoredExtragradient<G> {
    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let (step, Self { geometry, anchor, x, y, next, average, .. }) = (self.step, self);
        f.begin_step(average.len);
        let pull = (average.len as f64 + 2.0).recip();
        let theta = move |[x, anchor, f]: [f64; 3]| x + pull * (anchor - x) - step * f;
        x.evaluate(f)?;
        y.point.set_prox_with_step(geometry, step, [x.mirror(), anchor.mirror(), &x.f], theta)?;
        y.evaluate(f)?;
        next.point.set_prox_with_step(
            geometry,
            step,
            [x.mirror(), anchor.mirror(), &y.f],
            theta,
        )?;
        average.add(step, y.x());
        std::mem::swap(x, next);
        Ok(Step::Moved)
    }

    state!(self: "anchored-extragradient", x, "lambda" = self.step);
}
