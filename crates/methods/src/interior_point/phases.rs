//! The order of the steps.
//!
//! ```text
//! Start → Newton → EnterPath → Follow ⇄ Guess (→ Newton) → EnterPath … → Done
//! ```

use super::active_set::{self, ActiveSet};
use super::entry::{self, Entries};
use super::path::Path;
use super::progress::Progress;
use super::system::{System, has_inequality};
use super::walk::Walk;
use crate::{Error, Oracle};

/// The most Newton steps on the active set in a row.
const NEWTON_STEPS: usize = 10;
/// A path has nothing more to show if near its end a guess leaves more than this share of the last one's residual.
const STUCK: f64 = 0.3;
/// The most magnified paths.
const MAGNIFICATIONS: usize = 3;

/// What the next step does.
#[derive(Debug)]
pub(super) enum Phase {
    Start,
    /// A Newton step on the active set, after so many others. If they fail, the walk goes on or begins.
    Newton(ActiveSet, usize, Option<Box<Walk>>),
    EnterPath,
    Follow(Box<Walk>),
    /// It goes straight to where the path seems to end.
    Guess(Box<Walk>),
    Done,
}

/// All that has happened since the start.
#[derive(Debug)]
pub(super) struct Course {
    pub progress: Progress,
    /// What the last step suggests as a proof that there is no solution.
    pub ray: Option<Vec<f64>>,
    pub entries: Entries,
    magnifications: usize,
}

impl Course {
    pub fn new(start: Vec<f64>) -> Self {
        Self {
            progress: Progress::new(start),
            ray: None,
            entries: Entries::default(),
            magnifications: 0,
        }
    }

    /// Takes the step of this `phase`, and returns the next one.
    pub fn step(
        &mut self,
        system: &mut System,
        f: &mut Oracle<'_>,
        phase: Phase,
    ) -> Result<Phase, Error> {
        self.ray = None;
        let next = self.advance(system, f, phase)?;
        // The rays of a tangent mislead early on, so those of a function wait for a guess.
        if let (None, Phase::Follow(walk) | Phase::Guess(walk)) = (&self.ray, &next)
            && !system.is_function()
        {
            self.ray = walk.path.ray(system);
        }
        Ok(next)
    }

    fn advance(
        &mut self,
        system: &mut System,
        f: &mut Oracle<'_>,
        phase: Phase,
    ) -> Result<Phase, Error> {
        let progress = &mut self.progress;
        Ok(match phase {
            Phase::Start => {
                self.begin(system, f).and_then(|phase| self.advance(system, f, phase))?
            }
            Phase::Newton(mut newton, taken, walk) => {
                // The first steps for a matrix are cheap, and may raise the residual on their way.
                let is_promising = if walk.is_none() && !system.is_function() {
                    let is_promising = newton.step(system);
                    progress.offer(system, f, &newton.x, f64::INFINITY).map(|_| is_promising)?
                } else {
                    improve(progress, system, f, &mut newton)?.is_promising
                };
                match walk {
                    _ if is_promising && taken < NEWTON_STEPS => {
                        Phase::Newton(newton, taken + 1, walk)
                    }
                    Some(walk) => self.resume(system, walk),
                    None if newton.has_settled() && progress.is_exact(system) => Phase::Done,
                    None => Phase::EnterPath,
                }
            }
            Phase::EnterPath => match self.entries.next(progress, system, f)? {
                Some(walk) => self.advance(system, f, Phase::Follow(Box::new(walk)))?,
                None => Phase::Done,
            },
            Phase::Follow(mut walk) => {
                walk.step(system, f)?;
                match walk.is_curved(system) {
                    true => progress.take(system, &walk.at, f64::INFINITY),
                    false => progress.offer(system, f, &walk.path.point(system), f64::INFINITY)?,
                };
                if walk.path.calls_for_guess() { Phase::Guess(walk) } else { Phase::Follow(walk) }
            }
            Phase::Guess(walk) => {
                let pins = walk.path.pins(system);
                if let Some(ray) = walk.path.ray(system) {
                    self.ray = active_set::purify(system, pins, ray);
                    return Ok(self.resume(system, walk));
                }
                let newton = ActiveSet::new(walk.path.point(system), pins);
                if system.is_function() {
                    progress.linearize(system, f)?;
                    return self.advance(system, f, Phase::Newton(newton, 0, Some(walk)));
                }
                finish(progress, system, f, newton)?;
                self.resume(system, walk)
            }
            Phase::Done => Phase::Done,
        })
    }

    /// Newton steps from the start are likely to settle if it is warm, or if each variable of a matrix that
    /// has a bound to guess has a positive diagonal entry. But where players are not convex they lead to a saddle.
    fn begin(&mut self, system: &mut System, f: &mut Oracle<'_>) -> Result<Phase, Error> {
        let progress = &mut self.progress;
        if system.is_function() {
            f.evaluate(&progress.at.x, &mut progress.at.fx)?;
            progress.linearize(system, f)?;
        }
        let is_definite = system.affine().is_some_and(|operator| {
            let suits = |i| operator.matrix().get(i, i) > 0.0 || !has_inequality(&system.bounds, i);
            (0..system.dim()).all(suits)
        });
        let is_warm = entry::is_warm(system, &progress.at.x);
        if system.is_function() && !is_warm {
            entry::crash(progress, system, f)?;
        }
        self.entries = Entries::new(system, is_warm);
        if !is_warm && !is_definite {
            return Ok(Phase::EnterPath);
        }
        let newton = ActiveSet::guess(system, progress.at.x.clone());
        system.linear.pin(|i| newton.pins[i].is_some());
        Ok(if system.convexify() { Phase::EnterPath } else { Phase::Newton(newton, 0, None) })
    }

    /// What follows a guess at the end of the `walk`.
    fn resume(&mut self, system: &mut System, mut walk: Box<Walk>) -> Phase {
        let best = self.progress.best.as_ref().map_or(f64::INFINITY, |best| system.residual(best));
        let before = std::mem::replace(&mut walk.guessed, best);
        let is_stuck = walk.path.is_very_near() && best > STUCK * before || walk.path.is_over();
        // A guess renews the tangent of a function, and a magnified path holds only for the old one.
        let is_spent = walk.path.magnifier.is_some() && (is_stuck || system.is_function());
        match (is_stuck || is_spent).then(|| self.magnified(system)).flatten() {
            Some(walk) => Phase::Follow(Box::new(walk)),
            None if walk.path.is_over() || is_spent => Phase::EnterPath,
            None => Phase::Follow(walk),
        }
    }

    /// The magnified path around the best point, unless that has been tried.
    fn magnified(&mut self, system: &mut System) -> Option<Walk> {
        let Progress { best, has_new_best, .. } = &mut self.progress;
        let best =
            best.as_ref().filter(|_| *has_new_best && self.magnifications < MAGNIFICATIONS)?;
        let path = Path::magnified(system, best.x.clone())?;
        (self.magnifications, *has_new_best) = (self.magnifications + 1, false);
        Some(Walk::new(path, best.clone(), system))
    }
}

struct Improvement {
    is_better: bool,
    /// Whether another step promises more.
    is_promising: bool,
}

/// Takes a Newton step, and keeps it if it lowers the residual.
///
/// That residual is a maximum, and the tiny rows of a function may still be wrong when it has stopped falling.
/// Damped steps then mend those rows, and count as long as the residual stays small.
fn improve(
    progress: &mut Progress,
    system: &mut System,
    f: &mut Oracle<'_>,
    newton: &mut ActiveSet,
) -> Result<Improvement, Error> {
    system.move_unscaled(f, &progress.at)?;
    let small = f64::EPSILON.sqrt() * system.size(&progress.at.x);
    let (is_damped, is_small) =
        (newton.is_damped(), system.is_function() && progress.residual <= small);
    let pins = (is_small && !is_damped).then(|| newton.pins.clone());
    let has_new_pins = newton.step(system);
    let limit = if is_damped { small } else { progress.residual };
    let is_better = progress.offer(system, f, &newton.x, limit)?;
    progress.is_polished |= is_better && newton.has_settled();
    let has_more = match system.is_function() {
        true => has_new_pins || newton.has_settled(),
        false => has_new_pins && !progress.is_exact(system),
    };
    let is_promising = is_better && has_more;
    if let Some(pins) = pins.filter(|_| !is_promising || progress.is_exact(system)) {
        *newton = ActiveSet::damped(system, progress.at.x.clone(), pins);
        return Ok(Improvement { is_better, is_promising: true });
    }
    Ok(Improvement { is_better, is_promising })
}

/// Takes Newton steps for as long as they lower the residual. Returns whether any did.
pub(super) fn finish(
    progress: &mut Progress,
    system: &mut System,
    f: &mut Oracle<'_>,
    mut newton: ActiveSet,
) -> Result<bool, Error> {
    let mut moved = false;
    for _ in 0..NEWTON_STEPS {
        let Improvement { is_better, is_promising } = improve(progress, system, f, &mut newton)?;
        moved |= is_better;
        if !is_promising {
            break;
        }
    }
    Ok(moved)
}
