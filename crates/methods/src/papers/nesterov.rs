//! Stonyakin, "An adaptive analog of Nesterov's method for variational inequalities with a
//! strongly monotone operator".

use varineq_diagnostics::WeightedSequence;
use varineq_geometry::{Error as Invalid, Geometry};

use super::parts::{Iterate, RANGE, require_inner_product};
use crate::{Error, Method, Oracle, Step};

/// How [`Nesterov`] chooses β.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Beta {
    /// `nesterov`, Algorithm 1: β is this Lipschitz constant.
    Fixed(f64),
    /// `nesterov-adaptive`, Algorithm 2: from this β₀, halve β and then double it until the test
    /// holds.
    Adaptive(f64),
    /// `nesterov-nondecreasing`, Algorithm 3: the same without the halving.
    Nondecreasing(f64),
}

/// Nesterov's dual extrapolation for a μ-strongly monotone F, in the norm of a matrix B.
///
/// With λ₀ = 1, S_k = Σλᵢ, and the weighted means ỹ of the yᵢ and g̃ of the F(yᵢ):
/// x = Π_B(ỹ − B⁻¹g̃/μ), y⁺ = Π_B(x − B⁻¹F(x)/β), λ⁺ = (μ/β)S_k.
///
/// The paper's output ỹ is the average, and the point is the last y. A step takes one evaluation
/// and one projection, and one more of each for every trial of β. Reports `beta`, `beta_hat`,
/// `delta` (that is, Δ_k/S_k), `log_weight` (ln S_k) and `trials`.
#[derive(Clone, Debug)]
pub struct Nesterov<G> {
    geometry: G,
    mu: f64,
    rule: Beta,
    beta: f64,
    x: Iterate,
    y: Iterate,
    sequence: Option<WeightedSequence>,
    delta: f64,
    steps: u64,
    trials: u64,
    scratch: Vec<f64>,
}

impl<G: Geometry> Nesterov<G> {
    /// From y₀ = `start`, in a norm from an inner product.
    pub fn new(mut geometry: G, start: &[f64], mu: f64, rule: Beta) -> Result<Self, Error> {
        require_inner_product(&geometry, rule.name())?;
        let (Beta::Fixed(beta) | Beta::Adaptive(beta) | Beta::Nondecreasing(beta)) = rule;
        let (mu, beta) =
            (Invalid::check_positive("the modulus μ", mu)?, Invalid::check_positive("β", beta)?);
        let [x, y] = Iterate::start(&mut geometry, start)?;
        let scratch = x.f.clone();
        Ok(Self {
            geometry,
            mu,
            rule,
            beta,
            x,
            y,
            sequence: None,
            delta: f64::NAN,
            steps: 0,
            trials: 0,
            scratch,
        })
    }

    /// ‖F(y) − F(x)‖\* ≤ √(β(β + μ))‖y − x‖. It holds too where y is x but for rounding.
    fn passes(&mut self) -> bool {
        let Self { geometry, mu, beta, x, y, scratch, .. } = self;
        let distance = (2.0 * y.divergence(geometry, x)).sqrt();
        y.change(geometry, x, scratch) <= beta.sqrt() * (*beta + *mu).sqrt() * distance
            || distance <= x.resolution(geometry)
    }

    /// Adds y to the means, and finds the next x and Δ_k/S_k.
    fn absorb(&mut self) -> Result<(), Error> {
        let Self { geometry, mu, beta, x, y, .. } = self;
        let sequence = match &mut self.sequence {
            Some(sequence) => {
                sequence.push(geometry, &y.point, &y.f, *mu / *beta);
                sequence
            }
            empty => empty.insert(WeightedSequence::new(geometry, *mu, &y.point, &y.f)?),
        };
        self.delta = sequence.maximize(geometry, &mut x.point)?;
        Ok(())
    }
}

impl Beta {
    fn name(self) -> &'static str {
        match self {
            Self::Fixed(_) => "nesterov",
            Self::Adaptive(_) => "nesterov-adaptive",
            Self::Nondecreasing(_) => "nesterov-nondecreasing",
        }
    }
}

impl<G: Geometry> Method for Nesterov<G> {
    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        f.begin_step(self.steps);
        if self.sequence.is_none() {
            self.y.evaluate(f)?;
            self.absorb()?;
        }
        self.x.evaluate(f)?;
        if let Beta::Adaptive(_) = self.rule {
            self.beta = (self.beta / 2.0).max(self.mu / RANGE).max(f64::MIN_POSITIVE);
        }
        loop {
            self.trials += 1;
            self.y.prox(&mut self.geometry, &self.x, self.beta.recip(), &self.x.f)?;
            let last_try = matches!(self.rule, Beta::Fixed(_)) || self.beta >= self.mu * RANGE;
            if self.y.try_evaluate(f, last_try)? && (last_try || self.passes()) {
                break;
            }
            self.beta *= 2.0;
        }
        self.absorb()?;
        self.steps += 1;
        Ok(Step::Moved)
    }

    fn name(&self) -> &str {
        self.rule.name()
    }

    fn point(&self) -> &[f64] {
        self.y.x()
    }

    fn average(&self) -> Option<&[f64]> {
        Some(self.sequence.as_ref().map_or(self.y.x(), WeightedSequence::mean))
    }

    fn quantities(&self, report: &mut dyn FnMut(&'static str, f64)) {
        report("beta", self.beta);
        if let Some(sequence) = &self.sequence {
            // S_k is the product of the (μ + βᵢ)/βᵢ, whose geometric mean is (μ + β̂)/β̂.
            report("beta_hat", self.mu / (sequence.log_total() / self.steps as f64).exp_m1());
            // Δ_k would need the values of a term.
            report("delta", if self.geometry.set().has_term() { f64::NAN } else { self.delta });
            report("log_weight", sequence.log_total());
        }
        report("trials", self.trials as f64);
    }
}
