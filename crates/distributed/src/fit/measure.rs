//! When a fit is solved: its gradient must be small as a whole, and entry by entry.
//!
//! On the ball's boundary the gradient includes the multiplier's term νx.

use std::cell::RefCell;

use varineq::Operator;
use varineq::diagnostics::Measure;
use varineq::operators::Failure;
use varineq_kernels::vector;

use super::Problem;
use super::correction::{Correction, correct};
use super::rounds::Rounds;

/// The standardised gradient is compared with this share of the misfit. At a tolerance of 1e-8 the
/// loss is then right to 8 digits even if a feature differs from a mix of others by only 1e-8.
const COLLINEAR: f64 = 1e-4;
/// No scale is below this share of the numbers that were added up, so that a tolerance of 1e-8 asks
/// for no less than a few rounding errors.
const ROUNDING: f64 = 1e-7;
/// The share by which rounding makes a projected point miss the boundary.
const ON_BOUNDARY: f64 = 4.0 * f64::EPSILON;

pub(super) struct Stationarity<'a, 'b> {
    problem: Problem<'a>,
    rounds: &'a RefCell<Rounds<'b>>,
    tolerance: f64,
    /// The root of each feature's mean square.
    sizes: Vec<f64>,
    /// The share of the misfit that each entry of the standardised gradient is compared with.
    shares: Vec<f64>,
    /// The misfit at 0, which is the size of the labels.
    labels: f64,
    /// The norm of the gradient at 0.
    at_zero: f64,
    /// The rounds spent on Newton corrections.
    spent: u64,
    /// The last point that was measured, and its measure.
    last: (Vec<f64>, f64),
}

/// A point, with the multiplier ν ≥ 0 in its gradient.
struct Candidate<'a> {
    x: &'a [f64],
    gradient: Vec<f64>,
    nu: f64,
    /// If ν > 0, the share by which x misses the boundary, or that this costs of the objective.
    slack: f64,
    misfit: f64,
}

impl<'a, 'b> Stationarity<'a, 'b> {
    /// Spends a round at 0, which a method that starts there shares. The `tolerance` only tells
    /// which points are worth more rounds.
    pub fn new(
        problem: Problem<'a>,
        rounds: &'a RefCell<Rounds<'b>>,
        tolerance: f64,
    ) -> Result<Self, Failure> {
        let (n, mut asked) = (problem.basis.dim(), rounds.borrow_mut());
        let (gradient, misfit) = asked.gradient(&vec![0.0; n])?;
        let [labels, at_zero] =
            [misfit, vector::norm(gradient)].map(|size| if size > 0.0 { size } else { 1.0 });
        let sizes: Vec<_> = (0..n).map(|j| problem.statistics.size(j)).collect();
        // Taking out a large offset magnifies the rounding error of that entry.
        let rounding = |j: usize| ROUNDING * sizes[j] * problem.basis.gain(j);
        let shares = (0..n).map(|j| rounding(j).clamp(COLLINEAR, COLLINEAR.recip())).collect();
        let last = (Vec::new(), f64::INFINITY);
        Ok(Self { problem, rounds, tolerance, sizes, shares, labels, at_zero, spent: 0, last })
    }

    fn measure(&mut self, x: &[f64], gradient: &[f64]) -> Result<f64, Failure> {
        if self.last.0 != x {
            let point = self.candidate(x, gradient)?;
            let mut measure = self.normwise(&point, 0.0);
            if measure > self.tolerance && self.is_at_rounding_floor(&point) {
                measure = measure.min(self.corrected(&point)?);
            }
            if measure <= self.tolerance {
                measure = measure.max(self.entrywise(&point)?);
            }
            self.last = (x.to_vec(), measure);
        }
        Ok(self.last.1)
    }

    /// With the better of no multiplier, and the one that leaves the least standardised gradient.
    fn candidate<'x>(&self, x: &'x [f64], gradient: &[f64]) -> Result<Candidate<'x>, Failure> {
        let (basis, misfit) = (self.problem.basis, self.rounds.borrow_mut().gradient(x)?.1);
        let inside = Candidate { x, gradient: gradient.to_vec(), nu: 0.0, slack: 0.0, misfit };
        let Some(radius) = self.problem.radius else { return Ok(inside) };
        let normal = basis.gradient(x);
        let nu = -vector::dot(&basis.gradient(gradient), &normal) / vector::dot(&normal, &normal);
        let gradient = gradient.iter().zip(x).map(|(g, x)| g + nu * x).collect();
        let missed = (1.0 - vector::norm(x) / radius).abs();
        let slack = missed.max(nu * (radius / misfit).powi(2) * (missed - ON_BOUNDARY));
        let held = Candidate { x, gradient, nu, slack, misfit };
        let better = nu > 0.0 && self.normwise(&held, 0.0) < self.normwise(&inside, 0.0);
        Ok(if better { held } else { inside })
    }

    /// The norm of a standardised `gradient` over its scales, which are at least `floor`.
    fn scaled_norm(&self, gradient: &[f64], misfit: f64, floor: f64) -> f64 {
        vector::norm_of([gradient, &self.shares], move |[g, share]| g / floor.max(share * misfit))
    }

    /// The least of three signs that the objective is close to its minimum.
    fn normwise(&self, point: &Candidate<'_>, floor: f64) -> f64 {
        let (Candidate { gradient, nu, slack, misfit, .. }, problem) = (point, self.problem);
        if !(misfit + self.labels).is_finite() {
            return f64::INFINITY;
        }
        // It is within ‖g‖²/(2μ) if it is μ-strongly convex.
        let convex = vector::norm(gradient) / ((2.0 * problem.lambda + nu).sqrt() * misfit);
        // The same in the standard variables, where μ is unknown but free of units and offsets.
        let standard = self.scaled_norm(&problem.basis.gradient(gradient), *misfit, floor);
        // It is never below 0.
        let exact = misfit / (COLLINEAR * self.labels);
        convex.min(standard).min(exact).max(*slack)
    }

    /// Whether the rounding of the predictions could be all that keeps the point from passing.
    /// Corrections are allowed half of all rounds.
    fn is_at_rounding_floor(&self, point: &Candidate<'_>) -> bool {
        let added = vector::sum([point.x, &self.sizes], |[x, size]| x.abs() * size);
        self.normwise(point, ROUNDING * added) <= self.tolerance
            && 2 * self.spent <= self.rounds.borrow().count
    }

    /// The norm-wise measure after a Newton correction, which need not be rounded to a point, or
    /// the share of the objective that the correction gains if that is more.
    fn corrected(&mut self, point: &Candidate<'_>) -> Result<f64, Failure> {
        let (Problem { basis, lambda, .. }, misfit) = (self.problem, point.misfit);
        let before = self.rounds.borrow().count;
        let mul = |direction: &[f64]| {
            let (v, weight) = (basis.user_point(direction), 2.0 * lambda + point.nu);
            let mut product = self.rounds.borrow_mut().product(point.x, &v)?;
            vector::update(&mut product, [&v], move |product, [v]| product + weight * v);
            Ok(basis.gradient(&product))
        };
        let shares = |found: &Correction| {
            [self.scaled_norm(&found.gradient, misfit, 0.0), found.fall / misfit / misfit]
        };
        let settled = |[left, gained]: [f64; 2]| left <= self.tolerance || gained > self.tolerance;
        let found = correct(basis.gradient(&point.gradient), mul, |found| settled(shares(found)))?;
        let measure = shares(&found).into_iter().fold(point.slack, f64::max);
        self.spent += self.rounds.borrow().count - before;
        Ok(measure)
    }

    /// The largest share that an entry of the gradient has of its own terms. Those at 0 are a lower
    /// bound, which mostly saves the round for those at the point.
    fn entrywise(&self, point: &Candidate<'_>) -> Result<f64, Failure> {
        let Problem { statistics, lambda, .. } = self.problem;
        let (weight, labels) = (2.0 * lambda + point.nu, self.labels);
        let share = |terms: &[f64]| {
            let inputs = [&point.gradient, terms, point.x, &statistics.magnitude];
            vector::max(inputs, move |[g, terms, x, magnitude]| {
                // For an entry whose terms all die away. A feature in no row has only λ and ν.
                let floor =
                    ROUNDING * labels * if magnitude > 0.0 { magnitude } else { weight.sqrt() };
                if g == 0.0 { 0.0 } else { g.abs() / (terms + weight * x.abs() + floor) }
            })
        };
        match share(&statistics.terms) {
            bound if bound <= self.tolerance => Ok(bound),
            _ => Ok(share(&self.rounds.borrow_mut().terms(point.x)?)),
        }
    }
}

impl Measure for Stationarity<'_, '_> {
    fn name(&self) -> &str {
        "scaled gradient"
    }

    fn estimate(&mut self, x: &[f64], gradient: &[f64]) -> f64 {
        self.measure(x, gradient).unwrap_or(f64::INFINITY)
    }

    fn confirm(&mut self, _: &mut dyn Operator, x: &[f64], g: &[f64]) -> Result<f64, Failure> {
        self.measure(x, g)
    }

    /// The norm of the gradient, or in a ball of the projected gradient, in the user's units.
    fn residual(&mut self, x: &[f64], gradient: &[f64]) -> f64 {
        let Some(radius) = self.problem.radius else { return vector::norm(gradient) };
        let step = radius / self.at_zero;
        let mut trial: Vec<_> = x.iter().zip(gradient).map(|(x, g)| x - step * g).collect();
        self.problem.set.project(&mut trial);
        vector::distance(x, &trial) / step
    }
}
