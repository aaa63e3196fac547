//! The semismooth Newton method, rescaled at each step, with proximal restarts.

mod descent;
mod equation;
mod fischer_burmeister;

use varineq_geometry::{BoxSet, Error as Invalid, Set};
use varineq_kernels::deadline;
use varineq_kernels::linear::Factors;
use varineq_operators::Operator;

use self::descent::Descent;
use crate::error::if_finite;
use crate::tangent::{self, Iterate};
use crate::{Error, InteriorPoint, Method, Oracle, Step};

/// The most plain steps from the start, and from a later centre.
const PLAIN: [usize; 2] = [100, 30];
/// After this many slow steps in a row the central path is followed, once.
const CRAWLING: usize = 4;
/// The most proximal rounds, and the most steps in one.
const ROUNDS: usize = 200;
const ROUND_STEPS: usize = 10;
/// A round succeeds at this ‖Φ‖∞, times the proximal weight if that is below 1.
const ROUND_ACCURACY: f64 = 1e-3;
/// The factors on that weight after a round that succeeded, and after one that failed.
const WEIGHT_FACTORS: [f64; 2] = [0.5, 4.0];
/// Below this range plain steps are tried again, and above it nothing moves any more.
const WEIGHTS: (f64, f64) = (1e-4, 1e8);
/// A ‖Φ‖∞ below this is rounding error.
const LEAST_RESIDUAL: f64 = 4.0 * f64::EPSILON;

/// The one way round by the central path.
#[derive(Debug)]
enum Detour {
    Unused,
    Running(Box<InteriorPoint>),
    Spent,
}

/// Newton's method for any F on a box. F need not be monotone, and is evaluated only inside the box.
///
/// It solves Φ(x) = 0, where Φ joins each variable to its row by Fischer and Burmeister's function.
/// At each step the variables and the rows get new units from the Jacobian, so the user's do not
/// matter. The line search is not monotone, and falls back on the direction of Levenberg and
/// Marquardt. If it crawls on a large problem with bounds, it goes round by the central path.
/// If the steps fail, the method returns to the start and solves a chain of problems
/// F + w(x − z), each with the answer z of the one before, which can cross a ridge of ‖Φ‖.
///
/// The Jacobian is the operator's own, or comes from differences.
/// Each step factorises it, and allocates. Reports the proximal weight w as `pull`.
#[derive(Debug)]
pub struct Newton {
    bounds: BoxSet,
    memory: usize,
    /// The start, and later the centre of the proximal rounds.
    center: Iterate,
    /// Made in the first step.
    descent: Option<Descent>,
    /// The proximal weight; 0 for plain steps.
    weight: f64,
    steps_left: usize,
    rounds: usize,
    steps: u64,
    detour: Detour,
    /// Factors that the first step need not analyse.
    analysis: Option<Factors>,
}

impl Newton {
    /// Starts from the projection of `start`. The Jacobian and its factors may each take `memory`
    /// bytes.
    pub fn new(bounds: &BoxSet, start: &[f64], memory: usize) -> Result<Self, Error> {
        Invalid::check_vector("the start", start, bounds.dim())?;
        let mut center = Iterate { x: start.to_vec(), fx: vec![0.0; start.len()] };
        bounds.project(&mut center.x);
        Ok(Self {
            bounds: bounds.clone(),
            memory,
            center,
            descent: None,
            weight: 0.0,
            steps_left: PLAIN[0],
            rounds: 0,
            steps: 0,
            detour: Detour::Unused,
            analysis: None,
        })
    }

    /// Spares the `analysis` of the Jacobian's pattern, if that has been made.
    #[must_use]
    #[doc(hidden)]
    pub fn with_analysis(self, analysis: Option<Factors>) -> Self {
        Self { analysis, ..self }
    }

    /// Steps on until rounding ends the fall of ‖Φ‖∞, and returns whether that was at a solution.
    pub(crate) fn solve(&mut self, operator: &mut dyn Operator) -> Result<bool, Error> {
        let (f, mut before) = (&mut Oracle::new(operator), f64::INFINITY);
        loop {
            // The caller has announced its own step.
            let Some(step) = if_finite(f.driven(|f| self.step(f)))? else { return Ok(false) };
            let residual = match &mut self.descent {
                Some(descent) if self.weight == 0.0 => descent.residual(f)?,
                _ => f64::INFINITY,
            };
            let is_near = residual <= f64::EPSILON.sqrt();
            if step == Step::Stuck || is_near && residual > 0.5 * before || deadline::passed() {
                return Ok(is_near);
            }
            before = residual;
        }
    }

    fn begin(&mut self, f: &mut Oracle<'_>) -> Result<Descent, Error> {
        let mut linear = tangent::linearization("newton", f.operator(), self.memory)?;
        self.analysis.take().into_iter().for_each(|factors| linear.adopt(factors));
        f.evaluate(&self.center.x, &mut self.center.fx)?;
        Ok(Descent::new(&self.bounds, self.center.clone(), linear))
    }

    /// Each turn of the loop moves or ends a round, and there are at most [`ROUNDS`].
    fn advance(&mut self, f: &mut Oracle<'_>, descent: &mut Descent) -> Result<Step, Error> {
        loop {
            let residual = descent.residual(f)?;
            if self.weight == 0.0 && residual <= LEAST_RESIDUAL {
                return Ok(Step::Stuck);
            }
            if self.interior_step(f, descent)? {
                return Ok(Step::Moved);
            }
            let succeeded = self.weight > 0.0
                && self.steps_left < ROUND_STEPS
                && residual <= ROUND_ACCURACY * self.weight.min(1.0);
            if !succeeded && self.steps_left > 0 {
                self.steps_left -= 1;
                if descent.step(f)? {
                    return Ok(Step::Moved);
                }
            }
            if succeeded {
                self.center.clone_from(&descent.at);
            }
            self.next_round(succeeded);
            if self.rounds > ROUNDS || self.weight > WEIGHTS.1 || deadline::passed() {
                return Ok(Step::Stuck);
            }
            descent.restart(f, &self.center, self.weight)?;
        }
    }

    /// Takes a step along the central path if one is due, and returns whether it did.
    fn interior_step(&mut self, f: &mut Oracle<'_>, descent: &mut Descent) -> Result<bool, Error> {
        let is_due = self.weight == 0.0 && descent.slow_steps >= CRAWLING;
        if is_due
            && matches!(self.detour, Detour::Unused)
            && InteriorPoint::outruns_newton(&self.bounds)
        {
            let method = InteriorPoint::for_function(
                f.operator(),
                &self.bounds,
                &descent.at.x,
                (self.memory, None),
            );
            self.detour = method.map_or(Detour::Spent, |method| Detour::Running(Box::new(method)));
        }
        let Detour::Running(method) = &mut self.detour else { return Ok(false) };
        let has_moved = f.driven(|f| method.step(f))? == Step::Moved;
        if !has_moved {
            if method.residual() < descent.residual(f)? {
                descent.restart(f, method.at(), 0.0)?;
            }
            self.detour = Detour::Spent;
        }
        Ok(has_moved)
    }

    fn next_round(&mut self, succeeded: bool) {
        let weight = if self.weight == 0.0 {
            1.0
        } else {
            self.weight * WEIGHT_FACTORS[usize::from(!succeeded)]
        };
        (self.weight, self.steps_left) =
            if weight < WEIGHTS.0 { (0.0, PLAIN[1]) } else { (weight, ROUND_STEPS) };
        self.rounds += 1;
    }

    fn at(&self) -> &Iterate {
        match &self.detour {
            Detour::Running(method) => method.at(),
            _ => self.descent.as_ref().map_or(&self.center, |descent| &descent.at),
        }
    }
}

impl Method for Newton {
    fn name(&self) -> &str {
        "newton"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        f.begin_step(self.steps);
        self.steps += 1;
        let mut descent = self.descent.take().map_or_else(|| self.begin(f), Ok)?;
        let step = self.advance(f, &mut descent);
        self.descent = Some(descent);
        step
    }

    fn point(&self) -> &[f64] {
        &self.at().x
    }

    fn value(&self) -> Option<&[f64]> {
        self.descent.as_ref().map(|_| &self.at().fx[..])
    }

    fn corrected_point(&mut self) -> Option<Vec<f64>> {
        match &mut self.detour {
            Detour::Running(method) => method.corrected_point(),
            _ => self.descent.as_mut().filter(|_| self.weight == 0.0)?.corrected_point(),
        }
    }

    fn quantities(&self, report: &mut dyn FnMut(&'static str, f64)) {
        report("pull", self.weight);
    }
}
