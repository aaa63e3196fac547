//! Equilibria that are known.

use varineq::operators::Structure;
use varineq::{Operator, Solver};
use varineq_model::{Expr, Model, Scenario, Whose};

use crate::{assert_close, assert_solved};

/// n firms with the unit cost 10 and the price 100 − Q, which they may take as given.
fn cournot(n: usize, is_competitive: bool) -> Model {
    let model = Model::new();
    let firms = model.players("firm", n);
    let q = model.owned_variables("q", &firms, 0.0..);
    let price = model.define("price", 100.0 - q.iter().sum::<Expr>());
    let seen = if is_competitive { price.given() } else { price };
    firms.iter().zip(q).for_each(|(firm, q)| firm.maximize((seen - 10.0) * q - q * q / 2.0));
    model
}

#[test]
fn firms_see_their_price_unless_it_is_given() {
    assert_solved(&cournot(3, false).solve().unwrap(), &[("q", &[18.0; 3]), ("price", &[46.0])]);
    assert_solved(
        &cournot(3, true).solve().unwrap(),
        &[("q", &[22.5; 3]), ("firm", &[253.125; 3])],
    );
}

#[test]
fn a_sum_that_all_share_keeps_an_affine_model_sparse() {
    let market = cournot(2000, false).compile().unwrap();
    let operator = market.operator();
    let Structure::Affine(affine) = operator.structure() else { panic!("the model is affine") };
    assert!(affine.matrix().storage().values().len() < 4 * 2000);
    assert_solved(&market.solve(&Scenario::new()).unwrap(), &[("q", &[90.0 / 2002.0; 2000])]);
}

#[test]
fn a_multiplier_is_the_gain_from_relaxing() {
    // The most of x + y on a disc of radius √r is √(2r).
    let model = Model::new();
    let player = model.player("player");
    let (x, y) = (player.variable("x", ..), player.variable("y", ..));
    player.maximize(x + y);
    model.constraint("disc", (x * x + y * y).at_most(8.0), Whose::Own);
    assert_solved(&model.solve().unwrap(), &[("x", &[2.0]), ("disc", &[0.25])]);

    for is_swapped in [false, true] {
        let model = Model::new();
        let player = model.player("player");
        let x = player.variable("x", ..);
        player.minimize(x * x);
        model.constraint(
            "level",
            if is_swapped { Expr::from(3.0).equals(x) } else { x.equals(3.0) },
            Whose::Own,
        );
        assert_solved(&model.solve().unwrap(), &[("level", &[-6.0])]);
    }
}

#[test]
fn prices_clear_an_exchange_economy() {
    // Each consumer owns a unit of one good, and spends a share on the first. So p₂ = (1 − 0.25)/0.5.
    let model = Model::new();
    let prices = [model.variable("p1", 1.0..=1.0), model.variable("p2", 0.0..)];
    let bundles = [0, 1].map(|k| {
        let (consumer, share) = (model.player(&format!("consumer{k}")), [0.25, 0.5][k]);
        let x = consumer.variables(&format!("x{k}"), 2, 0.0..);
        consumer.maximize(share * x[0].ln() + (1.0 - share) * x[1].ln());
        model.constraint(
            &format!("budget{k}"),
            (prices[0] * x[0] + prices[1] * x[1]).at_most(prices[k]),
            Whose::Own,
        );
        x
    });
    (0..2).for_each(|good| {
        model.pair(prices[good], (bundles[0][good] + bundles[1][good]).at_most(1.0))
    });
    assert_solved(&model.solve().unwrap(), &[("p2", &[1.5]), ("x0", &[0.25, 0.5])]);
}

#[test]
fn kinks_are_met_exactly() {
    for (target, expected) in [(3.0, 2.0), (0.4, 0.0), (-1.5, -0.5)] {
        let model = Model::new();
        let player = model.player("player");
        let (x, y) = (player.variable("x", ..), player.variable("y", ..));
        player.minimize((x - target).pow(2.0) / 2.0 + x.abs() + (y - 1.0).max(2.0 - 2.0 * y));
        let outcome = model.solve().unwrap();
        assert!(outcome.is_solved());
        assert_close(&[outcome["x"], outcome["y"]], &[expected, 1.0], 1e-12);
    }
}

#[test]
fn probabilities_are_a_simplex_for_a_published_method() {
    let model = Model::new();
    let (row, column) = (model.player("row"), model.player("column"));
    let (p, q) = (row.variables("p", 2, 0.0..), column.variables("q", 2, 0.0..));
    model.constraint("mixed", (p[0] + p[1]).equals(1.0), Whose::Own);
    model.constraint("also mixed", (q[0] + q[1]).equals(1.0), Whose::Own);
    let payoff = 3.0 * p[0] * q[0] + p[1] * q[1];
    row.maximize(payoff);
    column.minimize(payoff);
    let game = model.compile().unwrap();
    for method in ["auto", "halpern", "extragradient"] {
        let outcome = game.solve_with(&mut Solver::new().method(method), &Scenario::new()).unwrap();
        assert_solved(&outcome, &[("p", &[0.25, 0.75]), ("row", &[0.75]), ("mixed", &[0.75])]);
    }
}

#[test]
fn a_model_and_its_outcome_print_by_name() {
    let model = cournot(2, false);
    let (listing, outcome) = (model.to_string(), model.solve().unwrap().to_string());
    assert!(
        listing.contains("firm[1] maximizes") && listing.contains("q[0] in [0, inf], for firm[0]"),
        "{listing}"
    );
    assert!(outcome.contains("q[1]  22.5") && outcome.contains("price  55"), "{outcome}");
}
