//! The simplex, with a projection that neither sorts nor allocates.

use varineq_kernels::vector;

use crate::{BoxSet, Constraint, Error, Set, Shape};

/// Up to this dimension plain loops are faster than the vector kernels.
const SHORT: usize = 16;
/// From this dimension a first look at a part of the entries pays.
const LONG: usize = 1 << 12;

/// x ≥ 0 with Σx = total.
#[derive(Clone, Copy, Debug)]
pub struct Simplex {
    dim: usize,
    total: f64,
}

impl Simplex {
    /// The probability vectors with `dim` entries.
    pub fn new(dim: usize) -> Self {
        Self { dim, total: 1.0 }
    }

    /// The non-negative vectors whose `dim` entries add up to `total`.
    pub fn with_total(dim: usize, total: f64) -> Result<Self, Error> {
        let total = Error::check_positive("the total of the simplex", total)?;
        Ok(Self { dim: Error::check_dim(dim)?, total })
    }

    /// The sum of the entries.
    pub fn total(&self) -> f64 {
        self.total
    }

    /// The root τ of the convex, piecewise linear Σ max(x − τ, 0) − total, where the largest entry
    /// of x is 0. Newton's method from a `lower` bound reaches it in a few passes, each of which
    /// asks for the sum and the number of the entries `above` a threshold.
    #[inline]
    fn threshold(&self, lower: f64, above: impl Fn(f64) -> [f64; 2]) -> f64 {
        let (mut threshold, mut support) = (lower.max(-self.total), f64::INFINITY);
        loop {
            let [sum, count] = above(threshold);
            if count >= support {
                return threshold;
            }
            (threshold, support) = ((sum - self.total) / count, count);
        }
    }
}

impl Set for Simplex {
    fn dim(&self) -> usize {
        self.dim
    }

    /// The projection is max(x − τ, 0). Measured from the largest entry, τ is no larger than the
    /// total, and loses no digits.
    fn project(&self, x: &mut [f64]) {
        assert_eq!(x.len(), self.dim);
        let above = |x: f64, threshold: f64| if x >= threshold { [x, 1.0] } else { [0.0; 2] };
        if x.len() <= SHORT {
            let top = x.iter().copied().fold(f64::NEG_INFINITY, vector::larger);
            let threshold = self.threshold(-self.total, |threshold| {
                x.iter()
                    .map(|x| above(x - top, threshold))
                    .fold([0.0; 2], |a, b| [a[0] + b[0], a[1] + b[1]])
            });
            return x.iter_mut().for_each(|x| *x = vector::larger(*x - top - threshold, 0.0));
        }
        let top = vector::max([x], |[x]| x);
        // The threshold of a part of the entries is a lower bound on that of all.
        let parts = [x.len() / 64, x.len() / 8, x.len()];
        let threshold =
            parts[if x.len() < LONG { 2 } else { 0 }..].iter().fold(-self.total, |lower, &len| {
                self.threshold(lower, |threshold| {
                    vector::sums([&x[..len]], move |[x]| above(x - top, threshold))
                })
            });
        let kept = move |x: f64| vector::larger(x - top - threshold, 0.0);
        // The sum carries the rounding error of τ once for each entry of the support.
        let factor = self.total / vector::sum([x], move |[x]| kept(x));
        vector::update(x, [], move |x, []| factor * kept(x));
    }

    fn maximize_linear(&self, c: &[f64], out: &mut [f64]) -> bool {
        let Some(best) = (0..self.dim).max_by(|&i, &j| c[i].total_cmp(&c[j])) else { return false };
        out.fill(0.0);
        out[best] = self.total;
        true
    }

    fn shape(&self) -> Shape<'_> {
        Shape::Simplex(self)
    }

    fn entry_bounds(&self) -> Option<BoxSet> {
        BoxSet::uniform(self.dim, 0.0, f64::INFINITY).ok()
    }

    fn smooth_constraint(&self) -> Option<&dyn Constraint> {
        Some(self)
    }

    fn entry_range(&self) -> f64 {
        self.total
    }
}

/// g(x) = Σx − total.
impl Constraint for Simplex {
    fn is_equation(&self) -> bool {
        true
    }

    fn excess(&self, x: &[f64]) -> f64 {
        vector::sum([x], |[x]| x) - self.total
    }

    fn gradient(&self, _: usize, _: f64) -> f64 {
        1.0
    }

    fn is_active(&self, _: &[f64], _: f64) -> bool {
        true
    }

    /// x ↦ total·x/Σx, which keeps the ratios of small entries.
    fn retract(&self, x: &mut [f64]) {
        match self.total / vector::sum([x], |[x]| x) {
            stretch if stretch.is_finite() => vector::update(x, [], move |x, []| stretch * x),
            _ => x.fill(self.total / x.len() as f64),
        }
    }
}
