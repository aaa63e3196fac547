//! The merit functions of a history, on one problem.

use varineq_diagnostics::{matrix_modulus, matrix_norm};
use varineq_geometry::{Error as Invalid, Euclidean};
use varineq_kernels::vector;

use crate::instance::Class;
use crate::lowered::Placed;
use crate::recording::Merit;
use crate::reformulate::{Multipliers, Outer};
use crate::{Error, Operator, Set, gap, strong_gap};

/// A merit function on one problem.
pub(super) struct Evaluator<'a> {
    merit: &'a Merit,
    set: &'a dyn Set,
    multipliers: Option<&'a Multipliers>,
    mu: f64,
    /// The point to which distances are taken. An entry that is NaN does not count.
    target: Vec<f64>,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        merit: &'a Merit,
        class: &Class,
        set: &'a dyn Set,
        (multipliers, placed): (Option<&'a Multipliers>, Option<Placed<'_>>),
    ) -> Result<Self, Error> {
        let missing = |method, need: &str| Error::Missing { method, need: need.into() };
        let (mut mu, mut target) = (0.0, Vec::new());
        match merit {
            Merit::Gap | Merit::StrongGap(_) if multipliers.is_some() => {
                return Err(missing("a gap", "a set without further constraints"));
            }
            Merit::Gap => {
                let doubted = class.as_affine().map(|f| f.matrix());
                if doubted.is_some_and(|m| matrix_modulus(m) < -1e-9 * matrix_norm(m)) {
                    tracing::warn!(
                        "F could not be shown to be monotone, so the true Gap may be larger"
                    );
                }
            }
            Merit::StrongGap(given) => {
                let need = "a modulus `strong_monotonicity` above 0, and none is known of this F";
                mu = (given.or_else(|| class.modulus()).filter(|&mu| mu > 0.0))
                    .ok_or_else(|| missing("the strong gap", need))?;
            }
            Merit::Distance(solution) => {
                let len = placed.map_or(set.dim(), |_| solution.len());
                Invalid::check_vector("the solution", solution, len)?;
                target = placed.map_or_else(|| Ok(solution.clone()), |placed| placed(solution))?;
            }
            _ => {}
        }
        Ok(Self { merit, set, multipliers, mu, target })
    }

    /// The measure at `point`, of which the run has this `estimate`.
    pub fn read(
        &self,
        operator: &mut dyn Operator,
        point: &[f64],
        estimate: Option<f64>,
    ) -> Result<Option<f64>, Error> {
        let x = &point[..self.set.dim()];
        Ok(Some(match (self.merit, self.multipliers) {
            (Merit::Stopping, _) => return Ok(estimate),
            (Merit::Residual, None) => residual(operator, self.set, x)?,
            (Merit::Residual, Some(multipliers)) => {
                let scratch = &mut x.to_vec();
                let outer = &mut Outer { reformulation: multipliers, inner: operator, scratch };
                residual(outer, &multipliers.set, point)?
            }
            (Merit::Gap, _) => gap(operator, self.set, x)?.upper,
            (Merit::StrongGap(_), _) => {
                strong_gap(operator, Euclidean::new(self.set), self.mu, x)?.upper
            }
            (Merit::Distance(_), _) => {
                vector::norm_of([x, &self.target], |[x, y]| if y.is_nan() { 0.0 } else { x - y })
            }
            (Merit::Custom(measure), _) => measure(x),
        }))
    }
}

fn residual(operator: &mut dyn Operator, set: &dyn Set, x: &[f64]) -> Result<f64, Error> {
    let mut image = vec![0.0; x.len()];
    operator.evaluate(x, &mut image)?;
    Invalid::check_vector("F at the point", &image, x.len())?;
    vector::update(&mut image, [x], |f, [x]| x - f);
    set.prox(&mut image, 1.0);
    Ok(vector::distance(x, &image))
}
