//! What the opening and the later steps share.

use varineq_geometry::Set;
use varineq_kernels::vector;

use super::map::Map;
use crate::accelerator::{Accelerator, DEPTH, Image};
use crate::error::if_finite;
use crate::{Error, Oracle};

/// An accelerated point is at most this many times as large as the plain one.
const GROWTH: f64 = 10.0;

#[derive(Clone, Debug)]
pub(super) struct State<S> {
    pub map: Map<S>,
    pub accelerator: Accelerator,
    pub x: Vec<f64>,
    pub fx: Vec<f64>,
    pub scratch: [Vec<f64>; 3],
}

impl<S: Set> State<S> {
    pub fn new(set: S, start: &[f64]) -> Self {
        let mut x = start.to_vec();
        set.project(&mut x);
        let (fx, scratch) = (vec![0.0; x.len()], [(); 3].map(|()| vec![0.0; x.len()]));
        Self { map: Map::new(set), accelerator: Accelerator::new(&x, DEPTH), x, fx, scratch }
    }

    /// Evaluates F at x, and returns whether it is finite.
    pub fn evaluate(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        Ok(if_finite(f.evaluate(&self.x, &mut self.fx))?.is_some())
    }

    /// Shortens or drops a far jump of the acceleration. Where the residual is flat, as for a multiplier
    /// that is too high, a jump of any length in any direction would pass the safeguard.
    pub fn restrain(&mut self) {
        let (Image { point, residual, .. }, scales) =
            (&self.accelerator.trial, &self.map.scales[..]);
        let size = |x: &[f64]| vector::max([x, scales], |[x, d]| x.abs() / d);
        let growth = size(&self.x) / size(point);
        // The solutions of a monotone problem lie ahead, on the side to which the residual points.
        let ahead =
            || vector::sum([&self.x, point, residual, scales], |[x, t, r, d]| (x - t) / d * r);
        if growth > 2.0 && ahead() < 0.0 {
            self.accelerator.drop_differences();
        } else if growth > GROWTH {
            vector::update(&mut self.x, [point], move |x, [t]| t + GROWTH / growth * (x - t));
        }
    }
}
