//! Small problems that show one property of a method.

use std::f64::consts::{E, SQRT_2};

use varineq_geometry::{Ball, BoxSet, WholeSpace};

use super::TestProblem;
use crate::{Affine, Matrix, from_fn};

/// The problem of Stonyakin's tables: Fᵢ = exp(xᵢ + xᵢ₊₁/(10e³)), cyclically, on the unit ball in
/// 20 dimensions, with the paper's constants.
pub fn stonyakin() -> TestProblem {
    const N: usize = 20;
    let operator = from_fn(N, |x, f| {
        f.iter_mut()
            .enumerate()
            .for_each(|(i, f)| *f = (x[i] + x[(i + 1) % N] / (10.0 * E.powi(3))).exp());
    });
    TestProblem::new(operator, Ball::new(N, 1.0).expect("the radius is positive"), 0.2)
        .solved_by([-(N as f64).sqrt().recip(); N])
        .with_constants(202f64.sqrt() * SQRT_2.exp() / 10.0, 0.9 * (-SQRT_2).exp())
}

/// A skew-symmetric equation in ℝ³ that every (1, t, 2 − t) solves. The solution given is the one
/// of least norm.
pub fn line_of_solutions() -> TestProblem {
    let matrix = Matrix::from_rows(&[[0.0, 1.0, 1.0], [-1.0, 0.0, 0.0], [-1.0, 0.0, 0.0]]);
    let operator =
        matrix.and_then(|matrix| Affine::new(matrix, [-2.0, 1.0, 1.0])).expect("the sizes agree");
    TestProblem {
        start: vec![3.0, 5.0, -1.0],
        ..TestProblem::new(operator, WholeSpace::new(3), 0.0)
    }
    .solved_by([1.0; 3])
    .with_constants(SQRT_2, 0.0)
}

/// F = x − a + c·sign(x), which is not Lipschitz. The solution is a, soft-thresholded at c ≥ 0.
///
/// For any K > 0 it meets the condition of the mirror-prox methods with L = 1 + K and δ = 2nc²/K.
/// Where the solution is 0, F jumps across 0 without taking it, so no residual becomes small.
pub fn soft_threshold(a: &[f64], c: f64) -> TestProblem {
    let solution: Vec<f64> = a.iter().map(|a| (a.abs() - c).max(0.0).copysign(*a)).collect();
    let (n, a) = (a.len(), a.to_vec());
    let operator = from_fn(n, move |x, f| {
        (0..n).for_each(|i| f[i] = x[i] - a[i] + if x[i] == 0.0 { 0.0 } else { c.copysign(x[i]) });
    });
    TestProblem {
        strong_monotonicity: Some(1.0),
        ..TestProblem::new(operator, WholeSpace::new(n), 1.0)
    }
    .solved_by(solution)
}

/// A monotone spiral around (1, −½) times the positive function 0.2 + exp(−‖x‖²), on [−3, 3]².
/// It is pseudomonotone but not monotone.
pub fn pseudomonotone() -> TestProblem {
    let operator = from_fn(2, |x, f| {
        let (u, v, factor) = (x[0] - 1.0, x[1] + 0.5, 0.2 + (-x[0] * x[0] - x[1] * x[1]).exp());
        f.copy_from_slice(&[factor * (0.2 * u + v), factor * (0.2 * v - u)]);
    });
    TestProblem::new(
        operator,
        BoxSet::uniform(2, -3.0, 3.0).expect("the bounds are in order"),
        -3.0,
    )
    .solved_by([1.0, -0.5])
}
