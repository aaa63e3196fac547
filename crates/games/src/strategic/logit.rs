//! Tracing the logit equilibria, after Turocy, "A dynamic homotopy interpretation of the logistic quantal response
//! equilibrium correspondence" (2005).
//!
//! With the losses ℓ, a prior p and a level v for each player, the path is
//!
//! ```text
//! ln xₐ − ln pₐ + t·ℓₐ(x) + v = 0,   Σ x = 1 for each player.
//! ```
//!
//! It begins at x = p for t = 0, and nears a Nash equilibrium as t grows. A prior without symmetry keeps it from forking. It is
//! followed by predictor-corrector steps in u = (ln x, v, t), whose lengths are measured in √x and ln(1 + t).

use varineq::Error;
use varineq::methods::{Method, Oracle, Step};
use varineq_kernels::deadline;
use varineq_kernels::vector::{self, scattered};

use super::losses::Losses;
use super::support::Support;

/// The factor on the stride after one correction, two, and so on. If more are needed it is halved.
const GROWTH: [f64; 5] = [1.6, 1.6, 1.1, 0.8, 0.8];
/// The first correction may be this fraction of the stride, and each further one half the last. The second fraction is close enough.
const CORRECTION: [f64; 2] = [0.3, 1e-3];
/// 1/cos of the angle by which the tangent may turn: 30°.
const TURN: f64 = 1.15;
/// Newton's method on the support is first tried at this t, and again whenever t has grown by the next factor.
const FIRST_TRY: f64 = 10.0;
const TRY_GROWTH: f64 = 1.5;
/// A path is given up after so many strides or at so short a one, and the method after so many priors.
const STRIDES: usize = 50_000;
const SHORTEST: f64 = 1e-9;
const PRIORS: usize = 6;
/// A probability counts as 0 if its product with 1 + t is below e to this power, which is lost in rounding.
const NEGLIGIBLE: f64 = -40.0;

/// A step follows the path up to the next try of Newton's method.
pub(super) struct Logit {
    support: Support,
    /// F at the point, once there is one.
    value: Option<Vec<f64>>,
    path: Option<Path>,
    priors: usize,
}

struct Path {
    /// ln p.
    prior: Vec<f64>,
    u: Vec<f64>,
    tangent: Vec<f64>,
    /// The sign of the determinant, which turns only if a stride has jumped to another branch.
    is_negative: bool,
    stride: f64,
    strides: usize,
    next_try: f64,
}

impl Path {
    fn new(support: &mut Support, f: &mut Oracle<'_>, seed: usize) -> Self {
        let n = support.value.len();
        let mut prior = Vec::from_iter((0..n).map(|a| 3.0 + scattered(seed * n + a)));
        support.losses.normalize(&mut prior);
        prior.iter_mut().for_each(|p| *p = p.ln());
        let dim = n + support.losses.players().len() + 1;
        let u = Vec::from_iter((0..dim).map(|k| prior.get(k).copied().unwrap_or(0.0)));
        let mut own = Self {
            prior,
            u,
            tangent: along_last(dim),
            is_negative: false,
            stride: 1.0,
            strides: 0,
            next_try: FIRST_TRY,
        };
        own.correction(support, f, &own.u, &own.tangent);
        support.lu.solve(&mut own.tangent);
        Self { is_negative: support.lu.has_negative_determinant(), ..own }
    }

    fn t(&self) -> f64 {
        self.u[self.u.len() - 1]
    }

    fn probabilities(&self, u: &[f64]) -> Vec<f64> {
        let least = NEGLIGIBLE - u[u.len() - 1].abs().ln_1p();
        u[..self.prior.len()]
            .iter()
            .map(|&y| if y < least { 0.0 } else { y.min(1.0).exp() })
            .collect()
    }

    /// The weight of each entry of u in a length.
    fn metric(&self, u: &[f64]) -> Vec<f64> {
        let mut weights = self.probabilities(u);
        weights.iter_mut().for_each(|p| *p = p.sqrt());
        weights.resize(u.len() - 1, 0.0);
        weights.push((1.0 + self.t().abs()).recip());
        weights
    }

    /// Newton's correction at `u`, at right angles to the `normal`. It leaves the factors in `support`.
    fn correction(
        &self,
        support: &mut Support,
        f: &mut Oracle<'_>,
        u: &[f64],
        normal: &[f64],
    ) -> Vec<f64> {
        let (x, last) = (self.probabilities(u), u.len() - 1);
        support.linearize(f, &x);
        let (Support { losses, value, slopes, lu, .. }, n, t) = (support, x.len(), u[last]);
        let (players, mut residual, mut player) = (losses.of_players(), vec![0.0; u.len()], 0);
        lu.factorize(u.len(), &mut |i, row| match i.checked_sub(n) {
            None => {
                player += usize::from(i == players[player].moves.end);
                vector::map(&mut row[..n], [&slopes[i * n..][..n], &x], move |[slope, x]| {
                    t * slope * x
                });
                (row[i], row[n + player], row[last]) = (1.0, 1.0, value[i]);
                residual[i] = u[i] - self.prior[i] + t * value[i] + u[n + player];
            }
            Some(_) if i == last => row.copy_from_slice(normal),
            Some(player) => {
                let own = &players[player].moves;
                row[own.clone()].copy_from_slice(&x[own.clone()]);
                residual[i] = x[own.clone()].iter().sum::<f64>() - 1.0;
            }
        });
        lu.solve(&mut residual);
        residual
    }

    /// Tries one stride, and adapts its length.
    fn advance(&mut self, support: &mut Support, f: &mut Oracle<'_>) {
        let (metric, length) = (self.metric(&self.u), |v: &[f64], weights: &[f64]| {
            vector::norm_of([v, weights], |[v, w]| v * w)
        });
        let unit = length(&self.tangent, &metric).recip();
        let (mut u, mut normal) = (self.u.clone(), metric.clone());
        vector::add_multiple(&mut u, self.stride * unit, &self.tangent);
        vector::update(&mut normal, [&self.tangent], move |weight, [tangent]| {
            unit * tangent * weight * weight
        });
        self.strides += 1;

        let [mut limit, enough] = CORRECTION.map(|fraction| fraction * self.stride);
        for growth in GROWTH {
            let correction = self.correction(support, f, &u, &normal);
            let mut weights = self.metric(&u);
            vector::update(&mut weights, [&metric], |new, [old]| new.max(old));
            let size = length(&correction, &weights);
            vector::add_multiple(&mut u, -1.0, &correction);
            if size < enough {
                let mut tangent = along_last(u.len());
                support.lu.solve(&mut tangent);
                if support.lu.has_negative_determinant() == self.is_negative
                    && length(&tangent, &metric) < TURN
                {
                    (self.u, self.tangent, self.stride) =
                        (u, tangent, (growth * self.stride).min(1.0));
                    return;
                }
            }
            if !(enough..=limit).contains(&size) {
                break;
            }
            limit = size / 2.0;
        }
        self.stride /= 2.0;
    }

    fn is_lost(&self) -> bool {
        self.strides >= STRIDES || self.stride < SHORTEST
    }
}

fn along_last(dim: usize) -> Vec<f64> {
    (1..=dim).map(|k| f64::from(k == dim)).collect()
}

impl Logit {
    /// Until the first step its point is the `start`, on which the path does not depend.
    pub fn new(losses: &Losses, start: &[f64]) -> Self {
        Self { support: Support::new(losses, start), value: None, path: None, priors: 0 }
    }
}

impl Method for Logit {
    fn name(&self) -> &str {
        "logit"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let support = &mut self.support;
        let path = self.path.get_or_insert_with(|| Path::new(support, f, self.priors));
        while path.t() < path.next_try && !path.is_lost() && !deadline::passed() {
            path.advance(support, f);
        }
        path.next_try = TRY_GROWTH * path.t();
        // A move that is worse in the limit dies away like an exponential of t, and one that is tied like 1/t.
        let (mut x, least) = (path.probabilities(&path.u), path.t().max(FIRST_TRY).powi(-2));
        x.iter_mut().filter(|p| **p <= least).for_each(|p| *p = 0.0);
        support.descend(f, x);
        if path.is_lost() {
            (self.path, self.priors) = (None, self.priors + 1);
        }
        f.evaluate(&support.best, self.value.get_or_insert_with(|| support.best.clone()))?;
        Ok(if support.is_exact() || self.priors == PRIORS { Step::Stuck } else { Step::Moved })
    }

    fn point(&self) -> &[f64] {
        &self.support.best
    }

    fn value(&self) -> Option<&[f64]> {
        self.value.as_deref()
    }

    fn quantities(&self, report: &mut dyn FnMut(&'static str, f64)) {
        self.path.iter().for_each(|path| report("t", path.t()));
    }
}
