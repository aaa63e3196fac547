//! `varineq-model`, and files with players.

use std::path::Path;

use varineq::expr::Unary;
use varineq::{Error, Solver, Status};
use varineq_formats::{Problem, Report};
use varineq_model::{Compiled, Expr, Model, Player, Relation, Scenario, Sensitivity, Whose};

use crate::{Outcome, assert_close};

#[test]
fn scenarios_and_their_derivatives() -> Outcome {
    let model = Model::new();
    let firms: Vec<Player<'_>> = model.players("firm", 2_usize);
    let q: Vec<Expr<'_>> = model.owned_variables("q", &firms, 0.0..);
    let (costs, limit) = (model.parameters("cost", &[10.0, 20.0]), model.parameter("limit", 40.0));
    let price = model.define("price", 100.0 - q.iter().sum::<Expr<'_>>());
    let profits = model.definitions("profit", (0..2).map(|k| (price - costs[k]) * q[k]));
    firms[0].maximize(profits[0]);
    firms[1].minimize(-profits[1]);
    let cap: Relation<'_> = (q[0] + q[1]).at_most(limit);
    model.constraint("permit", cap, Whose::SharedBy(&firms));
    model.constraint("grid", (q[0] + q[1]).at_most(99.0), Whose::Shared);
    model.constraint("rival", (q[0] / 2.0).at_least(-q[1]), Whose::Owner(firms[0]));
    model.constraints("plant", q.iter().map(|own| own.at_most(80.0)), Whose::Own);
    assert!(model.to_string().contains("permit"));

    let compiled: Compiled = model.compile()?;
    let base: varineq_model::Outcome = compiled.solve(&Scenario::new())?;
    assert!(base.is_solved() && base.solution.is_solved() && base.to_string().contains("price"));
    assert_close(&[base.get("q").unwrap(), &[base["permit"]]].concat(), &[25.0, 15.0, 25.0]);
    let wider = || Scenario::new().set("limit", [50.0]).start_from(&base).start("q", [1.0, 1.0]);
    let mut many: Vec<Result<_, Error>> = compiled.solve_many(&Solver::new(), &[wider()]);
    for found in [many.remove(0)?, compiled.solve_with(&mut Solver::new(), &wider())?] {
        assert_close(&[found["price"]], &[50.0]);
    }
    let mut slopes: Sensitivity = base.sensitivity()?;
    assert_close(&slopes.derivative("q", "limit")?, &[0.5, 0.5]);
    assert_close(&slopes.gradient("q", &[1.0, 0.0], "cost")?, &[-0.5, 0.5]);
    Ok(())
}

#[test]
fn pairs_bounds_and_functions() -> Outcome {
    let model = Model::default();
    let (x, more) = (model.variable("x", ..), model.variables("more", 1_usize, ..));
    model.pair(x, x.equals(0.5));
    model.pair(more[0], more[0].equals(Expr::from(2.0) * x));
    let player = model.player("player");
    let (y, z) = (player.variable("y", 0.0..=9.0), player.variables("z", 1_usize, ..));
    model.bound(z[0], 3.0, 4.0);
    model.start(y, 1.0);
    player.minimize((y - x.given()).pow(2.0) + z[0]);
    let functions = [
        x.abs(),
        x.sqrt(),
        x.exp(),
        x.ln(),
        x.sin(),
        x.cos(),
        x.tan(),
        x.atan(),
        x.tanh(),
        x.apply(Unary::Ln1p),
    ];
    model.definitions(
        "values",
        functions.into_iter().chain([x.max(1.0), x.min(1.0), x.ln_add_exp(0.5)]),
    );
    let (found, h) = (model.solve()?, 0.5_f64);
    let expected =
        [h, h.sqrt(), h.exp(), h.ln(), h.sin(), h.cos(), h.tan(), h.atan(), h.tanh(), h.ln_1p()];
    assert_close(
        found.get("values").unwrap(),
        &[&expected[..], &[1.0, h, h + 2_f64.ln()]].concat(),
    );
    assert_close(&[found["y"], found["z"], found["more"]], &[0.5, 3.0, 1.0]);

    model.variable("x", ..);
    assert!(matches!(model.compile(), Err(Error::Model { .. })));
    Ok(())
}

#[test]
fn files_with_players() -> Outcome {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates/cli/tests/fixtures/0.1.2");
    let mut problem =
        Problem::read_with_parameters(folder.join("players.toml"), &[("limit", 50.0)])?;
    let (solution, _) = problem.solve(&mut problem.solver())?;
    assert_close(&solution.x[..2], &[30.0, 20.0]);

    let Report { definitions, definition_names, objectives, player_names, .. } =
        Report::read(folder.join("players-result.json"))?;
    assert_close(
        &[definitions.unwrap(), objectives.unwrap()].concat(),
        &[60.0, 1250.0, 600.0, 25.0],
    );
    assert_eq!(
        [definition_names.unwrap().remove(0), player_names.unwrap().remove(0)],
        ["price", "hydro"]
    );
    assert_eq!(Report::read(folder.join("stationary-result.json"))?.status, Status::Stationary);
    let Report { set_names, move_names, .. } = Report::read(folder.join("tree-result.json"))?;
    let _: (Vec<Vec<String>>, varineq_formats::ByPlayer<String>) =
        (set_names.unwrap(), move_names.unwrap());
    Ok(())
}
