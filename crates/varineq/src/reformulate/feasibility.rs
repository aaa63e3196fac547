//! Linear conditions that any solution meets. If they conflict, a ray of this problem proves it.

use varineq_diagnostics::EquilibratedResidual;
use varineq_operators::Failure;

use super::{Inner, Reformulation};
use crate::instance::{Class, Instance, Rows};
use crate::{Affine, BoxSet, Error, Matrix, Parameters};

/// The problem in x and the multipliers of those conditions, for F = 0. It is a monotone matrix on a box.
pub(crate) struct Feasibility {
    operator: Affine,
    bounds: BoxSet,
    /// What each of its points stands for. They know nothing of F, which may not even be finite there.
    point: Vec<f64>,
    /// The entries of a ray that come before the certificate.
    skipped: usize,
}

impl Feasibility {
    /// The constraints without F, for a solve that has come to `point`. `None` unless they lie on top of a box.
    pub fn of_constraints(instance: &Instance<'_>, point: &[f64]) -> Result<Option<Self>, Error> {
        let Some((rows, bounds)) = instance.constraints.zip(BoxSet::of(instance.set)) else {
            return Ok(None);
        };
        Ok(Some(Self { operator: rows.extend(None)?, bounds, point: point.to_vec(), skipped: 0 }))
    }

    /// The signs that the rows of `f` must have, however it is paired: Fᵢ ≥ 0 unless xᵢ has an upper bound, and
    /// Fᵢ ≤ 0 unless it has a lower one.
    pub fn of_signs(f: &Affine, bounds: &BoxSet, point: &[f64]) -> Result<Self, Error> {
        let n = f.offset().len();
        let matrix =
            Matrix::from_entries(n, n, |put| f.matrix().for_each(|i, j, entry| put(i, j, -entry)))?;
        let [lower, upper] = [bounds.lower(), bounds.upper()].map(|ends| {
            let of_multipliers = ends.iter().map(|&end| if end.is_finite() { 0.0 } else { end });
            Vec::from_iter(ends.iter().copied().chain(of_multipliers))
        });
        let operator = Rows { matrix, bounds: f.offset().to_vec() }.extend(None)?;
        Ok(Self { operator, bounds: BoxSet::new(lower, upper)?, point: point.to_vec(), skipped: n })
    }

    pub fn measure(&self) -> Option<EquilibratedResidual> {
        EquilibratedResidual::new(&self.operator, &self.bounds).ok()
    }
}

impl Reformulation for Feasibility {
    fn dim(&self) -> usize {
        self.operator.offset().len()
    }

    fn instance<'a>(&'a self, inner: &Instance<'a>) -> Result<Instance<'a>, Error> {
        Ok(Instance {
            class: Class::Lcp(self.operator.clone(), self.bounds.clone()),
            set: &self.bounds,
            metric: inner.metric,
            parameters: Parameters::new(),
            length: inner.length,
            constraints: None,
            sides: None,
            players: None,
        })
    }

    fn evaluate(
        &self,
        _: Inner<'_>,
        point: &[f64],
        out: &mut [f64],
        _: &mut [f64],
    ) -> Result<(), Failure> {
        self.operator.apply(point, out);
        Ok(())
    }

    fn start(&self, inner: &[f64]) -> Vec<f64> {
        let mut outer = inner.to_vec();
        outer.resize(self.dim(), 0.0);
        outer
    }

    fn restore(&self, _: &[f64], inner: &mut [f64]) {
        inner.copy_from_slice(&self.point);
    }

    fn restore_ray<'r>(&self, outer: &'r [f64]) -> Option<&'r [f64]> {
        Some(&outer[self.skipped..])
    }
}
