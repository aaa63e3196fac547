//! Points at which the first-order conditions hold, but a player still gains.

use varineq::{Solver, Status};
use varineq_model::{Expr, Model, Scenario, Whose};

use crate::assert_solved;

type Cost = for<'m> fn(Expr<'m>, Expr<'m>) -> Expr<'m>;

/// One player with x and y from `lower` to 1, who starts at 0.
fn at_origin(lower: f64, cost: Cost) -> Model {
    let model = Model::new();
    let player = model.player("player");
    let z = player.variables("z", 2, lower..=1.0);
    z.iter().for_each(|&entry| model.start(entry, 0.0));
    player.minimize(cost(z[0], z[1]));
    model
}

fn verdict(model: &Model) -> (Status, String) {
    let solver = &mut Solver::new().method("newton");
    let solution = model.compile().unwrap().solve_with(solver, &Scenario::new()).unwrap().solution;
    (solution.status, solution.message)
}

#[test]
fn a_saddle_is_not_solved_and_is_left() {
    let cases: [(f64, Cost, f64); 5] = [
        (-1.0, |x, y| x * x - y * y, -1.0),
        (-1.0, |x, y| x * y, -1.0),
        // Only a move off both bounds pays.
        (0.0, |x, y| x * x + y * y - 3.0 * x * y, -1.0),
        (-1.0, |x, y| y * y - x.abs(), -1.0),
        (-1.0, |x, y| x * x + y.min(0.0), -1.0),
    ];
    for (k, (lower, cost, least)) in cases.into_iter().enumerate() {
        let model = at_origin(lower, cost);
        let (status, message) = verdict(&model);
        assert!(
            k > 2 || status == Status::Stationary && message.contains("`player` gains"),
            "{k}: {message}"
        );
        assert_solved(&model.solve().unwrap(), &[("player", &[least])]);
    }
}

#[test]
fn curvature_that_the_bounds_forbid_does_no_harm() {
    // The form xy is indefinite, but not negative on x, y ≥ 0.
    let cases: [Cost; 3] =
        [|x, y| x * y, |x, y| x + y - x * x / 4.0, |x, y| x * x + y * y + 3.0 * x * y];
    cases.into_iter().for_each(|cost| assert_eq!(verdict(&at_origin(0.0, cost)).0, Status::Solved));
}

#[test]
fn the_curvature_of_a_constraint_counts() {
    // Outside the unit disc, the point nearest (0.5, 0) is (1, 0). The furthest point of the rim is stationary.
    let model = Model::new();
    let player = model.player("walker");
    let (x, y) = (player.variable("x", ..), player.variable("y", ..));
    player.minimize((x - 0.5).pow(2.0) + y * y);
    model.constraint("outside", (x * x + y * y).at_least(1.0), Whose::Own);
    model.start(x, -1.0);
    model.start(y, 0.0);
    assert_solved(&model.solve().unwrap(), &[("x", &[1.0]), ("y", &[0.0])]);
}

#[test]
fn firms_with_logit_demand_find_their_markups() {
    // A firm's markup is 1/(α(1 − share)). Its profit is not concave, and flat for a high price.
    for (n, alpha, cost) in
        [(2, 0.5, 3.0), (3, 1.0, 5.0), (5, 2.0, 1.5), (8, 0.3, 9.0), (4, 1.5, 2.5)]
    {
        let model = Model::new();
        let firms = model.players("firm", n);
        let prices = model.owned_variables("price", &firms, 0.0..);
        let appeals = Vec::from_iter((0..n).map(|k| (2.0 + k as f64 - alpha * prices[k]).exp()));
        let shares = model.definitions(
            "share",
            appeals.iter().map(|&own| own / (1.0 + appeals.iter().sum::<Expr>())),
        );
        (0..n).for_each(|k| firms[k].maximize((prices[k] - cost) * shares[k]));
        let outcome = model.solve().unwrap();
        let expected =
            outcome.get("share").unwrap().iter().map(|share| cost + 1.0 / (alpha * (1.0 - share)));
        assert_solved(&outcome, &[("price", &Vec::from_iter(expected))]);
    }
}

#[test]
fn a_rounding_error_in_a_slope_holds_nothing() {
    for lower in [-1.0, 0.0] {
        let model = at_origin(lower, |x, y| y * y - (x + std::f64::consts::PI).cos());
        assert_solved(&model.solve().unwrap(), &[("player", &[1_f64.cos()])]);
    }
}

/// The slopes of a CES utility at 0 are made of infinities, and so are those near it.
#[test]
fn a_consumer_of_close_complements_buys_something() {
    let starts = [[0.0, 0.0], [0.0, 1e-49], [1e-45, 1e-45]];
    for (rho, start) in
        [-1.0, -5.0, -8.0, -30.0].into_iter().flat_map(|rho| starts.map(|own| (rho, own)))
    {
        let model = Model::new();
        let consumer = model.player("consumer");
        let x = consumer.variables("x", 2, 0.0..);
        x.iter().zip(start).for_each(|(&entry, start)| model.start(entry, start));
        consumer.maximize(
            (x[0].pow(rho) + x[1].pow(rho)).pow(1.0 / rho) - 0.1 * (x[0] * x[0] + x[1] * x[1]),
        );
        assert_solved(&model.solve().unwrap(), &[("x", &[2.5 * 2_f64.powf(1.0 / rho); 2])]);
    }
}

/// With the exponent r, each of two players spends r/4 of the prize.
#[test]
fn a_contest_does_not_end_at_zero_over_zero() {
    let model = Model::new();
    let players = ["a", "b"].map(|name| model.player(name));
    let x = [0, 1].map(|k| players[k].variable(["x", "y"][k], 0.0..));
    (0..2)
        .for_each(|k| players[k].maximize(x[k].pow(1.5) / (x[0].pow(1.5) + x[1].pow(1.5)) - x[k]));
    assert_solved(&model.solve().unwrap(), &[("x", &[0.375]), ("y", &[0.375])]);
}

/// The only way down takes the first and the last kink to opposite sides.
#[test]
fn no_combination_of_kinks_is_passed_unseen() {
    for n in [6, 9] {
        let model = Model::new();
        let player = model.player("player");
        let z = player.variables("z", n, -1.0..=1.0);
        z.iter().for_each(|&entry| model.start(entry, 0.0));
        let middle = z[1..n - 1].iter().map(|&own| (2.0 * own + 0.1 * z[0]).abs() - own.abs());
        player.minimize(
            middle.fold(3.0 * (z[0] + z[n - 1]).abs() - z[0].abs() - z[n - 1].abs(), |sum, own| {
                sum + own
            }),
        );
        let found = model.solve().unwrap();
        assert!(!found.is_solved() && n > 6 || found.solution.x[0].abs() == 1.0, "{found}");
    }
}
