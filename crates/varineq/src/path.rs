//! The one path through a solve: model, reformulate, plan, run, certify.

use varineq_geometry::Error as Invalid;
use varineq_methods::Oracle;
use varineq_methods::run::Run;

use crate::catalog::Used;
use crate::distance::Metric;
use crate::instance::{Class, Instance};
use crate::lowered::{Lowered, Sides};
use crate::options::Options;
use crate::plan::{Planner, least_norm};
use crate::reformulate::{Multipliers, Normalization, Outer, Reformulation, typical_slope};
use crate::{Error, Operator, Set, Solution, footprint, measure};

/// A problem as the user has stated it.
pub(crate) struct Statement<'a> {
    pub operator: &'a mut dyn Operator,
    pub set: &'a dyn Set,
    pub class: Class,
    /// Whether F came as a function or as formulas, even if it has turned out to be affine.
    pub is_function: bool,
    pub multipliers: Option<&'a Multipliers>,
    pub lowered: Option<&'a Lowered<'a>>,
}

/// The point found is x, followed by any multipliers.
pub(crate) fn solve(
    mut run: Run<'_>,
    options: &Options,
    Statement { operator, set, class, is_function, multipliers, lowered }: Statement<'_>,
) -> Result<Solution, Error> {
    footprint::check(&class, multipliers.map_or(set.dim(), Reformulation::dim), None)?;
    let starts = lowered.map_or(options.start.as_slice(), |lowered| &lowered.starts);
    let given = starts.first().cloned();
    let sides = lowered.and_then(|lowered| lowered.presolved).map(Sides::new);
    let players = lowered.and_then(|lowered| lowered.players);
    let specialist = lowered.and_then(|lowered| lowered.specialist);
    if (players.is_some() || specialist.is_some()) && options.least_norm {
        return Err(Error::Missing {
            method: "least_norm",
            need: "an operator on a set, a matrix on a box or a zero-sum matrix game".into(),
        });
    }
    let stated = Instance {
        class,
        set,
        metric: Metric { distance: &options.distance, set, multipliers: None },
        parameters: specialist
            .iter()
            .fold(options.constants(), |given, own| given.or(&own.constants(&options.distance))),
        length: Invalid::check_positive("the typical length", options.length)?,
        constraints: None,
        sides: sides.as_ref(),
        players,
    };
    let needs_slope = options.least_norm || multipliers.is_some() || set.has_term();
    let mut counted = Oracle::new(operator);
    let slope = if needs_slope { typical_slope(counted.operator(), &stated)? } else { 1.0 };
    let probes = counted.evaluations();

    let normalization = match (&stated.class, multipliers) {
        (Class::Game(payoffs), None) if !fixes_operator(options)? => {
            // A power of 2 changes no step, but it would change the quantities that are shown.
            let shown = options.recording.as_ref().is_some_and(|recording| recording.quantities);
            Normalization::new(payoffs, !shown)?
        }
        _ => None,
    };
    let unit = normalization.as_ref().map_or(1.0, |normalization| normalization.unit);
    let reformulation = (multipliers.map(|multipliers| multipliers as &dyn Reformulation))
        .or(normalization.as_ref().map(|normalization| normalization as _));
    let (mut scratch, mut outer);
    let (instance, operator, start): (_, &mut dyn Operator, _) = match reformulation {
        Some(reformulation) => {
            scratch = vec![0.0; set.dim()];
            outer = Outer { reformulation, inner: operator, scratch: &mut scratch };
            let start = given.map(|start| reformulation.start(&start));
            (reformulation.instance(&stated)?, &mut outer, start)
        }
        None => (stated, operator, given),
    };
    if let Some(start) = &start {
        let fits = start.len() == instance.set.dim();
        Invalid::check_vector("the start", start, if fits { start.len() } else { set.dim() })?;
    }
    let f = &mut Oracle::new(operator);
    f.charge(probes);

    let (slope, goal) = (slope / unit, run.goal().in_units_of(unit));
    let used = Used::default();
    let planner = Planner::new(options, slope, &used, is_function, lowered)?;
    let prepared = run.attempt(|| {
        let start = start.clone().map_or_else(|| instance.default_start(f.operator()), Ok)?;
        let measure = match &options.sampling {
            Some(sampling) if !sampling.has_exact => Box::new(measure::Unknown),
            _ if let Some(specialist) = specialist => specialist.measure(),
            _ => measure::of(&instance, f.operator(), slope, (goal.tolerance, options.memory))?,
        };
        Ok::<_, Error>((measure, start))
    })?;
    let Some((mut measure, start)) = prepared else {
        let mut x = start.unwrap_or_else(|| vec![0.0; instance.set.dim()]);
        instance.set.project(&mut x);
        return Ok(run.abandon(&options.method, x, f));
    };
    let mut solution = if planner.continues_in_alpha() {
        least_norm::solve(&planner, &mut run, &instance, f, &mut *measure, goal, start)?
    } else if let Some(specialist) = specialist.filter(|own| planner.is_led_by(*own)) {
        planner.follow_specialist(specialist, &mut run, f, &mut *measure, goal, &start)?
    } else {
        planner.solve(&mut run, &instance, f, &mut *measure, goal, &start)?
    };
    solution.residual *= unit;
    if run.method().is_some() {
        let unused = options.parameters.given().filter(|key| !used.borrow().contains(key));
        solution.unused_parameters = unused.map(String::from).collect();
    }
    Ok(run.finish(solution, f))
}

/// Whether a named method is given, or may have, numbers that hold for F exactly as it is stated.
fn fixes_operator(options: &Options) -> Result<bool, Error> {
    let given = options.constants().have_units()
        || options.perturbation.is_some()
        || options.sampling.is_some()
        || options.factory.is_some();
    Ok(given && options.named()?.is_some())
}
