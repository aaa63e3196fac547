//! Classes of user, the system optimum and skims.

use varineq_traffic::{Assignment, Class, Link, LinkCosts, Network, Skim, Traffic, Trips};

use crate::{Outcome, assert_close};

#[test]
fn two_classes_at_the_system_optimum() -> Outcome {
    // Two roads from 1 to 2, with the times 1 + flow and 3. The marginal costs are equal at a flow of 1.
    let mut steady = Link::new(1, 2, 3.0);
    (steady.length, steady.toll) = (2.0, 1.0);
    let network = Network::new([Link::new(1, 2, 1.0).congested(1.0, 1.0, 1.0), steady])?;
    let (cars, vans) = ([Trips::new(1, 2, 4.0), Trips::new(2, 1, 2.0)], [Trips::new(1, 2, 0.5)]);
    let classes: [Class<'_>; 2] =
        [Class::new(&cars).drop_unserved(true), Class::new(&vans).with_weights(1.0, 0.25)?];
    let Traffic { class_flows, class_costs, tolls, dropped, costs, .. } =
        Assignment::for_classes(&network, &classes)?
            .solve_system_optimum(LinkCosts::new(&network))?;
    let by_class: [Vec<Vec<f64>>; 2] = [class_flows, class_costs];
    assert_close(&by_class.concat().concat(), &[0.5, 3.5, 0.5, 0.0, 2.0, 3.0, 2.0, 4.5]);
    assert_close(&tolls.unwrap(), &[1.0, 0.0]);
    let saved = serde_json::json!([[{"origin": 2, "destination": 1, "count": 2.0}], []]);
    assert_eq!(serde_json::to_value(&dropped)?, saved);
    assert_eq!(serde_json::from_value::<Vec<Vec<Trips>>>(saved)?, dropped);

    let Skim { costs, times, .. } = network.skim(&[1_u64, 2], &costs, &[7.0, 9.0])?;
    assert_close(&costs[..2], &[0.0, 2.0]);
    assert_eq!(times, [0.0, 7.0, f64::INFINITY, 0.0]);
    Ok(())
}
