//! A traffic problem and its answer.

use std::ops::ControlFlow;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use varineq::geometry::Error as Invalid;
use varineq::methods::Oracle;
use varineq::methods::run::{Run, Watch};
use varineq::{Operator, Progress, Settings, Solution};
use varineq_kernels::memory;

use crate::classes::{ClassCosts, Traces, add_classes};
use crate::demand::Demand;
use crate::gap::RelativeGap;
use crate::origins::Origins;
use crate::rounds::{Rounds, State};
use crate::subproblem::Inner;
use crate::{Class, Error, LinkCosts, Network, Trips};

/// The bytes for each origin and node: 4 for its tree, and as measured for the flows off it and the pairs.
const TREE: f64 = 8.0;
/// The bytes for each link and class.
const LINK: f64 = 300.0;
/// The flow at which an empty link is first priced, as a fraction of the trips of an origin.
const TRICKLE: f64 = 1e-3;
/// The rounds without progress after which a solve has stalled.
const PATIENCE: u64 = 20;

type Observer<'a> = Box<dyn FnMut(&Progress<'_>) -> ControlFlow<()> + 'a>;

/// Trips on a network, with the options of a solve. An iteration is one round of shortest routes.
pub struct Assignment<'a> {
    network: &'a Network,
    demand: Demand,
    settings: Settings,
    inner: Inner,
    observers: Vec<Observer<'a>>,
    pulse: Box<dyn FnMut(f64) + 'a>,
}

impl std::fmt::Debug for Assignment<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Assignment").field("settings", &self.settings).finish_non_exhaustive()
    }
}

/// The outcome of an [`Assignment`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Traffic {
    /// The status and the counts. The point is the link flows, the measure is the relative gap
    /// over all routes of the network (the largest of any class), and the residual is the excess cost of all trips together.
    pub solution: Solution,
    /// The cost of each link at those flows, without the charges of any [`Class`]. That of a closed one is infinite.
    pub costs: Vec<f64>,
    /// What a trip between two different zones costs above its shortest route, on average.
    pub average_excess_cost: f64,
    /// For each class, its flow on each link.
    #[serde(default)]
    pub class_flows: Vec<Vec<f64>>,
    /// For each class, its cost of each link.
    #[serde(default)]
    pub class_costs: Vec<Vec<f64>>,
    /// For a system optimum, the toll on each link that makes it an equilibrium, in units of time. The
    /// costs do not include it, and the gap does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tolls: Option<Vec<f64>>,
    /// For each class, the trips that were [left out](Class::drop_unserved).
    #[serde(default)]
    pub dropped: Vec<Vec<Trips>>,
}

impl Traffic {
    /// The flow on each link.
    pub fn flows(&self) -> &[f64] {
        &self.solution.x
    }
}

impl<'a> Assignment<'a> {
    /// Refuses trips between zones that no route joins. Trips within a zone use no link.
    pub fn new(network: &'a Network, trips: &[Trips]) -> Result<Self, Error> {
        Self::for_classes(network, &[Class::new(trips)])
    }

    /// The same for several classes of user. Observers then see the link flows of one class after another.
    pub fn for_classes(network: &'a Network, classes: &[Class<'_>]) -> Result<Self, Error> {
        Ok(Self {
            network,
            demand: Demand::new(network, classes)?,
            pulse: Box::new(|_| ()),
            settings: Settings::new(),
            inner: Inner::Newton,
            observers: Vec::new(),
        })
    }

    /// Sets the tolerance for the relative gap, and the limits.
    #[must_use]
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Adds an observer, which is called after each round and can interrupt the solve.
    #[must_use]
    pub fn observe(mut self, observer: impl FnMut(&Progress<'_>) -> ControlFlow<()> + 'a) -> Self {
        self.observers.push(Box::new(observer));
        self
    }

    /// Whether the general `anderson` method solves every round's subproblem. It is slower.
    #[doc(hidden)]
    #[must_use]
    pub fn by_anderson(self, anderson: bool) -> Self {
        Self { inner: if anderson { Inner::Anderson } else { Inner::Newton }, ..self }
    }

    /// Has `pulse` told, many times in a long round, of the share of the origins that have been searched.
    #[doc(hidden)]
    #[must_use]
    pub fn pulse(self, pulse: impl FnMut(f64) + 'a) -> Self {
        Self { pulse: Box::new(pulse), ..self }
    }

    /// Finds the equilibrium for `costs`: [`LinkCosts`], or any operator from
    /// link flows to link costs that are not negative. It should be monotone, and need not be
    /// symmetric. It must be finite at the flows of shortest routes, and at slightly greater ones.
    pub fn solve(&mut self, mut costs: impl Operator) -> Result<Traffic, Error> {
        Invalid::check_size("the vector of costs", costs.dim(), self.network.links().len())?;
        let solution = self.run(&mut costs)?;
        self.account(solution, &mut costs)
    }

    /// Finds the flows of least total cost: the equilibrium if each user also paid for the delay to others.
    pub fn solve_system_optimum(&mut self, mut costs: LinkCosts<'_>) -> Result<Traffic, Error> {
        let links = self.network.links();
        Invalid::check_size("the vector of costs", costs.dim(), links.len())?;
        costs.check_convex()?;
        let marginal = varineq::try_from_fn(links.len(), |flows, out| {
            costs.evaluate(flows, out)?;
            out.iter_mut().zip(costs.tolls(flows)).for_each(|(cost, toll)| *cost += toll);
            Ok::<_, varineq::operators::Failure>(())
        });
        let solution = self.run(marginal)?;
        let traffic = self.account(solution, &mut costs)?;
        Ok(Traffic { tolls: Some(costs.tolls(traffic.flows()).collect()), ..traffic })
    }

    /// The point found has the flows of one class after another.
    fn run(&mut self, mut common: impl Operator) -> Result<Solution, Error> {
        let (network, demand) = (self.network, &self.demand);
        let mut run = Run::new(self.settings.clone(), Instant::now())?.observe(&mut self.observers);
        let dim = network.links().len() * demand.weights.len();
        memory::check(
            TREE * demand.sources.len() as f64 * network.nodes() as f64 + LINK * dim as f64,
        )
        .map_err(Error::short_of)?;
        let mut costs = ClassCosts::new(&mut common, network, demand);
        let state = State {
            network,
            inner: self.inner,
            origins: Origins::new(network, demand).into(),
            least: Default::default(),
        };
        let trickle = TRICKLE * demand.total / demand.sources.len().max(1) as f64;
        let (f, measure) =
            (&mut Oracle::new(&mut costs), &mut RelativeGap::new(&state, run.goal()));
        Ok(match run.attempt(|| Rounds::new(&state, f, trickle, &mut *self.pulse))? {
            Some(mut method) => {
                run.solve(&mut method, f, measure, Watch::FIRST_ORDER.within(PATIENCE))?
            }
            None => run.abandon(self.inner.name(), vec![0.0; dim], f),
        })
    }

    fn account(&self, mut solution: Solution, common: &mut dyn Operator) -> Result<Traffic, Error> {
        let (links, Demand { weights, dropped, total, .. }) = (self.network.links(), &self.demand);
        let (flows, mut costs) =
            (std::mem::replace(&mut solution.x, vec![0.0; links.len()]), vec![0.0; links.len()]);
        add_classes(&flows, &mut solution.x);
        let mut priced = solution.x.clone();
        Traces::new(self.network, &self.demand).raise(&mut priced);
        common.evaluate(&priced, &mut costs).map_err(varineq::Error::Operator)?;
        costs
            .iter_mut()
            .zip(links)
            .filter(|own| own.1.is_closed())
            .for_each(|own| *own.0 = f64::INFINITY);
        let charged = weights.iter().map(|weights| {
            links.iter().zip(&costs).map(|(link, cost)| cost + weights.charge(link)).collect()
        });
        Ok(Traffic {
            average_excess_cost: if *total > 0.0 { solution.residual / total } else { 0.0 },
            class_flows: flows.chunks(links.len()).map(Vec::from).collect(),
            class_costs: charged.collect(),
            tolls: None,
            dropped: dropped.clone(),
            solution,
            costs,
        })
    }
}
