//! `varineq-traffic`.

use std::cell::Cell;
use std::ops::ControlFlow;

use varineq::Settings;
use varineq_traffic::{Assignment, Error, Link, LinkCosts, Network, Traffic, Trips};

use crate::{Outcome, assert_close, assert_solved, value};

/// Two roads from 1 to 2, with the times 1 + flow and 3.
fn network() -> Network {
    let mut steady = Link::new(1_u64, 2_u64, 3.0);
    (steady.length, steady.toll) = (2.0_f64, 1.0_f64);
    Network::new([Link::new(1, 2, 1.0).congested(2.0, 2.0, 1.0), steady]).unwrap()
}

#[test]
fn an_equilibrium() -> Outcome {
    let (network, observed) = (network().with_first_through_node(1_u64), Cell::new(false));
    let costs = LinkCosts::new(&network);
    let mut assignment = Assignment::new(&network, &[Trips::new(1_u64, 2_u64, 5.0)])?
        .settings(Settings::new().tolerance(1e-10))
        .observe(|_| {
            observed.set(true);
            ControlFlow::Continue(())
        });
    let traffic: Traffic = assignment.solve(costs.clone())?;
    assert_solved(&traffic.solution, &[2.0, 3.0]);
    assert_close(&traffic.costs, &[3.0; 2]);
    let (flows, excess) = (traffic.flows(), traffic.average_excess_cost);
    let totals = [excess, costs.total_travel_time(flows), costs.objective(flows).unwrap()];
    assert_close(&totals, &[0.0, 15.0, 13.0]);
    assert!(observed.take());

    let own = varineq::from_fn(2, |flows, costs| {
        observed.set(true);
        costs.copy_from_slice(flows);
    });
    assert_close(assignment.solve(own)?.flows(), &[2.5; 2]);
    Ok(())
}

#[test]
fn links_and_costs() -> Outcome {
    let network = network();
    let Link { from, to, free_flow_time, capacity, b, power, .. } = network.links()[0];
    assert_eq!(
        ([from, to], [free_flow_time, capacity, b, power]),
        ([1_u64, 2], [1_f64, 2., 2., 1.])
    );
    let costs = LinkCosts::new(&network).with_weights(1.0, 0.25)?.with_opposing(0.5)?;
    assert_close(&value(costs, &[1.0; 2]), &[2.0, 4.5]);
    Ok(())
}

#[test]
fn errors() {
    let error = Network::new(vec![Link::new(1, 2, -1.0)]).unwrap_err();
    assert!(matches!(error, Error::Link { index: 0_usize, cause } if !cause.is_empty()));
    let error = Assignment::new(&network(), &[Trips::new(2, 1, 4.0)]).unwrap_err();
    let Error::Unreachable { pairs, trips: 4_f64 } = error else { panic!("{error}") };
    assert!(matches!(pairs[..], [Trips { origin: 2_u64, destination: 1_u64, count: 4_f64, .. }]));
}
