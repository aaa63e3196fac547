//! The stages for a contact problem: sweeps while they are cheaper than factors, then Newton steps, and then both in turn.

use varineq::Error;
use varineq::diagnostics::Measure;
use varineq::lowered::{Course, Specialist};
use varineq::methods::proximal_newton::ProximalNewton;
use varineq::methods::run::Watch;
use varineq_kernels::factor::BlockLu;

use crate::measure::Coulomb;
use crate::newton::Map;
use crate::scaled::Scaled;
use crate::sweeps::Sweeps;

/// The sweeps that may be taken before the cost of factors is known, which takes an ordering.
const FIRST_SWEEPS: f64 = 60.0;
/// The sweeps between two forecasts, and the error that those aim at.
const REVIEW: u64 = 20;
const AIM: f64 = 1e-9;
/// The factorisations that Newton's method is expected to take, and the most of its first try.
const FACTORIZATIONS: f64 = 10.0;
const FIRST_STEPS: u64 = 30;
/// Each later round has at least so many sweeps, and this many more Newton steps than the one before, from this weight.
const ROUND_SWEEPS: f64 = 100.0;
const ROUND_STEPS: u64 = 20;
const ROUND_WEIGHT: f64 = 1e-2;
/// The run has stalled once so many rounds in a row have not halved the error.
const IDLE_ROUNDS: u64 = 20;

const SWEEPING: Watch = Watch { patience: None, factorizes: false };
const FACTORIZING: Watch = Watch { patience: None, factorizes: true };

pub(crate) struct Plan<'a>(pub &'a Scaled);

/// The rule for leaving sweeps once, at their rate so far, they would take more than their `budget`.
fn beyond(budget: f64) -> impl FnMut(u64, f64) -> bool {
    let mut first = f64::INFINITY;
    move |steps, least| {
        first = if steps == 0 { least } else { first };
        let is_slow = || steps as f64 * (least / AIM).ln() > budget * (first / least).ln();
        steps as f64 >= budget || steps > 0 && steps.is_multiple_of(REVIEW) && is_slow()
    }
}

impl Plan<'_> {
    /// The sweeps that take as long as the factorisations of a solve, going by floating-point operations.
    fn worth_in_sweeps(&self, factors: &mut BlockLu) -> f64 {
        let (contacts, blocks) = (self.0.cones.len() as f64, self.0.matrix.stored() as f64);
        FACTORIZATIONS * (54.0 * factors.products() + 1000.0 * contacts)
            / (36.0 * blocks + 200.0 * contacts)
    }
}

impl Specialist for Plan<'_> {
    fn measure(&self) -> Box<dyn Measure + '_> {
        Box::new(Coulomb(self.0))
    }

    fn knows(&self, method: &str) -> bool {
        ["relaxation", "proximal-newton"].contains(&method)
    }

    fn lead(&self, method: &str, course: &mut Course<'_, '_, '_, '_>) -> Result<(), Error> {
        let (problem, mut sweeps, stay) =
            (self.0, Sweeps::new(self.0, course.best()), |_, _| false);
        if method == "auto" && course.follow(&mut sweeps, SWEEPING, beyond(FIRST_SWEEPS))? {
            return Ok(());
        }
        let factors = (method != "relaxation").then(|| BlockLu::analyze(&problem.matrix)).flatten();
        let Some(mut factors) = factors else {
            return course.follow(&mut sweeps, Watch::FIRST_ORDER, stay).map(drop);
        };
        let worth = self.worth_in_sweeps(&mut factors);
        let mut newton = |course: &mut Course<'_, '_, '_, '_>,
                          weight: f64,
                          tries: usize,
                          most: u64,
                          watch: Watch| {
            let mut method =
                ProximalNewton::new(Map::new(problem, &mut factors, course.best()), weight, tries);
            course.follow(&mut method, watch, |steps, _| steps >= most)
        };
        let weight = ProximalNewton::<Map<'_>>::WEIGHT;
        if method != "auto" {
            return newton(
                course,
                weight,
                usize::MAX,
                u64::MAX,
                Watch { factorizes: true, ..Watch::FIRST_ORDER },
            )
            .map(drop);
        }
        if worth > FIRST_SWEEPS && course.follow(&mut sweeps, SWEEPING, beyond(worth))?
            || newton(course, weight, 1, FIRST_STEPS, FACTORIZING)?
        {
            return Ok(());
        }
        let (mut round, mut advance) = (0, (0, course.least));
        while round < advance.0 + IDLE_ROUNDS {
            round += 1;
            let enough = |steps: u64, _| steps as f64 >= worth.max(ROUND_SWEEPS);
            if course.follow(&mut Sweeps::new(problem, course.best()), SWEEPING, enough)?
                || newton(course, ROUND_WEIGHT, usize::MAX, round * ROUND_STEPS, FACTORIZING)?
            {
                break;
            }
            advance = if course.least < 0.5 * advance.1 { (round, course.least) } else { advance };
        }
        Ok(())
    }
}
