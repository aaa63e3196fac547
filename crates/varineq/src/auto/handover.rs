//! For a matrix on a box: first-order steps, until factorising looks cheaper. They are relaxation
//! sweeps on a sparse matrix while those make progress, and otherwise the Anderson method's.
//!
//! Costs are counted in reads of a matrix entry and never in seconds, so the choice is the same
//! on every run.

use varineq_diagnostics::{EquilibratedResidual, Measure};
use varineq_methods::{InteriorPoint, Method, Oracle, Relaxation, Step};
use varineq_operators::Storage;

use crate::setup::Setup;
use crate::{Error, Lcp};

/// The factorisations that a solve is expected to take.
const FACTORIZATIONS: f64 = 20.0;
/// What ordering a sparse matrix costs, in first-order steps.
const ORDERING: f64 = 60.0;
/// Work that takes a few hundredths of a second, which an exact answer is worth.
const TRIFLE: f64 = 3e8;

enum Plan {
    NotYet,
    Ready(Box<InteriorPoint>),
    InCharge(Box<InteriorPoint>),
    /// The factors do not fit, or the factorising method has had its turn.
    Never,
}

pub(super) struct Handover<'a> {
    lcp: &'a Lcp,
    first_order: Box<dyn Method + 'a>,
    /// The start, while the first-order steps are sweeps.
    sweeping_from: Option<&'a [f64]>,
    plan: Plan,
    memory: usize,
    tolerance: f64,
    measure: EquilibratedResidual,
    steps: f64,
    /// The step and the least measure at the last review of the plan.
    reviewed: (f64, f64),
    /// The first-order point with its variables moved onto the bounds that hold them.
    snapped: Option<Vec<f64>>,
}

fn is_sparse(lcp: &Lcp) -> bool {
    matches!(lcp.operator().matrix().storage(), Storage::Sparse(_))
}

impl<'a> Handover<'a> {
    pub fn new(lcp: &'a Lcp, setup: &Setup<'a, '_>) -> Result<Self, Error> {
        let sweeps = is_sparse(lcp)
            .then(|| Relaxation::new(lcp.operator(), lcp.bounds(), setup.start).ok())
            .flatten();
        Ok(Self {
            lcp,
            sweeping_from: sweeps.is_some().then_some(setup.start),
            first_order: match sweeps {
                Some(sweeps) => Box::new(sweeps),
                None => super::anderson(setup)?,
            },
            plan: Plan::NotYet,
            memory: setup.memory,
            tolerance: setup.tolerance.max(1e-16),
            measure: EquilibratedResidual::new(lcp.operator(), lcp.bounds())?,
            steps: 0.0,
            reviewed: (0.0, 1.0),
            snapped: None,
        })
    }

    fn current(&self) -> &dyn Method {
        match &self.plan {
            Plan::InCharge(method) => &**method,
            _ => &*self.first_order,
        }
    }

    /// The steps that are still needed at the rate since the last review. An early rate is poor
    /// evidence, so the forecast is at most 3 times the steps taken.
    fn forecast(&mut self) -> f64 {
        let Some(value) = self.first_order.value() else { return 100.0 };
        let (then, before) = self.reviewed;
        let now = self.measure.estimate(self.first_order.point(), value).min(before);
        self.reviewed = (self.steps, now);
        let rate = (before / now).ln() / (self.steps - then);
        ((now / self.tolerance).ln() / rate).min(3.0 * self.steps)
    }

    /// What one first-order step costs.
    fn step_cost(&self) -> f64 {
        let matrix = self.lcp.operator().matrix();
        let products = matrix.stored().len() as f64 * if is_sparse(self.lcp) { 6.0 } else { 2.0 };
        products + 100.0 * matrix.rows() as f64 + 5000.0
    }

    /// Hands over if `factorizations` cost less than `steps` first-order steps.
    fn hand_over_if_cheaper(&mut self, factorizations: f64, steps: f64) -> Result<(), Error> {
        let (x, step_cost) = (self.first_order.point(), self.step_cost());
        let cheap_to_plan = !is_sparse(self.lcp) || x.len() <= 200;
        // A large factorisation costs more than the ordering that tells its cost.
        let worth_planning = self.steps >= 0.5 * ORDERING
            && (ORDERING * step_cost < 0.3 * TRIFLE
                || steps > 2.0 * ORDERING * (factorizations + 1.0));
        if matches!(self.plan, Plan::NotYet) && (cheap_to_plan || worth_planning) {
            let planned =
                InteriorPoint::new(self.lcp.operator(), self.lcp.bounds(), x, self.memory);
            self.plan = planned.map_or(Plan::Never, |method| Plan::Ready(Box::new(method)));
        }
        self.plan = match std::mem::replace(&mut self.plan, Plan::Never) {
            Plan::Ready(mut method) if factorizations * method.step_cost() < steps * step_cost => {
                tracing::debug!(iteration = self.steps, "factorising is now the cheaper way");
                method.start_at(x)?;
                Plan::InCharge(method)
            }
            plan => plan,
        };
        Ok(())
    }
}

impl Method for Handover<'_> {
    fn name(&self) -> &str {
        self.current().name()
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let undecided = matches!(self.plan, Plan::NotYet | Plan::Ready(_));
        if undecided && (self.steps == 0.0 || self.steps >= 1.5 * self.reviewed.0 + 10.0) {
            let forecast = self.forecast();
            self.hand_over_if_cheaper(FACTORIZATIONS, forecast)?;
        }
        if let Plan::InCharge(method) = &mut self.plan {
            if method.step(f)? == Step::Moved {
                return Ok(Step::Moved);
            }
            self.plan = Plan::Never;
        }
        self.steps += 1.0;
        let step = self.first_order.step(f);
        let failed = matches!(step, Ok(Step::Stuck) | Err(Error::NotFinite { .. }));
        let Some(start) = self.sweeping_from.take_if(|_| failed) else { return step };
        let (x, value) = (self.first_order.point(), self.first_order.value());
        let useful =
            step.is_ok() && value.is_some_and(|value| self.measure.estimate(x, value) < 1.0);
        self.first_order = super::equilibrated_anderson(self.lcp, if useful { x } else { start })?;
        self.first_order.step(f)
    }

    fn point(&self) -> &[f64] {
        self.snapped.as_deref().unwrap_or_else(|| self.current().point())
    }

    fn value(&self) -> Option<&[f64]> {
        self.current().value().filter(|_| self.snapped.is_none())
    }

    fn quantities(&self, report: &mut dyn FnMut(&'static str, f64)) {
        self.current().quantities(report);
    }

    /// Solves on the active set if that adds little to the cost. Otherwise only puts on its bound
    /// each variable that F holds there.
    fn polish(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        // Many steps mean a matrix so ill-conditioned that a small residual leaves a larger error.
        let trifle = if self.steps > ORDERING { TRIFLE / self.step_cost() } else { 0.0 };
        self.hand_over_if_cheaper(1.0, trifle.clamp(0.25 * self.steps, 4.0 * self.steps))?;
        if let Plan::InCharge(method) = &mut self.plan {
            return method.polish(f);
        }
        let (x, bounds) = (self.first_order.point(), self.lcp.bounds());
        let Some(value) = self.first_order.value() else { return Ok(false) };
        let (mut snapped, scales) = (x.to_vec(), self.lcp.operator().equilibration(bounds));
        let inputs = [value, &scales, bounds.lower(), bounds.upper()];
        varineq_kernels::vector::update(&mut snapped, inputs, |x, [f, d, lower, upper]| {
            match x - d * d * f {
                target if target <= lower => lower,
                target if target >= upper => upper,
                _ => x,
            }
        });
        self.snapped = (snapped != x).then_some(snapped);
        Ok(self.snapped.is_some())
    }

    fn remark(&self) -> Option<&str> {
        self.first_order.remark()
    }
}
