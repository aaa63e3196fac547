//! Mehrotra's predictor-corrector method with Gondzio's correctors, on the homogeneous embedding.

mod start;

use varineq_kernels::vector::{self, clip};

use super::embedding::{Embedding, Linearization, Point};
use super::magnify::Magnifier;
use super::system::{Pins, System};

/// A step goes this share of the way to the boundary.
const TO_BOUNDARY: f64 = 0.995;
/// A step aims at no more than this share of the gap. Mehrotra's rule asks for more after a short
/// predictor, but the correctors restore the centre at less cost.
const CENTERING: f64 = 0.1;
/// The most of Gondzio's correctors, and the length of a step that needs none.
const CORRECTORS: usize = 3;
const LONG: f64 = 0.8;
/// Those correctors aim to keep each product within this factor of the mean.
const SPREAD: f64 = 10.0;
/// The path is lost after so many steps in a row that are shorter than `SHORT`.
const LOST: usize = 10;
const SHORT: f64 = 0.05;
/// The most steps, and the share of the first gap at which nothing is left to gain.
const STEPS: usize = 150;
const END: f64 = 1e-24;
/// The end of the path is worth guessing at this share of the gap if the guess has settled, and at the
/// next in any case.
const NEAR: f64 = 1e-5;
const VERY_NEAR: f64 = 1e-13;
/// A guess that failed is made again after a fall by this factor.
const RETRY: f64 = 1e-2;
/// τ/κ falls by this factor before a ray is worth guessing.
const RAY: f64 = 1e-5;

/// A step that is yet to be taken.
pub(super) struct Move {
    predictor: Point,
    pub change: Point,
    /// The longest step along it.
    pub length: f64,
    /// The size of the residuals and the gap.
    pub task: f64,
}

/// A point near the central path.
#[derive(Debug)]
pub(super) struct Path {
    pub embedding: Embedding,
    pub magnifier: Option<Magnifier>,
    pub at: Point,
    is_function: bool,
    shift: f64,
    /// The weight of a proximal term around the origin.
    pub damping: f64,
    /// Whether each slack, τ last, seems to vanish in the limit, and whether the last step left all
    /// those guesses as they were.
    vanishing: Vec<bool>,
    settled: bool,
    first_gap: f64,
    /// How much was left of the way when its end was last guessed.
    guessed: f64,
    steps: usize,
    short_steps: usize,
}

impl Path {
    /// The user's variables. They may lie outside the box.
    pub fn point(&self, system: &System) -> Vec<f64> {
        let (mut x, tau) = (self.embedding.origin.clone(), self.at.tau());
        let magnifier = self.magnifier;
        vector::update(&mut x, [&self.at.y, system.scales()], move |origin, [y, d]| {
            origin + d * magnifier.map_or(y / tau, |own| own.reduce(y / tau))
        });
        x
    }

    /// The direction in which the user's variables run off, if τ seems to vanish.
    pub fn ray(&self, system: &System) -> Option<Vec<f64>> {
        let Embedding { origin, extent, .. } = &self.embedding;
        let weight = if *extent > 0.0 { self.at.tau() } else { 0.0 };
        let ray = (0..origin.len()).map(|i| system.scales()[i] * self.at.y[i] + weight * origin[i]);
        self.runs_off().then(|| ray.collect())
    }

    /// The bounds that seem to hold their variables in the limit.
    pub fn pins(&self, system: &System) -> Pins {
        let (lower, upper) = (system.bounds.lower(), system.bounds.upper());
        let mut pins: Pins =
            lower.iter().zip(upper).map(|(&l, &u)| (l == u).then_some(l)).collect();
        for (b, _) in self.embedding.bounds.iter().zip(&self.vanishing).filter(|pair| *pair.1) {
            pins[b.index] = Some(if b.sign > 0.0 { lower } else { upper }[b.index]);
        }
        pins
    }

    pub fn is_over(&self) -> bool {
        self.short_steps >= LOST || self.steps >= STEPS || self.remaining() < END
    }

    /// Whether the gap has fallen about as far as rounding allows.
    pub fn is_very_near(&self) -> bool {
        self.remaining_for_user() < VERY_NEAR
    }

    /// Whether to go straight to where the path seems to end. The next time it has to be nearer.
    pub fn calls_for_guess(&mut self) -> bool {
        let mut left = self.remaining();
        if self.runs_off() {
            left = left.min(VERY_NEAR / RAY * self.at.tau() / self.at.kappa() * self.first_gap);
        }
        let near =
            left < if self.settled { NEAR } else { VERY_NEAR } && left < RETRY * self.guessed;
        if near {
            self.guessed = left;
        }
        near || self.is_over()
    }

    /// The share of the first gap that is left. The residuals fall at the same rate.
    ///
    /// An early guess costs a matrix one Newton step but a function many, so a function counts more strictly.
    fn remaining(&self) -> f64 {
        if self.is_function {
            self.remaining_for_user()
        } else {
            self.gap(&self.at, 0.0) / self.first_gap
        }
    }

    /// The same in the user's variables, which are those of the path over τ, unless they run off.
    fn remaining_for_user(&self) -> f64 {
        let tau = if self.runs_off() { 1.0 } else { self.at.tau().min(1.0) };
        self.gap(&self.at, 0.0) / self.first_gap / (tau * tau)
    }

    /// Whether τ seems to vanish.
    fn runs_off(&self) -> bool {
        self.vanishing.last() == Some(&true)
    }

    /// The mean of slack × multiplier after a step of `length` along `change`.
    fn gap(&self, change: &Point, length: f64) -> f64 {
        let sum = vector::sum(self.pairs(change), move |[s, z, ds, dz]| {
            (s + length * ds) * (z + length * dz)
        });
        sum / self.at.slacks.len() as f64
    }

    /// The longest step along `change` that keeps slacks and multipliers non-negative.
    fn reach(&self, change: &Point) -> f64 {
        let rate =
            vector::max(self.pairs(change), |[s, z, ds, dz]| vector::larger(-ds / s, -dz / z));
        vector::larger(rate, 1e-300).recip()
    }

    fn pairs<'a>(&'a self, change: &'a Point) -> [&'a [f64]; 4] {
        [&self.at.slacks, &self.at.multipliers, &change.slacks, &change.multipliers]
    }

    /// Goes this `length` along a `step`.
    pub fn advance(&mut self, step: &Move, length: f64) {
        self.guess_vanishing(&step.predictor);
        self.at.add(length, &step.change);
        self.short_steps = if length < SHORT { self.short_steps + 1 } else { 0 };
        self.steps += 1;
    }

    pub fn give_up(&mut self) {
        self.short_steps = LOST;
    }

    /// One predictor and its correctors, on a new factorisation.
    pub fn find_step(&mut self, system: &mut System) -> Option<Move> {
        let (linear, predictor) =
            Linearization::new(&self.embedding, &self.at, system, &mut self.shift, self.damping)?;
        let (gap, reach) = (self.gap(&predictor, 0.0), self.reach(&predictor).min(1.0));
        let centering = (self.gap(&predictor, reach) / gap).powi(3).min(CENTERING);
        let mean = centering * gap;
        let mut targets = predictor.slacks.clone();
        vector::update(&mut targets, [&predictor.multipliers], move |ds, [dz]| mean - ds * dz);

        let mut change = linear.direction(system, 1.0 - centering, &targets)?;
        let mut reach = self.reach(&change);
        for _ in 0..CORRECTORS {
            if reach >= LONG {
                break;
            }
            self.recenter(&mut targets, &change, reach, mean);
            let other = linear.direction(system, 1.0 - centering, &targets)?;
            let further = self.reach(&other);
            if further.is_nan() || further <= reach {
                break;
            }
            (reach, change) = (further, other);
        }
        let finite = !reach.is_nan() && vector::first_not_finite(&change.y).is_none();
        let length = (TO_BOUNDARY * reach).min(1.0);
        finite.then(|| Move { predictor, change, length, task: linear.task() })
    }

    /// Gondzio's correction: moves the targets of the products that would end far from the `mean`,
    /// were the step somewhat longer than its `reach`.
    fn recenter(&self, targets: &mut [f64], change: &Point, reach: f64, mean: f64) {
        let length = (1.5 * reach + 0.2).min(1.0);
        vector::update(targets, self.pairs(change), move |target, [s, z, ds, dz]| {
            let product = (s + length * ds) * (z + length * dz);
            target + (clip(product, mean / SPREAD, SPREAD * mean) - product).max(-SPREAD * mean)
        });
    }

    /// Tapia's indicator, which no scaling alters: of a slack and its multiplier, the one that the
    /// predictor shrinks more is the one that vanishes.
    fn guess_vanishing(&mut self, predictor: &Point) {
        let [s, z, ds, dz] = self.pairs(predictor);
        let vanishing: Vec<bool> = (0..s.len()).map(|k| ds[k] / s[k] < dz[k] / z[k]).collect();
        self.settled = vanishing == self.vanishing;
        self.vanishing = vanishing;
    }
}
