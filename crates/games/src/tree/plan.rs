//! The stages for a tree.

use varineq::diagnostics::Measure;
use varineq::lowered::{Course, Specialist};
use varineq::methods::run::Watch;
use varineq::methods::{Anderson, InteriorPoint};
use varineq::{Distance, Error, Operator, Parameters};

use super::gap::Gap;
use super::regret_matching::RegretMatching;
use super::sequence_form::SequenceForm;
use crate::on_matrix::{CLOSELY, OnMatrix};

/// The rounds of regret matching that make a start.
const ROUNDS: u64 = 70;
/// That start is mixed with this fraction of the central plans.
const CENTRAL: f64 = 0.01;
/// The first products of slack and multiplier add at least this fraction of its gap.
const PRODUCTS: f64 = 0.1;
/// Up to this many sequences an exact answer takes no time to speak of.
const SMALL: usize = 500;

fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

pub(super) struct Plan<'a>(pub &'a SequenceForm);

impl Plan<'_> {
    /// From the best point if that `is_warm`, and then cold. Returns whether the run is over.
    fn interior_point(
        &self,
        course: &mut Course<'_, '_, '_, '_>,
        is_warm: bool,
    ) -> Result<bool, Error> {
        let (form, memory, n) = (self.0, course.memory, course.best().len());
        let (operator, bounds) = form.on_box()?;
        let (cold, restore) = (vec![0.0; operator.dim()], |x: &mut [f64]| form.make_plans(x));
        let Some(method) =
            course.attempt(|| InteriorPoint::new(&operator, &bounds, &cold, memory))?
        else {
            return Ok(true);
        };
        let mut method = OnMatrix::new(method, operator, &restore, course.best());
        method.polishes = n <= SMALL;
        if is_warm {
            let (start, gap) = form.inside(course.best(), knob("CENTRAL", CENTRAL));
            method.method.start_inside(
                &start,
                knob("PRODUCTS", PRODUCTS) * gap.max(f64::EPSILON) / n as f64,
            )?;
            if course.follow(&mut method, CLOSELY, |_, _| false)? {
                return Ok(true);
            }
        }
        method.method.start_at(&cold)?;
        course.follow(&mut method, CLOSELY, |_, _| false)
    }
}

impl Specialist for Plan<'_> {
    fn measure(&self) -> Box<dyn Measure + '_> {
        Box::new(Gap::new(self.0))
    }

    fn knows(&self, method: &str) -> bool {
        method == "interior-point"
    }

    fn lead(&self, method: &str, course: &mut Course<'_, '_, '_, '_>) -> Result<(), Error> {
        if method != "auto" {
            return self.interior_point(course, course.has_start).map(drop);
        }
        // A given start is only checked.
        let (rounds, mut matching) = (
            if course.has_start { 0 } else { knob("ROUNDS", ROUNDS as f64) as u64 },
            RegretMatching::new(self.0, course.best()),
        );
        if course.follow(&mut matching, Watch::FIRST_ORDER, |steps, _| steps >= rounds)? {
            return Ok(());
        }
        match self.interior_point(course, true) {
            Ok(true) => return Ok(()),
            // Without room for the factors, regret matching is the quickest way on.
            Err(Error::Missing { .. } | Error::Memory { .. })
                if course.follow(&mut matching, Watch::FIRST_ORDER, |_, _| false)? =>
            {
                return Ok(());
            }
            Ok(false) | Err(Error::Missing { .. } | Error::Memory { .. }) => {}
            Err(error) => return Err(error),
        }
        course
            .follow(&mut Anderson::new(self.0.set(), course.best())?, Watch::FIRST_ORDER, |_, _| {
                false
            })
            .map(drop)
    }

    /// The unit ball of the dilated entropy's norm has pure plans for corners, up to signs. So no payoff is above L.
    fn constants(&self, distance: &Distance) -> Parameters {
        if *distance == Distance::Entropy {
            Parameters::new().lipschitz(self.0.unit)
        } else {
            Parameters::new()
        }
    }
}
