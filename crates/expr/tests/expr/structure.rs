use varineq_expr::{Binary, Formulas, Graph, Unary};
use varineq_operators::{Matrix, Operator, Pattern, Structure};

use crate::{model, value};

#[test]
fn an_expression_built_twice_is_one_node() {
    let mut graph = Graph::new();
    let (x, y) = (graph.variable(0), graph.variable(1));
    let (xy, yx) = (graph.binary(Binary::Multiply, x, y), graph.binary(Binary::Multiply, y, x));
    assert_eq!(graph.unary(Unary::Exp, xy), graph.unary(Unary::Exp, yx));
    assert_ne!(graph.binary(Binary::Divide, x, y), graph.binary(Binary::Divide, y, x));
    assert_ne!(graph.constant(0.0), graph.constant(-0.0));
    let four = graph.constant(4.0);
    let root = graph.unary(Unary::Sqrt, four);
    assert_eq!((graph.as_constant(root), graph.as_constant(x)), (Some(2.0), None));
}

#[test]
fn folding_changes_no_value() {
    for formula in ["0 * ln(x)", "ln(x) - ln(x)", "x / x", "0 / x"] {
        assert!(value(&mut model(formula), &[0.0, 0.0])[0].is_nan(), "{formula}");
    }
    assert_eq!(value(&mut model("1 / (x + 0)"), &[-0.0, 0.0])[0], f64::INFINITY);
    assert_eq!(value(&mut model("x + 1e16 - 1e16"), &[1.0, 0.0])[0], 0.0);
    assert_eq!(value(&mut model("sqrt(x)^0"), &[-1.0, 0.0])[0], 1.0);
}

#[test]
fn the_pattern_has_the_variables_that_each_row_uses() {
    let formulas = Formulas::new(["a", "b", "c", "d"], ["u * c", "7", "b", "u + d^0"]);
    let tape = formulas.definition("u", "exp(a)").definition("unused", "a + d").compile().unwrap();
    assert_eq!(tape.pattern(), Pattern::new(4, [(0, 0), (0, 2), (2, 1), (3, 0)]).ok());
}

#[test]
fn an_affine_model_gives_its_matrix() {
    let tape =
        Formulas::new(["x", "y"], ["sqrt(k) * (x - 3) - total / 2", "-(y^1) + x^0 + exp(-1/0)"])
            .parameter("k", 4.0)
            .definition("total", "x + y * 2")
            .definition("unused", "x * y")
            .compile()
            .unwrap();
    let Structure::Affine(affine) = tape.structure() else { panic!("it is not affine") };
    assert_eq!(affine.matrix(), &Matrix::from_rows(&[[1.5, -1.0], [0.0, -1.0]]).unwrap());
    assert_eq!(affine.offset(), [-6.0, 1.0]);
}

#[test]
fn other_models_give_none() {
    for formula in [
        "x * y",
        "1 / x",
        "x^2",
        "2^x",
        "abs(x)",
        "max(x, 0)",
        "sign(x)",
        "x / 0",
        "x + ln(0)",
        "x * 1e200 * 1e200",
    ] {
        assert!(matches!(model(formula).structure(), Structure::Opaque), "{formula}");
    }
}
