//! Solving again, and derivatives where there may be none.

use varineq::{Settings, Solver, Status};
use varineq_model::{Compiled, Model, Scenario, Whose};

use crate::{assert_close, assert_solved};

/// Two plants meet a demand. The first has a capacity.
fn dispatch() -> Compiled {
    let model = Model::new();
    let (operator, cost) = (model.player("operator"), model.parameters("cost", &[1.0, 2.0]));
    let output = operator.variables("output", 2, 0.0..);
    model.bound(output[0], 0.0, model.parameter("capacity", 3.0));
    operator.minimize(cost[0] * output[0] + cost[1] * output[1]);
    model.constraint(
        "price",
        (output[0] + output[1]).at_least(model.parameter("demand", 5.0)),
        Whose::Own,
    );
    model.compile().unwrap()
}

#[test]
fn a_scenario_leaves_no_trace() {
    let model = dispatch();
    let first = model.solve(&Scenario::new()).unwrap();
    let other = model.solve(&Scenario::new().set("cost", [4.0, 2.0]).start_from(&first)).unwrap();
    assert_solved(&other, &[("output", &[0.0, 5.0])]);
    assert_solved(&first, &[("output", &[3.0, 2.0]), ("price", &[2.0])]);
    assert_eq!(model.solve(&Scenario::new()).unwrap().solution.x, first.solution.x);
}

#[test]
fn a_variable_moves_with_the_bound_that_holds_it() {
    let mut slopes = dispatch().solve(&Scenario::new()).unwrap().sensitivity().unwrap();
    assert_close(&slopes.derivative("output", "capacity").unwrap(), &[1.0, -1.0], 1e-9);
    assert_close(&slopes.derivative("price", "cost").unwrap(), &[0.0, 1.0], 1e-9);
    assert_close(&slopes.derivative("operator", "demand").unwrap(), &[2.0], 1e-9);
}

#[test]
fn what_the_equilibrium_leaves_open_has_no_derivative() {
    let tied =
        Scenario::new().set("cost", [2.0, 2.0]).start("output", [1.0, 4.0]).start("price", [2.0]);
    let mut slopes = dispatch().solve(&tied).unwrap().sensitivity().unwrap();
    assert!(slopes.derivative("output", "demand").unwrap().iter().all(|slope| slope.is_nan()));
    assert_close(&slopes.derivative("operator", "demand").unwrap(), &[2.0], 1e-7);
}

#[test]
fn a_stack_that_is_interrupted_has_no_invented_values() {
    let flag = std::sync::Arc::new(true.into());
    let solver = Solver::new().settings(Settings::new().interrupt(flag));
    for outcome in dispatch().solve_many(&solver, &vec![Scenario::new(); 50]) {
        let outcome = outcome.unwrap();
        assert!(
            outcome.solution.status == Status::Interrupted
                && outcome["price"].is_nan()
                && outcome.sensitivity().is_err()
        );
    }
}
