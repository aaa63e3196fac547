//! The slope of F, which gives a unit to whatever is added to it.

use varineq_diagnostics::probe;
use varineq_geometry::central_point;
use varineq_kernels::vector::{self, scattered};

use crate::instance::Instance;
use crate::{Error, Operator};

/// Where F is nearly constant, its size over that of x stands in for its slope: this share of it
/// around the central point, and this share near a solution.
const FLAT: [f64; 2] = [1e-3, 0.1];
/// A local slope is taken over this share of x.
const REACH: f64 = 1e-4;

/// A slope that is typical of F around the central point.
pub(crate) fn typical_slope(
    operator: &mut dyn Operator,
    instance: &Instance<'_>,
) -> Result<f64, Error> {
    let mut value = vec![0.0; instance.set.dim()];
    let slope = probe(operator, instance.set, 0.5 * instance.length, 1)?.lipschitz;
    operator.evaluate(&central_point(instance.set, instance.length), &mut value)?;
    let slope = slope.max(FLAT[0] * vector::norm_inf(&value) / instance.length);
    Ok(if slope.is_normal() { slope } else { 1.0 })
}

/// The slope of F alone, without the multipliers' terms, around the x in `point`.
pub(crate) fn local_slope(
    operator: &mut dyn Operator,
    instance: &Instance<'_>,
    point: &[f64],
) -> Result<f64, Error> {
    let (n, length) = (instance.variables(), instance.length);
    let [mut x, mut near, mut here, mut there] = [(); 4].map(|()| vec![0.0; point.len()]);
    for i in 0..n {
        x[i] = point[i];
        near[i] = x[i] + REACH * x[i].abs().max(length) * (1.5 + scattered(i));
    }
    instance.set.project(&mut near);
    operator.evaluate(&x, &mut here)?;
    operator.evaluate(&near, &mut there)?;
    let slope = vector::distance(&here[..n], &there[..n]) / vector::distance(&x, &near);
    Ok(slope.max(FLAT[1] * vector::norm_inf(&here[..n]) / vector::norm_inf(&x).max(length)))
}
