//! The measure of a problem with multipliers.

use varineq_diagnostics::{EquilibratedResidual, Measure, RowViolation};
use varineq_kernels::vector;
use varineq_operators::Failure;

use crate::Operator;
use crate::instance::Instance;
use crate::reformulate::{Feasibility, Outer, Reformulation, Scaling};

/// A measure that sees the multipliers in the unit of x. Its residual stays in the user's units.
pub(super) struct Scaled<'a> {
    measure: Box<dyn Measure + 'a>,
    scaling: Scaling,
    point: Vec<f64>,
    value: Vec<f64>,
    scratch: Vec<f64>,
    instance: Instance<'a>,
    /// The measure of the constraints alone, once a ray calls for it.
    feasibility: Option<EquilibratedResidual>,
}

impl<'a> Scaled<'a> {
    pub fn new(measure: Box<dyn Measure + 'a>, scaling: Scaling, instance: &Instance<'a>) -> Self {
        let [point, value, scratch] = [(); 3].map(|()| vec![0.0; scaling.dim()]);
        Self {
            measure,
            scaling,
            point,
            value,
            scratch,
            instance: instance.clone(),
            feasibility: None,
        }
    }

    fn enter(&mut self, x: &[f64], fx: &[f64]) {
        vector::map(&mut self.point, [x, &self.scaling.scales], |[x, d]| x / d);
        vector::map(&mut self.value, [fx, &self.scaling.scales], |[f, d]| d * f);
    }
}

impl Measure for Scaled<'_> {
    fn name(&self) -> &str {
        self.measure.name()
    }

    fn set_tolerance(&mut self, tolerance: f64) {
        self.measure.set_tolerance(tolerance);
    }

    fn set_start(&mut self, start: &[f64]) {
        self.enter(start, start);
        self.measure.set_start(&self.point);
    }

    fn propose_correction(&mut self, mut correction: Option<Vec<f64>>) {
        if let Some(step) = &mut correction {
            vector::update(step, [&self.scaling.scales], |step, [d]| step / d);
        }
        self.measure.propose_correction(correction);
    }

    fn estimate(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        self.enter(x, fx);
        self.measure.estimate(&self.point, &self.value)
    }

    fn confirm(&mut self, inner: &mut dyn Operator, x: &[f64], fx: &[f64]) -> Result<f64, Failure> {
        self.enter(x, fx);
        let scaled = &mut Outer { reformulation: &self.scaling, inner, scratch: &mut self.scratch };
        self.measure.confirm(scaled, &self.point, &self.value)
    }

    fn round(&mut self, x: &[f64], fx: &[f64], fraction: f64, out: &mut [f64]) -> bool {
        self.enter(x, fx);
        let moved = self.measure.round(&self.point, &self.value, fraction, &mut self.scratch);
        self.scaling.restore(&self.scratch, out);
        // An entry that has not moved keeps its last bit.
        vector::update(
            out,
            [x, &self.point, &self.scratch],
            |new, [x, before, after]| {
                if before == after { x } else { new }
            },
        );
        moved
    }

    fn residual(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        self.measure.residual(x, fx)
    }

    /// No scaling alters the error of a row.
    fn worst_rows(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<Vec<RowViolation>, Failure> {
        self.measure.worst_rows(operator, x, fx)
    }

    /// A ray in the multipliers alone does not involve F.
    fn accepts_ray(&mut self, ray: &[f64]) -> bool {
        if let (None, Ok(Some(alone))) =
            (&self.feasibility, Feasibility::of_constraints(&self.instance, ray))
        {
            self.feasibility = alone.measure();
        }
        self.scratch.copy_from_slice(ray);
        self.scratch[..self.instance.variables()].fill(0.0);
        self.feasibility.as_mut().is_some_and(|measure| measure.accepts_ray(&self.scratch))
    }

    fn certificate(&self) -> Option<Vec<f64>> {
        self.feasibility.as_ref()?.certificate()
    }
}
