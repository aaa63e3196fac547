//! Points at which the rounding errors of F are all that is left of it.

use varineq_geometry::{BoxSet, Set};
use varineq_kernels::linear::{Factors, Kind, System};
use varineq_kernels::vector::{self, larger, scattered};
use varineq_operators::{Failure, Operator};

use super::norm::PROBE;
use super::terms::RowWise;
use crate::Slopes;
use crate::measures::Effort;
use crate::measures::rows::{share, violation};

/// A change of x by this share of its length is rounding error.
pub(super) const ROUNDING: f64 = 1e-13;
/// Up to these sizes a Jacobian from differences is cheap, and affordable.
const CHEAP: usize = 100;
pub(super) const AFFORDABLE: usize = 2000;
/// Differences have half the digits, so beyond this condition number they cannot tell a Jacobian from
/// a singular one.
const CONDITION: f64 = 1e4;
/// F is tried at these multiples of the correction. At the near ones rounding shows, and at the far
/// one F must be linear.
const NEAR: [f64; 3] = [1.0, 3.3, 11.7];
const FAR: f64 = 1e6;
/// A row is noisy if it strays from the line by the first share of its value, while further on its slope
/// is right to the second. That leaves no room for a wrong slope to pass for noise.
const STRAY: f64 = 0.1;
const STRAIGHT: f64 = 1e-3;

pub(super) struct Point<'a> {
    pub x: &'a [f64],
    pub fx: &'a [f64],
    /// The length of each entry, and how much each row changes over those lengths.
    pub lengths: &'a [f64],
    pub changes: &'a [f64],
    pub bounds: &'a BoxSet,
}

/// Whether a Jacobian costs so little that Newton's method can give every entry its digits.
pub(super) fn is_cheap(operator: &dyn Operator) -> bool {
    operator.has_jacobian() || operator.dim() <= CHEAP
}

impl Point<'_> {
    pub fn violation(&self, i: usize, f: f64) -> f64 {
        violation([self.x[i], f, self.bounds.lower()[i], self.bounds.upper()[i]])
    }

    /// Whether no row is violated by more than a rounding of x could explain.
    pub fn is_at_floor(&self) -> bool {
        (0..self.x.len()).all(|i| self.violation(i, self.fx[i]) <= ROUNDING * self.changes[i])
    }

    /// The largest share of its entry that the Newton correction comes to, if the rows that fail do
    /// so by rounding.
    pub fn correction(
        &self,
        operator: &mut dyn Operator,
        rows: &RowWise,
        Effort { tolerance, memory }: Effort,
    ) -> Result<Option<f64>, Failure> {
        let affordable =
            is_cheap(operator) || self.x.len() <= AFFORDABLE || operator.pattern().is_some();
        let Some(mut slopes) =
            (affordable && tolerance >= ROUNDING).then(|| Slopes::new(operator, memory)).flatten()
        else {
            return Ok(None);
        };
        slopes.update(operator, self.bounds, (self.x, self.fx), self.lengths)?;
        let Some([step, doubt]) = self.solve(&slopes, &rows.terms, memory) else { return Ok(None) };
        let error =
            vector::max([&step, &doubt, self.x, self.lengths], |[step, doubt, x, length]| {
                share(step.abs() + doubt.abs() - ROUNDING * length, x.abs())
            });
        let failing = (0..step.len()).filter(|&i| rows.errors[i] > tolerance).collect::<Vec<_>>();
        let blurred = !slopes.is_exact()
            && vector::max([&doubt, self.lengths], |[doubt, length]| doubt.abs() / length)
                > CONDITION * f64::EPSILON;
        let accepted =
            error <= tolerance && !blurred && self.are_noise(operator, &failing, &step)?;
        Ok(accepted.then_some(error.max(ROUNDING)))
    }

    /// The corrections for F, and for a rounding error of its `terms`. `None` if the Jacobian on the
    /// variables that no bound holds is singular.
    fn solve(
        &self,
        Slopes { matrix, .. }: &Slopes,
        terms: &[f64],
        memory: usize,
    ) -> Option<[Vec<f64>; 2]> {
        let (n, mut rows) = (terms.len(), terms.to_vec());
        matrix.mul_magnitudes(self.lengths, &mut rows);
        vector::update(&mut rows, [], |size, []| if size.is_normal() { size.recip() } else { 1.0 });
        let held = |i: usize| self.violation(i, self.fx[i]) == 0.0 && self.fx[i] != 0.0;
        let diagonal = Vec::from_iter((0..n).map(|i| if held(i) { f64::INFINITY } else { 0.0 }));
        let system = System { matrix, rows: &rows, columns: self.lengths, diagonal: &diagonal };
        let mut factors = Factors::analyze(matrix, Kind::General, memory)?;
        factors.factorize(system, factors.least_shift()).then_some(())?;
        let mut solve = |value: &dyn Fn(usize) -> f64| {
            let rhs =
                Vec::from_iter((0..n).map(|i| if held(i) { 0.0 } else { -rows[i] * value(i) }));
            let enough = PROBE * vector::norm(&rhs);
            let mut solved = factors.solve(system, &rhs, enough * enough.min(PROBE));
            vector::update(&mut solved.x, [self.lengths], |step, [length]| length * step);
            (solved.error <= enough).then_some(solved.x)
        };
        Some([solve(&|i| self.fx[i])?, solve(&|i| f64::EPSILON * terms[i] * scattered(i))?])
    }

    /// Whether the `failing` rows fail by rounding. A short `step` also mends a tiny variable that is
    /// wholly wrong, but then does so smoothly, or else F is not linear further on.
    fn are_noise(
        &self,
        operator: &mut dyn Operator,
        failing: &[usize],
        step: &[f64],
    ) -> Result<bool, Failure> {
        let (mut near, mut value) = (step.to_vec(), step.to_vec());
        let mut deviations = |t: f64| {
            vector::map(&mut near, [self.x, step], move |[x, step]| x + t * step);
            self.bounds.project(&mut near);
            operator.evaluate(&near, &mut value)?;
            let deviation = |&i: &usize| (value[i] / self.fx[i] - (1.0 - t)).abs();
            Ok::<_, Failure>(Vec::from_iter(failing.iter().map(deviation)))
        };
        if failing.is_empty() {
            return Ok(true);
        }
        let mut noise = vec![0.0; failing.len()];
        for t in NEAR {
            vector::update(&mut noise, [&deviations(t)?], |noise, [deviation]| {
                larger(noise, deviation)
            });
        }
        Ok(noise.iter().all(|&noise| noise >= STRAY)
            && deviations(FAR)?.iter().all(|&off| off <= STRAIGHT * FAR))
    }
}
