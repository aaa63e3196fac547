//! `varineq-expr`.

use varineq::expr::{Binary, Error, Graph, Node, Place, Tape, Unary};
use varineq::{Formulas, Operator, Orthant};

use crate::{N, Outcome, SOLUTION, assert_close, assert_solved, value};

#[test]
fn formulas() -> Outcome {
    let formulas = Formulas::new(["a", "b"], vec!["a + sum - q".to_owned(), "b + sum + 1".into()]);
    let tape: Tape = formulas.parameter("q", 4.0_f64).definition("sum", "a + b").compile()?;
    assert!(tape.has_jacobian());
    let _: &(dyn Send + Sync) = &tape;
    assert_solved(&varineq::solve(tape.clone(), Orthant::new(N))?, &SOLUTION);

    let of = |name: &str, formula: &str| Formulas::new([name], [formula]);
    for (formulas, place) in [
        (of("1", "0"), Place::Variable(0_usize)),
        (of("x", "x +"), Place::Component(0_usize)),
        (of("x", "x").parameter("1", 0.0), Place::Parameter(0_usize)),
        (of("x", "x").definition("1", "0"), Place::DefinitionName(0_usize)),
        (of("x", "d").definition("d", "x +"), Place::Definition(0_usize)),
    ] {
        let error: Error = formulas.compile().unwrap_err();
        assert_eq!(error.place(), Some(place));
    }
    Ok(())
}

#[test]
fn graphs() -> Outcome {
    let mut graph = Graph::new();
    let (x, three): (Node, Node) = (graph.variable(0_usize), graph.constant(3.0_f64));
    assert_eq!([x, three].map(|node| graph.as_constant(node)), [None, Some(3.0_f64)]);
    let (less, root) = (graph.binary(Binary::Less, x, three), graph.unary(Unary::Sqrt, x));
    graph.label(root, "supply");
    let capped: Node = graph.if_else(less, root, three);
    let mut tape: Tape = graph.compile(&[capped])?;
    assert_close(&[value(&mut tape, &[0.25]), value(&mut tape, &[4.0])].concat(), &[0.5, 3.0]);
    let why: Option<String> = tape.explain_not_finite(&[-1.0]);
    assert!(why.unwrap().contains("supply"));
    Ok(())
}
