//! The interior-point method, for a matrix or a function on a box.
//!
//! | File | Job |
//! |---|---|
//! | `phases` | The order of things: Newton steps, a path, guesses at its end |
//! | `progress` | The latest point, and the best one |
//! | `system` | The matrix or the tangent, with its scales and factors |
//! | `entry`, `walk` | Where a path begins, and its steps in the user's variables |
//! | `path`, `embedding` | Mehrotra's step, and the equations that it solves |
//! | `active_set`, `contact` | Newton steps, which put variables exactly on their bounds |
//! | `convexify` | Shifts for players who are not convex |
//! | `magnify` | A last path, for data that are tiny but decisive |

mod active_set;
mod contact;
mod convexify;
mod embedding;
mod entry;
mod magnify;
mod path;
mod phases;
mod progress;
mod system;
mod walk;

use std::sync::Arc;

use varineq_diagnostics::players::Role;
use varineq_geometry::{BoxSet, Error as Invalid, Set};
use varineq_kernels::linear::Factors;
use varineq_operators::{Affine, Operator, Pattern};

use self::active_set::ActiveSet;
use self::convexify::Convexifier;
use self::entry::Entries;
use self::phases::{Course, Phase};
use self::system::{System, has_inequality};
use crate::tangent::{self, Iterate};
use crate::{Error, Method, Oracle, Step};

const NAME: &str = "interior-point";
/// With fewer variables no edge of an active set has far to go, and Newton's method finds it sooner.
const LARGE: usize = 400;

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
    course: Course,
    steps: u64,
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
        let scales = || operator.positive_equilibration(bounds);
        Self::on(System::of_matrix(operator, bounds, memory, scales), start, memory)
    }

    /// For a matrix that needs no scaling, and a `start` that is off its bounds and near a solution. It follows one path from
    /// there, on which each slack times its multiplier is at first at least `product`.
    #[doc(hidden)]
    pub fn through(
        operator: &Affine,
        bounds: &BoxSet,
        (start, product): (&[f64], f64),
        memory: usize,
    ) -> Result<Self, Error> {
        let mut this = Self::on(
            System::of_matrix(operator, bounds, memory, || vec![1.0; bounds.dim()]),
            start,
            memory,
        )?;
        (this.course.entries, this.phase) = (Entries::inside(product), Phase::EnterPath);
        Ok(this)
    }

    /// [`InteriorPoint::new`] for any `f`. The `analysis` of its Jacobian's pattern may have been made already.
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

    /// For players with these `roles`, whose F has this `pattern`.
    #[doc(hidden)]
    #[must_use]
    pub fn for_players(mut self, pattern: Pattern, roles: Arc<[Role]>, memory: usize) -> Self {
        self.system.convexifier = Some(Convexifier::new(pattern, roles, memory));
        self
    }

    fn on(system: Option<System>, start: &[f64], memory: usize) -> Result<Self, Error> {
        let system = system.ok_or_else(|| Error::memory(NAME, memory, "factors"))?;
        let course = Self::course_from(&system, start)?;
        Ok(Self { system, phase: Phase::Start, course, steps: 0 })
    }

    fn course_from(system: &System, start: &[f64]) -> Result<Course, Error> {
        Invalid::check_vector("the start", start, system.dim())?;
        let mut x = start.to_vec();
        system.bounds.project(&mut x);
        Ok(Course::new(x))
    }

    /// Begins anew from the projection of `start`, with the same plan.
    pub fn start_at(&mut self, start: &[f64]) -> Result<(), Error> {
        (self.course, self.phase) = (Self::course_from(&self.system, start)?, Phase::Start);
        Ok(())
    }

    /// Whether a problem on these `bounds` is large, and has an active set to find. Newton's method moves the
    /// edge of that set by a few variables a step, while from the interior all approach their bounds together.
    #[doc(hidden)]
    pub fn outruns_newton(bounds: &BoxSet) -> bool {
        bounds.dim() >= LARGE && (0..bounds.dim()).any(|i| has_inequality(bounds, i))
    }

    /// About what one step costs, in reads of a matrix entry.
    #[doc(hidden)]
    pub fn step_cost(&mut self) -> f64 {
        let entries = self.system.linear.matrix().values().len();
        let work = self.system.linear.factors().map_or(f64::INFINITY, |factors| factors.work(5.0));
        work + 8.0 * entries as f64 + 200.0 * self.system.dim() as f64
    }

    pub(crate) fn at(&self) -> &Iterate {
        &self.course.progress.at
    }

    /// The scaled natural residual there.
    pub(crate) fn residual(&self) -> f64 {
        self.course.progress.residual
    }
}

impl Method for InteriorPoint {
    fn name(&self) -> &str {
        NAME
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        f.begin_step(self.steps);
        self.steps += 1;
        let phase = std::mem::replace(&mut self.phase, Phase::Done);
        self.phase = self.course.step(&mut self.system, f, phase)?;
        f.charge(self.system.take_products());
        Ok(if matches!(self.phase, Phase::Done) { Step::Stuck } else { Step::Moved })
    }

    fn point(&self) -> &[f64] {
        &self.at().x
    }

    fn value(&self) -> Option<&[f64]> {
        (!self.residual().is_nan()).then_some(&self.at().fx)
    }

    fn ray(&self) -> Option<&[f64]> {
        self.course.ray.as_deref()
    }

    /// The last factors may hold the barrier or a damping, which would hide a valley. So these are new ones.
    fn corrected_point(&mut self) -> Option<Vec<f64>> {
        (self.system.is_function() && self.value().is_some()).then_some(())?;
        active_set::corrected_point(&mut self.system, &self.course.progress.at)
    }

    fn polish(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        let (system, progress) = (&mut self.system, &mut self.course.progress);
        let x = progress.at.x.clone();
        if progress.residual.is_nan() {
            progress.offer(system, f, &x, f64::INFINITY)?;
        }
        if system.is_function() || progress.is_polished || progress.is_exact(system) {
            return Ok(false);
        }
        let newton = ActiveSet::guess(system, x);
        let moved = phases::finish(progress, system, f, newton)?;
        f.charge(system.take_products());
        Ok(moved)
    }
}
