//! The point under examination, and what holds each unknown there.

use std::collections::BTreeMap;

use varineq_diagnostics::players::{Block, Member, blocks};
use varineq_kernels::ROUNDING;

use crate::lowered::{FORWARD, Party, Players, Role, is_pressed};
use crate::{Error, Jacobian, Operator};

/// What stands for an infinite slope.
const STEEP: f64 = 1e100;

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub tolerance: f64,
    pub length: f64,
    pub memory: usize,
}

/// A move by which a player gains.
pub(super) struct Gain {
    pub player: u32,
    /// The kind of place that the point is, for a message.
    pub place: &'static str,
    /// The direction, by unknown.
    pub moves: Vec<(usize, f64)>,
}

/// The moves that were found, or why it is not known whether there are any.
pub(super) type Finding = Result<Vec<Gain>, String>;

/// How a bound restricts its choice, or a dual its row, among the moves that cost nothing at first order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Hold {
    /// Not at all.
    Loose,
    /// It is active without a multiplier, so the choice or the row may change with this sign.
    OneSided(f64),
    /// It must not change.
    Tight,
}

pub(super) struct Site<'a> {
    pub players: &'a dyn Players,
    pub limits: Limits,
    pub z: Vec<f64>,
    pub value: Vec<f64>,
    pub jacobian: Jacobian,
    /// |J||z| + |F|.
    pub terms: Vec<f64>,
    /// The size up to which each row counts as 0. Where all its terms vanish, that is the rounding error of typical ones.
    noise: Vec<f64>,
    /// For each unknown, the least change that some row would notice.
    resolution: Vec<f64>,
    weights: BTreeMap<usize, Vec<(Party, f64)>>,
}

impl<'a> Site<'a> {
    /// `None` if the `operator` has no Jacobian.
    pub fn new(
        players: &'a dyn Players,
        operator: &mut dyn Operator,
        z: Vec<f64>,
        limits: Limits,
    ) -> Result<Option<Self>, Error> {
        let Some(mut jacobian) = operator.pattern().map(Jacobian::new) else { return Ok(None) };
        let mut value = z.clone();
        operator.evaluate(&z, &mut value)?;
        jacobian.evaluate(operator, &z)?;
        let mut terms = Vec::from_iter(value.iter().map(|f| f.abs()));
        jacobian.for_each(|i, j, slope| {
            terms[i] += if slope.is_finite() { (slope * z[j]).abs() } else { 0.0 }
        });
        let mut noise = Vec::from_iter(terms.iter().map(|own| FORWARD * limits.tolerance * own));
        let typical =
            |j: usize| limits.length.min(players.bounds().upper()[j] - players.bounds().lower()[j]);
        jacobian.for_each(|i, j, slope| {
            if i == j && slope.is_finite() {
                noise[i] += ROUNDING * slope.abs() * typical(j);
            }
        });
        for slope in jacobian.values_mut() {
            *slope = if slope.is_nan() { 0.0 } else { slope.clamp(-STEEP, STEEP) };
        }
        let mut resolution = vec![f64::INFINITY; z.len()];
        jacobian.for_each(|i, j, slope| {
            resolution[j] = resolution[j].min(FORWARD * limits.tolerance * terms[i] / slope.abs());
        });
        let mut weights = BTreeMap::<_, Vec<_>>::new();
        for (slope, party, weight) in players.kink_weights(&z) {
            weights.entry(slope).or_default().push((party, weight));
        }
        Ok(Some(Self { players, limits, z, value, jacobian, terms, noise, resolution, weights }))
    }

    pub fn role(&self, i: usize) -> &Role {
        &self.players.roles()[i]
    }

    pub fn bounds(&self, i: usize) -> [f64; 2] {
        [self.players.bounds().lower()[i], self.players.bounds().upper()[i]]
    }

    /// The size up to which row `i` counts as 0.
    pub fn noise(&self, i: usize) -> f64 {
        self.noise[i]
    }

    /// Whether a `row` of this value holds unknown `i` at a bound.
    fn holds(&self, i: usize, row: f64) -> bool {
        let near = [FORWARD * self.limits.tolerance, self.limits.length];
        row.abs() > self.noise[i]
            && is_pressed(self.z[i], row, self.bounds(i), self.resolution[i], near)
    }

    /// Whether unknown `i` may move at no cost of first order.
    pub fn is_balanced(&self, i: usize) -> bool {
        let [lower, upper] = self.bounds(i);
        lower < upper && !self.holds(i, self.value[i])
    }

    /// The players' blocks, with the choices and the duals that `count`.
    pub fn blocks(&self, counts: impl Fn(usize) -> bool) -> Vec<Block> {
        blocks(self.jacobian.pattern(), self.players.roles(), |player| player, counts)
    }

    /// The weight of the kink with this `slope` in a player's Lagrangian, if it is there.
    pub fn weight(&self, slope: usize, player: u32) -> Option<f64> {
        let own = self.weights.get(&slope)?.iter().filter(|term| term.0.has(player));
        own.map(|term| term.1).reduce(|sum, term| sum + term)
    }

    /// The slopes of the kinks that the point is on, and that have a term in some Lagrangian that is not convex.
    pub fn doubtful_kinks(&self) -> Vec<usize> {
        let doubtful =
            self.weights.iter().filter(|(_, terms)| terms.iter().any(|term| term.1 <= 0.0));
        doubtful.map(|own| *own.0).filter(|&slope| self.is_balanced(slope)).collect()
    }

    /// 1 if unknown `i` is at its lower bound when it has this `value`, and −1 if at its upper one.
    pub fn inward(&self, i: usize, value: f64) -> Option<f64> {
        let near =
            if self.role(i).party().is_some() { self.resolution[i].min(f64::MAX) } else { 0.0 };
        let (distance, sign) = self.nearest_bound(i, value);
        (distance <= near).then_some(sign)
    }

    /// How far that `value` is from the nearer bound, and the sign of a move away from it.
    pub fn nearest_bound(&self, i: usize, value: f64) -> (f64, f64) {
        let [lower, upper] = self.bounds(i);
        if value - lower <= upper - value { (value - lower, 1.0) } else { (upper - value, -1.0) }
    }

    /// What holds a `member` of a player's block, if the `change` is added to the row of a choice or to a dual.
    pub fn hold(&self, member: Member, player: u32, change: f64) -> Hold {
        match member {
            Member::Sum(_) => Hold::Loose,
            Member::Definition(_) => Hold::Tight,
            Member::Choice(i) if self.holds(i, self.value[i] + change) => Hold::Tight,
            Member::Choice(i) => self.inward(i, self.z[i]).map_or(Hold::Loose, Hold::OneSided),
            Member::Dual(i)
                if matches!(self.role(i), Role::Slope(_)) && self.weight(i, player).is_none() =>
            {
                Hold::Loose
            }
            Member::Dual(i) => {
                self.inward(i, self.z[i] + change).map_or(Hold::Tight, Hold::OneSided)
            }
        }
    }
}
