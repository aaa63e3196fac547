//! The factorising method for an affine operator on a box.

mod active_set;
mod factors;
mod path;
mod system;

use varineq_geometry::{BoxSet, Error as Invalid, Set};
use varineq_kernels::vector;
use varineq_operators::{Affine, Operator};

use self::active_set::{ActiveSet, ROUNDING};
use self::path::Path;
use self::system::System;
use crate::{Error, Method, Oracle, Step};

/// The most Newton steps on the active set in a row.
const NEWTON_STEPS: usize = 10;
/// The most steps along the central path.
const PATH_STEPS: usize = 300;

#[derive(Debug)]
enum Phase {
    Start,
    Newton(ActiveSet, usize),
    Path(Path, usize),
}

/// The method for F = Mx + q on a box when first-order steps are slow. Each step factorises a
/// matrix with the pattern of M, and allocates.
///
/// It first takes Newton steps on the active set, which finish at once from a good start. If they
/// do not settle, Mehrotra's interior-point method follows the central path, and Newton steps
/// from its end put the variables exactly on their bounds. Products with M count as evaluations.
#[derive(Debug)]
pub struct InteriorPoint {
    system: System,
    bounds: BoxSet,
    phase: Phase,
    x: Vec<f64>,
    fx: Vec<f64>,
    /// The scaled natural residual at `x`; NaN before the first step.
    residual: f64,
    /// The steps on the path since the residual or the gap last halved, and their values then.
    idle: usize,
    marks: [f64; 2],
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
            need: format!("more than the {} MB allowed for its factors", memory >> 20),
        })?;
        let mut this = Self {
            system,
            bounds: bounds.clone(),
            phase: Phase::Start,
            x: vec![0.0; n],
            fx: vec![0.0; n],
            residual: f64::NAN,
            idle: 0,
            marks: [f64::INFINITY; 2],
        };
        this.start_at(start)?;
        Ok(this)
    }

    /// Begins anew from the projection of `start`, with the same plan.
    pub fn start_at(&mut self, start: &[f64]) -> Result<(), Error> {
        Invalid::check_vector("the start", start, self.x.len())?;
        self.x.copy_from_slice(start);
        self.bounds.project(&mut self.x);
        (self.phase, self.residual) = (Phase::Start, f64::NAN);
        (self.idle, self.marks) = (0, [f64::INFINITY; 2]);
        Ok(())
    }

    /// About what one step costs, in reads of a matrix entry.
    #[doc(hidden)]
    pub fn step_cost(&self) -> f64 {
        let n = self.x.len();
        let (flops, solve) = self.system.factors.size(n);
        flops / 6.0 + 20.0 * solve + 8.0 * self.system.entries() as f64 + 200.0 * n as f64
    }

    /// Moves to the point whose scaled form is `scaled`, projected, unless its residual is not
    /// below `limit`. Returns whether it moved.
    fn offer(&mut self, f: &mut Oracle<'_>, scaled: &[f64], limit: f64) -> Result<bool, Error> {
        let (system, bounds) = (&self.system, &self.bounds);
        let (mut x, mut fx) = (scaled.to_vec(), scaled.to_vec());
        let inputs = [&system.scales, &system.lower, &system.upper, bounds.lower(), bounds.upper()];
        // A bound does not survive scaling to the last bit, so it is copied.
        vector::update(&mut x, inputs, |x, [d, low, high, lower, upper]| {
            if x <= low {
                lower
            } else if x >= high {
                upper
            } else {
                vector::clip(d * x, lower, upper)
            }
        });
        if crate::error::if_finite(f.evaluate(&x, &mut fx))?.is_none() {
            return Ok(false);
        }
        let inputs = [&x, &fx, bounds.lower(), bounds.upper(), &system.scales];
        let residual = vector::max(inputs, |[x, f, lower, upper, d]| {
            vector::clip(d * f, (x - upper) / d, (x - lower) / d).abs()
        });
        let better = residual < limit;
        if better {
            (self.x, self.fx, self.residual) = (x, fx, residual);
        }
        Ok(better)
    }

    fn scaled_point(&self) -> Vec<f64> {
        self.x.iter().zip(&self.system.scales).map(|(x, d)| x / d).collect()
    }

    /// Takes a few Newton steps from `scaled`, and moves to any result that is better.
    fn finish(&mut self, f: &mut Oracle<'_>, scaled: Vec<f64>) -> Result<bool, Error> {
        let mut newton = ActiveSet::new(&mut self.system, scaled);
        let mut moved = false;
        for _ in 0..NEWTON_STEPS {
            let promising = newton.step(&mut self.system);
            moved |= self.offer(f, &newton.x, self.residual)?;
            if !promising {
                break;
            }
        }
        Ok(moved)
    }

    /// One step along the path. Returns whether another may help.
    fn follow(&mut self, f: &mut Oracle<'_>, path: &mut Path) -> Result<bool, Error> {
        let moved = path.step(&mut self.system).is_some();
        self.offer(f, &path.x, f64::INFINITY)?;
        self.idle += 1;
        for (mark, now) in self.marks.iter_mut().zip([self.residual, path.remaining().max(1e-30)]) {
            if now < 0.5 * *mark {
                (*mark, self.idle) = (now, 0);
            }
        }
        let alive = moved && self.idle < 30;
        if !alive || path.remaining() < 1e-12 {
            self.finish(f, path.x.clone())?;
        }
        Ok(alive)
    }
}

impl Method for InteriorPoint {
    fn name(&self) -> &str {
        "interior-point"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let phase = match std::mem::replace(&mut self.phase, Phase::Start) {
            Phase::Start => {
                let start = self.scaled_point();
                Phase::Newton(ActiveSet::new(&mut self.system, start), 0)
            }
            phase => phase,
        };
        let mut step = Step::Moved;
        self.phase = match phase {
            Phase::Newton(mut newton, taken) if taken < NEWTON_STEPS => {
                let promising = newton.step(&mut self.system);
                self.offer(f, &newton.x, f64::INFINITY)?;
                Phase::Newton(newton, if promising { taken + 1 } else { NEWTON_STEPS })
            }
            Phase::Path(mut path, taken) => {
                if !self.follow(f, &mut path)? || taken >= PATH_STEPS {
                    step = Step::Stuck;
                }
                Phase::Path(path, taken + 1)
            }
            other => Path::new(&mut self.system).map_or_else(
                || {
                    step = Step::Stuck;
                    other
                },
                |path| Phase::Path(path, 0),
            ),
        };
        f.charge(std::mem::take(&mut self.system.products));
        Ok(step)
    }

    fn point(&self) -> &[f64] {
        &self.x
    }

    fn value(&self) -> Option<&[f64]> {
        (!self.residual.is_nan()).then_some(&self.fx)
    }

    fn polish(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        if self.residual <= ROUNDING * vector::norm_inf(&self.scaled_point()) {
            return Ok(false);
        }
        if self.residual.is_nan() {
            self.residual = f64::INFINITY;
        }
        let changed = self.finish(f, self.scaled_point())?;
        f.charge(std::mem::take(&mut self.system.products));
        Ok(changed)
    }
}
