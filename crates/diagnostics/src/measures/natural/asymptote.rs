//! Points at which F only tends to 0, so that a residual of any size proves nothing.

use varineq_geometry::{BoxSet, Set};
use varineq_kernels::vector;
use varineq_operators::{Failure, Operator};

use super::floor::{Point, ROUNDING, is_cheap};
use super::norm::{PROBE, central_point};
use super::terms::RowWise;
use crate::Slopes;
use crate::measures::rows::share;

/// A variable may have drifted if it is this many times as large as at the central point.
const FAR: f64 = 10.0;
/// The rows must then determine it to the tolerance over this share.
const DETERMINED: f64 = 1e-5;
/// Differences for so faint a dependence take this many times their usual step.
const LONG_STEP: f64 = 1e6;
/// The edge of a flat region is sought between e to this power times the distance from the centre, and
/// that distance, by so many halvings.
const NEAREST: f64 = -40.0;
const HALVINGS: usize = 36;
/// Beyond the edge, over this share of that distance, a row that rises from a kink grows by far more than
/// the next factor.
const BEYOND: f64 = 1e-6;
const GROWTH: f64 = 4.0;
/// Beside a row of this size, only subnormal numbers are rounding errors.
const FAINT: f64 = 1e-290;

impl Point<'_> {
    /// How loosely the rows hold the variables that are far from the `center`: their error, over the
    /// largest share that the variable has of any row's terms. It is large where 1/x stands for 0.
    pub fn drift(
        &self,
        operator: &mut dyn Operator,
        set: &dyn Set,
        rows: &RowWise,
        (center, length): (&[f64], f64),
        memory: usize,
    ) -> Result<f64, Failure> {
        let (x, lower, upper) = (self.x, self.bounds.lower(), self.bounds.upper());
        let is_far = |j: usize| {
            let unbounded = if x[j] > 0.0 { upper[j] } else { lower[j] }.is_infinite();
            unbounded && x[j].abs() > FAR * center[j].abs().max(length)
        };
        let worth = is_cheap(operator) && BoxSet::of(set).is_some() && (0..x.len()).any(is_far);
        let Some(mut slopes) = worth.then(|| Slopes::new(operator, memory)).flatten() else {
            return Ok(0.0);
        };
        let sizes = Vec::from_iter(self.lengths.iter().map(|length| LONG_STEP * length));
        slopes.update(operator, self.bounds, (x, self.fx), &sizes)?;
        let mut felt = vec![0.0_f64; x.len()];
        slopes.matrix.for_each(|i, j, slope| {
            felt[j] = felt[j].max(share((slope * x[j]).abs(), rows.terms[i]))
        });
        let error = vector::norm_inf(&rows.errors).max(f64::EPSILON);
        let looseness =
            (0..x.len()).filter(|&j| is_far(j) && felt[j] > 0.0).map(|j| error / felt[j]);
        Ok(DETERMINED * looseness.fold(0.0, f64::max).min(1.0))
    }

    /// [`Point::has_underflowed`] for the rows that told nothing of their `sizes` at the central point,
    /// since they may have died before it. They are seen from that for a far smaller `length`.
    pub fn has_underflowed_at_center(
        &self,
        operator: &mut dyn Operator,
        set: &dyn Set,
        rows: &RowWise,
        (sizes, length): (&[f64], f64),
    ) -> Result<bool, Failure> {
        let silent = Vec::from_iter(
            sizes.iter().map(|size| if size.is_finite() { f64::INFINITY } else { FAINT }),
        );
        // Probes of the typical length would reach back to where such a row is alive.
        let point = Point { changes: &rows.terms, ..*self };
        point.has_underflowed(operator, set, (&central_point(set, ROUNDING * length), &silent))
    }

    /// Whether a row is 0 all around x only because it has underflowed, or been lost beside a larger
    /// term. Towards the `center`, where the rows have these `sizes`, it then comes back slowly, whereas
    /// a row that is truly flat at x rises from a kink.
    pub fn has_underflowed(
        &self,
        operator: &mut dyn Operator,
        set: &dyn Set,
        (center, sizes): (&[f64], &[f64]),
    ) -> Result<bool, Failure> {
        let noise = |i: usize| GROWTH * (self.fx[i].abs() + PROBE * self.changes[i]);
        let mut flat = Vec::from_iter(
            (0..center.len()).filter(|&i| noise(i) <= ROUNDING * sizes[i] && sizes[i].is_finite()),
        );
        if flat.is_empty() {
            return Ok(false);
        }
        let (mut point, mut value) = (center.to_vec(), center.to_vec());
        let mut evaluate = |t: f64, value: &mut [f64]| {
            vector::map(&mut point, [self.x, center], move |[x, center]| {
                center + (1.0 - t) * (x - center)
            });
            set.project(&mut point);
            operator.evaluate(&point, value)
        };
        // A row that is merely small answers a long step with more than it did a probe.
        evaluate(-1.0, &mut value)?;
        flat.retain(|&i| (value[i] - self.fx[i]).abs() <= noise(i) - GROWTH * self.fx[i].abs());
        let mut largest = |t: f64| {
            evaluate(t, &mut value)?;
            let violations = flat.iter().map(|&i| (self.violation(i, value[i]), noise(i)));
            Ok::<_, Failure>(
                violations
                    .filter(|(violation, noise)| violation > noise)
                    .fold(0.0, |most, row| row.0.max(most)),
            )
        };
        let at_center = largest(1.0)?;
        if at_center == 0.0 {
            return Ok(false);
        }
        // Bisection in the logarithm of the distance from the centre, which may be vast.
        let (mut zero, mut alive) = (0.0_f64, NEAREST);
        for _ in 0..HALVINGS {
            let middle = f64::midpoint(zero, alive);
            *(if largest(-middle.exp_m1())? > 0.0 { &mut alive } else { &mut zero }) = middle;
        }
        let (edge, further) = (largest(-alive.exp_m1())?, largest(-(alive - BEYOND).exp_m1())?);
        Ok(edge <= ROUNDING * at_center && further <= GROWTH * edge)
    }
}
