//! Equilibria against closed forms, and against a gap computed without the crate's own routes.

use varineq::operators::problems;
use varineq::{Settings, Status, from_fn};
use varineq_traffic::{Assignment, Link, LinkCosts, Network, Traffic, Trips};

fn solve(network: &Network, trips: &[Trips], costs: impl varineq::Operator) -> Traffic {
    let found = Assignment::new(network, trips)
        .unwrap()
        .settings(Settings::new().tolerance(1e-12))
        .solve(costs)
        .unwrap();
    assert!(found.solution.is_solved(), "{}", found.solution);
    found
}

#[track_caller]
fn assert_flows(found: &Traffic, expected: &[f64]) {
    assert!(
        found.flows().iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6),
        "{:?}",
        found.flows()
    );
}

#[test]
fn costs_need_not_be_symmetric() {
    let network = Network::new(
        [(1, 2), (1, 2), (1, 2), (2, 1), (2, 1)].map(|(from, to)| Link::new(from, to, 0.0)),
    )
    .unwrap();
    let problem = problems::two_way_traffic();
    let found =
        solve(&network, &[Trips::new(1, 2, 210.0), Trips::new(2, 1, 120.0)], problem.operator);
    assert_flows(&found, &problem.solution.unwrap());
}

#[test]
fn costs_may_mostly_rotate() {
    // Three parallel roads, each of which slows the next and speeds up the one before. The flows
    // (1, 2, 3) make all costs 100.
    let network = Network::new([Link::new(1, 2, 0.0); 3]).unwrap();
    let costs = from_fn(3, |flows, costs| {
        let off = |k: usize| flows[k % 3] - (k % 3 + 1) as f64;
        (0..3).for_each(|k| costs[k] = 100.0 + off(k) + 8.0 * (off(k + 1) - off(k + 2)));
    });
    assert_flows(&solve(&network, &[Trips::new(1, 2, 6.0)], costs), &[1.0, 2.0, 3.0]);
}

#[test]
fn odd_links_and_trips_are_solved() {
    // Parallel roads that take 1 + √flow and 3, after a link that is free, beside a loop.
    let far = u64::MAX;
    let links = [
        Link::new(7, 8, 0.0).congested(1.0, 0.15, 4.0),
        Link::new(8, far, 1.0).congested(1.0, 1.0, 0.5),
        Link::new(8, far, 3.0).congested(0.0, 0.0, 0.0),
        Link::new(8, 8, 0.0),
    ];
    let network = Network::new(links).unwrap();
    let trips = [
        Trips::new(7, far, 4.0),
        Trips::new(7, 7, 50.0),
        Trips::new(7, far, 6.0),
        Trips::new(far, 7, 0.0),
    ];
    let costs = LinkCosts::new(&network);
    let found = solve(&network, &trips, costs.clone());
    assert_flows(&found, &[10.0, 4.0, 6.0, 0.0]);
    assert!((costs.objective(found.flows()).unwrap() - (4.0 + 16.0 / 3.0 + 18.0)).abs() < 1e-9);
    assert_flows(&solve(&network, &[], costs), &[0.0; 4]);
}

#[test]
fn traces_of_flow_count() {
    // The second road is the cheaper only while its flow is below 5e-14.
    let network =
        Network::new([Link::new(1, 2, 1.0001), Link::new(1, 2, 1.0).congested(1.0, 1.0, 0.3)])
            .unwrap();
    assert_flows(
        &solve(&network, &[Trips::new(1, 2, 1000.0)], LinkCosts::new(&network)),
        &[1000.0, 0.0],
    );
    let network = Network::new([Link::new(1, 2, 0.0), Link::new(1, 3, 5.0)]).unwrap();
    let found =
        solve(&network, &[Trips::new(1, 2, 1e6), Trips::new(1, 3, 1e-9)], LinkCosts::new(&network));
    assert_eq!(found.flows(), [1e6, 1e-9]);
}

#[test]
fn no_route_passes_through_a_zone() {
    let links =
        [Link::new(1, 2, 1.0), Link::new(2, 3, 1.0), Link::new(1, 4, 5.0), Link::new(4, 3, 5.0)];
    let network = Network::new(links).unwrap().with_first_through_node(4);
    let trips = [Trips::new(1, 3, 10.0), Trips::new(1, 2, 1.0), Trips::new(2, 3, 2.0)];
    assert_flows(&solve(&network, &trips, LinkCosts::new(&network)), &[1.0, 2.0, 10.0, 10.0]);

    let closed = network.with_first_through_node(5);
    let Err(error) = Assignment::new(&closed, &[trips[0], trips[1], Trips::new(9, 1, 2.5)]) else {
        panic!("trips were dropped")
    };
    assert_eq!(
        error.to_string(),
        "no route serves 12.5 trips between 2 pairs of zones: 1 → 3 (10), 9 → 1 (2.5)"
    );
}

#[test]
fn bad_costs_are_errors() {
    let network = Network::new([Link::new(1, 2, 1.0)]).unwrap();
    for (cost, expected) in
        [(-1.0, "link 1: its cost is -1"), (f64::NAN, "link 1: its cost is NaN")]
    {
        let error = Assignment::new(&network, &[Trips::new(1, 2, 1.0)])
            .unwrap()
            .solve(from_fn(1, |_, f| f[0] = cost))
            .unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn a_total_cost_that_underflows_is_no_equilibrium() {
    let network = Network::new(
        [1.0, 2.0].map(|time| Link::new(1, 2, time * 1e-170).congested(1e-170, 1.0, 1.0)),
    )
    .unwrap();
    let found = Assignment::new(&network, &[Trips::new(1, 2, 5e-170)])
        .unwrap()
        .solve(LinkCosts::new(&network));
    assert!(found.unwrap_err().to_string().contains("other units"));
}

const SIDE: u64 = 9;

/// A congested grid of unequal two-way streets, with trips between many of its nodes.
fn grid() -> (Network, Vec<Trips>) {
    let (n, mut links) = (SIDE * SIDE, Vec::new());
    for (a, b) in (0..n)
        .flat_map(|a| [(a, a + 1), (a, a + SIDE)])
        .filter(|&(a, b)| b < n && (b == a + SIDE || b % SIDE > 0))
    {
        for (from, to) in [(a, b), (b, a)] {
            let mut link = Link::new(from, to, 1.0 + (from * 7 % 5) as f64).congested(
                200.0 + (to * 37 % 200) as f64,
                0.15,
                [4.0, 2.5][(a % 2) as usize],
            );
            (link.toll, link.length) = ((a % 3) as f64, 2.0);
            links.push(link);
        }
    }
    let pairs = (0..n)
        .step_by(2)
        .flat_map(|a| (0..n).step_by(3).map(move |b| Trips::new(a, b, ((a + b) % 20) as f64)));
    (Network::new(links).unwrap(), pairs.collect())
}

#[test]
fn the_gap_is_that_of_all_routes_and_flow_is_conserved() {
    let ((network, trips), n) = (grid(), (SIDE * SIDE) as usize);
    let links = network.links();
    for (opposing, rounds, status) in
        [(0.0, 2, Status::IterationLimit), (0.0, 99, Status::Solved), (0.5, 99, Status::Solved)]
    {
        let costs = LinkCosts::new(&network)
            .with_weights(0.5, 0.1)
            .unwrap()
            .with_opposing(opposing)
            .unwrap();
        let settings = Settings::new().tolerance(1e-10).max_iterations(rounds);
        let found =
            Assignment::new(&network, &trips).unwrap().settings(settings).solve(costs).unwrap();
        assert_eq!(found.solution.status, status);

        let (mut distance, mut balance, mut total) =
            (vec![vec![f64::INFINITY; n]; n], vec![0.0; n], 0.0);
        for (k, (link, flow)) in links.iter().zip(found.flows()).enumerate() {
            let load = flow + opposing * found.flows()[k ^ 1];
            let cost = link.free_flow_time * (1.0 + 0.15 * (load / link.capacity).powf(link.power))
                + 0.5 * link.toll
                + 0.2;
            distance[link.from as usize][link.to as usize] = cost;
            balance[link.from as usize] -= flow;
            balance[link.to as usize] += flow;
            total += flow * cost;
        }
        // Floyd and Warshall.
        (0..n).for_each(|i| distance[i][i] = 0.0);
        for (k, i, j) in (0..n * n * n).map(|t| (t / (n * n), t / n % n, t % n)) {
            distance[i][j] = distance[i][j].min(distance[i][k] + distance[k][j]);
        }
        let mut least = 0.0;
        for trips in &trips {
            least += trips.count * distance[trips.origin as usize][trips.destination as usize];
            balance[trips.origin as usize] += trips.count;
            balance[trips.destination as usize] -= trips.count;
        }
        assert!((1.0 - least / total - found.solution.measure).abs() < 1e-13);
        assert!(
            balance.iter().all(|left| left.abs() < 1e-9)
                && found.flows().iter().all(|&flow| flow >= 0.0)
        );
    }
}

#[test]
fn threads_change_no_bit_and_no_tolerance_is_a_hang() {
    let (network, trips) = grid();
    let [one, two] = [1, 2].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| solve(&network, &trips, LinkCosts::new(&network)).solution.x)
    });
    assert_eq!(one, two);
    let found = Assignment::new(&network, &trips[..200])
        .unwrap()
        .settings(Settings::new().tolerance(1e-20))
        .solve(LinkCosts::new(&network))
        .unwrap();
    assert!(found.solution.status == Status::Stalled && found.solution.measure < 1e-14);
}

#[test]
fn a_closed_or_tiny_road_takes_no_flow_and_no_more_rounds() {
    let road = |time, capacity, b| Link::new(1, 2, time).congested(capacity, b, 4.0);
    let closed =
        [road(f64::INFINITY, 10.0, 0.15), road(f64::INFINITY, 0.0, 0.0), road(5.0, 0.0, 0.15)];
    let tiny = (7..40).map(|k| road(5.0, 0.1f64.powi(k), 0.15));
    for (k, short) in closed.into_iter().chain(tiny).enumerate() {
        let network = Network::new([short, road(6.0, 2e3, 0.15), road(6.0, 1e3, 0.15)]).unwrap();
        let found = solve(&network, &[Trips::new(1, 2, 3e3)], LinkCosts::new(&network));
        assert_flows(&found, &[0.0, 2e3, 1e3]);
        assert!(
            found.solution.iterations < 10 && found.costs[0].is_infinite() == (k < closed.len()),
            "{k}"
        );
        let skim = network.skim(&[1, 2], &found.costs, &found.costs).unwrap();
        assert!((skim.times[1] - 6.9).abs() < 1e-6);
    }
    // Without congestion a capacity means nothing.
    let network = Network::new([road(5.0, 0.0, 0.0), road(6.0, 2e3, 0.15)]).unwrap();
    assert_flows(&solve(&network, &[Trips::new(1, 2, 3e3)], LinkCosts::new(&network)), &[3e3, 0.0]);
}
