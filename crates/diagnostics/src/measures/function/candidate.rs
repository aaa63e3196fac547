//! A point that is being judged, and the values of F around it.

use std::ops::Range;

use varineq_geometry::{Reaction, Sample, Set, for_each_factor, retract};
use varineq_kernels::deadline;
use varineq_kernels::vector::{self, clip, scattered};
use varineq_operators::{Failure, Operator};

use super::context::{Context, evaluate, finite_size};
use crate::Linearization;
use crate::measures::measure::Effort;

/// The relative error that rounding may leave in a computed row or a computed x: about 50ε.
pub(super) const RESOLUTION: f64 = 1e-14;

/// Entry `j` of the σ of pair `k`. It is fixed, looks random, and is between ¼ and 1 in magnitude.
pub(super) fn sigma(k: usize, j: usize) -> f64 {
    let random = scattered(16 * j + k);
    0.75 * random + 0.25_f64.copysign(random)
}

/// A point of the set, and F there.
pub(super) struct Probe {
    pub point: Vec<f64>,
    pub value: Vec<f64>,
}

/// The most that each row differs from its `value` at any of these probes.
pub(super) fn largest_change(pairs: &[[Probe; 2]], value: &[f64]) -> Vec<f64> {
    let mut change = vec![0.0_f64; value.len()];
    for [a, b] in pairs {
        vector::update(&mut change, [&a.value, &b.value, value], |change, [a, b, f]| {
            change.max(finite_size(a - f)).max(finite_size(b - f))
        });
    }
    change
}

pub(super) struct Candidate<'a> {
    operator: &'a mut dyn Operator,
    set: &'a dyn Set,
    pub context: &'a Context,
    pub x: &'a [f64],
    pub fx: &'a [f64],
    pub tolerance: f64,
    memory: usize,
    /// The relative distance δ of the near probes: the tolerance, if rounding leaves room for that.
    pub radius: f64,
    /// F + n at the near probes x ± δσ|x|, pair by pair. n is the set's reaction.
    pub near: Vec<[Vec<f64>; 2]>,
    /// The most that each row of F changes at a near probe, which is about δ|J||x|.
    pub variation: Vec<f64>,
    /// r, the part of F that the set does not excuse.
    pub residual: Vec<f64>,
    /// The rows that a reaction takes up whole, or that have been excused. No further test sees them.
    pub settled: Vec<bool>,
    /// The verdict so far on each row.
    pub errors: Vec<f64>,
    /// The operator's own Jacobian, once it has been asked for.
    linearization: Option<Linearization>,
    reactions: Vec<(Range<usize>, Reaction<'a>)>,
}

impl<'a> Candidate<'a> {
    pub fn new(
        operator: &'a mut dyn Operator,
        set: &'a dyn Set,
        context: &'a Context,
        Effort { tolerance, memory }: Effort,
        (x, fx): (&'a [f64], &'a [f64]),
    ) -> Result<Self, Failure> {
        let (n, radius) = (x.len(), clip(tolerance, 10.0 * RESOLUTION, 0.5));
        let mut this = Self {
            operator,
            set,
            context,
            x,
            fx,
            tolerance,
            memory,
            radius,
            near: Vec::new(),
            variation: Vec::new(),
            residual: Vec::new(),
            settled: vec![false; n],
            errors: vec![0.0; n],
            linearization: None,
            reactions: Vec::new(),
        };
        let pairs = this.pairs(x, 1, |j| radius * x[j].abs())?;
        this.variation = largest_change(&pairs, fx);
        this.find_reactions();
        this.near = this.balanced_pairs(pairs);
        this.residual = this.residual_at(Probe { point: x.to_vec(), value: fx.to_vec() });
        Ok(this)
    }

    /// Adds the near probes x ± δσ|x| for this `sigma`.
    pub fn add_pair(&mut self, sigma: impl Fn(usize) -> f64) -> Result<(), Failure> {
        let steps =
            Vec::from_iter((0..self.x.len()).map(|j| self.radius * self.x[j].abs() * sigma(j)));
        let pairs = vec![self.pair(self.x, &steps)?];
        vector::update(&mut self.variation, [&largest_change(&pairs, self.fx)], |old, [new]| {
            old.max(new)
        });
        self.near.append(&mut self.balanced_pairs(pairs));
        Ok(())
    }

    /// Asks each factor for the normal vector that balances F.
    fn find_reactions(&mut self) {
        let (x, tolerance) = (self.x, self.radius);
        let at_bound = Vec::from_iter((0..x.len()).map(|i| self.is_at_bound(i)));
        for_each_factor(self.set, 0, &mut |range, factor| {
            let [x, fx, variation] = [x, self.fx, &self.variation].map(|all| &all[range.clone()]);
            let sample = Sample { x, fx, tolerance, variation, at_bound: &at_bound[range.clone()] };
            let reaction = factor.normal_reaction(sample, &mut self.settled[range.clone()]);
            self.reactions.extend(reaction.map(|reaction| (range, reaction)));
        });
    }

    /// Whether entry `i` of x is on a bound.
    pub fn is_at_bound(&self, i: usize) -> bool {
        [self.context.bounds.lower()[i], self.context.bounds.upper()[i]].contains(&self.x[i])
    }

    /// The part of `f` that the bounds on entry `i` do not excuse, where that entry is `y`.
    #[inline]
    pub fn unexcused(&self, i: usize, y: f64, f: f64) -> f64 {
        let (lower, upper) = (self.context.bounds.lower()[i], self.context.bounds.upper()[i]);
        if self.settled[i] || y <= lower && f > 0.0 || y >= upper && f < 0.0 { 0.0 } else { f }
    }

    /// F + n at the point `y`, where F is `value`.
    fn balanced(&self, y: &[f64], mut value: Vec<f64>) -> Vec<f64> {
        (self.reactions.iter())
            .for_each(|(range, react)| react(&y[range.clone()], &mut value[range.clone()]));
        value
    }

    /// F + n at each probe.
    pub fn balanced_pairs(&self, pairs: Vec<[Probe; 2]>) -> Vec<[Vec<f64>; 2]> {
        let balanced = |probe: Probe| self.balanced(&probe.point, probe.value);
        Vec::from_iter(pairs.into_iter().map(|pair| pair.map(balanced)))
    }

    /// r at a probe.
    pub fn residual_at(&self, Probe { point, value }: Probe) -> Vec<f64> {
        let mut residual = self.balanced(&point, value);
        residual.iter_mut().enumerate().for_each(|(i, f)| *f = self.unexcused(i, point[i], *f));
        residual
    }

    /// The size of the terms of row `i`, about |J||x| + |F|.
    pub fn terms(&self, i: usize) -> f64 {
        self.variation[i] / self.radius + self.fx[i].abs()
    }

    /// Evaluates F at the point with these entries, once that has been moved into the set.
    pub fn probe(&mut self, entry: impl Fn(usize) -> f64) -> Result<Probe, Failure> {
        let mut point = Vec::from_iter((0..self.x.len()).map(entry));
        retract(self.set, &self.context.bounds, &mut point);
        let mut value = self.fx.to_vec();
        if vector::first_not_finite(&point).is_some() {
            value.fill(f64::NAN);
        } else if point != self.x {
            evaluate(self.operator, &point, &mut value)?;
        }
        Ok(Probe { point, value })
    }

    /// The probes `center` ± `steps`.
    fn pair(&mut self, center: &[f64], steps: &[f64]) -> Result<[Probe; 2], Failure> {
        Ok([self.probe(|j| center[j] + steps[j])?, self.probe(|j| center[j] - steps[j])?])
    }

    /// The first `count` pairs `center` ± σ·`reach`.
    pub fn pairs(
        &mut self,
        center: &[f64],
        count: usize,
        reach: impl Fn(usize) -> f64,
    ) -> Result<Vec<[Probe; 2]>, Failure> {
        let steps = |k: usize| Vec::from_iter((0..center.len()).map(|j| reach(j) * sigma(k, j)));
        (0..count).map(|k| self.pair(center, &steps(k))).collect()
    }

    /// The most that each row of F changes at the first pair around x with this `reach`.
    pub fn change(&mut self, reach: impl Fn(usize) -> f64) -> Result<Vec<f64>, Failure> {
        Ok(largest_change(&self.pairs(self.x, 1, reach)?, self.fx))
    }

    pub fn passes(&self) -> bool {
        vector::norm_inf(&self.errors) <= self.tolerance
    }

    /// Lowers the error of row `i` to `error`. If it then passes, no further test sees it.
    pub fn excuse(&mut self, i: usize, error: f64) {
        self.errors[i] = self.errors[i].min(error);
        if self.errors[i] <= self.tolerance {
            (self.settled[i], self.residual[i]) = (true, 0.0);
        }
    }

    /// The rows that fail so far.
    pub fn failing(&self) -> Vec<usize> {
        Vec::from_iter((0..self.x.len()).filter(|&i| self.errors[i] > self.tolerance))
    }

    /// The operator's own Jacobian at x, if it has one that is affordable. It is taken only once.
    pub fn linearize(&mut self) -> Result<Option<&mut Linearization>, Failure> {
        let Self { operator, context, x, fx, memory, linearization, .. } = self;
        if linearization.is_none() && operator.has_jacobian() && !deadline::passed() {
            let per_row = operator.pattern().map_or(x.len(), |pattern| pattern.entries() / x.len());
            let is_affordable = context.trajectory.affords_jacobian(per_row);
            *linearization =
                is_affordable.then(|| Linearization::of_operator(*operator, *memory)).flatten();
            if let Some(linear) = linearization {
                deadline::suspended(|| linear.move_to(*operator, &context.bounds, (x, fx), x))?;
            }
        }
        Ok(linearization.as_mut())
    }

    /// A bound on the rounding error of each row at x, if F is given by formulas.
    pub fn rounding_errors(&mut self) -> Option<Vec<f64>> {
        self.operator.has_formulas().then(|| {
            let mut bounds = vec![0.0; self.x.len()];
            self.operator.rounding_errors(self.x, &mut bounds);
            bounds
        })
    }
}
