//! Mehrotra's steps along the central path of a nonlinear problem.
//!
//! A Newton step on Φ moves the edge of a contact region by about one point of a grid. From the
//! interior all points approach their bounds together, so the steps hardly grow with the grid.

use varineq_diagnostics::Linearization;
use varineq_geometry::BoxSet;
use varineq_kernels::vector::{self, clip};
use varineq_operators::scaling::Scales;

use super::fischer_burmeister::Iterate;

/// The path begins this share of a variable's scale from its bounds.
const INSIDE: f64 = 0.03;
/// A step goes this share of the way to the boundary.
const TO_BOUNDARY: f64 = 0.995;
/// It aims at no less than this share of the gap.
const CENTERING: f64 = 1e-3;
/// The share of its right-hand side that a solve may leave.
const ACCURACY: f64 = 1e-6;
/// No product falls below this share of its aim.
const LEAST: f64 = 0.3;
/// F may stray from its multipliers by this share of them, if by no more than before.
const STRAY: f64 = 0.1;
/// At a gap of this share of the mean |F| at the entry, the contact region is plain to see.
const END: f64 = 1e-12;

/// One finite bound, in the scaled variables.
#[derive(Clone, Copy, Debug)]
struct Side {
    index: usize,
    /// 1 for a lower bound, and −1 for an upper one.
    sign: f64,
    slack: f64,
    multiplier: f64,
}

/// The slacks s and multipliers z, in the scales of the point of entry. The path is where
/// F = Σ sign·z, and all products sz are equal.
#[derive(Debug)]
pub(super) struct CentralPath {
    sides: Vec<Side>,
    scales: Scales,
    /// Infinite for a fixed variable, and otherwise 0.
    pinned: Vec<f64>,
    last_gap: f64,
}

/// A step in the scaled variables, with the change of each slack and its multiplier.
pub(super) struct Change {
    x: Vec<f64>,
    sides: Vec<[f64; 2]>,
    /// The product sz at which it aims.
    mean: f64,
    /// The longest step that the slacks allow.
    pub length: f64,
}

/// A variable that is still near 0 has a scale to match, and would feel no barrier. So each Cᵢ/Rᵢ, the
/// unit of the product of a variable and its row, is raised to that of the largest tenth.
fn even_scales(scales: &Scales) -> Scales {
    let Scales { mut rows, mut columns } = scales.clone();
    let mut sizes = Vec::from_iter(rows.iter().zip(&columns).map(|(r, c)| c.sqrt() / r.sqrt()));
    let least = *sizes.clone().select_nth_unstable_by(sizes.len() * 9 / 10, f64::total_cmp).1;
    vector::update(&mut sizes, [], move |size, []| (least / size).max(1.0));
    vector::update(&mut rows, [&sizes], |r, [factor]| r / factor);
    vector::update(&mut columns, [&sizes], |c, [factor]| factor * c);
    Scales { rows, columns }
}

impl CentralPath {
    /// Moves `x`, where F is `fx`, off its bounds. `None` if no bound is finite.
    pub fn enter(bounds: &BoxSet, scales: &Scales, x: &mut [f64], fx: &[f64]) -> Option<Self> {
        let (mut sides, mut pinned) = (Vec::new(), vec![0.0; x.len()]);
        let scales = even_scales(scales);
        let push = vector::sum([fx, &scales.rows], |[f, r]| (r * f).abs()) / x.len() as f64;
        let gap = push.max(INSIDE * INSIDE);
        for (index, (x, &scale)) in x.iter_mut().zip(&scales.columns).enumerate() {
            let (lower, upper) = (bounds.lower()[index], bounds.upper()[index]);
            let margin = (INSIDE * scale).min(0.25 * (upper - lower));
            *x = clip(*x, lower + margin, upper - margin);
            pinned[index] = if lower < *x && *x < upper { 0.0 } else { f64::INFINITY };
            for (sign, slack) in [(1.0, (*x - lower) / scale), (-1.0, (upper - *x) / scale)] {
                if slack.is_finite() && pinned[index] == 0.0 {
                    sides.push(Side { index, sign, slack, multiplier: gap / slack });
                }
            }
        }
        (!sides.is_empty()).then_some(Self { sides, scales, pinned, last_gap: END * push })
    }

    pub fn has_ended(&self) -> bool {
        self.gap(|side, _| side.slack * side.multiplier) <= self.last_gap
    }

    fn gap(&self, product: impl Fn(&Side, usize) -> f64) -> f64 {
        self.sides.iter().zip(0..).map(|(side, k)| product(side, k)).sum::<f64>()
            / self.sides.len() as f64
    }

    /// The predictor and its corrector, where F is `fx` and has the Jacobian of `linear`.
    pub fn direction(&self, linear: &mut Linearization, fx: &[f64]) -> Option<Change> {
        linear.scales.clone_from(&self.scales);
        linear.diagonal.copy_from_slice(&self.pinned);
        self.sides
            .iter()
            .for_each(|side| linear.diagonal[side.index] += side.multiplier / side.slack);
        let mut is_factorized = false;
        let mut towards = |target: &dyn Fn(usize) -> f64| {
            let mut rhs = Vec::from_iter(fx.iter().zip(&self.scales.rows).map(|(f, r)| -r * f));
            for (k, side) in self.sides.iter().enumerate() {
                rhs[side.index] += side.sign * target(k) / side.slack;
            }
            let size = vector::norm_of([&rhs, &linear.diagonal], |[b, d]| b / (1.0 + d));
            let x = match std::mem::replace(&mut is_factorized, true) {
                false => linear.solve(&rhs, ACCURACY * size)?.x,
                true => linear.solve_again(&rhs, ACCURACY * size)?,
            };
            let sides = Vec::from_iter(self.sides.iter().enumerate().map(|(k, side)| {
                let change = side.sign * x[side.index];
                [change, (target(k) - side.multiplier * change) / side.slack - side.multiplier]
            }));
            vector::first_not_finite(&x).is_none().then_some((x, sides))
        };
        // The longest step on which nothing that falls at this `rate` reaches 0.
        let reach = |changes: &[[f64; 2]], rate: &dyn Fn(&Side, [f64; 2]) -> f64| {
            let rates = self.sides.iter().zip(changes).map(|(side, &change)| rate(side, change));
            TO_BOUNDARY / rates.fold(TO_BOUNDARY, f64::max)
        };
        let (_, predictor) = towards(&|_| 0.0)?;
        let length =
            reach(&predictor, &|side, [ds, dz]| (-ds / side.slack).max(-dz / side.multiplier));
        let gap = self.gap(|side, _| side.slack * side.multiplier);
        let predicted = self.gap(|side, k| {
            (side.slack + length * predictor[k][0]) * (side.multiplier + length * predictor[k][1])
        });
        // The gap must not fall faster than F comes to match the multipliers.
        let astray = clip(self.defect(fx, |_| 0.0) / self.multiplier_norm(), CENTERING, 1.0);
        let mean = gap * clip((predicted / gap).powi(3), astray, 1.0);
        // A predictor that was cut short has a second-order term far beyond what the step will meet.
        let (x, sides) = towards(&|k| mean - length * predictor[k][0] * predictor[k][1])?;
        Some(Change { length: reach(&sides, &|side, [ds, _]| -ds / side.slack), x, sides, mean })
    }

    /// The point `length` along `change` from `at`.
    pub fn trial(&self, at: &Iterate, change: &Change, length: f64) -> Vec<f64> {
        let mut x = at.x.clone();
        vector::update(&mut x, [&change.x, &self.scales.columns], move |x, [d, c]| {
            x + length * c * d
        });
        x
    }

    fn multiplier_norm(&self) -> f64 {
        self.sides.iter().map(|side| side.multiplier.powi(2)).sum::<f64>().sqrt()
    }

    /// ‖F − Σ sign·z‖ where F is `fx`, once each z has had its `change`.
    fn defect(&self, fx: &[f64], change: impl Fn(usize) -> f64) -> f64 {
        let mut defects = Vec::from_iter(fx.iter().zip(&self.scales.rows).map(|(f, r)| r * f));
        for (k, side) in self.sides.iter().enumerate() {
            defects[side.index] -= side.sign * (side.multiplier + change(k));
        }
        vector::norm_of(
            [&defects, &self.pinned],
            |[defect, pin]| if pin == 0.0 { defect } else { 0.0 },
        )
    }

    /// Takes that step unless F, which goes from the first of `values` to the second, is too far from
    /// linear along it. Returns whether it did.
    pub fn advance(&mut self, change: &Change, length: f64, values: [&[f64]; 2]) -> bool {
        let before = self.defect(values[0], |_| 0.0);
        let multipliers = self.multiplier_norm();
        let is_near = self.defect(values[1], |k| length * change.sides[k][1])
            <= before.max(STRAY * multipliers);
        for (side, [ds, dz]) in self.sides.iter_mut().zip(&change.sides).filter(|_| is_near) {
            side.slack += length * ds;
            // A slack that more than doubles would take its multiplier below 0. Shortening the step
            // for that would keep slacks from growing fast, so the multiplier is held up instead.
            side.multiplier = (side.multiplier + length * dz).max(LEAST * change.mean / side.slack);
        }
        is_near
    }
}
