//! The homogeneous embedding of Andersen and Ye, and Newton's direction for it.
//!
//! In the scaled variables y, counted from any origin, its equations are
//!
//! ```text
//! My + qτ − Σ sign·z = 0,
//! sign·(yᵢ − bτ) − s = 0   for each bound b, with its slack s and its multiplier z,
//! κ + yᵀMy/τ + qᵀy − Σ sign·b·z = 0,
//! ```
//!
//! with s, z, τ, κ ≥ 0. For a monotone M they imply sz = 0 and τκ = 0. Then y/τ is a solution, or
//! else τ = 0 and y is a ray that proves that there is none.
//!
//! For a nonlinear F, τF(y/τ) stands in place of My + qτ. Newton's direction is then that for the tangent of F.

use varineq_kernels::vector::{self, add_multiple};

use super::system::System;

/// A solve may leave this fraction of the residuals that its step is to remove.
const INEXACT: f64 = 3e-3;

/// One finite bound, as sign · (y[index] − bound) ≥ 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    pub index: usize,
    pub sign: f64,
    pub bound: f64,
}

/// A point, or a change of one. The slacks end in τ, and the multipliers in κ.
#[derive(Clone, Debug)]
pub(super) struct Point {
    pub y: Vec<f64>,
    pub slacks: Vec<f64>,
    pub multipliers: Vec<f64>,
}

impl Point {
    pub fn tau(&self) -> f64 {
        self.slacks[self.slacks.len() - 1]
    }

    pub fn kappa(&self) -> f64 {
        self.multipliers[self.slacks.len() - 1]
    }

    pub fn add(&mut self, amount: f64, other: &Self) {
        add_multiple(&mut self.y, amount, &other.y);
        add_multiple(&mut self.slacks, amount, &other.slacks);
        add_multiple(&mut self.multipliers, amount, &other.multipliers);
    }
}

/// The data in the scaled variables.
#[derive(Debug)]
pub(super) struct Embedding {
    pub origin: Vec<f64>,
    pub offset: Vec<f64>,
    pub bounds: Vec<Bound>,
    /// The scaled norm of the origin if that is a guess at the solution, and otherwise 0.
    pub extent: f64,
}

impl Embedding {
    /// From an `origin` that is a guess at the solution.
    pub fn around(system: &mut System, origin: Vec<f64>) -> Self {
        let extent = vector::norm_of([&origin, system.scales()], |[x, d]| x / d);
        Self { extent, ..Self::new(system, origin) }
    }

    pub fn new(system: &mut System, origin: Vec<f64>) -> Self {
        let mut bounds = Vec::new();
        let (lower, upper) = (system.bounds.lower(), system.bounds.upper());
        for index in (0..origin.len()).filter(|&i| lower[i] < upper[i]) {
            for (sign, bound) in [(1.0, lower[index]), (-1.0, upper[index])] {
                let bound = (bound - origin[index]) / system.scales()[index];
                bounds.extend(bound.is_finite().then_some(Bound { index, sign, bound }));
            }
        }
        Self { offset: system.value(&origin), origin, bounds, extent: 0.0 }
    }
}

/// The equations, linearised at one point and factorised.
pub(super) struct Linearization<'a> {
    bounds: &'a [Bound],
    at: &'a Point,
    /// The residuals of the first two equations (`defects` ends in a 0 for τ), and the norm that a solve may add to the first.
    equation: Vec<f64>,
    defects: Vec<f64>,
    enough: f64,
    /// 1/s for each bound.
    reciprocals: Vec<f64>,
    /// The sum of all products.
    gap: f64,
    /// The change that goes with a change of 1 in τ, and its weight in the third equation.
    per_tau: Point,
    weight: f64,
}

impl<'a> Linearization<'a> {
    /// Also returns the predictor: the direction that aims at the end of the path.
    pub fn new(
        embedding: &'a Embedding,
        at: &'a Point,
        system: &mut System,
        shift: &mut f64,
        damping: f64,
    ) -> Option<(Self, Point)> {
        let (bounds, Point { y, slacks, multipliers }, tau) = (&embedding.bounds[..], at, at.tau());
        let mut equation = if y.iter().all(|&y| y == 0.0) { y.clone() } else { system.mul(y) };
        add_multiple(&mut equation, tau, &embedding.offset);
        system.clear_diagonal();
        let (diagonal, mut reciprocals) = (&mut system.linear.diagonal, slacks.clone());
        vector::update(diagonal, [], move |entry, []| entry + damping);
        vector::update(&mut reciprocals, [], |s, []| s.recip());
        for (b, (z, reciprocal)) in bounds.iter().zip(multipliers.iter().zip(&reciprocals)) {
            equation[b.index] -= b.sign * z;
            diagonal[b.index] += (z * reciprocal).min(1e100);
        }
        system.convexify();
        vector::update(&mut equation, [&system.linear.diagonal], |r, [d]| {
            if d.is_finite() { r } else { 0.0 }
        });
        let defect = |(b, s): (&Bound, &f64)| b.sign * (y[b.index] - b.bound * tau) - s;
        let (gap, size) =
            (vector::dot(slacks, multipliers), vector::norm(y).hypot(tau * embedding.extent));
        let residual = vector::norm(&equation).max(gap / slacks.len() as f64 / size);
        let enough = (INEXACT * residual).max(f64::EPSILON * size);
        let mut this = Self {
            defects: bounds.iter().zip(slacks).map(defect).chain([0.0]).collect(),
            per_tau: Point { y: Vec::new(), slacks: Vec::new(), multipliers: Vec::new() },
            weight: f64::NAN,
            bounds,
            at,
            equation,
            enough,
            reciprocals,
            gap,
        };

        // The equations are homogeneous, so the change per τ is the point over τ, plus a correction
        // that removes its residuals and undoes its effect on the products. The terms of a direct
        // solve would cancel.
        let mut predictor = this
            .fixing_tau(1.0, (1.0, None), |rhs| system.linear.solve_adapting(shift, rhs, enough))?;
        let mut per_tau = this.fixing_tau(tau.recip(), (2.0 / tau, None), |rhs| {
            system.linear.solve_again(rhs, enough / tau)
        })?;
        this.weight = gap / tau - this.coupling(&per_tau);
        // That is at least κ/τ if M is monotone. Where it is far less, τ stays as it is.
        if this.weight < 0.5 * at.kappa() / tau && system.is_function() {
            this.weight = f64::INFINITY;
        }
        per_tau.add(tau.recip(), at);
        per_tau.multipliers[bounds.len()] = -at.kappa() / tau;
        this.per_tau = per_tau;
        this.free_tau(1.0, 0.0, 0.0, &mut predictor);
        Some((this, predictor))
    }

    /// Takes the part out of a `change` that comes from that of τ.
    pub fn hold_tau(&self, change: &mut Point) {
        change.add(-change.tau(), &self.per_tau);
    }

    /// The size of what a whole step is to remove: √(‖residual‖² + gap).
    pub fn task(&self) -> f64 {
        vector::norm(&self.equation).hypot(self.gap.sqrt())
    }

    /// The direction that removes `fraction` of the residuals, and moves each product to its target.
    pub fn direction(&self, system: &mut System, fraction: f64, targets: &[f64]) -> Option<Point> {
        let mut change = self.fixing_tau(fraction, (1.0, Some(targets)), |rhs| {
            system.linear.solve_again(rhs, self.enough)
        })?;
        self.free_tau(
            fraction,
            vector::sum([targets], |[t]| t),
            targets[self.bounds.len()],
            &mut change,
        );
        Some(change)
    }

    /// The same with τ fixed. Each product sz is to change by its target, less `removed` times sz.
    fn fixing_tau(
        &self,
        fraction: f64,
        (removed, targets): (f64, Option<&[f64]>),
        solve: impl FnOnce(&[f64]) -> Option<Vec<f64>>,
    ) -> Option<Point> {
        let (z, defects, reciprocals) = (&self.at.multipliers, &self.defects, &self.reciprocals);
        // From s·dz + z·ds = target − removed·sz, with ds = sign·dy + fraction·defect. First comes the dz for dy = 0.
        let mut multipliers = vec![0.0; z.len()];
        // Without targets, any vector of their length stands in.
        let (has_targets, targets) = (targets.is_some(), targets.unwrap_or(z));
        vector::map(
            &mut multipliers,
            [z, defects, reciprocals, targets],
            move |[z, defect, reciprocal, target]| {
                (if has_targets { target } else { 0.0 } - z * fraction * defect) * reciprocal
                    - removed * z
            },
        );
        let mut rhs: Vec<f64> = self.equation.iter().map(|r| -fraction * r).collect();
        self.bounds.iter().zip(&multipliers).for_each(|(b, dz)| rhs[b.index] += b.sign * dz);
        let (y, mut slacks) = (solve(&rhs)?, Vec::with_capacity(z.len()));
        let known = self.bounds.iter().zip(defects).zip(z.iter().zip(reciprocals));
        slacks.extend(known.zip(&mut multipliers).map(|(((b, defect), (z, reciprocal)), dz)| {
            let dy = b.sign * y[b.index];
            *dz -= z * reciprocal * dy;
            dy + fraction * defect
        }));
        slacks.push(0.0);
        multipliers[self.bounds.len()] = 0.0;
        Some(Point { y, slacks, multipliers })
    }

    /// What `change` does to the third equation, once the other two have been used to simplify it.
    fn coupling(&self, change: &Point) -> f64 {
        vector::dot(&self.equation, &change.y) + vector::dot(&self.defects, &change.multipliers)
    }

    /// Adds the change of τ that the third equation calls for, where the targets add up to `total`
    /// and that of τκ is `last`.
    fn free_tau(&self, fraction: f64, total: f64, last: f64, change: &mut Point) {
        let excess = total - (1.0 - fraction) * self.gap + self.coupling(change);
        change.multipliers[self.bounds.len()] = last / self.at.tau() - self.at.kappa();
        change.add(excess / self.weight, &self.per_tau);
    }
}
