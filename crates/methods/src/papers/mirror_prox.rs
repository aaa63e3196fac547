//! Mirror prox for relatively smooth, relatively strongly monotone operators, after a paper in
//! Programmirovanie, 2023, no. 6. The formulas are a reconstruction: see `docs/methods.md`.

use varineq_geometry::{Error as Invalid, Geometry};
use varineq_kernels::ROUNDING;
use varineq_kernels::vector;

use super::parts::{Average, Iterate, RANGE, state};
use crate::{Error, Method, Oracle, Step};

/// How [`MirrorProx`] chooses L.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Smoothness {
    /// `mirror-prox`: L is fixed, and there is no test. With μ = 0 it is Nemirovski's method.
    Fixed,
    /// `mirror-prox-adaptive`, Algorithm 1: halve L, then double it until the test holds.
    Adaptive,
    /// `mirror-prox-slack`, Algorithm 2: the test has this slack δ.
    Slack(f64),
    /// `mirror-prox-scaled-slack`, Algorithm 3: the test has the slack Lδ.
    ScaledSlack(f64),
}

impl Smoothness {
    fn name(self) -> &'static str {
        match self {
            Self::Fixed => "mirror-prox",
            Self::Adaptive => "mirror-prox-adaptive",
            Self::Slack(_) => "mirror-prox-slack",
            Self::ScaledSlack(_) => "mirror-prox-scaled-slack",
        }
    }

    fn slack(self, lipschitz: f64) -> f64 {
        match self {
            Self::Fixed | Self::Adaptive => 0.0,
            Self::Slack(delta) => delta,
            Self::ScaledSlack(delta) => lipschitz * delta,
        }
    }
}

/// w = P_z(−F(z)/L), z⁺ = A((L∇d(z) + μ∇d(w) − F(w))/(L + μ)), in any geometry.
///
/// A step takes one evaluation, and one more with two prox steps for every trial of L. The average
/// is that of the w, weighted by 1/L. Reports `L` and `trials`.
#[derive(Clone, Debug)]
pub struct MirrorProx<G> {
    geometry: G,
    mu: f64,
    rule: Smoothness,
    first: f64,
    lipschitz: f64,
    trials: u64,
    z: Iterate,
    w: Iterate,
    next: Iterate,
    average: Average,
}

impl<G: Geometry> MirrorProx<G> {
    /// For a modulus μ ≥ 0 relative to d. `lipschitz` is L, or L₀ for an adaptive `rule`.
    pub fn new(
        mut geometry: G,
        start: &[f64],
        mu: f64,
        lipschitz: f64,
        rule: Smoothness,
    ) -> Result<Self, Error> {
        let mu = Invalid::check_nonnegative("the modulus μ", mu)?;
        let first = Invalid::check_positive("the constant L", lipschitz)?;
        Invalid::check_nonnegative("the slack δ", rule.slack(1.0))?;
        let [z, w, next] = Iterate::start(&mut geometry, start)?;
        Ok(Self {
            geometry,
            mu,
            rule,
            first,
            lipschitz,
            trials: 0,
            average: Average::new(&z),
            z,
            w,
            next,
        })
    }

    /// ⟨F(z) − F(w), z⁺ − w⟩ ≤ L(V(w, z) + V(z⁺, w)) + slack, but for rounding.
    fn passes(&self) -> bool {
        let Self { geometry, lipschitz, z, w, next, .. } = self;
        let [product, rounding] =
            vector::sums([&z.f, &w.f, next.x(), w.x()], |[fz, fw, next, w]| {
                [(fz - fw) * (next - w), fz.abs() * (next - w).abs() + (fz - fw).abs() * w.abs()]
            });
        let divergences = w.divergence(geometry, z) + next.divergence(geometry, w);
        let bound = lipschitz * divergences + self.rule.slack(*lipschitz) + ROUNDING * rounding;
        product <= bound + 1e-300 && bound.is_finite()
    }
}

impl<G: Geometry> Method for MirrorProx<G> {
    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        f.begin_step(self.average.len);
        self.z.evaluate(f)?;
        if self.rule != Smoothness::Fixed {
            self.lipschitz = (self.lipschitz / 2.0).max(self.first / RANGE).max(f64::MIN_POSITIVE);
        }
        loop {
            let last_try = self.rule == Smoothness::Fixed || self.lipschitz >= self.first * RANGE;
            let (l, mu, Self { geometry, z, w, next, trials, .. }) =
                (self.lipschitz, self.mu, &mut *self);
            *trials += 1;
            w.prox(geometry, z, l.recip(), &z.f)?;
            if w.try_evaluate(f, last_try)? {
                let theta = move |[z, w, fw]: [f64; 3]| (l * z + mu * w - fw) / (l + mu);
                next.point.set_prox_with_step(
                    geometry,
                    (l + mu).recip(),
                    [z.mirror(), w.mirror(), &w.f],
                    theta,
                )?;
                if last_try || self.passes() {
                    break;
                }
            }
            self.lipschitz *= 2.0;
        }
        self.average.add(self.lipschitz.recip(), self.w.x());
        std::mem::swap(&mut self.z, &mut self.next);
        Ok(Step::Moved)
    }

    state!(self: self.rule.name(), z, "L" = self.lipschitz, "trials" = self.trials as f64);
}
