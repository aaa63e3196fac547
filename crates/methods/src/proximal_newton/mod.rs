//! Semismooth Newton steps on the natural map, guarded by a proximal term.
//!
//! Around a centre c and with a weight σ, each step linearises
//!
//! ```text
//! r(x) = x − Π(x − F(x) − σ(x − c)),
//! ```
//!
//! in variables for which F has slopes near 1. There is no line search. If a few steps cut r tenfold, their end is the next
//! centre and σ falls. If they do not, σ rises.

mod on_set;

pub use self::on_set::OnSet;
use crate::{Error, Method, Oracle, Step};

/// The steps around one centre, and the fraction of r that they may leave.
const STEPS: usize = 8;
const LEFT: f64 = 0.1;
/// After a success within so many steps σ falls by the next factor, and after a slower one by its root.
const QUICK: usize = 3;
const FALL: f64 = 0.2;
const RISE: f64 = 8.0;
/// Beyond this range either σ or the slopes of F are lost in rounding.
const WEIGHTS: [f64; 2] = [1e-12, 1e12];

/// A problem with its iterate x, which may lie outside the set, and its centre.
pub trait NaturalMap {
    /// Makes x the centre.
    fn recenter(&mut self, f: &mut Oracle<'_>) -> Result<(), Error>;

    /// Takes x back to the centre.
    fn retreat(&mut self, f: &mut Oracle<'_>) -> Result<(), Error>;

    /// ‖r(x)‖ for this `weight`, and ‖x − c‖.
    fn residual(&mut self, weight: f64) -> [f64; 2];

    /// Takes Newton's step for the `weight` of the last residual. Returns whether it led to a finite point.
    fn advance(&mut self, f: &mut Oracle<'_>, weight: f64) -> Result<bool, Error>;

    /// The projection of x.
    fn point(&self) -> &[f64];

    /// F there, once it is known.
    fn value(&self) -> Option<&[f64]>;
}

/// Each step factorises a matrix, and allocates.
#[derive(Debug)]
pub struct ProximalNewton<M> {
    pub map: M,
    weight: f64,
    /// The steps around the present centre, and ‖r‖ there.
    taken: usize,
    first: f64,
    /// The failures after which it gives up.
    tries: usize,
}

impl<M: NaturalMap> ProximalNewton<M> {
    /// The first weight, unless a caller knows better.
    pub const WEIGHT: f64 = 1e-3;

    /// Begins with this `weight`, and gives up once so many `tries` have failed.
    pub fn new(map: M, weight: f64, tries: usize) -> Self {
        Self { map, weight, taken: 0, first: f64::NAN, tries }
    }
}

impl<M: NaturalMap> Method for ProximalNewton<M> {
    fn name(&self) -> &str {
        "proximal-newton"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        if self.taken == 0 {
            self.map.recenter(f)?;
            [self.first, _] = self.map.residual(self.weight);
        }
        self.taken += 1;
        let [left, distance] = match self.map.advance(f, self.weight)? {
            true => self.map.residual(self.weight),
            false => [f64::INFINITY, 0.0],
        };
        if left <= LEFT * self.first.max(self.weight * distance) {
            let fall = if self.taken <= QUICK { FALL } else { FALL.sqrt() };
            (self.weight, self.taken) = ((fall * self.weight).max(WEIGHTS[0]), 0);
        } else if self.taken == STEPS || !left.is_finite() {
            if left.is_nan() || left >= self.first {
                self.map.retreat(f)?;
            }
            (self.weight, self.taken, self.tries) =
                (RISE * self.weight, 0, self.tries.saturating_sub(1));
        }
        Ok(if self.tries > 0 && self.first > 0.0 && self.weight < WEIGHTS[1] {
            Step::Moved
        } else {
            Step::Stuck
        })
    }

    fn point(&self) -> &[f64] {
        self.map.point()
    }

    fn value(&self) -> Option<&[f64]> {
        self.map.value()
    }

    fn quantities(&self, report: &mut dyn FnMut(&'static str, f64)) {
        report("sigma", self.weight);
    }
}
