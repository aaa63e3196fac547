//! The measure of an operator known by its values.

mod asymptote;
mod floor;
mod norm;
mod terms;

pub use norm::central_point;
use varineq_geometry::{BoxSet, Set};
use varineq_kernels::vector::{self, larger};
use varineq_operators::{Failure, Operator};

use self::norm::NormWise;
use self::terms::RowWise;
use super::{Effort, Measure, RowViolation, rows};
use crate::Error;

/// The measure of any operator on any set: the larger of a row-wise and a norm-wise error.
///
/// The row-wise error is the largest part of an Fᵢ that the set does not excuse, over that row's
/// terms |J||x| + |F|. These are estimated from F at three points that differ from x by a small share
/// of each entry, so no change of units alters the error, and no Jacobian is needed or trusted. On a
/// ball or a simplex the multiplier is one of the terms.
///
/// The norm-wise error is ‖(x − Π(x − ℓF(x)/s))/ℓ‖∞. The length ℓ is the typical length, or |x| if
/// that is more, but at most the width of the set. The scale s is the smaller of the size of F around
/// a fixed central point, which keeps a run that drifts away from looking solved, and the slope of F
/// at x times ℓ. On a set known only by its projection, this error stands alone.
///
/// On a box, where rounding keeps either error above the tolerance, the Newton correction from x
/// stands in for it.
///
/// It evaluates F three times when it is made and about six times for each confirmation, always
/// inside the set.
#[derive(Clone, Debug)]
pub struct NaturalResidual<S> {
    norm: NormWise<S>,
    rows: RowWise,
    effort: Effort,
}

impl<S: Set> NaturalResidual<S> {
    /// For `operator` on `set`, where `length` is a typical size of the entries of x.
    pub fn new(operator: &mut dyn Operator, set: S, length: f64) -> Result<Self, Error> {
        let norm = NormWise::new(operator, set, length)?;
        Ok(Self { rows: RowWise::new(&norm.set), norm, effort: Effort::default() })
    }

    /// Says which `tolerance` the measure will be compared with, and how many bytes a Newton
    /// correction may take. The defaults are 1e-8 and 2 GiB.
    #[must_use]
    #[doc(hidden)]
    pub fn for_tolerance(self, tolerance: f64, memory: usize) -> Self {
        Self { effort: Effort { tolerance, memory }, ..self }
    }
}

impl<S: Set> Measure for NaturalResidual<S> {
    fn name(&self) -> &str {
        "scaled residual"
    }

    fn dim(&self) -> Option<usize> {
        Some(self.norm.set.dim())
    }

    fn estimate(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        self.norm.estimate(x, fx)
    }

    fn confirm(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<f64, Failure> {
        let Self { norm, rows, effort } = self;
        let norm_wise = norm.error(operator, x, fx)?;
        let point = floor::Point {
            x,
            fx,
            changes: &norm.changes,
            lengths: &norm.lengths,
            bounds: &rows.bounds.clone(),
        };
        let at_floor = BoxSet::of(&norm.set).is_some() && point.is_at_floor();
        if norm_wise > effort.tolerance && !at_floor {
            return Ok(norm_wise);
        }
        let mut row_wise = rows.error(operator, &norm.set, x, fx, effort.tolerance)?;
        if row_wise > effort.tolerance {
            row_wise = rows.excuse_tails(operator, &norm.set, &point, effort.tolerance)?;
        }
        let mut measure = larger(norm_wise, row_wise);
        if measure > effort.tolerance && at_floor {
            measure = point
                .correction(operator, rows, *effort)?
                .map_or(measure, |error| error.min(measure));
        }
        if measure <= effort.tolerance {
            let vanished =
                point.has_underflowed(operator, &norm.set, (norm.center(), &norm.sizes))?
                    || point.has_underflowed_at_center(
                        operator,
                        &norm.set,
                        rows,
                        (&norm.sizes, norm.length),
                    )?;
            let drift = point.drift(
                operator,
                &norm.set,
                rows,
                (norm.center(), norm.length),
                effort.memory,
            )?;
            measure = if vanished { 1.0 } else { larger(measure, drift) };
        }
        Ok(measure)
    }

    fn round(&mut self, x: &[f64], _: &[f64], share: f64, out: &mut [f64]) -> bool {
        self.rows.round(&self.norm.set, x, |i| share * self.norm.typical_length(i), out);
        out != x
    }

    fn residual(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        self.norm.residual(x, fx)
    }

    fn worst_rows(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<Vec<RowViolation>, Failure> {
        if vector::first_not_finite(fx).is_none() {
            self.rows.error(operator, &self.norm.set, x, fx, self.effort.tolerance)?;
        } else {
            vector::map(&mut self.rows.errors, [fx], |[f]| {
                if f.is_finite() { 0.0 } else { f64::INFINITY }
            });
        }
        Ok(rows::worst(&self.rows.errors, self.effort.tolerance, x, fx, &self.rows.bounds))
    }
}
