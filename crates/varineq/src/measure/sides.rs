//! The measure of a problem with side conditions.

use varineq_diagnostics::{EquilibratedResidual, Measure, NaturalResidual, RowViolation};
use varineq_kernels::vector;
use varineq_operators::Failure;

use crate::instance::Instance;
use crate::lowered::{SideRows, Sides};
use crate::reformulate::Whole;
use crate::{Affine, Operator};

/// The larger of the square problem's measure and the errors of the side conditions. Each of those has to cross,
/// as a row of a function does; the other tests of a function take a row to belong to its variable.
pub(super) struct WithSides<'a> {
    square: Box<dyn Measure + 'a>,
    sides: &'a Sides<'a>,
    affine: Option<Affine>,
    length: f64,
    tolerance: f64,
    /// The measure of all rows together, once a ray calls for it.
    whole: Option<EquilibratedResidual>,
}

impl<'a> WithSides<'a> {
    pub fn new(
        square: Box<dyn Measure + 'a>,
        sides: &'a Sides<'a>,
        instance: &Instance<'_>,
        tolerance: f64,
    ) -> Self {
        let affine = instance.class.as_affine().cloned();
        Self { square, sides, affine, length: instance.length, tolerance, whole: None }
    }

    /// Does `job` with the side conditions. `None` if `x` cannot break any.
    fn at<T>(
        &self,
        x: &[f64],
        job: impl FnOnce(&mut SideRows) -> Result<T, Failure>,
    ) -> Result<Option<T>, Failure> {
        let rows = if self.sides.presolved.leaves_open(x) { self.sides.rows()? } else { None };
        rows.map(|rows| job(&mut rows.borrow_mut())).transpose()
    }

    /// The side conditions that do not hold, the worst first.
    fn broken(&self, x: &[f64]) -> Result<Vec<RowViolation>, Failure> {
        let judge = |rows: &mut SideRows| {
            let (point, mut values) = (rows.padded(x), rows.padded(x));
            let SideRows { operator, bounds } = rows;
            operator.evaluate(&point, &mut values)?;
            let measure = NaturalResidual::new(operator, &*bounds, self.length)?;
            measure
                .for_tolerance(self.tolerance, 0)
                .rows_that_do_not_cross(operator, &point, &values)
        };
        Ok(self.at(x, judge)?.unwrap_or_default())
    }

    fn measure_of_whole(&self) -> Option<EquilibratedResidual> {
        let whole = Whole::new(self.sides.rows().ok()??, self.affine.as_ref()?.dim()).ok()?;
        EquilibratedResidual::new(&whole.affine(self.affine.as_ref()?).ok()??, &whole.bounds).ok()
    }
}

impl Measure for WithSides<'_> {
    fn name(&self) -> &str {
        self.square.name()
    }

    fn set_tolerance(&mut self, tolerance: f64) {
        self.tolerance = tolerance;
        self.square.set_tolerance(tolerance);
    }

    fn set_start(&mut self, start: &[f64]) {
        self.square.set_start(start);
    }

    fn propose_correction(&mut self, correction: Option<Vec<f64>>) {
        self.square.propose_correction(correction);
    }

    fn estimate(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        self.square.estimate(x, fx)
    }

    fn confirm(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<f64, Failure> {
        let measure = self.square.confirm(operator, x, fx)?;
        let broken = self.broken(x)?;
        let Some(&RowViolation { index, error, .. }) = broken.first() else { return Ok(measure) };
        if measure <= self.tolerance {
            let breach =
                format!("{} fails by {error:.1e} of its terms", self.sides.presolved.name(index));
            self.sides.breach.replace(Some(breach));
        }
        Ok(if error > measure { error } else { measure })
    }

    fn round(&mut self, x: &[f64], fx: &[f64], fraction: f64, out: &mut [f64]) -> bool {
        self.square.round(x, fx, fraction, out)
    }

    fn residual(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        let of_sides = self.at(x, |rows| {
            let mut values = rows.padded(x);
            rows.violations(x, &mut values)?;
            Ok(vector::first_not_finite(&values)
                .map_or(vector::norm_inf(&values), |_| f64::INFINITY))
        });
        let square = self.square.residual(x, fx);
        of_sides.unwrap_or(Some(f64::INFINITY)).filter(|&own| own > square).unwrap_or(square)
    }

    fn worst_rows(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<Vec<RowViolation>, Failure> {
        let rows = self.square.worst_rows(operator, x, fx)?;
        if rows.is_empty() { self.broken(x) } else { Ok(rows) }
    }

    fn proves_infeasible(&mut self, x: &[f64], fx: &[f64]) -> bool {
        self.square.proves_infeasible(x, fx)
    }

    /// A ray that is longer than a point weighs the side conditions too.
    fn accepts_ray(&mut self, ray: &[f64]) -> bool {
        if self.affine.as_ref().is_none_or(|square| square.dim() == ray.len()) {
            return self.square.accepts_ray(ray);
        }
        self.whole = self.whole.take().or_else(|| self.measure_of_whole());
        self.whole.as_mut().is_some_and(|whole| whole.accepts_ray(ray))
    }

    fn certificate(&self) -> Option<Vec<f64>> {
        self.whole.as_ref().and_then(Measure::certificate).or_else(|| self.square.certificate())
    }
}
