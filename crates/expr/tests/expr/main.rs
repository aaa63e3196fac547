//! Formulas and graphs as operators.

mod derivatives;
mod large;
mod messages;
mod structure;

use varineq_expr::{Formulas, Tape};
use varineq_operators::{Jacobian, Operator};

/// A model in x and y whose second component is y.
fn model(formula: &str) -> Tape {
    Formulas::new(["x", "y"], [formula, "y"]).compile().unwrap()
}

fn value(tape: &mut Tape, x: &[f64]) -> Vec<f64> {
    let mut f = vec![0.0; x.len()];
    tape.evaluate(x, &mut f).unwrap();
    f
}

fn jacobian(tape: &mut Tape, x: &[f64]) -> Jacobian {
    let mut jacobian = Jacobian::new(tape.pattern().unwrap());
    jacobian.evaluate(tape, x).unwrap();
    jacobian
}
