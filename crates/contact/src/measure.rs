//! The measure of a contact problem: the larger of two errors, neither of which a change of units alters.
//!
//! - **As a whole:** ‖wr − Π(wr − û)‖₂ / ‖q‖₂, where w is the mean diagonal entry of W. For w = 1 that is FCLIB's error.
//! - **Contact by contact:** the same natural map with the contact's own w, over its terms |W||r| + |q|, or over
//!   ‖q‖₂ if that is less. Forces so large that rounding hides q thus never pass. For a large μ the natural map hardly
//!   notices uₙ, so min(‖r‖, uₙ) has to be as small beside the terms of uₙ.

use varineq::Operator;
use varineq::diagnostics::Measure;
use varineq::operators::Failure;
use varineq_kernels::vector::larger;
use varineq_kernels::{ROUNDING, relative};

use crate::law::{Triple, natural_map, square, times};
use crate::scaled::Scaled;

/// A contact that barely touches has terms that are mere rounding errors of the others. So the scaled terms count as at least
/// this fraction of the largest.
const LEAST_TERMS: f64 = 1e-6;

pub(crate) struct Coulomb<'a>(pub &'a Scaled);

impl Coulomb<'_> {
    /// The norm of the natural map for the forces times `weight`, over this `unit` of speed. The square of each
    /// contact's error changes by `doubt` times that of its force, which stands for rounding.
    fn whole(&self, x: &[f64], fx: &[f64], [weight, unit]: [f64; 2], doubt: f64) -> f64 {
        let (factors, contacts) =
            ([weight / unit, unit.recip()], x.as_chunks().0.iter().zip(fx.as_chunks().0));
        let squares = contacts.zip(&self.0.cones).map(|((&r, &u), cone)| {
            let r = times(factors[0], r);
            larger(0.0, square(natural_map(cone, r, times(factors[1], u))) + doubt * square(r))
        });
        squares.sum::<f64>().sqrt()
    }

    /// The contact that is furthest from the law, and its error.
    pub fn worst_contact(&self, x: &[f64], fx: &[f64]) -> (usize, f64) {
        let (problem, mut r) = (self.0, Vec::new());
        problem.enter(x, &mut r);
        let terms = Vec::from_iter(problem.offset.iter().enumerate().map(|(k, q)| {
            let product = problem.matrix.row_magnitudes(k, &r);
            let rows: Triple = std::array::from_fn(|i| product[i] + q[i].abs());
            [square(rows).sqrt(), rows[0]]
        }));
        let least = LEAST_TERMS * terms.iter().map(|own| own[0]).fold(0.0, larger);
        let mut velocities = r.clone();
        problem.velocities(&r, &mut velocities);
        let error = |(k, &modified): (usize, &Triple)| {
            let (modified, force) =
                (times(problem.speeds[k].recip(), modified), square(r[k]).sqrt());
            let residual = square(natural_map(&problem.cones[k], r[k], modified)).sqrt();
            let (gap, [all, normal]) = (force.min(velocities[k][0]).abs(), terms[k]);
            let own = larger(relative(residual, all.max(least)), relative(gap, normal.max(least)));
            // The natural map cannot see a velocity below the rounding error of the force.
            let noise = f64::EPSILON * all + (f64::EPSILON * force).min(square(modified).sqrt());
            (k, larger(own, (larger(residual, gap) + noise) * (problem.speeds[k] / self.speed())))
        };
        fx.as_chunks()
            .0
            .iter()
            .enumerate()
            .map(error)
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
            .unwrap_or_default()
    }

    /// ‖q‖₂, or for q = 0 any speed.
    fn speed(&self) -> f64 {
        if self.0.size.is_normal() { self.0.size } else { self.0.speeds[0] }
    }
}

impl Measure for Coulomb<'_> {
    fn name(&self) -> &str {
        "error in the friction law"
    }

    fn estimate(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        self.whole(x, fx, [self.0.compliance, self.speed()], -ROUNDING * ROUNDING)
    }

    fn confirm(&mut self, _: &mut dyn Operator, x: &[f64], fx: &[f64]) -> Result<f64, Failure> {
        Ok(larger(self.estimate(x, fx), self.worst_contact(x, fx).1))
    }

    fn residual(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        self.speed() * self.whole(x, fx, [1.0, self.speed()], f64::EPSILON * f64::EPSILON)
    }
}
