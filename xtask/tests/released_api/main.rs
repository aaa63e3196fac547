//! Programs written against releases 0.1.0 to 0.1.2. If one stops compiling or passing, mend the
//! library: these files only grow.
//!
//! They hold what `.ci/api` cannot see: the types of arguments and fields, bounds, re-exports and
//! behaviour. That is why they spell out types that could be inferred.

mod classes;
mod contact;
mod diagnostics;
mod distributed;
mod driver;
mod errors;
mod experiment;
mod expr;
mod finite_games;
mod formats;
mod geometries;
mod jacobians;
mod laboratory;
mod methods;
mod operators;
mod own;
mod players;
mod plot;
mod problems;
mod reexports;
mod sets;
mod solver;
mod stacks;
mod terms;
mod traffic;

use varineq::{Affine, Matrix, Operator, Solution};

type Outcome = Result<(), Box<dyn std::error::Error + Send + Sync>>;

const N: usize = 2;

/// The solution of [`affine`] on x ≥ 0.
const SOLUTION: [f64; N] = [2.0, 0.0];

fn matrix(rows: &[[f64; N]]) -> Matrix {
    Matrix::from_rows(rows).unwrap()
}

/// An operator with L = 3 and μ = 1.
fn affine() -> Affine {
    Affine::new(matrix(&[[2.0, 1.0], [1.0, 2.0]]), [-4.0, 1.0]).unwrap()
}

/// The payoffs of a game with the value ⅔.
fn payoffs() -> Matrix {
    matrix(&[[2.0, 0.0], [0.0, 1.0]])
}

/// The strategies of both players in that game.
const STRATEGIES: [f64; 4] = [1.0 / 3.0, 2.0 / 3.0, 1.0 / 3.0, 2.0 / 3.0];

fn value(mut operator: impl Operator, x: &[f64]) -> Vec<f64> {
    let mut out = vec![f64::NAN; operator.dim()];
    operator.evaluate(x, &mut out).unwrap();
    out
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    let close = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-5);
    assert!(close, "{found:?} is not {expected:?}");
}

#[track_caller]
fn assert_solved(solution: &Solution, expected: &[f64]) {
    assert!(solution.is_solved(), "{solution}");
    assert_close(&solution.x, expected);
}
