//! Seeded networks with every oddity, checked by plain code that shares nothing with the crate.

use varineq::{Settings, Status};
use varineq_kernels::vector::scattered;
use varineq_traffic::{Assignment, Class, Link, LinkCosts, Network, Traffic, Trips};

struct Case {
    nodes: usize,
    /// The nodes below this one are closed to through traffic.
    zones: usize,
    links: Vec<Link>,
    /// Each class's trips, and its weights of toll and length.
    classes: Vec<(Vec<Trips>, [f64; 2])>,
}

/// With free, constant, steep and parallel links, loops, ties, and pairs that no route joins.
fn case(seed: usize) -> Case {
    let mut draws = (seed << 20..).map(|k| (scattered(k) + 1.0) / 2.0);
    let mut below = |count: usize| (draws.next().unwrap() * count as f64) as usize;
    let (nodes, zones) = (4 + below(20), below(4));
    let mut links: Vec<Link> = Vec::new();
    for _ in 0..nodes * (2 + below(4)) {
        let twin = links.last().filter(|_| below(8) == 0).map(|link| (link.from, link.to));
        let (from, to) = twin.unwrap_or((below(nodes) as u64, below(nodes) as u64));
        let (b, power) = ([0.0, 0.15, 0.15, 1.0][below(4)], [0.5, 1.0, 2.5, 4.0, 4.0][below(5)]);
        let mut link =
            Link::new(from, to, below(6) as f64).congested(5.0 + below(50) as f64, b, power);
        (link.toll, link.length) = ((below(4) / 3 * 2) as f64, below(3) as f64);
        links.push(link);
    }
    let classes = (0..1 + below(3)).map(|_| {
        let trips = (0..1 + below(30))
            .map(|_| Trips::new(below(nodes) as u64, below(nodes) as u64, below(40) as f64));
        (trips.collect(), [below(3) as f64, below(3) as f64 / 4.0])
    });
    Case { nodes, zones, links, classes: classes.collect() }
}

impl Case {
    fn network(&self) -> Network {
        Network::new(&self.links[..]).unwrap().with_first_through_node(self.zones as u64)
    }

    fn assignment<'a>(&self, network: &'a Network, tolerance: f64) -> Assignment<'a> {
        let classes = self.classes.iter().map(|(trips, [toll, length])| {
            Class::new(trips).drop_unserved(true).with_weights(*toll, *length).unwrap()
        });
        Assignment::for_classes(network, &Vec::from_iter(classes))
            .unwrap()
            .settings(Settings::new().tolerance(tolerance))
    }

    fn times(&self, flows: &[f64], opposing: f64) -> Vec<f64> {
        let time = |(link, flow): (&Link, &f64)| {
            let is_opposite = |other: &Link| {
                (other.to, other.from) == (link.from, link.to) && link.from != link.to
            };
            let against: f64 = self
                .links
                .iter()
                .zip(flows)
                .filter(|(other, _)| is_opposite(other))
                .map(|pair| pair.1)
                .sum();
            link.free_flow_time
                * (1.0 + link.b * ((flow + opposing * against) / link.capacity).powf(link.power))
        };
        self.links.iter().zip(flows).map(time).collect()
    }

    fn costs(&self, class: usize, times: &[f64]) -> Vec<f64> {
        let [toll, length] = self.classes[class].1;
        self.links
            .iter()
            .zip(times)
            .map(|(link, time)| time + toll * link.toll + length * link.length)
            .collect()
    }

    /// Floyd and Warshall.
    fn distances(&self, costs: &[f64]) -> Vec<Vec<f64>> {
        let n = self.nodes;
        let mut least = vec![vec![f64::INFINITY; n]; n];
        (0..n).for_each(|i| least[i][i] = 0.0);
        for (link, &cost) in self.links.iter().zip(costs) {
            let entry = &mut least[link.from as usize][link.to as usize];
            *entry = entry.min(cost);
        }
        for (k, i, j) in (self.zones * n * n..n * n * n).map(|t| (t / (n * n), t / n % n, t % n)) {
            least[i][j] = least[i][j].min(least[i][k] + least[k][j]);
        }
        least
    }

    /// Each class delivers its trips, passes no zone, and pays at most `tolerance` too much at these `times`.
    fn check(&self, seed: usize, found: &Traffic, times: &[f64], tolerance: f64) {
        assert_eq!(found.solution.status, Status::Solved, "seed {seed}: {}", found.solution);
        for (class, flows) in found.class_flows.iter().enumerate() {
            let costs = self.costs(class, times);
            let (distances, mut paid, mut least, mut unserved) =
                (self.distances(&costs), 0.0, 0.0, 0.0);
            let (mut entering, mut leaving) = (vec![0.0; self.nodes], vec![0.0; self.nodes]);
            for ((link, flow), cost) in self.links.iter().zip(flows).zip(&costs) {
                assert!(*flow >= 0.0);
                leaving[link.from as usize] += flow;
                entering[link.to as usize] += flow;
                paid += flow * cost;
            }
            for trips in
                self.classes[class].0.iter().filter(|trips| trips.origin != trips.destination)
            {
                let (from, to) = (trips.origin as usize, trips.destination as usize);
                if distances[from][to].is_infinite() {
                    unserved += trips.count;
                } else {
                    least += trips.count * distances[from][to];
                    leaving[from] -= trips.count;
                    entering[to] -= trips.count;
                }
            }
            let through = |node: usize| if node < self.zones { 0.0 } else { leaving[node] };
            assert!(
                (0..self.nodes).all(|node| (entering[node] - through(node)).abs()
                    + (leaving[node] - through(node)).abs()
                    < 1e-10),
                "seed {seed}"
            );
            assert!(
                paid - least <= (tolerance + 1e-14) * paid,
                "seed {seed}: class {class} pays {paid}, not {least}"
            );
            assert_eq!(found.dropped[class].iter().map(|trips| trips.count).sum::<f64>(), unserved);
        }
        let total = |k: usize| found.class_flows.iter().map(|flows| flows[k]).sum::<f64>();
        assert!((0..self.links.len()).all(|k| total(k) == found.flows()[k]));
    }
}

#[test]
fn each_class_is_at_its_equilibrium() {
    for seed in 0..300 {
        let (case, opposing) = (case(seed), if seed % 3 == 0 { 0.5 } else { 0.0 });
        let network = case.network();
        let found = case
            .assignment(&network, 1e-10)
            .solve(LinkCosts::new(&network).with_opposing(opposing).unwrap())
            .unwrap();
        case.check(seed, &found, &case.times(found.flows(), opposing), 1e-10);
    }
}

#[test]
fn the_tolls_make_the_system_optimum_an_equilibrium() {
    for (seed, case) in (1000..1100).map(|seed| (seed, case(seed))) {
        let network = case.network();
        let mut assignment = case.assignment(&network, 1e-10);
        let (best, selfish) = (
            assignment.solve_system_optimum(LinkCosts::new(&network)).unwrap(),
            assignment.solve(LinkCosts::new(&network)).unwrap(),
        );
        let times = case.times(best.flows(), 0.0);
        let tolled = Vec::from_iter(
            times.iter().zip(best.tolls.as_ref().unwrap()).map(|(time, toll)| time + toll),
        );
        case.check(seed, &best, &tolled, 1e-10);
        // A toll is the flow times the slope of the time.
        let more =
            case.times(&Vec::from_iter(best.flows().iter().map(|flow| flow * (1.0 + 1e-7))), 0.0);
        assert!((0..times.len()).all(
            |k| (times[k] + (more[k] - times[k]) / 1e-7 - tolled[k]).abs() <= 1e-6 * tolled[k]
        ));
        let total = |found: &Traffic| {
            found
                .class_flows
                .concat()
                .iter()
                .zip(found.class_costs.concat())
                .map(|(flow, cost)| flow * cost)
                .sum::<f64>()
        };
        assert!(total(&best) <= total(&selfish) * (1.0 + 1e-9));
    }
}

#[test]
fn skims_are_the_least_costs_and_their_times() {
    for case in (0..50).map(case) {
        let (network, zones) = (case.network(), Vec::from_iter(0..case.nodes as u64));
        let times = case.times(&vec![20.0; case.links.len()], 0.0);
        // A route that costs twice its time has half the least cost for its time.
        let costs = Vec::from_iter(times.iter().map(|time| 2.0 * time));
        let (skim, expected) =
            (network.skim(&zones, &costs, &times).unwrap(), case.distances(&costs).concat());
        for (k, least) in expected.into_iter().enumerate() {
            assert!(skim.costs[k] == least || (skim.costs[k] - least).abs() < 1e-12 * least);
            assert_eq!(2.0 * skim.times[k], skim.costs[k]);
            let (origin, destination) = (zones[k / case.nodes], zones[k % case.nodes]);
            assert!(
                origin == destination
                    || network.why_no_route(origin, destination).is_some() == least.is_infinite()
            );
        }
    }
}
