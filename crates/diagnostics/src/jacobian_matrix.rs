//! The Jacobian of any operator, as a matrix to solve with.

use varineq_geometry::BoxSet;
use varineq_kernels::{Dense, Sparse, Storage, vector};
use varineq_operators::{Differences, Failure, Jacobian, Operator, Pattern};

/// The bytes for each place of the pattern: the Jacobian, its copy, and the colouring.
const BYTES: usize = 32;

/// The operator's own Jacobian if it has one, and otherwise differences.
#[derive(Clone, Debug)]
pub struct JacobianMatrix {
    jacobian: Jacobian,
    differences: Option<Differences>,
    /// The latest Jacobian, with 0 for each entry that is not finite.
    pub(crate) matrix: Storage,
}

impl JacobianMatrix {
    /// `None` if the Jacobian would take more than `memory` bytes.
    pub(crate) fn new(operator: &dyn Operator, memory: usize) -> Option<Self> {
        let pattern = operator.pattern().unwrap_or_else(|| Pattern::dense(operator.dim()));
        Self::fit(pattern.entries(), memory).then(|| Self {
            matrix: Self::ones(&pattern),
            differences: (!operator.has_jacobian()).then(|| Differences::of(operator)),
            jacobian: Jacobian::new(pattern),
        })
    }

    /// The matrix with 1 at each place of `pattern`.
    pub fn ones(pattern: &Pattern) -> Storage {
        let (n, mut rows) = (pattern.dim(), 0..);
        if pattern.entries() == n * n {
            return Storage::Dense(Dense::new(n, vec![1.0; n * n]));
        }
        Storage::Sparse(Sparse::by_rows(n, n, |row| {
            row.extend(rows.next().map_or(&[][..], |i| pattern.row(i)).iter().map(|&j| (j, 1.0)));
        }))
    }

    /// Whether a Jacobian with so many `places` takes at most `memory` bytes.
    pub fn fit(places: usize, memory: usize) -> bool {
        varineq_kernels::memory::allows(places as f64 * BYTES as f64, memory)
    }

    /// Becomes the Jacobian at `x`, where F is `fx`. Differences stay within `bounds`, and take their
    /// steps from the `sizes` of the variables.
    pub(crate) fn update(
        &mut self,
        operator: &mut dyn Operator,
        bounds: &BoxSet,
        (x, fx): (&[f64], &[f64]),
        sizes: &[f64],
    ) -> Result<(), Failure> {
        match &mut self.differences {
            Some(differences) => {
                differences.jacobian(operator, bounds, x, fx, sizes, &mut self.jacobian)?
            }
            None => self.jacobian.evaluate(operator, x)?,
        }
        if self.jacobian.values().len() != self.matrix.values().len() {
            self.matrix = Self::ones(self.jacobian.pattern());
        }
        let finite = |[slope]: [f64; 1]| if slope.is_finite() { slope } else { 0.0 };
        vector::map(self.matrix.values_mut(), [self.jacobian.values()], finite);
        Ok(())
    }
}
