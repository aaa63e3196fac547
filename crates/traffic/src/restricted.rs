//! The equilibrium over the routes found so far, as an operator on a product of simplices.
//!
//! Only pairs with a choice take part. Each route is held as its difference from its pair's main
//! route, and its flow is counted in a unit in which its cost has a slope of about 1.

use varineq::operators::Failure;
use varineq::{Error, Operator};
use varineq_kernels::{Sparse, vector};

use crate::demand::Demand;
use crate::simplices::Simplices;

pub(crate) struct Restricted<'a> {
    link_costs: &'a mut dyn Operator,
    /// For each route its unit on the links that it adds and minus that on those that it avoids,
    /// and the transpose.
    links: Sparse,
    routes: Sparse,
    /// The link flows if all trips took their main routes.
    base: Vec<f64>,
    flows: Vec<f64>,
    costs: Vec<f64>,
}

/// The differences from the first route of each pair with a choice, by routes.
fn differences(demand: &Demand<'_>, routes: usize, links: usize) -> Sparse {
    let mut marks = vec![0i8; links];
    let mut all = demand
        .choices()
        .flat_map(|pair| pair.routes.iter().map(move |route| (route, &pair.routes[0])));
    Sparse::by_rows(routes, links, |row| {
        let Some((route, main)) = all.next() else { return };
        route.links.iter().for_each(|&link| marks[link as usize] += 1);
        main.links.iter().for_each(|&link| marks[link as usize] -= 1);
        for &link in route.links.iter().chain(&main.links) {
            let mark = std::mem::take(&mut marks[link as usize]);
            row.extend((mark != 0).then_some((link, f64::from(mark))));
        }
    })
}

impl<'a> Restricted<'a> {
    /// The operator, its set, and the point that gives the present link `flows` and `costs`.
    pub fn new(
        demand: &Demand<'_>,
        link_costs: &'a mut dyn Operator,
        flows: &[f64],
        costs: &[f64],
    ) -> Result<(Self, Simplices, Vec<f64>), Error> {
        let mut start: Vec<f64> =
            demand.choices().flat_map(|pair| &pair.routes).map(|route| route.flow).collect();
        let mut links = differences(demand, start.len(), flows.len());

        // One more evaluation, with a little more flow everywhere, gives all the slopes.
        let [total, used] = vector::sums([flows], |[flow]| [flow, f64::from(flow > 0.0)]);
        let more = 1e-4 * total / used;
        let (mut base, mut slopes) =
            (flows.iter().map(|flow| flow + more).collect::<Vec<_>>(), costs.to_vec());
        link_costs.evaluate(&base, &mut slopes)?;
        vector::update(&mut slopes, [costs], move |raised, [cost]| (raised - cost).abs() / more);

        // A route's row of the Jacobian adds up to at most Σ (slope × routes on the link).
        let mut loads = vec![0.0; flows.len()];
        links.for_each(|_, link, _| loads[link] += slopes[link]);
        let mut set = Simplices {
            starts: vec![0],
            trips: Vec::new(),
            units: Vec::with_capacity(start.len()),
        };
        for pair in demand.choices() {
            let first = set.units.len();
            // Where costs are constant, a step that moves all the trips is long enough.
            let floor = pair.routes[0].cost(costs) / pair.trips * FLOOR;
            let slope = |route: usize| {
                links.row(route).0.iter().map(|&link| loads[link as usize]).sum::<f64>()
            };
            set.units.push(0.0);
            set.units.extend(
                (first + 1..first + pair.routes.len())
                    .map(|route| slope(route).max(floor).clamp(1e-100, 1e100).sqrt().recip()),
            );
            // The main route has no slope, so it takes up what the others shed.
            set.units[first] = 3.0 * vector::norm_inf(&set.units[first..]);
            set.starts.push(set.units.len());
            set.trips.push(pair.trips);
        }

        links.scale_rows(&set.units);
        vector::update(&mut start, [&set.units], |flow, [unit]| flow / unit);
        let routes = links.transposed();
        routes.mul(&start, &mut base);
        vector::update(&mut base, [flows], |moved, [flow]| flow - moved);
        Ok((Self { link_costs, links, routes, base, flows: loads, costs: slopes }, set, start))
    }
}

/// The least slope of a route's cost, as a share of its cost over its pair's trips.
const FLOOR: f64 = 1e-4;

impl Operator for Restricted<'_> {
    fn dim(&self) -> usize {
        self.links.rows()
    }

    /// Each route's cost above that of its main route, times its unit.
    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.routes.mul(x, &mut self.flows);
        vector::update(&mut self.flows, [&self.base], |moved, [base]| {
            vector::larger(base + moved, 0.0)
        });
        self.link_costs.evaluate(&self.flows, &mut self.costs)?;
        self.links.mul(&self.costs, out);
        Ok(())
    }
}

/// What all trips together pay above the cheapest routes that they know.
pub(crate) fn excess(Simplices { starts, trips, units }: &Simplices, x: &[f64], fx: &[f64]) -> f64 {
    let least = |pair: &[usize]| {
        (pair[0]..pair[1]).map(|route| fx[route] / units[route]).fold(0.0, f64::min)
    };
    vector::dot(x, fx)
        - starts.windows(2).zip(trips).map(|(pair, trips)| trips * least(pair)).sum::<f64>()
}
