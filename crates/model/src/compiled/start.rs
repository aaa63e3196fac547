//! Starts, and the factors of the rows that are found at the first.

use varineq::lowered::{Players, Role};
use varineq::{Jacobian, Operator};
use varineq_kernels::vector::{first_not_finite, scattered};

use super::posed::Posed;
use crate::inside::off_bounds;

/// What is tried for variable j if it has no start. Unequal entries part players who would start on one spot.
const FILLERS: [fn(usize) -> f64; 8] = [
    |_| 1.0,
    |j| 1.0 + 0.5 * scattered(j),
    |j| 0.1 + 0.05 * scattered(j),
    |j| 10.0 - 5.0 * scattered(j),
    |j| 1e-3 - 5e-4 * scattered(j),
    |j| 1e3 + 500.0 * scattered(j),
    |j| -1.0 + 0.5 * scattered(j),
    |_| 0.0,
];

impl Posed<'_> {
    /// Two starts at which `f` is finite, as far as there are any. The first has the `given` values. The second is
    /// for when that fails, and has none of them if they are all that a start needs.
    pub fn starts(&self, f: &mut dyn Operator, given: &[Option<f64>]) -> Vec<Vec<f64>> {
        let mut value = vec![0.0; f.dim()];
        let mut first_finite = |given: &[Option<f64>], from: usize| {
            let mut starts = (from..FILLERS.len()).map(|k| (k, self.filled(given, FILLERS[k])));
            starts.find(|(_, z)| {
                f.evaluate(z, &mut value).is_ok() && first_not_finite(&value).is_none()
            })
        };
        let is_whole = given
            .iter()
            .zip(&*self.programs.roles)
            .all(|(own, role)| own.is_some() || role.party().is_some());
        let (next, first) = match is_whole {
            true => (0, self.filled(given, FILLERS[0])),
            false => first_finite(given, 0).map_or_else(
                || (FILLERS.len(), self.filled(given, FILLERS[0])),
                |(k, z)| (k + 1, z),
            ),
        };
        let second = first_finite(if is_whole { &[] } else { given }, next).map(|found| found.1);
        [first].into_iter().chain(second).collect()
    }

    fn filled(&self, given: &[Option<f64>], filler: fn(usize) -> f64) -> Vec<f64> {
        let (system, given) = (&self.programs.system, |j: usize| given.get(j).copied().flatten());
        let mut z = Vec::from_iter(system.roles.iter().enumerate().map(|(j, role)| {
            let [lower, upper] = self.range(j);
            match (given(j), role) {
                (Some(value), _) => value.clamp(lower, upper),
                (_, Role::Slope(_)) => (lower + upper) / 2.0,
                (_, Role::Multiplier(_)) if !system.is_price[j] => 0.0,
                _ if (upper - lower).is_finite() && upper - lower <= 2.0 * filler(j).abs() => {
                    lower + (upper - lower) * (0.5 + 0.25 * (filler(j) - 1.0).tanh())
                }
                _ => off_bounds(filler(j), [lower, upper]),
            }
        }));
        for simplex in self
            .programs
            .simplices
            .0
            .iter()
            .filter(|own| own.variables.iter().all(|&j| given(j).is_none()))
        {
            let sum: f64 = simplex.variables.iter().map(|&j| filler(j).exp().min(10.0)).sum();
            simplex
                .variables
                .iter()
                .for_each(|&j| z[j] = simplex.total * filler(j).exp().min(10.0) / sum);
        }
        self.settle(&mut z);
        z
    }

    /// The factors w for the rows whose unit or sign is open, from the Jacobian at `z`.
    ///
    /// A model is monotone only if its rows have the right units. For a row i that couples to the others as a multiplier's
    /// does, wJᵢⱼ = −Jⱼᵢ, which gives w by least squares. Only the sign of a user's equation is open, and if it has its
    /// own variable, that slope has to be positive.
    pub fn fit_weights(&self, f: &mut dyn Operator, z: &[f64]) -> Vec<f64> {
        let system = &self.programs.system;
        let pattern = f.pattern().filter(|_| !system.weighted.is_empty());
        let jacobian =
            pattern.map(Jacobian::new).and_then(|mut own| own.evaluate(f, z).ok().map(|()| own));
        let Some(jacobian) = jacobian else { return vec![1.0; system.weighted.len()] };
        let fit = |&i: &usize| {
            let (columns, slopes) = jacobian.row(i);
            let others = columns.iter().zip(slopes).filter(|own| *own.0 as usize != i);
            let (overlap, square) = others.fold((0.0, 0.0), |(overlap, square), (&j, slope)| {
                (overlap - slope * jacobian.get(j as usize, i), square + slope * slope)
            });
            let (own, weight) =
                (jacobian.get(i, i), Some(overlap / square).filter(|own: &f64| own.is_normal()));
            match system.roles[i] {
                Role::Paired => {
                    Some(own).filter(|own| own.is_normal()).or(weight).map_or(1.0, f64::signum)
                }
                _ => weight.map_or(1.0, f64::abs),
            }
        };
        system.weighted.iter().map(fit).collect()
    }
}
