//! The published methods against reference iterates, their theorems, and each other.

mod additions;
mod coincide;
mod costs;
mod guards;
mod iterates;
mod reference;
mod regularization;
mod sequences;
mod theorems;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq_diagnostics::{matrix_modulus, matrix_norm};
use varineq_geometry::{Geometry, Point, Set};
use varineq_methods::{Method, Oracle};
use varineq_operators::{Affine, Matrix, Operator};

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert!(
        found.len() == expected.len() && distance(found, expected) <= tolerance,
        "{found:?} is not {expected:?}"
    );
}

/// `left ≤ right`, but for rounding.
#[track_caller]
fn assert_at_most(left: f64, right: f64) {
    assert!(left <= right + 1e-10 * right.abs() + 1e-13, "{left} > {right}");
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

fn divergence(geometry: &mut dyn Geometry, y: &[f64], x: &[f64]) -> f64 {
    let [y, x] = [y, x].map(|x| Point::new(geometry, x).unwrap());
    geometry.divergence(y.view(), x.view())
}

fn quantity(method: &dyn Method, name: &str) -> f64 {
    method.quantity(name).unwrap()
}

/// Takes `steps` steps, and calls `after` with the number of each.
fn run<M: Method + ?Sized>(
    method: &mut M,
    operator: &mut dyn Operator,
    steps: u64,
    mut after: impl FnMut(u64, &M),
) {
    let mut f = Oracle::new(operator);
    for k in 1..=steps {
        method.step(&mut f).unwrap();
        after(k, method);
    }
}

/// A random monotone affine problem with a known solution.
struct Problem {
    operator: Affine,
    solution: Vec<f64>,
    start: Vec<f64>,
    lipschitz: f64,
    mu: f64,
}

impl Problem {
    /// The symmetric part of the matrix is `weight` times a positive definite one.
    fn random(seed: u64, set: &dyn Set, weight: f64) -> Self {
        let (rng, n) = (&mut ChaCha8Rng::seed_from_u64(seed), set.dim());
        let mut random = |len| (0..len).map(|_| rng.random_range(-1.0..1.0)).collect::<Vec<f64>>();
        let (a, b, outside, mut start) = (random(n * n), random(n * n), random(n), random(n));
        let gram = |i, j| {
            (0..n).map(|k| b[i * n + k] * b[j * n + k]).sum::<f64>() + 0.2 * f64::from(i == j)
        };
        let entries = (0..n * n).map(|k| a[k] - a[k % n * n + k / n] + weight * gram(k / n, k % n));
        let matrix = Matrix::from_row_major(n, n, entries.collect::<Vec<_>>()).unwrap();
        // The prox of any point solves the problem in which F there points back along the normal.
        let (mut solution, mut offset) = (outside.clone(), vec![0.0; n]);
        set.prox(&mut solution, 1.0);
        set.project(&mut start);
        matrix.mul(&solution, &mut offset);
        (0..n).for_each(|i| offset[i] = solution[i] - outside[i] - offset[i]);
        let (lipschitz, mu) = (matrix_norm(&matrix), matrix_modulus(&matrix));
        Self { operator: Affine::new(matrix, offset).unwrap(), solution, start, lipschitz, mu }
    }
}
