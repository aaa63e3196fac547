//! Entropy on the plans of a game tree.

use std::cell::RefCell;
use std::ops::Range;

use varineq_kernels::vector;

use super::entropy::LIFT;
use crate::scalar::entropy_remainder_by;
use crate::{Error, Geometry, PointMut, PointRef, Set, Shape, Treeplex, for_each_factor};

/// d = Σ xₐ ln bₐ on a [`Treeplex`] or a product of them, where bₐ is the probability of the move a at its information set.
///
/// That is each set's entropy, weighted by the player's probability of coming there. The mirror image is ln b, and the
/// prox step is a softmax at each set, from the leaves up. A start that has a zero is mixed with 1e-6 of uniform play.
///
/// The norm of a move is the larger of |xₐ| and, over the sets that it leads to, the largest sum of their moves' norms. That of a
/// plan is the norm of its empty sequence, and a product takes ℓ₂ over its factors. By Pinsker's inequality σ = 1.
#[derive(Clone, Debug)]
pub struct DilatedEntropy<S> {
    set: S,
    factors: Vec<(Range<usize>, Treeplex)>,
    /// Room for the norms of the moves.
    sizes: RefCell<Vec<f64>>,
}

impl<S: Set> DilatedEntropy<S> {
    /// Refuses a set that is not made of treeplexes.
    pub fn new(set: S) -> Result<Self, Error> {
        let mut factors = Vec::new();
        for_each_factor(&set, 0, &mut |range, factor| {
            if let Shape::Treeplex(plans) = factor.shape() {
                factors.push((range, plans.clone()));
            }
        });
        if factors.iter().map(|own| own.0.len()).sum::<usize>() != set.dim() {
            return Err(Error::Unsupported(
                "the dilated entropy needs a treeplex or a product of them",
            ));
        }
        Ok(Self { sizes: vec![0.0; set.dim()].into(), set, factors })
    }

    /// A norm in which `within` joins the moves of a set, and `between` the sets that follow a move.
    fn joined(&self, x: &[f64], within: fn(f64, f64) -> f64, between: fn(f64, f64) -> f64) -> f64 {
        let mut all = self.sizes.borrow_mut();
        vector::map(&mut all, [x], |[x]| x.abs());
        self.factors.iter().fold(0.0, |norm: f64, (range, plans)| {
            let sizes = &mut all[range.clone()];
            for (parent, moves) in plans.information_sets().rev() {
                sizes[parent] =
                    between(sizes[parent], sizes[moves].iter().copied().fold(0.0, within));
            }
            norm.hypot(sizes[0])
        })
    }
}

impl<S: Set> Geometry for DilatedEntropy<S> {
    fn set(&self) -> &dyn Set {
        &self.set
    }

    fn mirror(&self, mut point: PointMut<'_>) {
        for (range, plans) in &self.factors {
            let PointMut { x, mirror } = point.block(range.clone());
            mirror[0] = 0.0;
            for (parent, moves) in plans.information_sets() {
                moves
                    .filter(|&a| x[a] >= f64::MIN_POSITIVE)
                    .for_each(|a| mirror[a] = (x[a] / x[parent]).ln());
            }
        }
    }

    fn enter(&mut self, mut point: PointMut<'_>) -> Result<(), Error> {
        for (range, plans) in &self.factors {
            let PointMut { x, mirror } = point.block(range.clone());
            plans.project(x);
            plans.make_behaviour(x);
            for (_, moves) in plans.information_sets() {
                let (lift, uniform) = (
                    LIFT * f64::from(x[moves.clone()].contains(&0.0)),
                    (moves.len() as f64).recip(),
                );
                x[moves].iter_mut().for_each(|own| *own += lift * (uniform - *own));
            }
            vector::map(mirror, [x], |[x]| x.ln());
            plans.make_plan(x);
        }
        Ok(())
    }

    fn prox(&mut self, mut point: PointMut<'_>) -> Result<(), Error> {
        for (range, plans) in &self.factors {
            let PointMut { x, mirror } = point.block(range.clone());
            plans.fold(mirror, |moves, logits| {
                let (top, own) =
                    (logits.iter().copied().fold(f64::NEG_INFINITY, vector::larger), &mut x[moves]);
                own.iter_mut()
                    .zip(&*logits)
                    .for_each(|(weight, logit)| *weight = (logit - top).exp());
                let total: f64 = own.iter().sum();
                let shift = total.ln();
                own.iter_mut().for_each(|weight| *weight /= total);
                logits.iter_mut().for_each(|logit| *logit = *logit - top - shift);
                top + shift
            });
            mirror[0] = 0.0;
            plans.make_plan(x);
        }
        Ok(())
    }

    fn divergence(&self, y: PointRef<'_>, x: PointRef<'_>) -> f64 {
        let of_factor = |(range, plans): &(Range<usize>, Treeplex)| {
            let (y, x) = (y.block(range.clone()), x.block(range.clone()));
            // How far y's entry is from the one that x's behaviour would give, without cancellation.
            let of_move = |parent: usize, a: usize| {
                let played = x.mirror[a].exp();
                let change = (y.x[a] - x.x[a]) - (y.x[parent] - x.x[parent]) * played;
                entropy_remainder_by(
                    change,
                    [y.x[a], y.x[parent] * played],
                    y.mirror[a] - x.mirror[a],
                )
            };
            plans
                .information_sets()
                .flat_map(|(parent, moves)| moves.map(move |a| of_move(parent, a)))
                .sum::<f64>()
        };
        self.factors.iter().map(of_factor).sum()
    }

    fn norm(&self, x: &[f64]) -> f64 {
        self.joined(x, |a, b| a + b, vector::larger)
    }

    fn dual_norm(&self, g: &[f64]) -> f64 {
        self.joined(g, vector::larger, |a, b| a + b)
    }
}
