//! Mehrotra's predictor-corrector method for a monotone affine operator on a box.

use varineq_kernels::vector::{self, clip};

use super::system::{System, add};

/// One finite bound, as sign · (x[index] − bound) = slack ≥ 0, with its multiplier.
#[derive(Clone, Copy, Debug)]
struct Constraint {
    index: usize,
    sign: f64,
    bound: f64,
    slack: f64,
    multiplier: f64,
}

impl Constraint {
    fn defect(&self, x: &[f64]) -> f64 {
        self.sign * (x[self.index] - self.bound) - self.slack
    }
}

/// A point near the central path.
#[derive(Debug)]
pub(super) struct Path {
    pub x: Vec<f64>,
    constraints: Vec<Constraint>,
    /// The share of the first infeasibility that is left.
    infeasibility: f64,
    first_gap: f64,
    /// The factor on the first slacks and multipliers, and the latest steps in a row that were short.
    boost: f64,
    short: usize,
}

impl Path {
    /// Starts from one proximal step, with slacks and multipliers as large as that step.
    pub fn new(system: &mut System) -> Option<Self> {
        Self::boosted(system, 1.0)
    }

    fn boosted(system: &mut System, boost: f64) -> Option<Self> {
        let (mut x, mut constraints) = (vec![0.0; system.dim()], Vec::new());
        for (index, x) in x.iter_mut().enumerate() {
            let (lower, upper) = (system.lower[index], system.upper[index]);
            *x = clip(0.0, lower, upper);
            let sides = [(1.0, lower), (-1.0, upper)].into_iter();
            let sides = sides.filter(|side| side.1.is_finite() && lower < upper);
            let before = constraints.len();
            constraints.extend(sides.map(|(sign, bound)| Constraint {
                index,
                sign,
                bound,
                slack: 0.0,
                multiplier: 0.0,
            }));
            let weight = if constraints.len() > before { 1.0 } else { 1e-4 };
            system.diagonal[index] = if lower < upper { weight } else { f64::INFINITY };
        }
        let value = system.evaluate(&x);
        let step = system.factorize_and_solve(&value)?;
        add(&mut x, -1.0, &step);
        let size = boost * vector::norm_inf(&step).max(1e-100);
        for constraint in &mut constraints {
            constraint.slack = constraint.defect(&x).max(size);
            constraint.multiplier = size * (size / constraint.slack);
        }
        Some(Self { x, constraints, infeasibility: 1.0, first_gap: size * size, boost, short: 0 })
    }

    /// The mean of slack × multiplier after a step of `length` along their `changes`.
    fn gap(&self, changes: &[[f64; 2]], length: f64) -> f64 {
        let pairs = self.constraints.iter().zip(changes);
        let products =
            pairs.map(|(c, [ds, dz])| (c.slack + length * ds) * (c.multiplier + length * dz));
        products.sum::<f64>() / changes.len().max(1) as f64
    }

    /// The share of the first gap or infeasibility that is left, whichever is more.
    pub fn remaining(&self) -> f64 {
        let gap: f64 = self.constraints.iter().map(|c| c.slack * c.multiplier).sum();
        self.infeasibility.max(gap / self.constraints.len().max(1) as f64 / self.first_gap)
    }

    /// The longest step along `changes` that keeps slacks and multipliers non-negative.
    fn reach(&self, changes: &[[f64; 2]]) -> f64 {
        let pairs = self.constraints.iter().zip(changes);
        pairs
            .fold(1e-300, |rate: f64, (c, [ds, dz])| {
                rate.max(-ds / c.slack).max(-dz / c.multiplier)
            })
            .recip()
    }

    /// The right-hand side of Newton's equation that moves each product to its `target`.
    fn rhs(&self, value: &[f64], targets: &[f64]) -> Vec<f64> {
        let mut rhs: Vec<f64> = value.iter().map(|f| -f).collect();
        for (c, target) in self.constraints.iter().zip(targets) {
            rhs[c.index] += c.sign * (target - c.multiplier * c.defect(&self.x)) / c.slack;
        }
        rhs
    }

    /// The changes of each slack and multiplier that go with the change `dx`.
    fn changes(&self, dx: &[f64], targets: &[f64]) -> Vec<[f64; 2]> {
        let change = |(c, target): (&Constraint, &f64)| {
            let ds = c.sign * dx[c.index] + c.defect(&self.x);
            [ds, (target - c.multiplier * ds) / c.slack - c.multiplier]
        };
        self.constraints.iter().zip(targets).map(change).collect()
    }

    /// One predictor and one corrector on a new factorisation. Returns the length of the step.
    pub fn step(&mut self, system: &mut System) -> Option<f64> {
        // From a start far smaller than the solution every step is short.
        if self.short >= 4 && self.infeasibility > 1e-3 && self.boost < 1e12 {
            *self = Self::boosted(system, 1e4 * self.boost)?;
        }
        let fixed = |[lower, upper]: [f64; 2]| if lower < upper { 0.0 } else { f64::INFINITY };
        vector::map(&mut system.diagonal, [&system.lower, &system.upper], fixed);
        for c in &self.constraints {
            system.diagonal[c.index] += (c.multiplier / c.slack).min(1e100);
        }
        let value = system.evaluate(&self.x);

        let mut targets = vec![0.0; self.constraints.len()];
        let dx = system.factorize_and_solve(&self.rhs(&value, &targets))?;
        let changes = self.changes(&dx, &targets);
        let (gap, reach) = (self.gap(&changes, 0.0), self.reach(&changes).min(1.0));
        let centering = (self.gap(&changes, reach) / gap).powi(3).min(1.0) * gap;

        // After a short predictor its second-order term misleads, so it is damped.
        let trust = if reach < 0.1 { reach } else { 1.0 };
        targets
            .iter_mut()
            .zip(&changes)
            .for_each(|(target, [ds, dz])| *target = centering - trust * ds * dz);
        let dx = system.solve(&self.rhs(&value, &targets));
        let changes = self.changes(&dx, &targets);
        let length = (0.99 * self.reach(&changes)).min(1.0);
        if vector::first_not_finite(&dx).is_some() || length.is_nan() {
            return None;
        }

        add(&mut self.x, length, &dx);
        for (c, [ds, dz]) in self.constraints.iter_mut().zip(changes) {
            c.slack += length * ds;
            c.multiplier += length * dz;
        }
        self.infeasibility *= 1.0 - length;
        self.short = if length < 0.03 { self.short + 1 } else { 0 };
        Some(length)
    }
}
