//! Following the stages of the table.

use varineq_diagnostics::Measure;
use varineq_methods::run::{Certifier, Ending, Goal, Run};
use varineq_methods::{Method, Oracle};

use super::form::{form, other_problem};
use super::outlook::Outlook;
use super::rescaling::Rescaling;
use super::table::{self, Origin, Problem, Stage, Until};
use crate::catalog::{MethodInfo, Setup, Used};
use crate::footprint;
use crate::instance::Instance;
use crate::lowered::Lowered;
use crate::objector;
use crate::options::Options;
use crate::perturbation::Perturbed;
use crate::reformulate::{Reformulated, through};
use crate::sampling::Sampled;
use crate::specialist::{Course, Specialist};
use crate::{Error, Solution};

const NO_COMMON_POINT: &str =
    "no point was found at which all rows hold; at a solution of the square part of the model";

/// The user's choice of method, for any instance that the solve comes to.
#[derive(Clone, Copy)]
pub(crate) struct Planner<'a> {
    pub(super) options: &'a Options,
    /// `None` for `auto`.
    pub(super) named: Option<&'static MethodInfo>,
    /// A slope that is typical of F.
    pub(super) slope: f64,
    /// The longest rest that any stage is allowed.
    pub(super) patience: u64,
    /// Whether a start that is a solution already gets one step. Without it the answer would not follow
    /// a small change of the data, and differences through a solve would be 0.
    pub(super) refines: bool,
    pub(super) used: &'a Used,
    pub(super) lowered: Option<&'a Lowered<'a>>,
}

/// The point from which a method is built.
#[derive(Clone, Copy)]
enum Begin<'p> {
    At(&'p [f64]),
    AtSolution(&'p [f64]),
}

/// The stages for one instance, while they are being followed.
struct Plan<'a, 'r, 'm> {
    planner: &'a Planner<'a>,
    instance: &'a Instance<'a>,
    run: &'a mut Run<'r>,
    certifier: Certifier<'m>,
    outlook: Outlook<'a>,
    rescaling: Rescaling,
    /// The start, moved into the set.
    inside: Vec<f64>,
}

impl<'a> Planner<'a> {
    pub fn new(
        options: &'a Options,
        slope: f64,
        used: &'a Used,
        is_function: bool,
        lowered: Option<&'a Lowered<'a>>,
    ) -> Result<Self, Error> {
        let named = options.named()?;
        let refines = is_function && named.is_none() && !options.least_norm;
        Ok(Self { options, named, slope, patience: u64::MAX, refines, used, lowered })
    }

    /// Under noise the regularised method is itself the way to the solution of least norm.
    pub fn continues_in_alpha(&self) -> bool {
        let regularizes = self.named.is_some_and(|info| info.abilities.regularizes);
        self.options.least_norm && !(regularizes && self.options.constants().noise.is_some())
    }

    pub fn is_led_by(&self, specialist: &dyn Specialist) -> bool {
        self.named.is_none_or(|info| specialist.knows(info.name))
    }

    /// Follows the stages of a `specialist` from a `start` in the set, and has the best point certified.
    pub fn follow_specialist(
        &self,
        specialist: &dyn Specialist,
        run: &mut Run<'_>,
        f: &mut Oracle<'_>,
        measure: &mut dyn Measure,
        goal: Goal,
        start: &[f64],
    ) -> Result<Solution, Error> {
        let (certifier, memory) =
            (run.certifier(measure, goal, &self.options.method, start), self.options.memory);
        let has_start = self.lowered.is_some_and(|own| own.prefers_start);
        let mut course = Course {
            run,
            certifier,
            f,
            ending: Ending::Stalled,
            least: f64::INFINITY,
            has_start,
            memory,
        };
        specialist.lead(self.named.map_or("auto", |info| info.name), &mut course)?;
        let Course { certifier, ending, .. } = course;
        run.certify(certifier, f, ending)
    }

    /// Follows the plan for `instance`, and has its best point certified.
    pub fn solve(
        &self,
        run: &mut Run<'_>,
        instance: &Instance<'_>,
        f: &mut Oracle<'_>,
        measure: &mut dyn Measure,
        goal: Goal,
        start: &[f64],
    ) -> Result<Solution, Error> {
        let alone = self.named.map(Stage::alone);
        let first = if alone.is_some() { alone.as_slice() } else { table::auto(instance) };
        // A method that is asked for by name gets its turns at the side conditions too.
        let is_own = |stage: &&Stage| {
            self.named.is_none_or(|info| info.name == stage.method.name && instance.sides.is_some())
        };
        let stages = first.iter().chain(table::LAST_RESORTS.iter().filter(is_own));
        let mut inside = start.to_vec();
        instance.set.project(&mut inside);
        let has_start = self.lowered.map_or(self.options.start.is_some(), |own| own.prefers_start);
        let objector = instance.players.map(|players| {
            objector::new(players, goal.tolerance, instance.length, self.options.memory)
        });
        let mut plan = Plan {
            planner: self,
            instance,
            certifier: run
                .certifier(measure, goal, run.method().unwrap_or(&self.options.method), &inside)
                .objecting(objector),
            run,
            outlook: Outlook::new(
                instance,
                f.operator(),
                (&inside, has_start),
                self.options,
                goal.tolerance,
            )?,
            rescaling: Rescaling::new(self.slope),
            inside,
        };
        let mut ending = plan.follow(stages.clone(), f, start)?;
        for start in self.lowered.iter().flat_map(|own| &own.starts[1..]) {
            if matches!(
                ending,
                Ending::Stalled
                    | Ending::Stationary
                    | Ending::Blocked(_)
                    | Ending::RanOff(_)
                    | Ending::NotFinite(_)
            ) {
                plan.inside.clone_from(start);
                ending = plan.follow(stages.clone(), f, start)?;
            }
        }
        let certifier = plan.certifier;
        run.certify(certifier, f, ending)
    }
}

impl Plan<'_, '_, '_> {
    fn follow<'s>(
        &mut self,
        stages: impl Iterator<Item = &'s Stage>,
        f: &mut Oracle<'_>,
        start: &[f64],
    ) -> Result<Ending, Error> {
        let (mut last, mut exhausted, mut point) = (Ending::Stalled, Vec::new(), start.to_vec());
        self.instance.sides.inspect(|sides| drop(sides.breach.take()));
        for stage in stages {
            match stage.origin {
                Origin::Start => start.clone_into(&mut point),
                Origin::Best => self.certifier.best().clone_into(&mut point),
                Origin::Last => {}
            }
            let attempt = (std::ptr::from_ref(stage.method), stage.problem, point.clone());
            let taken = self.run.stopped().is_none()
                && !is_blocked(self.instance, stage)
                && !exhausted.contains(&attempt)
                && self.run.attempt(|| Ok::<_, Error>((stage.condition)(&self.outlook)))?
                    == Some(true);
            if !taken {
                continue;
            }
            let mut ending = last.clone();
            while let Some(ended) = self.take(stage, f, &mut point)? {
                ending = ended;
                if !self.rescaling.calls_for_repeat(&ending, self.instance, f, &point)? {
                    break;
                }
            }
            let ending = self.escape(f, &mut point)?.unwrap_or(ending);
            match ending {
                Ending::Passed if self.run.iterations() == 0 => {
                    return self.refine(f).map(|()| ending);
                }
                Ending::Passed => return self.finish_exactly(f).map(|()| ending),
                Ending::Refuted | Ending::NoiseLevel => return Ok(ending),
                Ending::Stalled if stage.until == Until::Missed => {
                    self.certifier.correct_estimate()
                }
                Ending::Stalled if self.certifier.review(f)? => return Ok(ending),
                Ending::Left => {}
                Ending::Stopped(_) => {}
                _ if self.planner.named.is_some() => {}
                _ => {
                    exhausted.push(attempt);
                    self.outlook.note_failure(f.operator(), &self.inside, self.certifier.best())?;
                }
            }
            if stage.problem == Problem::Stated {
                last = ending;
            }
        }
        let breach = self.instance.sides.and_then(|sides| sides.breach.take());
        let blocked = breach.map(|breach| Ending::Blocked(format!("{NO_COMMON_POINT}, {breach}")));
        Ok(self.run.stopped().map(Ending::Stopped).or(blocked).unwrap_or(last))
    }

    /// Leads the players away from the stationary points that they come to, and leaves the last point in `point`.
    fn escape(&mut self, f: &mut Oracle<'_>, point: &mut [f64]) -> Result<Option<Ending>, Error> {
        let mut ending = None;
        while let Some(deviation) = self.certifier.take_deviation()
            && self.planner.named.is_none()
            && self.run.stopped().is_none()
        {
            point.copy_from_slice(&deviation);
            ending = self.take(&table::ESCAPE, f, point)?;
        }
        Ok(ending)
    }

    /// Runs one stage from `point`, and leaves its last point there. `None` if the method could not start.
    fn take(
        &mut self,
        stage: &Stage,
        f: &mut Oracle<'_>,
        point: &mut [f64],
    ) -> Result<Option<Ending>, Error> {
        let (info, start) = (stage.method, point.to_vec());
        self.with_method((info, stage.problem), Begin::At(&start), f, |plan, method, f| {
            let Self { planner, instance, run, certifier, outlook, rescaling, .. } = plan;
            let leave = &mut |steps, measure, x: &[f64], f: &mut Oracle<'_>| {
                outlook.least = outlook.least.min(measure);
                let pays = stage.until == Until::FactorizingPays && outlook.note_step(measure);
                Ok(pays
                    || is_blocked(instance, stage)
                    || rescaling.review(steps, instance, f, x)?)
            };
            let mut watch = info.abilities.watch.within(planner.patience);
            if info.is_published() && !planner.options.least_norm {
                watch = run.patient(watch);
            }
            let ending = run.follow(method, f, certifier, watch, leave)?;
            tracing::debug!(method = info.name, "the stage has ended: {ending:?}");
            point.copy_from_slice(method.point());
            Ok(ending)
        })
    }

    /// Builds a method in the form that suits it, and does `job` with it. `None` if it could not start:
    /// the time ran out, or it is a part of `auto` that does not suit the problem.
    fn with_method<T>(
        &mut self,
        (info, problem): (&MethodInfo, Problem),
        begin: Begin<'_>,
        f: &mut Oracle<'_>,
        job: impl FnOnce(&mut Self, &mut dyn Method, &mut Oracle<'_>) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        let (planner, instance) = (self.planner, self.instance);
        let (point, refines) = match begin {
            Begin::At(point) => (point, false),
            Begin::AtSolution(point) => (point, true),
        };
        match footprint::check(&instance.class, point.len(), Some(info)) {
            // The steps that have been taken are not thrown away.
            Err(shortage) if self.run.method().is_some() => {
                tracing::warn!("a stage is left out: {shortage}");
                return Ok(None);
            }
            checked => checked?,
        }
        let form = self.run.attempt(|| match problem {
            Problem::Stated => form(
                info,
                (planner.named.is_none(), planner.options),
                instance,
                &mut self.rescaling,
            ),
            _ => other_problem(problem, instance, point),
        })?;
        let Some(form) = form.filter(|form| form.is_some() || problem == Problem::Stated) else {
            return Ok(None);
        };
        let outer = form.as_ref().map(|form| form.instance(instance)).transpose()?;
        let analysis = form.is_none().then_some(&self.outlook.costs.analysis);
        let sampling = planner.options.sampling.as_ref();
        let mut samples = sampling.map(|sampling| sampling.begin(point.len())).transpose()?;
        let built = self.run.attempt(|| {
            let mut build = |instance, start: &[f64], f: &mut Oracle<'_>| {
                let (memory, used) = (planner.options.memory, planner.used);
                let operator = samples.as_mut().map_or(f.operator(), |samples| samples);
                let is_auto = planner.named.is_none();
                info.build(&mut Setup {
                    operator,
                    instance,
                    start,
                    refines,
                    is_auto,
                    analysis,
                    memory,
                    used,
                    factory: planner.options.factory.as_ref(),
                })
            };
            let (Some(form), Some(outer)) = (&form, &outer) else {
                return build(instance, point, f);
            };
            let scratch = &mut vec![0.0; point.len()];
            let start = match refines {
                true => {
                    f.evaluate(point, scratch).map(|()| form.start_at_solution(point, scratch))?
                }
                false => form.start(point),
            };
            let method = through(&**form, f, scratch, |f| build(outer, &start, f))?;
            Ok(Box::new(Reformulated::new(&**form, method, point.len())) as _)
        });
        let done = built.and_then(|built| {
            let Some(mut method) = built else { return Ok(None) };
            if let Some(noise) = planner.options.perturbation.clone() {
                method = Box::new(Perturbed::new(method, noise, instance.variables())?);
            }
            if let Some(samples) = samples {
                method = Box::new(Sampled::new(method, samples, planner.options.factory.is_some()));
            }
            job(self, &mut *method, f).map(Some)
        });
        match done {
            Err(Error::Missing { .. }) if planner.named.is_none() => Ok(None),
            done => done,
        }
    }

    /// Takes one step from a start that has passed.
    fn refine(&mut self, f: &mut Oracle<'_>) -> Result<(), Error> {
        let is_wanted = self.planner.refines && self.run.stopped().is_none();
        let info = || Ok::<_, Error>(is_wanted.then(|| table::refinement(&self.outlook)));
        if let Some(info) = self.run.attempt(info)?.flatten() {
            let start = self.certifier.best().to_vec();
            self.with_method(
                (info, Problem::Stated),
                Begin::AtSolution(&start),
                f,
                |plan, method, f| plan.run.refine(method, f, &mut plan.certifier),
            )?;
        }
        Ok(())
    }

    /// Makes a first-order solution exact, by a solve on its active set.
    fn finish_exactly(&mut self, f: &mut Oracle<'_>) -> Result<(), Error> {
        let wanted = self.planner.named.is_none() && self.run.stopped().is_none();
        let pays =
            self.run.attempt(|| Ok::<_, Error>(wanted && self.outlook.exact_finish_pays()))?;
        if let (Some(true), Some(mut method)) = (pays, self.outlook.costs.analysis.of_matrix.take())
        {
            method.start_at(self.certifier.best())?;
            self.run.polish(&mut *method, f, &mut self.certifier)?;
        }
        Ok(())
    }
}

/// Whether the `stage` can only solve the square problem again, whose solution has broken a side condition.
fn is_blocked(instance: &Instance<'_>, stage: &Stage) -> bool {
    stage.problem == Problem::Stated
        && instance.sides.is_some_and(|sides| sides.breach.borrow().is_some())
}
