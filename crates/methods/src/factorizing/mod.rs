//! The factorising method for an affine operator on a box.

mod active_set;
mod contact;
mod embedding;
mod path;
mod system;

use varineq_geometry::{BoxSet, Error as Invalid, Set};
use varineq_operators::{Affine, Operator};

use self::active_set::ActiveSet;
use self::path::Path;
use self::system::System;
use crate::error::if_finite;
use crate::{Error, Method, Oracle, Step};

/// The most Newton steps on the active set in a row.
const NEWTON_STEPS: usize = 10;
/// Without a positive diagonal, those steps need a start whose residual is below this share of that
/// at the point nearest 0.
const WARM: f64 = 0.1;
/// The sizes of the starts of the paths. One that rounding has led astray is followed by another.
const STARTS: [f64; 3] = [3.0, 1e4, 1e-2];
/// A residual below this share of the largest variable is rounding error.
const EXACT: f64 = 1e-14;

/// What the next step does.
#[derive(Debug)]
enum Phase {
    Start,
    /// A Newton step on the active set, after so many others.
    Newton(ActiveSet, usize),
    EnterPath,
    Follow(Box<Path>),
    /// It goes straight to where the path seems to end.
    Guess(Box<Path>),
    Done,
}

/// The method for F = Mx + q on a box when first-order steps are slow. Each step factorises a
/// matrix with the pattern of M, and allocates.
///
/// It first takes Newton steps on the active set, which finish at once from a good start, and for a
/// tridiagonal M from any. If they do not settle, Mehrotra's interior-point method follows the
/// central path, and a Newton step from near its end puts the variables exactly on their bounds. If
/// there is no solution, the path leads to a ray that proves it. Products with M count as
/// evaluations.
#[derive(Debug)]
pub struct InteriorPoint {
    system: System,
    phase: Phase,
    /// The paths begun.
    paths: usize,
    x: Vec<f64>,
    fx: Vec<f64>,
    /// The scaled natural residual at `x`; NaN before the first step.
    residual: f64,
    ray: Option<Vec<f64>>,
}

impl InteriorPoint {
    /// Plans the factorisation, and refuses if its factors would take more than `memory` bytes.
    pub fn new(
        operator: &Affine,
        bounds: &BoxSet,
        start: &[f64],
        memory: usize,
    ) -> Result<Self, Error> {
        let n = operator.dim();
        Invalid::check_size("the box", bounds.dim(), n)?;
        let system = System::new(operator, bounds, memory).ok_or_else(|| Error::Missing {
            method: "interior-point",
            need: format!(
                "more memory than is available, or than the {} MB allowed for its factors",
                memory >> 20
            ),
        })?;
        let [x, fx] = [(); 2].map(|()| vec![0.0; n]);
        let mut this =
            Self { system, phase: Phase::Start, paths: 0, x, fx, residual: f64::NAN, ray: None };
        this.start_at(start)?;
        Ok(this)
    }

    /// Begins anew from the projection of `start`, with the same plan.
    pub fn start_at(&mut self, start: &[f64]) -> Result<(), Error> {
        Invalid::check_vector("the start", start, self.x.len())?;
        self.x.copy_from_slice(start);
        self.system.bounds.project(&mut self.x);
        (self.phase, self.paths, self.residual, self.ray) = (Phase::Start, 0, f64::NAN, None);
        Ok(())
    }

    /// About what one step costs, in reads of a matrix entry.
    #[doc(hidden)]
    pub fn step_cost(&self) -> f64 {
        let entries = self.system.operator.matrix().storage().values().len();
        self.system.work + 8.0 * entries as f64 + 200.0 * self.x.len() as f64
    }

    /// Moves to the projection of `x`, unless its residual is not below `limit`. Returns whether it
    /// moved.
    fn offer(&mut self, f: &mut Oracle<'_>, x: &[f64], limit: f64) -> Result<bool, Error> {
        let (mut x, mut fx) = (x.to_vec(), x.to_vec());
        self.system.bounds.project(&mut x);
        if if_finite(f.evaluate(&x, &mut fx))?.is_none() {
            return Ok(false);
        }
        let residual = self.system.residual(&x, &fx);
        if residual < limit {
            (self.x, self.fx, self.residual) = (x, fx, residual);
        }
        Ok(residual < limit)
    }

    fn is_exact(&self) -> bool {
        self.residual <= EXACT * self.system.size(&self.x)
    }

    /// Whether Newton steps from the start are likely to settle. They are if each variable with a bound
    /// to guess has a positive diagonal entry, and from a start that is nearly right.
    fn suits_newton(&self) -> bool {
        let (System { operator, bounds, .. }, n) = (&self.system, self.x.len());
        let (lower, upper) = (bounds.lower(), bounds.upper());
        let residual = |x: &[f64]| {
            let (mut x, mut value) = (x.to_vec(), vec![0.0; n]);
            bounds.project(&mut x);
            operator.apply(&x, &mut value);
            self.system.residual(&x, &value)
        };
        let is_unbounded = |i: usize| lower[i] == upper[i] || upper[i].min(-lower[i]).is_infinite();
        (0..n).all(|i| operator.matrix().get(i, i) > 0.0 || is_unbounded(i))
            || residual(&self.x) < WARM * residual(&vec![0.0; n])
    }

    /// Takes Newton steps for as long as they lower the residual. Returns whether any did.
    fn finish(&mut self, f: &mut Oracle<'_>, mut newton: ActiveSet) -> Result<bool, Error> {
        let mut moved = false;
        for _ in 0..NEWTON_STEPS {
            let promising = newton.step(&mut self.system);
            let better = self.offer(f, &newton.x, self.residual)?;
            moved |= better;
            if !promising || !better || self.is_exact() {
                break;
            }
        }
        Ok(moved)
    }

    fn advance(&mut self, f: &mut Oracle<'_>, phase: Phase) -> Result<Phase, Error> {
        Ok(match phase {
            Phase::Start if self.suits_newton() => {
                let newton = ActiveSet::guess(&mut self.system, self.x.clone());
                self.advance(f, Phase::Newton(newton, 0))?
            }
            Phase::Newton(mut newton, taken) => {
                let promising = newton.step(&mut self.system);
                self.offer(f, &newton.x, f64::INFINITY)?;
                match promising && taken < NEWTON_STEPS {
                    true => Phase::Newton(newton, taken + 1),
                    false if newton.has_settled() && self.is_exact() => Phase::Done,
                    false => Phase::EnterPath,
                }
            }
            Phase::Start | Phase::EnterPath => match STARTS.get(self.paths) {
                Some(&size) => {
                    let path = Box::new(Path::new(&mut self.system, size));
                    self.paths += 1;
                    self.advance(f, Phase::Follow(path))?
                }
                None => Phase::Done,
            },
            Phase::Follow(mut path) => {
                path.step(&mut self.system);
                self.offer(f, &path.point(&self.system), f64::INFINITY)?;
                if path.calls_for_guess() { Phase::Guess(path) } else { Phase::Follow(path) }
            }
            Phase::Guess(path) => {
                let pins = path.pins(&self.system);
                match path.ray(&self.system) {
                    Some(ray) => self.ray = active_set::purify(&mut self.system, pins, ray),
                    None => drop(self.finish(f, ActiveSet::new(path.point(&self.system), pins))?),
                }
                if path.is_over() { Phase::EnterPath } else { Phase::Follow(path) }
            }
            Phase::Done => Phase::Done,
        })
    }
}

impl Method for InteriorPoint {
    fn name(&self) -> &str {
        "interior-point"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let phase = std::mem::replace(&mut self.phase, Phase::Done);
        self.ray = None;
        self.phase = self.advance(f, phase)?;
        if let (None, Phase::Follow(path) | Phase::Guess(path)) = (&self.ray, &self.phase) {
            self.ray = path.ray(&self.system);
        }
        f.charge(self.system.take_products());
        Ok(if matches!(self.phase, Phase::Done) { Step::Stuck } else { Step::Moved })
    }

    fn point(&self) -> &[f64] {
        &self.x
    }

    fn value(&self) -> Option<&[f64]> {
        (!self.residual.is_nan()).then_some(&self.fx)
    }

    fn ray(&self) -> Option<&[f64]> {
        self.ray.as_deref()
    }

    fn polish(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        let x = self.x.clone();
        if self.residual.is_nan() {
            self.offer(f, &x, f64::INFINITY)?;
        }
        if self.is_exact() {
            return Ok(false);
        }
        let newton = ActiveSet::guess(&mut self.system, x);
        let moved = self.finish(f, newton)?;
        f.charge(self.system.take_products());
        Ok(moved)
    }
}
