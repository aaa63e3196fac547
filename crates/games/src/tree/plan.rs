//! The stages for a tree.

use varineq::diagnostics::Measure;
use varineq::lowered::{Course, Specialist};
use varineq::methods::run::Watch;
use varineq::methods::{Anderson, InteriorPoint};
use varineq::{Distance, Error, Operator, Parameters};

use super::gap::Gap;
use super::leaves::Leaves;
use super::pruned::Pruned;
use super::regret_matching::RegretMatching;
use crate::on_matrix::{CLOSELY, OnMatrix};

/// The rounds of regret matching that make a start.
const ROUNDS: u64 = 70;
/// That start is mixed with this fraction of the central plans.
const CENTRAL: f64 = 0.01;
/// There each probability times its multiplier is raised by this fraction of the duality gap, over the number of moves.
const PRODUCTS: f64 = 0.1;
/// Up to this many sequences an exact answer takes no time to speak of.
const SMALL: usize = 500;

pub(super) struct Plan<'a>(pub &'a Leaves);

/// From the best point if that `is_warm`, and then cold. Returns whether the run is over.
fn interior_point(
    game: &Pruned,
    course: &mut Course<'_, '_, '_, '_>,
    is_warm: bool,
) -> Result<bool, Error> {
    let (form, memory, n) = (&game.form, course.memory, game.form.dim());
    let (operator, bounds) = form.on_box()?;
    let restore = |point: &[f64], out: &mut [f64]| {
        let mut plans = point[..n].to_vec();
        form.make_plans(&mut plans);
        out.iter_mut().zip(game.expand(&plans)).for_each(|(out, plan)| *out = plan);
    };
    let warm = is_warm.then(|| form.inside(&game.restrict(course.best()), CENTRAL));
    for start in warm.map(Some).into_iter().chain([None]) {
        let make = || match start {
            Some((start, gap)) => {
                let product = PRODUCTS * gap.max(f64::EPSILON) / n as f64;
                InteriorPoint::through(&operator, &bounds, (&start, product), memory)
            }
            None => InteriorPoint::new(&operator, &bounds, &vec![0.0; operator.dim()], memory),
        };
        let Some(method) = course.attempt(make)? else { return Ok(true) };
        let mut method = OnMatrix::new(method, operator.clone(), &restore, course.best());
        method.polishes = n <= SMALL;
        if course.follow(&mut method, CLOSELY, |_, _| false)? {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Specialist for Plan<'_> {
    fn measure(&self) -> Box<dyn Measure + '_> {
        Box::new(Gap::new(self.0))
    }

    fn knows(&self, method: &str) -> bool {
        method == "interior-point"
    }

    fn lead(&self, method: &str, course: &mut Course<'_, '_, '_, '_>) -> Result<(), Error> {
        let game = Pruned::new(&self.0.form)?;
        if method != "auto" {
            return interior_point(&game, course, course.has_start).map(drop);
        }
        // A given start takes the place of these rounds.
        let (rounds, mut matching) =
            (if course.has_start { 0 } else { ROUNDS }, RegretMatching::new(&game, course.best()));
        if course.follow(&mut matching, Watch::FIRST_ORDER, |steps, _| steps >= rounds)? {
            return Ok(());
        }
        let stay = |_, _| false;
        let is_over = match interior_point(&game, course, true) {
            // Without room for the factors, regret matching is the quickest way on.
            Err(Error::Missing { .. } | Error::Memory { .. }) => {
                course.follow(&mut matching, Watch::FIRST_ORDER, stay)?
            }
            ended => ended?,
        };
        if !is_over {
            course.follow(
                &mut Anderson::new(self.0.form.set(), course.best())?,
                Watch::FIRST_ORDER,
                stay,
            )?;
        }
        Ok(())
    }

    /// The unit ball of the dilated entropy's norm has pure plans for corners, up to signs. So no payoff is above L.
    fn constants(&self, distance: &Distance) -> Parameters {
        if *distance == Distance::Entropy {
            Parameters::new()
                .lipschitz(Some(self.0.largest()).filter(|own| own.is_normal()).unwrap_or(1.0))
        } else {
            Parameters::new()
        }
    }
}
