//! L and μ of an operator, from its values at pairs of points.

use serde::{Deserialize, Serialize};
use varineq_geometry::{Error as Invalid, Set, central_point};
use varineq_kernels::vector::{self, scattered};
use varineq_operators::Operator;

use crate::Error;

/// What pairs of points show of an operator, in the Euclidean norm. A search can refute a constant
/// but never prove one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Probe {
    /// The largest ‖F(y) − F(x)‖/‖y − x‖ seen. The true L is at least this.
    pub lipschitz: f64,
    /// The least ⟨F(y) − F(x), y − x⟩/‖y − x‖² seen. The true μ is at most this.
    pub strong_monotonicity: f64,
    /// Two points at which that product is negative beyond rounding: F is not monotone.
    pub witness: Option<[Vec<f64>; 2]>,
}

/// Tries `pairs` pairs of points of the set, within about `length` of its central point. A third
/// are random; the others vary the steepest and the least monotone pair so far. Points at which F
/// is not finite are passed over.
pub fn probe(
    operator: &mut dyn Operator,
    set: &dyn Set,
    length: f64,
    pairs: usize,
) -> Result<Probe, Error> {
    let n = Invalid::check_dim(operator.dim())?;
    Invalid::check_size("a point of the set", set.dim(), n)?;
    let center = central_point(set, Invalid::check_positive("the length", length)?);
    let mut steepest = [center.clone(), center.clone()];
    let (mut flattest, mut values) = (steepest.clone(), steepest.clone());
    let mut found = Probe { lipschitz: 0.0, strong_monotonicity: f64::INFINITY, witness: None };
    let mut noise = (0..).map(scattered);
    for k in 0..pairs {
        let (mut pair, reach) = match k % 3 {
            0 => ([center.clone(), center.clone()], length),
            turn => {
                let pair = if turn == 1 { steepest.clone() } else { flattest.clone() };
                let reach = vector::distance(&pair[0], &pair[1]) / (n as f64).sqrt()
                    * 0.5_f64.powi(k as i32 / 3 % 6);
                (pair, reach.min(length))
            }
        };
        for (point, value) in pair.iter_mut().zip(&mut values) {
            point.iter_mut().zip(&mut noise).for_each(|(x, noise)| *x += reach * noise);
            set.project(point);
            operator.evaluate(point, value)?;
        }
        let ([x, y], [fx, fy]) = (&pair, &values);
        let (distance, change) = (vector::distance(x, y), vector::distance(fx, fy));
        if distance < 1e-4 * length.min(vector::distance(x, &center))
            || distance == 0.0
            || !change.is_finite()
        {
            continue;
        }
        let slope =
            vector::sum([x, y, fx, fy], move |[x, y, fx, fy]| (fy - fx) * ((y - x) / distance))
                / distance;
        if change / distance > found.lipschitz {
            (found.lipschitz, steepest) = (change / distance, pair.clone());
        }
        if slope < found.strong_monotonicity {
            let rounding =
                1e-10 * (vector::norm(fx) + vector::norm(fy) + found.lipschitz * vector::norm(x));
            if slope * distance < -rounding {
                found.witness = Some(pair.clone());
            }
            (found.strong_monotonicity, flattest) = (slope, pair);
        }
    }
    Ok(found)
}
