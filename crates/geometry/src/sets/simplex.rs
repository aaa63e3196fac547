//! The simplex, with a projection that neither sorts nor allocates.

use varineq_kernels::vector;

use crate::{Error, Set, Shape};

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
}

impl Set for Simplex {
    fn dim(&self) -> usize {
        self.dim
    }

    /// The projection is max(x − τ, 0), where τ is the root of the convex, piecewise linear
    /// Σ max(x − τ, 0) − total. Newton's method from below reaches it in a few passes.
    fn project(&self, x: &mut [f64]) {
        assert_eq!(x.len(), self.dim);
        // Measured from the largest entry, τ is no larger than the total and loses no digits.
        let top = vector::max([x], |[x]| x);
        let (mut threshold, mut support) = (-self.total, f64::INFINITY);
        loop {
            let [sum, count] =
                vector::sums(
                    [x],
                    move |[x]| if x - top >= threshold { [x - top, 1.0] } else { [0.0; 2] },
                );
            if count >= support {
                break;
            }
            (threshold, support) = ((sum - self.total) / count, count);
        }
        vector::update(x, [], move |x, []| vector::larger(x - top - threshold, 0.0));

        // The sum carries the rounding error of τ once for each entry of the support.
        if support > 16.0 {
            let factor = self.total / vector::sum([x], |[x]| x);
            vector::update(x, [], move |x, []| x * factor);
        }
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
}
