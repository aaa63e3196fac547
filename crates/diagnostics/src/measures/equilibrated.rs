//! The measure of an affine operator on a box.

use std::sync::Arc;

use varineq_geometry::{BoxSet, Error as Invalid, Set};
use varineq_kernels::vector::{self, clip, larger};
use varineq_operators::{Affine, Failure, Operator};

use super::ROW_SLACK;
use crate::{Error, Measure};

/// The natural residual of F = Mx + q on a box, after equilibrating M.
///
/// With D the diagonal matrix that brings the rows and columns of DMD to size 1, it is
/// ‖x̂ − Π(x̂ − F̂)‖∞ in the variables x̂ = D⁻¹x and F̂ = DF, over the same residual at the box's
/// point nearest 0. Two rules make it stricter. A row that is not 0 there is measured against 100 times
/// the size of its own terms, where that is less. And Fᵢ counts as uncertain by the rounding
/// error of its terms, so that no point passes by being huge.
#[derive(Clone, Debug)]
pub struct EquilibratedResidual {
    operator: Affine,
    bounds: BoxSet,
    /// The diagonal of D.
    scales: Arc<[f64]>,
    /// What the residual is divided by.
    scale: f64,
    /// The variables that M does not touch. Each belongs at one bound, whatever the others do.
    detached: Vec<usize>,
    /// F at the point nearest 0.
    drive: Vec<f64>,
    scratch: [Vec<f64>; 2],
}

/// x̂ − Π(x̂ − F̂) for one entry, written without the cancellation. It is 0 where d = 0.
#[inline(always)]
fn entry([x, f, lower, upper, d]: [f64; 5]) -> f64 {
    let inverse = 1.0 / d;
    clip(d * f, (x - upper) * inverse, (x - lower) * inverse)
}

impl EquilibratedResidual {
    /// For `operator` on `bounds`.
    pub fn new(operator: &Affine, bounds: &BoxSet) -> Result<Self, Error> {
        let n = operator.dim();
        Invalid::check_size("the box", bounds.dim(), n)?;
        let scales = operator.equilibration(bounds);
        let d = &scales[..];
        let (mut nearest, mut value) = (vec![0.0; n], operator.offset().to_vec());
        bounds.project(&mut nearest);
        let size = vector::max([&nearest, d], |[x, d]| if d > 0.0 { x.abs() / d } else { 0.0 });
        if size > 0.0 {
            operator.apply(&nearest, &mut value);
        }
        let inputs = [&nearest, &value, bounds.lower(), bounds.upper(), d];
        // If that point is a solution but for rounding, its residual is no usable scale.
        let mut scale = larger(vector::max(inputs, |values| entry(values).abs()), 1e-6 * size);
        if scale == 0.0 {
            // 0 is a solution. Others are measured against a change of 1 in the weakest variable.
            scale = vector::max([d], |[d]| d).max(f64::MIN_POSITIVE).recip();
        }
        Ok(Self {
            operator: operator.clone(),
            bounds: bounds.clone(),
            scale: Invalid::check_positive("the size of Mx + q at the bounds", scale)?,
            detached: (0..n).filter(|&i| d[i] == 0.0).collect(),
            drive: value.clone(),
            scratch: [nearest, value],
            scales,
        })
    }

    /// How far the detached variables are from their bounds, as a share of the way, up to 1.
    fn detached_error(&self, x: &[f64]) -> f64 {
        let error = |&i: &usize| {
            let (lower, upper) = (self.bounds.lower()[i], self.bounds.upper()[i]);
            let q = self.operator.offset()[i];
            let target = clip(if q == 0.0 { x[i] } else { -q * f64::INFINITY }, lower, upper);
            if x[i] == target { 0.0 } else { (x[i] - target).abs() / (upper - lower).min(1.0) }
        };
        clip(self.detached.iter().map(error).fold(0.0, larger), 0.0, 1.0)
    }

    /// Whether ⟨w, F(x)⟩ < 0 throughout the box, for the direction w in the first scratch vector.
    /// At a solution it is at least 0 for any w along which the box is unbounded.
    fn separates(&mut self) -> bool {
        let (matrix, q) = (self.operator.matrix(), self.operator.offset());
        let (lower, upper, d) = (self.bounds.lower(), self.bounds.upper(), &self.scales[..]);
        let [w, slope] = &mut self.scratch;
        let unbounded = |bound: f64| if bound.is_finite() { 0.0 } else { bound };
        vector::update(w, [lower, upper], move |w, [l, u]| clip(w, unbounded(l), unbounded(u)));
        let size = vector::max([w, d], |[w, d]| if d > 0.0 { w.abs() / d } else { 0.0 });
        vector::update(
            w,
            [d],
            move |w, [d]| if w.abs() > 1e-6 * size * d { w / size } else { 0.0 },
        );
        // Row by row, which needs no transposed copy.
        slope.fill(0.0);
        for (i, &w) in w.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            matrix.storage().for_each_in_row(i, |j, entry| slope[j] += w * entry);
        }

        let (mut supremum, mut terms, mut leak) = (0.0, 0.0, 0.0);
        for i in 0..w.len() {
            let bound = if slope[i] > 0.0 { upper[i] } else { lower[i] };
            let reached = if bound.is_finite() { bound } else { clip(0.0, lower[i], upper[i]) };
            supremum += w[i] * q[i] + slope[i] * reached;
            terms += (w[i] * q[i]).abs() + (slope[i] * reached).abs();
            if !bound.is_finite() {
                leak += (d[i] * slope[i]).abs();
            }
        }
        // With a leak, the argument rules out only solutions within |supremum| / leak.
        supremum < -1e-9 * terms && leak * 1e13 * self.scale <= -supremum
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
        let d = &self.scales[..];
        let inputs = [x, fx, self.bounds.lower(), self.bounds.upper(), d];
        let residual = vector::max(inputs, |values| entry(values).abs());
        larger(residual / self.scale, self.detached_error(x))
    }

    fn confirm(&mut self, _: &mut dyn Operator, x: &[f64], fx: &[f64]) -> Result<f64, Failure> {
        let (matrix, q) = (self.operator.matrix(), self.operator.offset());
        let (lower, upper, d) = (self.bounds.lower(), self.bounds.upper(), &self.scales[..]);
        let [magnitudes, products] = &mut self.scratch;
        vector::map(magnitudes, [x], |[x]| x.abs());
        matrix.storage().mul_magnitudes(magnitudes, products);
        // Rows far smaller than the largest variable are at the mercy of its rounding error.
        let size = vector::max([x, d], |[x, d]| if d > 0.0 { x.abs() / d } else { 0.0 });
        let (scale, floor) = (self.scale, 1e-5 * larger(size, self.scale));
        let worst = vector::max(
            [x, fx, lower, upper, d, q, products, &self.drive],
            move |[x, f, l, u, d, q, product, drive]| {
                let terms = product + q.abs();
                let at = |f: f64| entry([x, f, l, u, d]).abs();
                let error = larger(at(f - f64::EPSILON * terms), at(f + f64::EPSILON * terms));
                let own = if q == 0.0 && drive == 0.0 {
                    scale
                } else {
                    larger(ROW_SLACK * d * terms, floor)
                };
                error / own.min(scale)
            },
        );
        Ok(larger(worst, self.detached_error(x)))
    }

    fn residual(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        let inputs = [x, fx, self.bounds.lower(), self.bounds.upper()];
        vector::max(inputs, |[x, f, lower, upper]| entry([x, f, lower, upper, 1.0]).abs())
    }

    /// Tries as a certificate the direction in which `x` has run off, and the one in which F
    /// pushes it.
    fn proves_infeasible(&mut self, x: &[f64], fx: &[f64]) -> bool {
        let (lower, upper) = (self.bounds.lower(), self.bounds.upper());
        let q = self.operator.offset();
        let escapes =
            |&i: &usize| q[i] != 0.0 && (if q[i] < 0.0 { upper } else { lower })[i].is_infinite();
        if self.detached.iter().any(escapes) {
            return true;
        }
        vector::copy(&mut self.scratch[0], x);
        if self.separates() {
            return true;
        }
        let d = &self.scales[..];
        vector::map(&mut self.scratch[0], [fx, d], |[f, d]| -d * d * f);
        self.separates()
    }
}
