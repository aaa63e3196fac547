use varineq_expr::{Formulas, Graph, Place, Unary};
use varineq_operators::Operator;

use crate::model;

#[test]
fn an_explanation_names_the_operation_that_failed_first() {
    for (formula, x, expected) in [
        ("1 + 2 * sqrt(x)", -4.0, "sqrt(-4) is NaN"),
        ("x * ln(x)", 0.0, "ln(0) is -inf"),
        ("exp(-1 / x) + ln(x - 1)", 0.0, "ln(-1) is NaN"),
        ("max(ln(x), 1 / x)", 0.0, "1 / 0 is inf"),
        ("x^0.5", -1e-20, "(-1e-20)^0.5 is NaN"),
        ("exp(x) - exp(x)", 1000.0, "exp(1000) is inf"),
        ("x + asin(2)", 0.0, "asin(2) is NaN"),
    ] {
        let found = model(formula).explain_not_finite(&[x, 0.0]).unwrap();
        assert_eq!(found, format!("in the component of `x`, {expected}"));
    }
    assert_eq!(model("exp(-1 / x)").explain_not_finite(&[0.0; 2]), None);
    assert_eq!(
        model("2 * y").explain_not_finite(&[0.0, f64::NAN]).unwrap(),
        "entry 2 of the point is NaN"
    );
}

#[test]
fn an_explanation_names_the_innermost_definition() {
    let formulas = Formulas::new(["q"], ["1 - revenue"]).definition("revenue", "q * price");
    let mut tape = formulas.definition("price", "2 * ln(q)").compile().unwrap();
    assert_eq!(
        tape.explain_not_finite(&[-0.3]).unwrap(),
        "in the definition `price`, ln(-0.3) is NaN"
    );

    let mut graph = Graph::new();
    let x = graph.variable(0);
    let root = graph.unary(Unary::Sqrt, x);
    let explain =
        |graph: &Graph| graph.compile(&[root]).unwrap().explain_not_finite(&[-1.0]).unwrap();
    assert_eq!(explain(&graph), "in component 1, sqrt(-1) is NaN");
    graph.label(root, "the row `supply`");
    assert_eq!(explain(&graph), "in the row `supply`, sqrt(-1) is NaN");
}

#[test]
fn mistakes_have_a_cause_and_a_place() {
    let base = || Formulas::new(["x"], ["x"]).definition("fine", "1");
    for (formulas, place, cause) in [
        (Formulas::new(["x", "y"], ["x"]), None, "2 variables and 1 components"),
        (Formulas::new([""; 0], [""; 0]), None, "at least 1 is needed"),
        (Formulas::new(["x", "2y"], ["x", "x"]), Some(Place::Variable(1)), "`2y` is no name"),
        (Formulas::new(["x", "y"], ["x", "x + z"]), Some(Place::Component(1)), "`z` is unknown"),
        (base().parameter("x", 1.0), Some(Place::Parameter(0)), "`x` is given twice"),
        (base().parameter("k", f64::NAN), Some(Place::Parameter(0)), "`k` is NaN"),
        (base().definition("a", "(x"), Some(Place::Definition(1)), "expected `)`"),
        (base().definition("a", "a + 1"), Some(Place::DefinitionName(1)), "in a circle"),
    ] {
        let error = formulas.compile().unwrap_err();
        assert!(error.place() == place && error.to_string().contains(cause), "{error:?}");
    }
}

#[test]
fn sizes_must_agree() {
    let mut graph = Graph::new();
    let y = graph.variable(1);
    assert!(graph.compile(&[y]).unwrap_err().to_string().contains("variable 1"));
    let error = model("x").evaluate(&[0.0; 3], &mut [0.0; 2]).unwrap_err();
    assert_eq!(error.to_string(), "the point has 3 entries, but 2 are needed");
}
