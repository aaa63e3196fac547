//! The measure of an affine operator on a box.

use varineq_geometry::{BoxSet, Error as Invalid, Set};
use varineq_kernels::linear::{Factors, Kind, System};
use varineq_kernels::vector::{self, clip, larger};
use varineq_operators::{Affine, Failure, Operator};

use super::farkas::Farkas;
use super::rows::{self, Rows};
use super::{Effort, Measure, RowViolation};
use crate::Error;

/// If the point nearest 0 is a solution but for rounding, its residual is no usable scale. So the
/// scale is at least this share of that point's size.
const LEAST_SCALE: f64 = 1e-6;

/// With a norm-wise error above this, the data are lost in the rounding of x, and no correction helps.
const LOST: f64 = 1e-2;
/// Where the error of x is checked too, it may be the tolerance over this share.
const FORWARD: f64 = 1e-2;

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
    operator: Affine,
    bounds: BoxSet,
    effort: Effort,
    /// The diagonal of D.
    scales: Vec<f64>,
    /// What the residual is divided by.
    scale: f64,
    /// Room for the terms of the rows, and for a direction.
    terms: Vec<f64>,
    direction: Vec<f64>,
    certificate: Option<Vec<f64>>,
}

/// x̂ − Π(x̂ − F̂) for one entry, written without the cancellation.
#[inline(always)]
fn entry([x, f, lower, upper, d]: [f64; 5]) -> f64 {
    let inverse = 1.0 / d;
    clip(d * f, (x - upper) * inverse, (x - lower) * inverse).abs()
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
        let mut scale = larger(vector::max(inputs, entry), LEAST_SCALE * size);
        if scale == 0.0 {
            // 0 is a solution. Others are measured against a change of 1 in the weakest variable.
            scale = vector::max([d], |[d]| d).recip();
        }
        Ok(Self {
            operator: operator.clone(),
            bounds: bounds.clone(),
            effort: Effort::default(),
            scale: Invalid::check_positive("the size of Mx + q at the bounds", scale)?,
            terms: value,
            direction: nearest,
            certificate: None,
            scales,
        })
    }

    /// Says which `tolerance` the measure will be compared with, and how many bytes the factors for
    /// a Newton correction may take. The defaults are 1e-8 and 2 GiB.
    #[must_use]
    #[doc(hidden)]
    pub fn for_tolerance(self, tolerance: f64, memory: usize) -> Self {
        Self { effort: Effort { tolerance, memory }, ..self }
    }

    /// The error of each row. It leaves their terms in place for the other tests.
    fn row_errors(&mut self, x: &[f64], fx: &[f64]) -> Vec<f64> {
        let (matrix, offset) = (self.operator.matrix().storage(), self.operator.offset());
        let rows = Rows { matrix, offset, bounds: &self.bounds, units: &self.scales };
        rows.terms(x, &mut self.terms);
        rows.errors(x, fx, &self.terms, self.effort.tolerance)
    }

    /// The norm-wise error, where each Fᵢ is uncertain by `rounding` times its terms.
    fn norm_wise(&self, x: &[f64], fx: &[f64], rounding: f64) -> f64 {
        let inputs = [x, fx, self.bounds.lower(), self.bounds.upper(), &self.scales, &self.terms];
        let worst = vector::max(inputs, move |[x, f, l, u, d, terms]| {
            larger(
                entry([x, f - rounding * terms, l, u, d]),
                entry([x, f + rounding * terms, l, u, d]),
            )
        });
        worst / self.scale
    }

    /// What the violations of constraints are worth at their prices, as a share of the objective's
    /// terms. A constraint is a row with no diagonal entry, and its variable is its price.
    ///
    /// Along a long chain of constraints, violations that are small in every row can add up.
    fn priced_violations(&self, x: &[f64], fx: &[f64]) -> f64 {
        let (matrix, q) = (self.operator.matrix(), self.operator.offset());
        let (lower, upper) = (self.bounds.lower(), self.bounds.upper());
        let worth = |i: usize| {
            let violation =
                rows::violation([x[i], fx[i], lower[i], upper[i]]) - rows::NOISE * self.terms[i];
            if violation > 0.0 && matrix.get(i, i) == 0.0 { violation * x[i].abs() } else { 0.0 }
        };
        let [curved, others] =
            vector::sums([x, fx, q], |[x, f, q]| [x * (f - q), (x * q).abs() + (x * f).abs()]);
        rows::share((0..x.len()).map(worth).sum(), curved.abs() + others)
    }

    /// Along a band a small residual can add up to a large error, and the correction that shows it takes
    /// linear time.
    fn is_fine_grid(&self) -> bool {
        let matrix = self.operator.matrix();
        Factors::is_banded(matrix.storage()) && matrix.has_positive_diagonal()
    }

    /// Whether no row is violated by more than the rounding error of the largest terms.
    fn is_rounding(&self, x: &[f64], fx: &[f64]) -> bool {
        let largest = vector::max([&self.terms, &self.scales], |[terms, d]| d * terms);
        let inputs = [x, fx, self.bounds.lower(), self.bounds.upper(), &self.scales];
        vector::max(inputs, entry) <= rows::NOISE * largest
    }

    /// The size of the Newton correction from `x` over that of `x`, and the norm-wise error after it.
    /// Both come from F in twice the precision.
    fn correction(&self, x: &[f64]) -> Option<[f64; 2]> {
        let (matrix, d) = (self.operator.matrix().storage(), &self.scales[..]);
        let [mut value, mut rhs, mut diagonal] = [(); 3].map(|()| self.operator.offset().to_vec());
        matrix.add_product_exactly(x, &mut value);
        let inputs = [x, &value, self.bounds.lower(), self.bounds.upper()];
        vector::map(&mut diagonal, inputs, |[x, f, l, u]| {
            if x <= l && f >= 0.0 || x >= u && f <= 0.0 { f64::INFINITY } else { 0.0 }
        });
        vector::map(&mut rhs, [&value, d], |[f, d]| -d * f);
        let system = System { matrix, rows: d, columns: d, diagonal: &diagonal };
        let mut factors = Factors::analyze(matrix, Kind::Monotone, self.effort.memory)?;
        factors.factorize(system, factors.least_shift()).then_some(())?;
        let mut step = factors
            .solve(
                system,
                &rhs,
                (0.1 * self.effort.tolerance * self.scale).min(
                    FORWARD
                        * vector::norm_of(
                            [&rhs, &diagonal],
                            |[b, d]| if d == 0.0 { b } else { 0.0 },
                        ),
                ),
            )
            .x;
        let share = rows::share(vector::norm_inf(&step), vector::max([x, d], |[x, d]| x.abs() / d));
        vector::update(&mut step, [d], |step, [d]| d * step);
        matrix.add_product_exactly(&step, &mut value);
        vector::add_multiple(&mut step, 1.0, x);
        Some([share, self.norm_wise(&step, &value, f64::EPSILON * f64::EPSILON)])
    }

    fn try_direction(&mut self, w: &mut [f64]) -> bool {
        let farkas = Farkas { operator: &self.operator, bounds: &self.bounds, units: &self.scales };
        self.certificate =
            farkas.is_promising(w, &mut self.terms).then(|| farkas.near(w)).flatten();
        self.certificate.is_some()
    }
}

impl Measure for EquilibratedResidual {
    fn name(&self) -> &str {
        "scaled residual"
    }

    fn dim(&self) -> Option<usize> {
        Some(self.scales.len())
    }

    fn estimate(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        vector::max([x, fx, self.bounds.lower(), self.bounds.upper(), &self.scales], entry)
            / self.scale
    }

    fn confirm(&mut self, _: &mut dyn Operator, x: &[f64], fx: &[f64]) -> Result<f64, Failure> {
        let row_wise = vector::norm_inf(&self.row_errors(x, fx));
        let (norm_wise, tolerance) = (self.norm_wise(x, fx, f64::EPSILON), self.effort.tolerance);
        let priced = if row_wise <= tolerance { self.priced_violations(x, fx) } else { 0.0 };
        let row_wise = larger(row_wise, priced);
        let at_floor = (f64::EPSILON..norm_wise).contains(&tolerance)
            && norm_wise < LOST
            && self.is_rounding(x, fx);
        let norm_wise = match row_wise <= tolerance {
            true if at_floor => self
                .correction(x)
                .map_or(norm_wise, |errors| larger(errors[0], errors[1]).min(norm_wise)),
            true if norm_wise <= tolerance && self.is_fine_grid() => {
                self.correction(x).map_or(norm_wise, |[step, _]| larger(norm_wise, FORWARD * step))
            }
            _ => norm_wise,
        };
        Ok(larger(norm_wise, row_wise))
    }

    fn round(&mut self, x: &[f64], _: &[f64], share: f64, out: &mut [f64]) -> bool {
        let (inputs, near) =
            ([x, self.bounds.lower(), self.bounds.upper(), &self.scales], share * self.scale);
        vector::map(out, inputs, move |[x, lower, upper, d]| {
            rows::round([x, lower, upper, near * d])
        });
        out != x
    }

    fn residual(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        let inputs = [x, fx, self.bounds.lower(), self.bounds.upper()];
        vector::max(inputs, |[x, f, lower, upper]| entry([x, f, lower, upper, 1.0]))
    }

    fn worst_rows(
        &mut self,
        _: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<Vec<RowViolation>, Failure> {
        Ok(rows::worst(&self.row_errors(x, fx), self.effort.tolerance, x, fx, &self.bounds))
    }

    /// Tries as a certificate the direction in which `x` has run off, the one in which F pushes
    /// it, and the rows that are constant.
    fn proves_infeasible(&mut self, x: &[f64], fx: &[f64]) -> bool {
        let mut w = std::mem::take(&mut self.direction);
        self.operator.matrix().storage().mul_magnitudes(&self.scales, &mut w);
        vector::update(
            &mut w,
            [fx, &self.scales],
            |row, [f, d]| if row == 0.0 { -d * d * f } else { 0.0 },
        );
        let mut proved = self.try_direction(&mut w);
        vector::copy(&mut w, x);
        proved = proved || self.try_direction(&mut w);
        vector::map(&mut w, [fx, &self.scales], |[f, d]| -d * d * f);
        proved = proved || self.try_direction(&mut w);
        self.direction = w;
        proved
    }

    fn accepts_ray(&mut self, ray: &[f64]) -> bool {
        self.try_direction(&mut ray.to_vec())
    }

    fn certificate(&self) -> Option<Vec<f64>> {
        self.certificate.clone()
    }
}
