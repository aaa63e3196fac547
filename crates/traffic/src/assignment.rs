//! A traffic problem and its answer.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use varineq::geometry::Error as Invalid;
use varineq::methods::Oracle;
use varineq::methods::run::{Run, Watch};
use varineq::{Operator, Progress, Settings, Solution};

use crate::demand::Demand;
use crate::generation::{RelativeGap, RouteGeneration};
use crate::{Error, Network, Trips};

/// The rounds without progress after which a solve has stalled.
const PATIENCE: u64 = 20;

type Observer<'a> = Box<dyn FnMut(&Progress<'_>) -> ControlFlow<()> + 'a>;

/// Trips on a network, with the options of a solve. An iteration is one round of shortest routes.
pub struct Assignment<'a> {
    network: &'a Network,
    demand: Demand<'a>,
    settings: Settings,
    observers: Vec<Observer<'a>>,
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
    /// over all routes of the network, and the residual is the excess cost of all trips together.
    pub solution: Solution,
    /// The cost of each link at those flows.
    pub costs: Vec<f64>,
    /// What a trip between two different zones costs above its shortest route, on average.
    pub average_excess_cost: f64,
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
        Ok(Self {
            network,
            demand: Demand::new(network, trips)?,
            settings: Settings::new(),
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

    /// Finds the equilibrium for `costs`: [`LinkCosts`](crate::LinkCosts), or any operator from
    /// link flows to link costs that are not negative. It should be monotone, and need not be
    /// symmetric.
    pub fn solve(&mut self, mut costs: impl Operator) -> Result<Traffic, Error> {
        Invalid::check_size("the vector of costs", costs.dim(), self.network.links().len())?;
        let mut run = Run::new(self.settings.clone(), Instant::now())?.observe(&mut self.observers);
        let (f, least, tolerance) =
            (&mut Oracle::new(&mut costs), Cell::new(0.0), run.goal().tolerance);
        let loaded =
            run.attempt(|| RouteGeneration::new(self.demand.clone(), f, tolerance, &least))?;
        let solution = match loaded {
            Some(mut method) => {
                let measure = &mut RelativeGap { demand: self.demand.clone(), least: &least };
                run.solve(&mut method, f, measure, Watch::FIRST_ORDER.within(PATIENCE))?
            }
            None => run.abandon("anderson", vec![0.0; self.network.links().len()], f),
        };

        let mut values = solution.x.clone();
        costs.evaluate(&solution.x, &mut values).map_err(varineq::Error::Operator)?;
        let trips: f64 = self.demand.pairs().map(|pair| pair.trips).sum();
        Ok(Traffic {
            average_excess_cost: if trips > 0.0 { solution.residual / trips } else { 0.0 },
            solution,
            costs: values,
        })
    }
}
