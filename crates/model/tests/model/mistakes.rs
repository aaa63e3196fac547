//! Each mistake is named.

use varineq::Status;
use varineq::expr::Unary;
use varineq_model::{Expr, Model, Player, Scenario, Whose};

type Mistake = for<'m> fn(&'m Model, [Player<'m>; 2], [Expr<'m>; 2]);

/// Two players with a variable and a cost each, and whatever `more` adds.
fn duopoly(more: Mistake) -> Model {
    let model = Model::new();
    let players = ["ann", "bob"].map(|name| model.player(name));
    let x = [players[0].variable("a", 0.0..), players[1].variable("b", 0.0..)];
    (0..2).for_each(|k| players[k].minimize((x[k] - 2.0).pow(2.0) + x[0] * x[1]));
    more(&model, players, x);
    model
}

#[test]
fn in_a_statement() {
    let cases: [(Mistake, &str); 14] = [
        (|m, _, _| _ = m.player("a"), "the name `a` is taken by a variable"),
        (|m, _, _| _ = m.player("cy"), "`cy` has no objective"),
        (|m, _, [a, _]| m.player("cy").minimize(a), "`cy` owns no variable"),
        (|_, [ann, _], [a, _]| ann.maximize(a), "`ann` is given a second objective"),
        (|_, [ann, _], _| _ = ann.variable("idle", ..), "depends on its variable `idle`"),
        (|m, _, _| _ = m.variable("p", 0.0..), "nothing settles `p`"),
        (
            |m, _, [a, b]| _ = m.constraint("cap", (a + b).at_most(1.0), Whose::Own),
            "both `ann` and `bob`",
        ),
        (
            |m, [_, bob], [a, _]| _ = m.constraint("cap", a.at_most(1.0), Whose::Owner(bob)),
            "no variable of its owner `bob`",
        ),
        (
            |m, _, [a, _]| _ = m.constraint("step", a.apply(Unary::Floor).at_most(1.0), Whose::Own),
            "`step` has a jump",
        ),
        (|m, _, [a, b]| m.pair(a, b.at_most(1.0)), "`a` belongs to `ann`"),
        (|m, _, [a, _]| m.pair(m.variable("p", ..), a.at_most(1.0)), "`p` has no lower bound"),
        (|m, _, [a, b]| m.bound(a, 0.0, b), "a bound of `a` depends on a variable"),
        (|m, _, [a, _]| m.bound(a, 2.0, 1.0), "`a` has the lower bound 2 and the upper bound 1"),
        (|m, _, _| _ = m.parameter("tax", f64::NAN), "the parameter `tax` is NaN"),
    ];
    for (mistake, cause) in cases {
        let error = duopoly(mistake).solve().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn of_mixing_two_models() {
    let (model, other) = (Model::new(), Model::new());
    let player = model.player("player");
    player.minimize(player.variable("x", ..) * other.parameter("tax", 1.0));
    assert!(model.solve().unwrap_err().to_string().contains("another model"));
}

#[test]
fn in_a_scenario() {
    let model =
        duopoly(|m, _, [a, _]| m.bound(a, 0.0, m.parameter("most", 5.0))).compile().unwrap();
    for (scenario, cause) in [
        (
            Scenario::new().set("least", [1.0]),
            "`least` is no parameter of the model, which has `most`",
        ),
        (Scenario::new().set("most", [1.0, 2.0]), "`most` has 2 entries, but needs 1"),
        (Scenario::new().set("most", [-1.0]), "`a` has the lower bound 0 and the upper bound -1"),
        (Scenario::new().start("b", [f64::INFINITY]), "the start of `b` is inf"),
    ] {
        let error = model.solve(&scenario).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn constraints_that_conflict_are_named() {
    let model = duopoly(|m, _, [a, b]| {
        m.constraint("cap", (a + b).at_most(1.0), Whose::Shared);
        m.constraint("quota", b.at_least(2.0), Whose::Own);
    });
    let solution = model.solve().unwrap().solution;
    assert_eq!(solution.status, Status::Infeasible);
    assert!(
        ["the shared constraint `cap`", "`quota` of `bob`"]
            .iter()
            .all(|name| solution.message.contains(name)),
        "{solution}"
    );
}

#[test]
fn depth_does_not_overflow_the_stack() {
    let model = Model::new();
    let player = model.player("player");
    let x = player.variable("x", ..);
    player.minimize((0..100_000).fold(x - 3.0, |inner, _| inner * 1.000_001 + 1e-12).pow(2.0));
    assert!(model.to_string().contains('…'));
    assert!((model.solve().unwrap()["x"] - 3.0).abs() < 1e-6);
}
