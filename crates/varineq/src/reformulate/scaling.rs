//! Units for the multipliers of constraints, in which they are about as large as x.

use std::f64::consts::GOLDEN_RATIO;

use varineq_diagnostics::matrix_norm;
use varineq_kernels::vector;
use varineq_operators::{Failure, Jacobian, Pattern};

use super::{Derivative, Inner, Reformulation};
use crate::instance::{Class, Instance};
use crate::{Affine, Error, Matrix, Parameters};

/// z ↦ DF(Dz), for a diagonal D that is 1 on x. It leaves the set as it is.
pub(crate) struct Scaling {
    pub scales: Vec<f64>,
}

impl Scaling {
    /// Gives each of the constraints' `rows` the length `slope`, which is that of F.
    pub fn by_rows(rows: &Matrix, slope: f64) -> Self {
        let mut norms = vec![0.0_f64; rows.rows()];
        rows.for_each(|i, _, entry| norms[i] = norms[i].hypot(entry));
        let scales = norms.into_iter().map(|norm| slope / if norm > 0.0 { norm } else { 1.0 });
        Self { scales: std::iter::repeat_n(1.0, rows.columns()).chain(scales).collect() }
    }

    /// For a published method: the rows have equal lengths, and together a norm that is at most
    /// any L that the stated constants imply. The outer L is then at most the golden ratio times
    /// that one.
    pub fn within_constants(
        instance: &Instance<'_>,
        rows: &Matrix,
        slope: f64,
    ) -> Result<Self, Error> {
        let (mut this, n) = (Self::by_rows(rows, 1.0), rows.columns());
        let Parameters { lipschitz, step, .. } = instance.parameters;
        let step = step.or(instance.parameters.sequence("step")?.map(|steps| steps.at(0)));
        let stated = lipschitz.into_iter().chain(step.map(f64::recip)).filter(|l| l.is_normal());
        let (geometry, stretch) = instance.metric.geometry()?;
        let weakest = (stretch.0 * geometry.modulus()).sqrt().min(1.0);
        let norm = stated.fold(slope, |norm, l| norm.min(weakest * l.abs()));
        let unit = Matrix::from_entries(rows.rows(), n, |put| {
            rows.for_each(|i, j, entry| put(i, j, this.scales[n + i] * entry));
        })?;
        let factor = norm / matrix_norm(&unit).max(1.0);
        vector::update(&mut this.scales[n..], [], move |scale, []| factor * scale);
        Ok(this)
    }

    fn scale(&self, operator: &Affine) -> Result<Affine, Error> {
        let (d, mut offset) = (&self.scales, operator.offset().to_vec());
        let matrix = Matrix::from_entries(d.len(), d.len(), |put| {
            operator.matrix().for_each(|i, j, entry| put(i, j, d[i] * entry * d[j]));
        })?;
        vector::update(&mut offset, [d], |q, [d]| d * q);
        Ok(Affine::new(matrix, offset)?)
    }
}

impl Reformulation for Scaling {
    fn dim(&self) -> usize {
        self.scales.len()
    }

    /// A stated μ is kept. The multipliers have none, but the methods that need one often converge
    /// with that of F, and the measure decides.
    fn instance<'a>(&'a self, inner: &Instance<'a>) -> Result<Instance<'a>, Error> {
        Ok(Instance {
            class: match inner.class.as_affine() {
                Some(operator) => Class::affine(self.scale(operator)?, inner.set),
                None => Class::Opaque,
            },
            set: inner.set,
            metric: inner.metric,
            parameters: inner.parameters.steeper(GOLDEN_RATIO, 0.0),
            length: inner.length,
            constraints: None,
            sides: None,
            players: None,
        })
    }

    fn evaluate(
        &self,
        inner: Inner<'_>,
        point: &[f64],
        out: &mut [f64],
        scratch: &mut [f64],
    ) -> Result<(), Failure> {
        self.restore(point, scratch);
        inner(scratch, out).map(|()| vector::update(out, [&self.scales], |f, [d]| d * f))
    }

    fn derivative(&self) -> Option<&dyn Derivative> {
        Some(self)
    }

    fn start(&self, inner: &[f64]) -> Vec<f64> {
        inner.iter().zip(&self.scales).map(|(x, d)| x / d).collect()
    }

    fn restore(&self, outer: &[f64], inner: &mut [f64]) {
        vector::map(inner, [outer, &self.scales], |[z, d]| d * z);
    }

    fn restore_value(&self, outer: &[f64], inner: &mut [f64]) -> bool {
        vector::map(inner, [outer, &self.scales], |[f, d]| f / d);
        true
    }
}

impl Derivative for Scaling {
    fn pattern(&self, inner: Pattern) -> Option<Pattern> {
        Some(inner)
    }

    fn jacobian(&self, inner: &Jacobian, _: &[f64], out: &mut Jacobian) {
        inner.for_each(|i, j, slope| out.add(i, j, self.scales[i] * slope * self.scales[j]));
    }
}
