//! Large constrained models. Each has a planted solution, or is checked against its own conditions.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::operators::{Counted, Failure};
use varineq::{
    Affine, Ball, BoxSet, Constrained, Constraints, Formulas, Jacobian, Lcp, Matrix, Operator,
    Orthant, Pattern, Product, Set, Simplex, Solver, from_fn,
};

use crate::assert_close;

const INF: f64 = f64::INFINITY;

/// A rising function, which gives its value and its slope.
type Law = fn(f64) -> [f64; 2];
const LINEAR: Law = |x| [x, 1.0];
/// Minus a price of constant elasticity.
const DEMAND: Law = |x| [-100.0 * (x + 0.1).powf(-0.8), 80.0 * (x + 0.1).powf(-1.8)];
/// The loss of pressure in a pipe: Weymouth's for gas, and Hazen and Williams's for water.
const GAS: Law = |x| [x * x.abs(), 2.0 * x.abs()];
const WATER: Law = |x| [x * x.abs().powf(0.852), 1.852 * x.abs().powf(0.852)];
const ENTROPY: Law = |x| [x.ln(), x.recip()];

/// Fᵢ = weight · law(xᵢ) + offset for each term. It insists on being evaluated within its bounds.
#[derive(Clone, Default)]
struct Separable {
    terms: Vec<Term>,
    has_jacobian: bool,
}

#[derive(Clone, Copy)]
struct Term {
    law: Law,
    weight: f64,
    offset: f64,
    bounds: [f64; 2],
    planted: f64,
}

impl Operator for Separable {
    fn dim(&self) -> usize {
        self.terms.len()
    }
    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        for ((term, &x), out) in self.terms.iter().zip(x).zip(out) {
            assert!(term.bounds[0] <= x && x <= term.bounds[1]);
            *out = term.weight * (term.law)(x)[0] + term.offset;
        }
        Ok(())
    }
    fn pattern(&self) -> Option<Pattern> {
        Pattern::new(self.dim(), (0..self.dim()).map(|i| (i, i))).ok()
    }
    fn has_jacobian(&self) -> bool {
        self.has_jacobian
    }
    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
        for (i, term) in self.terms.iter().enumerate() {
            out.add(i, i, term.weight * (term.law)(x[i])[1]);
        }
        Ok(())
    }
}

/// Flows on arcs, with a balance at each node. The flows and the prices of the nodes are planted.
struct Network {
    rng: ChaCha8Rng,
    prices: Vec<f64>,
    costs: Separable,
    incidence: Vec<(usize, usize, f64)>,
    supplies: Vec<f64>,
}

impl Network {
    fn new(nodes: usize) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let prices = Vec::from_iter((0..nodes).map(|_| rng.random_range(20.0..80.0)));
        let costs = Separable { has_jacobian: true, ..Separable::default() };
        Self { rng, prices, costs, incidence: Vec::new(), supplies: vec![0.0; nodes] }
    }

    /// Adds an arc that takes these shares of its flow from these nodes. Some arcs rest on a bound.
    fn arc(&mut self, ends: &[(usize, f64)], (law, weight): (Law, f64), bounds: [f64; 2]) {
        let inside = self.rng.random_range(bounds[0].max(-30.0)..bounds[1].min(30.0));
        let (planted, rent) = match self.rng.random_range(0..4) {
            0 if bounds[0].is_finite() && law(bounds[0])[0].is_finite() => (bounds[0], 5.0),
            1 if bounds[1].is_finite() => (bounds[1], -5.0),
            _ => (inside, 0.0),
        };
        let weight = weight * self.rng.random_range(0.3..3.0);
        let mut offset = rent - weight * law(planted)[0];
        for &(node, share) in ends {
            self.incidence.push((node, self.costs.dim(), share));
            self.supplies[node] += share * planted;
            offset -= share * self.prices[node];
        }
        self.costs.terms.push(Term { law, weight, offset, bounds, planted });
    }

    fn bounds(&self) -> [Vec<f64>; 2] {
        [0, 1].map(|end| self.costs.terms.iter().map(|term| term.bounds[end]).collect())
    }

    fn solve(&self, solver: &mut Solver<'_>, f: impl Operator) -> Constrained {
        let rows = Matrix::from_triplets(self.prices.len(), self.costs.dim(), &self.incidence);
        let balances = Constraints::new().equal(rows.unwrap(), &self.supplies).unwrap();
        let [lower, upper] = self.bounds();
        let found =
            solver.solve_constrained(f, BoxSet::new(lower, upper).unwrap(), &balances).unwrap();
        assert!(found.solution.is_solved(), "{}", found.solution);
        found
    }

    /// The flows are unique where the costs rise, and are compared there.
    #[track_caller]
    fn assert_planted(&self, x: &[f64]) {
        let mut left = self.supplies.clone();
        self.incidence.iter().for_each(|&(node, arc, share)| left[node] -= share * x[arc]);
        assert!(left.iter().all(|left| left.abs() < 1e-5));
        for (term, x) in self.costs.terms.iter().zip(x).filter(|(term, _)| term.weight > 0.0) {
            assert_close(&[*x], &[term.planted], 1e-4);
        }
    }
}

/// Plants, consumers, lines and lossy stores on a ring of ten nodes, hour after hour.
fn market(hours: usize, demand: Law) -> Network {
    let mut network = Network::new(10 * hours);
    for node in 0..10 * hours {
        let (beside, later) = (node / 10 * 10 + (node + 1) % 10, (node + 10) % (10 * hours));
        network.arc(&[(node, 1.0)], (demand, 1.0), [0.0, INF]);
        network.arc(&[(node, -1.0)], (LINEAR, 0.0), [0.0, 25.0]);
        network.arc(&[(node, 1.0), (beside, -1.0)], (LINEAR, 0.0), [-10.0, 10.0]);
        network.arc(&[(node, 1.0), (later, -0.95)], (LINEAR, 0.0), [0.0, 20.0]);
    }
    network
}

#[test]
fn a_market_over_time_takes_a_few_dozen_factorisations_at_any_size() {
    for hours in [24, 240] {
        let network = market(hours, DEMAND);
        let cold = network.solve(&mut Solver::new(), network.costs.clone());
        network.assert_planted(&cold.solution.x);
        assert!(cold.solution.method == "interior-point" && cold.solution.iterations < 40);

        // The same market, with its last answer as the start after a change of all its costs.
        let mut costs = network.costs.clone();
        costs.terms.iter_mut().for_each(|term| term.offset *= 1.001);
        let start = [cold.solution.x, cold.multipliers].concat();
        let warm = network.solve(&mut Solver::new().start(&start), costs);
        assert!(warm.solution.iterations <= cold.solution.iterations, "{}", warm.solution);
    }
}

#[test]
fn a_row_whose_terms_are_all_tiny_is_met_too() {
    for tiny in [1e-10, 1e-13, 1e-16] {
        // Each node gains a free angle that costs next to nothing, and a row that ties it to the node's line.
        let mut network = market(24, DEMAND);
        for node in 0..240 {
            let row = network.prices.len();
            network.prices.push(tiny * (row as f64).sin());
            network.supplies.push(network.costs.terms[4 * node + 2].planted);
            network.incidence.push((row, 4 * node + 2, 1.0));
            network.arc(&[(row, 1.0)], (LINEAR, 0.0), [-INF, INF]);
        }
        network
            .costs
            .terms
            .iter_mut()
            .enumerate()
            .for_each(|(i, term)| term.offset += tiny * (i as f64).cos());
        let solution = network.solve(&mut Solver::new(), network.costs.clone()).solution;
        network.assert_planted(&solution.x);
        assert!(solution.iterations < 60, "{solution}");
    }
}

#[test]
fn pipe_networks_survive_a_redundant_balance() {
    let side = 25;
    for (law, has_jacobian) in [(GAS, true), (WATER, true), (GAS, false)] {
        // Nothing enters or leaves but the supplies, so the balances add up to 0 = 0.
        let mut network = Network::new(side * side);
        for node in 0..side * side {
            let neighbours = [(node % side > 0).then(|| node - 1), node.checked_sub(side)];
            for other in neighbours.into_iter().flatten() {
                let bounds = if node % 7 == 0 { [0.0, 15.0] } else { [-INF, INF] };
                network.arc(&[(node, 1.0), (other, -1.0)], (law, 0.1), bounds);
            }
        }
        let costs = Separable { has_jacobian, ..network.costs.clone() };
        network.assert_planted(&network.solve(&mut Solver::new(), costs).solution.x);
    }
}

#[test]
fn a_gravity_model_is_solved_from_its_values_alone() {
    for zones in [3, 6, 12] {
        let mut network = Network::new(2 * zones);
        for trip in 0..zones * zones {
            let ends = [(trip / zones, 1.0), (zones + trip % zones, 1.0)];
            network.arc(&ends, (ENTROPY, 10.0), [0.0, INF]);
        }
        let mut costs = network.costs.clone();
        let values = from_fn(costs.dim(), |x, f| costs.evaluate(x, f).unwrap());
        network.assert_planted(&network.solve(&mut Solver::new(), values).solution.x);
    }
}

#[test]
fn a_dense_constraint_costs_no_more_differences() {
    let mut network = Network::new(1);
    (0..5000).for_each(|_| network.arc(&[(0, 1.0)], (DEMAND, 1.0), [0.0, INF]));
    let mut costs = Counted::new(Separable { has_jacobian: false, ..network.costs.clone() });
    network.assert_planted(
        &network.solve(&mut Solver::new().method("interior-point"), &mut costs).solution.x,
    );
    assert!(costs.count() < 500, "{}", costs.count());
}

#[test]
fn tiny_entries_in_place_of_zeros_change_nothing() {
    // A monopolist sells at the price pₜ − 2s, makes at a cost of 20, and stores for nothing.
    let hours = 48;
    let [sale, output, stock, balance] =
        [0, 1, 2, 3].map(|k| move |t: usize| k * hours + t % hours);
    let solve = |tiny: f64| {
        let (mut entries, mut offset) = (Vec::new(), vec![0.0; 4 * hours]);
        for t in 0..hours {
            entries.push((sale(t), sale(t), 4.0));
            for (j, a) in [(sale(t), 1.0), (output(t), -1.0), (stock(t + 1), 1.0), (stock(t), -1.0)]
            {
                entries.extend([(j, balance(t), a), (balance(t), j, -a)]);
            }
            (offset[sale(t)], offset[output(t)]) = (if t % 2 == 0 { -60.0 } else { -140.0 }, 20.0);
            (offset[stock(t)], offset[balance(t)]) = (tiny, tiny * (t as f64).sin());
        }
        let each = |ends: [f64; 4]| Vec::from_iter((0..4 * hours).map(|i| ends[i / hours]));
        let bounds = BoxSet::new(each([0.0, 0.0, 0.0, -INF]), each([INF, 15.0, 6.0, INF])).unwrap();
        let f = Affine::new(Matrix::from_triplets(4 * hours, 4 * hours, &entries).unwrap(), offset);
        Lcp::on_box(f.unwrap(), bounds).unwrap().solve().unwrap()
    };
    for tiny in [0.0, 1e-10, 1e-12, 1e-16, 1e-100] {
        // The plant runs flat out, and the full store moves 6 to each dear hour.
        let solution = solve(tiny);
        assert!(solution.is_solved(), "{tiny}: {solution}");
        assert_close(&solution.x[..hours], &[9.0, 21.0].repeat(hours / 2), 1e-6);
    }
}

/// Costs whose solution on `set` is `planted`, if `normal` points into the set there.
fn planted_on(
    set: impl Set,
    law: Law,
    lowest: f64,
    planted: &[f64],
    normal: impl Fn(usize) -> f64,
) {
    let term = |(i, &planted): (usize, &f64)| {
        let weight = 10f64.powi(i as i32 % 4);
        Term {
            law,
            weight,
            offset: normal(i) - weight * law(planted)[0],
            bounds: [lowest, INF],
            planted,
        }
    };
    let costs =
        Separable { terms: planted.iter().enumerate().map(term).collect(), has_jacobian: true };
    // A dense Jacobian of this size would take 128 MB.
    let solution =
        Solver::new().memory_limit(20 << 20).max_iterations(500).solve(costs, set).unwrap();
    assert!(solution.is_solved(), "{solution}");
    assert_close(&solution.x, planted, 1e-5);
}

#[test]
fn simplices_and_balls_keep_a_jacobian_sparse() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let x = Vec::from_iter((0..4000).map(|_| 10f64.powf(rng.random_range(-3.0..1.0))));
    for size in [4, 4000] {
        let (mut simplices, mut balls) = (Product::new(), Product::new());
        for part in x.chunks(size) {
            simplices = simplices.with(Simplex::with_total(size, part.iter().sum()).unwrap());
            let radius = part.iter().map(|x| x * x).sum::<f64>().sqrt();
            balls = balls.with(Ball::new(size, radius).unwrap());
        }
        planted_on(simplices, ENTROPY, 0.0, &x, |i| (i / size % 9) as f64);
        planted_on(balls, GAS, -INF, &x, |i| -x[i]);
    }
}

#[test]
fn a_total_that_the_start_gets_wrong_does_not_mislead() {
    // Cournot firms with the costs cq + q²/2 face the price p = 50n/Q. Their total Q is a variable.
    let n = 1000;
    let (mut names, cost) =
        (Vec::from_iter((0..n).map(|i| format!("q{i}"))), |i| 1.0 + (i % 9) as f64);
    let mut rows =
        Vec::from_iter((0..n).map(|i| format!("{} + q{i} - {}/Q*(1 - q{i}/Q)", cost(i), 50 * n)));
    rows.push(format!("Q - ({})", names.join(" + ")));
    names.push("Q".into());
    let solution =
        varineq::solve(Formulas::new(names, rows).compile().unwrap(), Orthant::new(n + 1)).unwrap();
    assert!(solution.is_solved() && solution.iterations < 80, "{solution}");
    let total: f64 = solution.x[..n].iter().sum();
    let price = 50.0 * n as f64 / total;
    let replies =
        Vec::from_iter((0..n).map(|i| (price - cost(i)).max(0.0) / (1.0 + price / total)));
    assert_close(&solution.x[..n], &replies, 1e-6);
}

#[test]
fn logit_prices_come_down_from_where_the_shares_fade() {
    for (firms, above) in [(1, 3.0), (2, 8.0), (10, 8.0)] {
        // A firm's best margin is 1/(1 − its share). The qualities make that the planted one.
        let shares = Vec::from_iter((0..firms).map(|i| 0.5 / (firms + i) as f64));
        let outside = 1.0 - shares.iter().sum::<f64>();
        let margins = Vec::from_iter(shares.iter().map(|share| 1.0 / (1.0 - share)));
        let loss = from_fn(firms, |x, f| {
            (0..firms).for_each(|i| f[i] = shares[i] / outside * (margins[i] - x[i]).exp());
            let total = 1.0 + f.iter().sum::<f64>();
            (0..firms).for_each(|i| f[i] *= (x[i] * (1.0 - f[i] / total) - 1.0) / total);
        });
        let solution =
            Solver::new().start(&vec![above; firms]).solve(loss, Orthant::new(firms)).unwrap();
        assert!(solution.is_solved(), "{firms}: {solution}");
        assert_close(&solution.x, &margins, 1e-6);
    }
}
