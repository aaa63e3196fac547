//! The measure of an affine operator on a box.

mod backward;
mod candidate;
mod farkas;
mod whole;

use varineq_geometry::{BoxSet, Error as Invalid, Set};
use varineq_kernels::vector::{self, larger};
use varineq_operators::{Affine, Failure, Operator};

use self::candidate::{Candidate, Problem, natural_residual};
use self::farkas::Farkas;
use super::measure::{Effort, Measure};
use super::rows::{self, RowViolation};
use super::rule::Part::{self, CostlyTest, Excuse, Test};
use crate::Error;

type Judge = fn(&mut Candidate<'_>);

/// The rule, in two halves.
const BY_ROWS: &[Part<Judge>] =
    &[Test(backward::test), Test(backward::test_constants), Excuse(backward::excuse_tails)];
const AS_A_WHOLE: &[Part<Judge>] = &[
    Test(whole::test),
    CostlyTest(whole::test_band),
    Excuse(whole::excuse_rounding),
    CostlyTest(whole::test_objective),
];

/// If the point nearest 0 is a solution but for rounding, its residual is no usable scale. So the
/// scale is at least this fraction of that point's size.
const LEAST_SCALE: f64 = 1e-6;

/// The measure of F = Mx + q on a box: the larger of a row-wise and a norm-wise error.
///
/// The row-wise error is the largest part of an Fᵢ that the bounds on xᵢ do not excuse, over that
/// row's terms (|M||x| + |q|)ᵢ. No change of units alters it, but it passes a point that is huge.
///
/// With D the diagonal matrix that brings the rows and columns of DMD to size 1, the norm-wise error
/// is ‖x̂ − Π(x̂ − F̂)‖∞ in the variables x̂ = D⁻¹x and F̂ = DF, over the same residual at the box's
/// point nearest 0. Where rounding keeps that above the tolerance, the Newton correction from x
/// stands in for it.
#[derive(Clone, Debug)]
pub struct EquilibratedResidual {
    problem: Problem,
    /// Room for a direction, and for its product with M.
    direction: Vec<f64>,
    product: Vec<f64>,
    certificate: Option<Vec<f64>>,
    /// How near to a certificate the method's rays have come: see `Farkas::near`.
    least_leak: f64,
}

impl EquilibratedResidual {
    /// For `operator` on `bounds`.
    pub fn new(operator: &Affine, bounds: &BoxSet) -> Result<Self, Error> {
        let n = operator.dim();
        Invalid::check_size("the box", bounds.dim(), n)?;
        let scales = operator.positive_equilibration(bounds);
        let d = &scales[..];
        let (mut nearest, mut value) = (vec![0.0; n], operator.offset().to_vec());
        bounds.project(&mut nearest);
        let size = vector::max([&nearest, d], |[x, d]| x.abs() / d);
        if size > 0.0 {
            operator.apply(&nearest, &mut value);
        }
        let inputs = [&nearest, &value, bounds.lower(), bounds.upper(), d];
        let mut scale = larger(vector::max(inputs, natural_residual), LEAST_SCALE * size);
        if scale == 0.0 {
            // 0 is a solution. Others are measured against a change of 1 in the weakest variable.
            scale = vector::max([d], |[d]| d).recip();
        }
        let unit = Invalid::check_positive("the size of Mx + q at the bounds", scale)?;
        let (operator, bounds, effort) = (operator.clone(), bounds.clone(), Effort::default());
        let problem = Problem { operator, bounds, effort, scales, unit };
        Ok(Self {
            problem,
            direction: nearest,
            product: value,
            certificate: None,
            least_leak: f64::INFINITY,
        })
    }

    /// Says which `tolerance` the measure will be compared with, and how many bytes the factors for
    /// a Newton correction may take. The defaults are 1e-8 and 2 GiB.
    #[must_use]
    #[doc(hidden)]
    pub fn for_tolerance(mut self, tolerance: f64, memory: usize) -> Self {
        self.problem.effort = Effort { tolerance, memory };
        self
    }

    fn judge<'a>(
        &'a self,
        parts: impl IntoIterator<Item = &'a Part<Judge>>,
        x: &'a [f64],
        fx: &'a [f64],
    ) -> Candidate<'a> {
        let mut candidate = Candidate::new(&self.problem, x, fx);
        for part in parts {
            if let Some(judge) = part.due(candidate.measure() <= self.problem.effort.tolerance) {
                judge(&mut candidate);
            }
        }
        candidate
    }

    /// A method's ray comes at every step, so its sharpening waits. The other directions are rare, and are sharpened at once.
    fn try_direction(&mut self, w: &mut [f64], is_ray: bool) -> bool {
        let Problem { operator, bounds, scales, .. } = &self.problem;
        let farkas = Farkas { operator, bounds, units: scales };
        let least_leak = if is_ray { &mut self.least_leak } else { &mut 0.0 };
        let is_promising = farkas.is_promising(w, &mut self.product);
        self.certificate = is_promising.then(|| farkas.near(w, least_leak)).flatten();
        self.certificate.is_some()
    }
}

impl Measure for EquilibratedResidual {
    fn name(&self) -> &str {
        "scaled residual"
    }

    fn dim(&self) -> Option<usize> {
        Some(self.problem.scales.len())
    }

    fn set_tolerance(&mut self, tolerance: f64) {
        self.problem.effort.tolerance = tolerance;
    }

    fn estimate(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        let Problem { bounds, scales, unit, .. } = &self.problem;
        vector::max([x, fx, bounds.lower(), bounds.upper(), scales], natural_residual) / unit
    }

    fn confirm(&mut self, _: &mut dyn Operator, x: &[f64], fx: &[f64]) -> Result<f64, Failure> {
        Ok(self.judge(BY_ROWS.iter().chain(AS_A_WHOLE), x, fx).measure())
    }

    fn round(&mut self, x: &[f64], _: &[f64], fraction: f64, out: &mut [f64]) -> bool {
        let Problem { bounds, scales, unit, .. } = &self.problem;
        let near = fraction * unit;
        vector::map(
            out,
            [x, bounds.lower(), bounds.upper(), scales],
            move |[x, lower, upper, d]| rows::round([x, lower, upper, near * d]),
        );
        out != x
    }

    fn residual(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        let inputs = [x, fx, self.problem.bounds.lower(), self.problem.bounds.upper()];
        vector::max(inputs, |[x, f, lower, upper]| natural_residual([x, f, lower, upper, 1.0]))
    }

    fn worst_rows(
        &mut self,
        _: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<Vec<RowViolation>, Failure> {
        let errors = self.judge(BY_ROWS, x, fx).errors;
        Ok(rows::worst(&errors, self.problem.effort.tolerance, x, fx, &self.problem.bounds))
    }

    /// Tries as a certificate the direction in which `x` has run off, the one in which F pushes
    /// it, and the rows that are constant.
    fn proves_infeasible(&mut self, x: &[f64], fx: &[f64]) -> bool {
        let mut w = std::mem::take(&mut self.direction);
        self.problem.operator.matrix().storage().mul_magnitudes(&self.problem.scales, &mut w);
        vector::update(&mut w, [fx, &self.problem.scales], |row, [f, d]| {
            if row == 0.0 { -d * d * f } else { 0.0 }
        });
        let mut proved = self.try_direction(&mut w, false);
        vector::copy(&mut w, x);
        proved = proved || self.try_direction(&mut w, false);
        vector::map(&mut w, [fx, &self.problem.scales], |[f, d]| -d * d * f);
        proved = proved || self.try_direction(&mut w, false);
        self.direction = w;
        proved
    }

    fn accepts_ray(&mut self, ray: &[f64]) -> bool {
        self.try_direction(&mut ray.to_vec(), true)
    }

    fn certificate(&self) -> Option<Vec<f64>> {
        self.certificate.clone()
    }
}

#[cfg(test)]
mod verdicts;
