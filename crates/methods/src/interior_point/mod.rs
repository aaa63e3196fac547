//! The interior-point method, for a matrix or a function on a box.

mod active_set;
mod contact;
mod embedding;
mod magnify;
mod path;
mod system;
mod walk;

use varineq_geometry::{BoxSet, Error as Invalid, Set};
use varineq_kernels::linear::Factors;
use varineq_kernels::vector;
use varineq_operators::{Affine, Operator};

use self::active_set::ActiveSet;
use self::path::Path;
use self::system::System;
use self::walk::Walk;
use crate::error::if_finite;
use crate::tangent::{self, Iterate};
use crate::{Error, Method, Oracle, Step};

const NAME: &str = "interior-point";
/// With fewer variables no edge of an active set has far to go, and Newton's method finds it sooner.
const LARGE: usize = 400;
/// The most Newton steps on the active set in a row.
const NEWTON_STEPS: usize = 10;
/// A start is warm if its residual is below this fraction of that at the point nearest 0.
const WARM: f64 = 0.1;
/// The sizes of the cold starts of a matrix's paths. One that rounding has led astray is followed by another.
const STARTS: [f64; 3] = [3.0, 1e4, 1e-2];
/// A residual below this fraction of the largest variable is rounding error.
const EXACT: f64 = 1e-14;

/// What the next step does.
#[derive(Debug)]
enum Phase {
    Start,
    /// A Newton step on the active set, after so many others. If they fail, the walk goes on or begins.
    Newton(ActiveSet, usize, Option<Box<Walk>>),
    EnterPath,
    Follow(Box<Walk>),
    /// It goes straight to where the path seems to end.
    Guess(Box<Walk>),
    Done,
}

/// Where a path begins.
#[derive(Clone, Copy, Debug)]
enum Entry {
    /// At the latest point, with slacks as large as its residual, if that is below this bound.
    Near(f64),
    /// At the same point, with slacks that are this fraction of it.
    Wide(f64),
    /// At the box's point nearest 0, with slacks this many times its residual.
    Cold(f64),
}

/// The method for F = Mx + q on a box when first-order steps are slow. Each step factorises a
/// matrix with the pattern of M, and allocates.
///
/// It first takes Newton steps on the active set, which finish at once from a good start, and for a
/// tridiagonal M from any. If they do not settle, Mehrotra's interior-point method follows the
/// central path, and a Newton step from near its end puts the variables exactly on their bounds. If
/// there is no solution, the path leads to a ray that proves it. Products with M count as
/// evaluations.
///
/// Under its name, a solver also runs it on any other F, with the Jacobian at each point for M.
#[derive(Debug)]
pub struct InteriorPoint {
    system: System,
    phase: Phase,
    /// The paths that are yet to be tried, the next one last.
    entries: Vec<Entry>,
    at: Iterate,
    /// The scaled natural residual there; NaN before the first step.
    residual: f64,
    ray: Option<Vec<f64>>,
    steps: u64,
    magnifications: usize,
    best: Option<Iterate>,
    is_new: bool,
}

impl InteriorPoint {
    /// Plans the factorisation, and refuses if its factors would take more than `memory` bytes.
    pub fn new(
        operator: &Affine,
        bounds: &BoxSet,
        start: &[f64],
        memory: usize,
    ) -> Result<Self, Error> {
        Invalid::check_size("the box", bounds.dim(), operator.dim())?;
        Self::on(System::of_matrix(operator, bounds, memory), start, memory)
    }

    /// The same for any `f`. The `analysis` of its Jacobian's pattern may have been made already.
    #[doc(hidden)]
    pub fn for_function(
        f: &dyn Operator,
        bounds: &BoxSet,
        start: &[f64],
        (memory, analysis): (usize, Option<Factors>),
    ) -> Result<Self, Error> {
        let mut linear = tangent::linearization(NAME, f, memory)?;
        analysis.into_iter().for_each(|factors| linear.adopt(factors));
        Self::on(System::of_function(linear, bounds, start), start, memory)
    }

    fn on(system: Option<System>, start: &[f64], memory: usize) -> Result<Self, Error> {
        let system = system.ok_or_else(|| Error::memory(NAME, memory, "factors"))?;
        let [x, fx] = [(); 2].map(|()| vec![0.0; system.dim()]);
        let (at, entries) = (Iterate { x, fx }, Vec::new());
        let mut this = Self { system, phase: Phase::Start, entries, at, residual: f64::NAN, ray: None, steps: 0, magnifications: 0, best: None, is_new: false };
        this.start_at(start)?;
        Ok(this)
    }

    /// Begins anew from the projection of `start`, with the same plan.
    pub fn start_at(&mut self, start: &[f64]) -> Result<(), Error> {
        Invalid::check_vector("the start", start, self.at.x.len())?;
        self.at.x.copy_from_slice(start);
        self.system.bounds.project(&mut self.at.x);
        (self.phase, self.residual, self.ray) = (Phase::Start, f64::NAN, None);
        Ok(())
    }

    /// Whether a problem on these `bounds` is large, and has an active set to find. Newton's method moves the
    /// edge of that set by a few variables a step, while from the interior all approach their bounds together.
    #[doc(hidden)]
    pub fn outruns_newton(bounds: &BoxSet) -> bool {
        bounds.dim() >= crate::knob("LARGE", LARGE as f64) as usize && (0..bounds.dim()).any(|i| has_inequality(bounds, i))
    }

    /// About what one step costs, in reads of a matrix entry.
    #[doc(hidden)]
    pub fn step_cost(&mut self) -> f64 {
        let entries = self.system.linear.matrix().values().len();
        let work = self.system.linear.factors().map_or(f64::INFINITY, |factors| factors.work(5.0));
        work + 8.0 * entries as f64 + 200.0 * self.at.x.len() as f64
    }

    pub(crate) fn at(&self) -> &Iterate {
        &self.at
    }

    pub(crate) fn residual(&self) -> f64 {
        self.residual
    }

    /// Moves to the projection of `x`, unless its residual is not below `limit`. Returns whether it
    /// moved.
    fn offer(&mut self, f: &mut Oracle<'_>, x: &[f64], limit: f64) -> Result<bool, Error> {
        let mut trial = Iterate { x: x.to_vec(), fx: x.to_vec() };
        self.system.bounds.project(&mut trial.x);
        f.operator().retract(&mut trial.x);
        let is_finite = vector::first_not_finite(&trial.x).is_none()
            && if_finite(f.evaluate(&trial.x, &mut trial.fx))?.is_some();
        Ok(is_finite && self.take(trial, limit))
    }

    fn take(&mut self, trial: Iterate, limit: f64) -> bool {
        let residual = self.system.residual(&trial);
        if residual < limit {
            if self.best.as_ref().is_none_or(|best| residual < self.system.residual(best).max(EXACT * self.system.size(&best.x))) { self.is_new = true; self.best = Some(trial.clone()); }
            (self.at, self.residual) = (trial, residual);
        }
        residual < limit
    }

    /// Brings the tangent of a function, and so the units of the residual, to the present point.
    fn linearize(&mut self, f: &mut Oracle<'_>) -> Result<(), Error> {
        if self.system.affine().is_none() {
            self.system.move_to(f, &self.at, &vec![0.0; self.at.x.len()])?;
            self.residual = self.system.residual(&self.at);
        }
        Ok(())
    }

    fn is_exact(&self) -> bool {
        self.residual <= EXACT * self.system.size(&self.at.x)
    }

    fn is_warm(&mut self) -> bool {
        let Self { system, at, .. } = self;
        let mut nearest = vec![0.0; at.x.len()];
        system.bounds.project(&mut nearest);
        let mut residual = |x: &[f64]| {
            let value = system.value(x);
            system.mean_residual(x, &value)
        };
        at.x != nearest && { let (a, b) = (residual(&at.x), residual(&nearest)); if crate::knob("LOG", 0.0) > 0.0 { eprintln!("warm {}", a / b); } a < crate::knob("WARM", WARM) * b }
    }

    /// Newton steps from the start are likely to settle if it is warm, or if each variable of a matrix that
    /// has a bound to guess has a positive diagonal entry.
    fn begin(&mut self, f: &mut Oracle<'_>) -> Result<Phase, Error> {
        if self.system.affine().is_none() {
            f.evaluate(&self.at.x, &mut self.at.fx)?;
            self.linearize(f)?;
        }
        let (is_warm, System { bounds, .. }) = (self.is_warm(), &self.system);
        let is_definite = self.system.affine().is_some_and(|operator| {
            (0..bounds.dim()).all(|i| operator.matrix().get(i, i) > 0.0 || !has_inequality(bounds, i))
        });
        self.entries = match self.system.affine() {
            Some(_) => {
                let warm = (is_warm && crate::knob("AW", 1.0) > 0.0).then_some(Entry::Near(f64::INFINITY));
                STARTS.into_iter().rev().map(Entry::Cold).chain(warm).collect()
            }
            None => is_warm.then_some(Entry::Wide(0.1)).into_iter().chain([Entry::Near(f64::INFINITY)]).collect(),
        };
        Ok(match is_warm || is_definite {
            true => Phase::Newton(ActiveSet::guess(&mut self.system, self.at.x.clone()), 0, None),
            false => Phase::EnterPath,
        })
    }

    /// Takes a Newton step, and keeps it if it lowers the residual. Returns whether it did, and whether
    /// the next one promises more.
    fn improve(&mut self, f: &mut Oracle<'_>, newton: &mut ActiveSet) -> Result<[bool; 2], Error> {
        self.system.move_unscaled(f, &self.at)?;
        let has_new_pins = newton.step(&mut self.system);
        let before = self.residual;
        let floor = if self.system.affine().is_none() { EXACT * self.system.size(&self.at.x) } else { 0.0 };
        let is_better = self.offer(f, &newton.x, self.residual.max(floor))?;
        if crate::knob("LOG", 0.0) > 0.0 { eprintln!("newton {before:.1e} -> {:.1e} changes {}", self.residual, newton.changes); }
        let has_more = has_new_pins || newton.has_settled() && self.system.affine().is_none();
        Ok([is_better, is_better && has_more && (floor > 0.0 || !self.is_exact())])
    }

    /// Takes Newton steps for as long as they lower the residual. Returns whether any did.
    fn finish(&mut self, f: &mut Oracle<'_>, mut newton: ActiveSet) -> Result<bool, Error> {
        let mut moved = false;
        for _ in 0..NEWTON_STEPS {
            let [is_better, is_promising] = self.improve(f, &mut newton)?;
            moved |= is_better;
            if !is_promising {
                break;
            }
        }
        Ok(moved)
    }

    fn enter_path(&mut self, f: &mut Oracle<'_>) -> Result<Option<Walk>, Error> {
        while let Some(entry) = self.entries.pop() {
            self.linearize(f)?;
            let Self { system, at, .. } = self;
            let walk = match entry {
                Entry::Near(limit) => {
                    let value = system.value(&at.x);
                    let residual = system.mean_residual(&at.x, &value);
                    if !(residual > 0.0 && residual < limit) {
                        continue;
                    }
                    if system.affine().is_none() { self.entries.push(Entry::Near(1e-3 * residual)); }
                    Walk::enter(system, f, at, crate::knob("SIZE", 1.0) * residual)?
                }
                Entry::Wide(fraction) => {
                    let size = vector::norm_of([&at.x, system.scales()], |[x, d]| x / d) / (at.x.len() as f64).sqrt();
                    Walk::enter(system, f, at, fraction * size)?
                }
                Entry::Cold(size) => Some(Walk::new(Path::cold(system, size), at.clone(), system)),
            };
            if walk.is_some() {
                return Ok(walk);
            }
        }
        Ok(None)
    }

    /// What follows a guess. If two in a row have ended about as near, the path has nothing more to show.
    fn resume(&mut self, walk: Option<Box<Walk>>) -> Phase {
        let Some(mut walk) = walk else { return Phase::EnterPath };
        let best = self.best.as_ref().map_or(f64::INFINITY, |best| self.system.residual(best));
        let is_stuck = best > 0.3 * std::mem::replace(&mut walk.guessed, best) || walk.path.is_over();
        if is_stuck && self.is_new && self.magnifications < crate::knob("MAG", 3.0) as usize && let Some(best) = &self.best && let Some(path) = Path::magnified(&mut self.system, best.x.clone()) {
            self.magnifications += 1;
            self.is_new = false;
            return Phase::Follow(Box::new(Walk::new(path, best.clone(), &self.system)));
        }
        if walk.path.is_over() || is_stuck && walk.path.magnifier.is_some() { Phase::EnterPath } else { Phase::Follow(walk) }
    }

    fn advance(&mut self, f: &mut Oracle<'_>, phase: Phase) -> Result<Phase, Error> {
        Ok(match phase {
            Phase::Start => self.begin(f).and_then(|phase| self.advance(f, phase))?,
            Phase::Newton(mut newton, taken, walk) => {
                // The steps for a matrix are cheap, and may raise the residual on their way.
                let is_promising = if walk.is_none() && self.system.affine().is_some() {
                    let is_promising = newton.step(&mut self.system);
                    self.offer(f, &newton.x, f64::INFINITY).map(|_| is_promising)?
                } else {
                    self.improve(f, &mut newton)?[1]
                };
                match is_promising && taken < NEWTON_STEPS {
                    true => Phase::Newton(newton, taken + 1, walk),
                    false if walk.is_none() && newton.has_settled() && self.is_exact() => Phase::Done,
                    false => self.resume(walk),
                }
            }
            Phase::EnterPath => match self.enter_path(f)? {
                Some(walk) => self.advance(f, Phase::Follow(Box::new(walk)))?,
                None => Phase::Done,
            },
            Phase::Follow(mut walk) => {
                walk.step(&mut self.system, f)?;
                match walk.is_curved(&self.system) {
                    false => self.offer(f, &walk.path.point(&self.system), f64::INFINITY)?,
                    true => self.take(walk.at.clone(), f64::INFINITY),
                };
                if walk.path.calls_for_guess() { Phase::Guess(walk) } else { Phase::Follow(walk) }
            }
            Phase::Guess(walk) => {
                let pins = walk.path.pins(&self.system);
                if let Some(ray) = walk.path.ray(&self.system) {
                    self.ray = active_set::purify(&mut self.system, pins, ray);
                    return Ok(self.resume(Some(walk)));
                }
                let newton = ActiveSet::new(walk.path.point(&self.system), pins);
                if self.system.affine().is_some() { self.finish(f, newton)?; return Ok(self.resume(Some(walk))); }
                self.linearize(f)?;
                self.advance(f, Phase::Newton(newton, 0, Some(walk)))?
            }
            Phase::Done => Phase::Done,
        })
    }
}

/// Whether variable `i` has a finite bound, and is not fixed.
fn has_inequality(bounds: &BoxSet, i: usize) -> bool {
    let (lower, upper) = (bounds.lower()[i], bounds.upper()[i]);
    lower < upper && upper.min(-lower).is_finite()
}

impl Method for InteriorPoint {
    fn name(&self) -> &str {
        NAME
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        f.begin_step(self.steps);
        self.steps += 1;
        let phase = std::mem::replace(&mut self.phase, Phase::Done);
        self.ray = None;
        self.phase = self.advance(f, phase)?;
        if let (None, Phase::Follow(walk) | Phase::Guess(walk)) = (&self.ray, &self.phase) {
            self.ray = walk.path.ray(&self.system);
        }
        f.charge(self.system.take_products());
        Ok(if matches!(self.phase, Phase::Done) { Step::Stuck } else { Step::Moved })
    }

    fn point(&self) -> &[f64] {
        &self.at.x
    }

    fn value(&self) -> Option<&[f64]> {
        (!self.residual.is_nan()).then_some(&self.at.fx)
    }

    fn ray(&self) -> Option<&[f64]> {
        self.ray.as_deref()
    }

    fn corrected_point(&mut self) -> Option<Vec<f64>> {
        let Self { system, at: Iterate { x, fx }, residual, .. } = self;
        (system.affine().is_none() && !residual.is_nan() && system.linear.is_factorized()).then_some(())?;
        let rhs = Vec::from_iter(fx.iter().zip(system.scales()).map(|(f, d)| d * f));
        let mut point = system.linear.solve_again(&rhs, f64::INFINITY)?;
        vector::update(&mut point, [x, system.scales()], |step, [x, d]| x - d * step);
        Some(point)
    }

    fn polish(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        let x = self.at.x.clone();
        if self.residual.is_nan() {
            self.offer(f, &x, f64::INFINITY)?;
        }
        if self.system.affine().is_none() || self.is_exact() {
            return Ok(false);
        }
        let newton = ActiveSet::guess(&mut self.system, x);
        let moved = self.finish(f, newton)?;
        f.charge(self.system.take_products());
        Ok(moved)
    }
}
