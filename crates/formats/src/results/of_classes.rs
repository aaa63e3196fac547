//! The [`Report`] of each class of problem.

use varineq::{Constrained, Equilibrium, Solution};
use varineq_contact::Contacts;
use varineq_games::{Nash, TreeEquilibrium};
use varineq_traffic::Traffic;

use super::by_player::ByPlayer;
use super::report::{FORMAT, Report};

impl From<&Solution> for Report {
    fn from(solution: &Solution) -> Self {
        let finite = |value: f64| value.is_finite().then_some(value);
        Self {
            format: FORMAT,
            status: solution.status,
            message: solution.message.clone(),
            method: solution.method.clone(),
            measure: finite(solution.measure),
            tolerance: solution.tolerance,
            residual: finite(solution.residual),
            iterations: solution.iterations,
            evaluations: solution.evaluations,
            own_evaluations: Some(solution.own_evaluations),
            label: None,
            jacobians: Some(solution.jacobians),
            certificate: solution.certificate.clone(),
            seconds: solution.seconds,
            x: Some(solution.x.clone()),
            names: None,
            multipliers: None,
            constraint_names: None,
            definitions: None,
            definition_names: None,
            objectives: None,
            player_names: None,
            value: None,
            row_strategy: None,
            column_strategy: None,
            row_names: None,
            column_names: None,
            strategies: None,
            payoffs: None,
            move_names: None,
            set_names: None,
            velocities: None,
            objective: None,
            link_flows: None,
            link_costs: None,
            class_flows: None,
            link_tolls: None,
            dropped: None,
            average_excess_cost: None,
            total_travel_time: None,
            rounds: None,
        }
    }
}

impl From<&Constrained> for Report {
    fn from(found: &Constrained) -> Self {
        let multipliers = Some(found.multipliers.clone()).filter(|all| !all.is_empty());
        Self { multipliers, ..Self::from(&found.solution) }
    }
}

impl From<&Equilibrium> for Report {
    fn from(equilibrium: &Equilibrium) -> Self {
        Self {
            x: None,
            value: Some(equilibrium.value),
            row_strategy: Some(equilibrium.row_strategy().to_vec()),
            column_strategy: Some(equilibrium.column_strategy().to_vec()),
            ..Self::from(&equilibrium.solution)
        }
    }
}

impl From<&Nash> for Report {
    fn from(nash: &Nash) -> Self {
        let [row_strategy, column_strategy] =
            [0, 1].map(|player| nash.value.map(|_| nash.strategies[player].clone()));
        let (strategies, payoffs) =
            (Some(ByPlayer::Moves(nash.strategies.clone())), Some(nash.payoffs.clone()));
        Self {
            x: None,
            value: nash.value,
            row_strategy,
            column_strategy,
            strategies,
            payoffs,
            ..Self::from(&nash.solution)
        }
    }
}

impl From<&TreeEquilibrium> for Report {
    fn from(found: &TreeEquilibrium) -> Self {
        let (strategies, payoffs) =
            (Some(ByPlayer::Sets(found.strategies.to_vec())), Some(found.payoffs.to_vec()));
        Self {
            x: None,
            value: Some(found.value),
            strategies,
            payoffs,
            ..Self::from(&found.solution)
        }
    }
}

impl From<&Contacts> for Report {
    fn from(found: &Contacts) -> Self {
        Self { velocities: Some(found.velocities.clone()), ..Self::from(&found.solution) }
    }
}

impl From<&Traffic> for Report {
    fn from(traffic: &Traffic) -> Self {
        Self {
            x: None,
            link_flows: Some(traffic.flows().to_vec()),
            link_costs: Some(traffic.costs.clone()),
            class_flows: Some(traffic.class_flows.clone()),
            link_tolls: traffic.tolls.clone(),
            dropped: Some(traffic.dropped.clone())
                .filter(|classes| classes.iter().any(|trips| !trips.is_empty())),
            average_excess_cost: Some(traffic.average_excess_cost).filter(|cost| cost.is_finite()),
            ..Self::from(&traffic.solution)
        }
    }
}
