//! Checking a Jacobian against differences.

mod slope;

use std::fmt;

use varineq_geometry::{BoxSet, Error as Invalid};

use self::slope::Slope;
use crate::colouring::Colouring;
use crate::differences::check_point;
use crate::{Error, Failure, Jacobian, Operator, Pattern};

/// The most variables for which each column gets its own evaluations, whatever the pattern.
const MOST_ALONE: usize = 1000;
/// The ratio of each step to the last. It is no simple fraction, lest quotients that are only a
/// few roundings large agree by chance.
const GROWTH: f64 = std::f64::consts::E * std::f64::consts::E;
/// The first step, as a share of |xⱼ|.
const FIRST_STEP: f64 = 1e-9;
/// The first step from 0, which says nothing of a variable's units.
const FIRST_STEP_FROM_ZERO: f64 = 1e-24;
/// The steps that are moderate, as shares of |xⱼ|, or of 1 at 0.
const MODERATE: std::ops::RangeInclusive<f64> = 1e-7..=0.1;
/// The most steps in one variable, which cover 34 orders of magnitude.
const MOST_STEPS: i32 = 40;
/// The rounding error of a value of F, as a share of its terms.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// The entry of a Jacobian that agrees least with differences. Messages count rows and columns
/// from 1, fields from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct JacobianCheck {
    /// Its row.
    pub row: usize,
    /// Its column.
    pub column: usize,
    /// Its value by the operator, which is 0 outside the pattern.
    pub given: f64,
    /// Its value by differences.
    pub estimated: f64,
    /// The distance between the two, less the uncertainty of the differences, over the larger of
    /// them. A right Jacobian stays below about 1e-6. An entry that is wrongly infinite or NaN
    /// has an infinite error.
    pub relative_error: f64,
    /// Whether the places outside the pattern were compared too.
    pub all_places: bool,
}

impl fmt::Display for JacobianCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { row, column, given, estimated, relative_error, all_places } = self;
        write!(
            f,
            "the worst entry of the Jacobian is in row {}, column {}: it is {given:.6e} and \
             differences give {estimated:.6e}, a relative error of {relative_error:.1e}{}",
            row + 1,
            column + 1,
            if *all_places { "" } else { "; places outside the pattern were not compared" }
        )
    }
}

/// Compares the Jacobian of `operator` at `x` with differences, and returns the worst entry.
///
/// Each entry is judged against its own size, with the step that suits it, so the units of rows
/// and variables do not matter. Differences are central where `bounds` and F allow, and at a kink
/// the slope of either side is right. F is evaluated only within `bounds`, no further from xⱼ than
/// a tenth of max(|xⱼ|, 1), and at most 80 times for each column. Beyond 1,000 variables, columns
/// that share no row go together, and places outside the pattern are left out.
///
/// At a bound only one side can be seen, and at 0 no step is known to be short, so
/// a point inside the box with no entry at 0 gives the sharpest check.
///
/// It fails if the operator has no Jacobian, if F is not finite at `x`, or if no variable can move.
pub fn check_jacobian(
    operator: &mut dyn Operator,
    bounds: &BoxSet,
    x: &[f64],
) -> Result<JacobianCheck, Failure> {
    let n = operator.dim();
    check_point(n, bounds, x)?;
    if !operator.has_jacobian() {
        return Err(Error::NoJacobian.into());
    }
    let pattern = operator.pattern().unwrap_or_else(|| Pattern::dense(n));
    let compared = if n <= MOST_ALONE { Pattern::dense(n) } else { pattern.clone() };
    let (mut jacobian, colouring) = (Jacobian::new(pattern), Colouring::new(&compared));
    jacobian.evaluate(operator, x)?;
    let mut quotients = Quotients::new(operator, bounds, x, &jacobian)?;

    let mut worst: Option<JacobianCheck> = None;
    for group in colouring.groups() {
        quotients.take(operator, &colouring, group)?;
        for (row, column) in group.iter().flat_map(|&j| colouring.rows(j).map(move |i| (i, j))) {
            let (given, all_places) = (jacobian.get(row, column), compared.is_dense());
            if let Some((estimated, relative_error)) = slope::compare(&quotients.slopes[row])
                && worst.is_none_or(|worst| relative_error > worst.relative_error)
            {
                worst = Some(JacobianCheck {
                    row,
                    column,
                    given,
                    estimated,
                    relative_error,
                    all_places,
                });
            }
        }
    }
    worst.ok_or_else(|| "no difference could be taken within the bounds".into())
}

/// The difference quotients of one group of columns.
struct Quotients<'a> {
    bounds: &'a BoxSet,
    x: &'a [f64],
    jacobian: &'a Jacobian,
    fx: Vec<f64>,
    /// |F| + |J||x|, the sizes that rounding errors are shares of.
    terms: Vec<f64>,
    /// The points ahead of x and behind it, and F there.
    points: [Vec<f64>; 2],
    values: [Vec<f64>; 2],
    /// The central, forward and backward slope of each row.
    slopes: Vec<[Slope; 3]>,
}

impl<'a> Quotients<'a> {
    fn new(
        operator: &mut dyn Operator,
        bounds: &'a BoxSet,
        x: &'a [f64],
        jacobian: &'a Jacobian,
    ) -> Result<Self, Failure> {
        let mut fx = vec![0.0; x.len()];
        operator.evaluate(x, &mut fx)?;
        Invalid::check_vector("F at the point", &fx, x.len())?;
        let mut terms: Vec<f64> = fx.iter().map(|f| f.abs()).collect();
        jacobian.for_each(|i, j, slope| {
            if slope.is_finite() {
                terms[i] += (slope * x[j]).abs();
            }
        });
        let (points, values) = ([x.to_vec(), x.to_vec()], [fx.clone(), fx.clone()]);
        let slopes = vec![[Slope::new(0.0); 3]; x.len()];
        Ok(Self { bounds, x, jacobian, fx, terms, points, values, slopes })
    }

    /// Finds the slopes by the columns of `group`, over ever longer steps.
    fn take(
        &mut self,
        operator: &mut dyn Operator,
        colouring: &Colouring,
        group: &[usize],
    ) -> Result<(), Failure> {
        for &j in group {
            colouring
                .rows(j)
                .for_each(|i| self.slopes[i] = [Slope::new(self.jacobian.get(i, j)); 3]);
        }
        for k in 0..MOST_STEPS {
            for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
                let point = &mut self.points[side];
                for &j in group {
                    let inside = self.bounds.lower()[j]..=self.bounds.upper()[j];
                    let moved = self.x[j] + sign * step(self.x[j], k);
                    point[j] = if inside.contains(&moved) && moved.is_finite() {
                        moved
                    } else {
                        self.x[j]
                    };
                }
                if group.iter().any(|&j| point[j] != self.x[j]) {
                    operator.evaluate(point, &mut self.values[side])?;
                }
            }
            for &j in group {
                self.observe(j, k, colouring.rows(j));
                self.points.iter_mut().for_each(|point| point[j] = self.x[j]);
            }
        }
        Ok(())
    }

    /// Notes the quotients of step `k` in the `rows` of column `j`.
    fn observe(&mut self, j: usize, k: i32, rows: impl Iterator<Item = usize>) {
        let (x, ahead, behind) = (self.x[j], self.points[0][j], self.points[1][j]);
        if ahead == behind {
            return;
        }
        let moderate = MODERATE.contains(&(step(x, k) / if x.is_normal() { x.abs() } else { 1.0 }));
        let central = if ahead == x || behind == x { 0.0 } else { ahead - behind };
        for i in rows {
            let (f, f_ahead, f_behind) = (self.fx[i], self.values[0][i], self.values[1][i]);
            let secants =
                [(f_ahead, f_behind, central), (f_ahead, f, ahead - x), (f, f_behind, x - behind)];
            for (slope, (to, from, run)) in self.slopes[i].iter_mut().zip(secants) {
                if run > 0.0 {
                    let rounding = ROUNDING * (self.terms[i] + to.abs() + from.abs());
                    slope.observe((to - from) / run, rounding / run, moderate);
                }
            }
        }
    }
}

/// The length of step `k` from `x`, or 0 once that would be too long.
fn step(x: f64, k: i32) -> f64 {
    let first = if x.is_normal() { FIRST_STEP * x.abs() } else { FIRST_STEP_FROM_ZERO };
    let step = first * GROWTH.powi(k);
    if step <= MODERATE.end() * x.abs().max(1.0) { step } else { 0.0 }
}
