//! The measure by which each class of problem is certified.

mod scaled;
mod sides;
mod term;
mod unknown;

use varineq_diagnostics::{EquilibratedResidual, GameGap, Measure, NaturalResidual};

use self::scaled::Scaled;
use self::sides::WithSides;
use self::term::WithTerm;
pub(crate) use self::unknown::Unknown;
use crate::instance::{Class, Instance};
use crate::reformulate::{Outer, Scaling};
use crate::{Error, Operator};

/// The measure of `instance`, where F has about this `slope`.
pub(crate) fn of<'a>(
    instance: &Instance<'a>,
    operator: &mut dyn Operator,
    slope: f64,
    (tolerance, memory): (f64, usize),
) -> Result<Box<dyn Measure + 'a>, Error> {
    let natural = |operator: &mut dyn Operator| -> Result<Box<dyn Measure + 'a>, Error> {
        if instance.set.has_term() {
            return Ok(Box::new(WithTerm::new(instance, operator, slope, (tolerance, memory))?));
        }
        let natural = NaturalResidual::new(operator, instance.set, instance.length)?;
        Ok(Box::new(natural.for_tolerance(tolerance, memory)))
    };
    let square: Box<dyn Measure + 'a> = match (&instance.class, instance.constraints) {
        (Class::Game(payoffs), _) => Box::new(GameGap::new(payoffs)),
        (Class::Lcp(operator, bounds), _) => {
            Box::new(EquilibratedResidual::new(operator, bounds)?.for_tolerance(tolerance, memory))
        }
        (_, None) => natural(operator)?,
        (_, Some(rows)) => {
            let (scaling, mut scratch) =
                (Scaling::by_rows(&rows.matrix, slope), vec![0.0; operator.dim()]);
            let measure = natural(&mut Outer {
                reformulation: &scaling,
                inner: operator,
                scratch: &mut scratch,
            })?;
            Box::new(Scaled::new(measure, scaling, instance))
        }
    };
    Ok(match instance.sides {
        Some(sides) => Box::new(WithSides::new(square, sides, instance, tolerance)),
        None => square,
    })
}
