//! The third stage of a solve: which methods to try, in which form, and when to leave each.

mod costs;
mod form;
pub(crate) mod least_norm;
mod outlook;
mod rescaling;
mod table;

use varineq_diagnostics::Measure;
use varineq_methods::run::{Certifier, Ending, Goal, Run};
use varineq_methods::{Method, Oracle};

use self::form::form;
use self::outlook::Outlook;
use self::rescaling::Rescaling;
use self::table::{Origin, Stage, Until};
use crate::catalog::{self, MethodInfo, Setup, Used};
use crate::experiment::Perturbed;
use crate::footprint;
use crate::model::Model;
use crate::options::Options;
use crate::reformulate::{Reformulated, through};
use crate::{Error, Solution};

/// The user's choice of method, for any model that the solve comes to.
#[derive(Clone, Copy)]
pub(crate) struct Planner<'a> {
    options: &'a Options,
    /// `None` for `auto`.
    named: Option<&'static MethodInfo>,
    /// A slope that is typical of F.
    slope: f64,
    /// The longest rest that any stage is allowed.
    patience: u64,
    used: &'a Used,
}

/// The stages for one model, while they are being followed.
struct Plan<'a, 'r, 'm> {
    planner: &'a Planner<'a>,
    model: &'a Model<'a>,
    run: &'a mut Run<'r>,
    certifier: Certifier<'m>,
    outlook: Outlook<'a>,
    rescaling: Rescaling,
}

impl<'a> Planner<'a> {
    pub fn new(options: &'a Options, slope: f64, used: &'a Used) -> Result<Self, Error> {
        Ok(Self { options, named: options.named()?, slope, patience: u64::MAX, used })
    }

    /// Under noise the regularised method is itself the way to the solution of least norm.
    pub fn continues_in_alpha(&self) -> bool {
        let regularizes = self.named.is_some_and(|info| info.name == "regularized-extragradient");
        self.options.least_norm && !(regularizes && self.options.constants().noise.is_some())
    }

    /// Follows the plan for `model`, and has its best point certified.
    pub fn solve(
        &self,
        run: &mut Run<'_>,
        model: &Model<'_>,
        f: &mut Oracle<'_>,
        measure: &mut dyn Measure,
        goal: Goal,
        start: &[f64],
    ) -> Result<Solution, Error> {
        let alone = self.named.map(|info| [Stage::alone(info.name)]);
        let stages = alone.as_ref().map_or(table::auto(&model.class), |stage| &stage[..]);
        let mut inside = start.to_vec();
        model.set.project(&mut inside);
        let mut plan = Plan {
            planner: self,
            model,
            certifier: Certifier::new(
                measure,
                goal,
                run.method().unwrap_or(&self.options.method),
                &inside,
            ),
            run,
            outlook: Outlook::new(model, f.operator(), self.options, goal.tolerance),
            rescaling: Rescaling::new(self.slope),
        };
        let ending = plan.follow(stages, f, start)?;
        plan.certifier.certify(run, f, ending)
    }
}

impl Plan<'_, '_, '_> {
    fn follow(
        &mut self,
        stages: &[Stage],
        f: &mut Oracle<'_>,
        start: &[f64],
    ) -> Result<Ending, Error> {
        let (mut ending, mut exhausted) = (Ending::Stalled, Vec::new());
        for stage in stages {
            let mut point =
                if stage.origin == Origin::Start { start } else { self.certifier.best() }.to_vec();
            let attempt = (stage.method, point.clone());
            let taken = self.run.stopped().is_none()
                && !exhausted.contains(&attempt)
                && self.run.attempt(|| Ok::<_, Error>((stage.condition)(&mut self.outlook)))?
                    == Some(true);
            if !taken {
                continue;
            }
            while let Some(ended) = self.take(stage, f, &mut point)? {
                ending = ended;
                if !self.rescaling.calls_for_repeat(&ending, self.model, f, &point)? {
                    break;
                }
            }
            match ending {
                Ending::Passed => return self.finish_exactly(f).map(|()| ending),
                Ending::Refuted | Ending::NoiseLevel => return Ok(ending),
                Ending::Stalled if stage.until == Until::Missed => {
                    self.certifier.correct_estimate()
                }
                Ending::Stalled if self.certifier.review(f)? => return Ok(ending),
                Ending::Left => {}
                _ => exhausted.push(attempt),
            }
        }
        Ok(self.run.stopped().filter(|_| ending != Ending::Passed).map_or(ending, Ending::Stopped))
    }

    /// Runs one stage from `point`, and leaves its last point there. `None` if the method could
    /// not start: the time ran out, or it is a part of `auto` that does not suit the problem.
    fn take(
        &mut self,
        stage: &Stage,
        f: &mut Oracle<'_>,
        point: &mut [f64],
    ) -> Result<Option<Ending>, Error> {
        let Self { planner, model, run, certifier, outlook, rescaling } = self;
        let info = catalog::find(stage.method)?;
        match footprint::check(&model.class, point.len(), Some(info.name)) {
            // The steps that have been taken are not thrown away.
            Err(shortage) if run.method().is_some() => {
                tracing::warn!("a stage is left out: {shortage}");
                return Ok(None);
            }
            checked => checked?,
        }
        let Some(form) = run.attempt(|| {
            form(info, (planner.named.is_none(), planner.options), (model, point), rescaling)
        })?
        else {
            return Ok(None);
        };
        let outer = form.as_ref().map(|form| form.model(model)).transpose()?;
        let built = run.attempt(|| {
            let build = |model, start: &[f64], f: &mut Oracle<'_>| {
                let (memory, used) = (planner.options.memory, planner.used);
                info.build(&mut Setup { operator: f.operator(), model, start, memory, used })
            };
            let (Some(form), Some(outer)) = (&form, &outer) else {
                let analyzed = (info.name == "interior-point").then(|| outlook.take_analysis());
                return match analyzed.flatten() {
                    Some(mut method) => method.start_at(point).map(|()| method as Box<dyn Method>),
                    None => build(model, point, f),
                };
            };
            let scratch = &mut vec![0.0; point.len()];
            let method = through(&**form, f, scratch, |f| build(outer, &form.start(point), f))?;
            Ok(Box::new(Reformulated::new(&**form, method, point.len())) as _)
        });
        let mut method = match built {
            Ok(Some(method)) => method,
            Err(Error::Missing { .. }) if planner.named.is_none() => return Ok(None),
            other => return other.map(|_| None),
        };
        if let Some(noise) = planner.options.perturbation.clone() {
            method = Box::new(Perturbed::new(method, noise, model.variables())?);
        }
        let leave = &mut |steps, measure, x: &[f64], f: &mut Oracle<'_>| {
            let pays = stage.until == Until::FactorizingPays && outlook.factorizing_pays(measure);
            Ok(pays || rescaling.review(steps, model, f, x)?)
        };
        let watch = info.watch.within(planner.patience);
        let ending = match run.follow(&mut *method, f, certifier, watch, leave) {
            Err(Error::Missing { .. }) if planner.named.is_none() => return Ok(None),
            ending => ending?,
        };
        tracing::debug!(method = info.name, "the stage has ended: {ending:?}");
        point.copy_from_slice(method.point());
        Ok(Some(ending))
    }

    /// Makes a first-order solution exact, by a solve on its active set.
    fn finish_exactly(&mut self, f: &mut Oracle<'_>) -> Result<(), Error> {
        let wanted = self.planner.named.is_none() && self.run.stopped().is_none();
        let pays =
            self.run.attempt(|| Ok::<_, Error>(wanted && self.outlook.exact_finish_pays()))?;
        if let (Some(true), Some(mut method)) = (pays, self.outlook.take_analysis()) {
            method.start_at(self.certifier.best())?;
            self.run.polish(&mut *method, f, &mut self.certifier)?;
        }
        Ok(())
    }
}
