//! Families of games and linear complementarity problems, in any size.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq_kernels::Rows;

use crate::{Affine, Error, Matrix};

pub(super) fn uniform(rng: &mut ChaCha8Rng, len: usize, low: f64, high: f64) -> Vec<f64> {
    (0..len).map(|_| rng.random_range(low..high)).collect()
}

/// BBᵀ for the matrix B with these rows.
pub(super) fn gram(b: Rows<'_>) -> Vec<f64> {
    let n = b.count();
    let mut product = vec![0.0; n * n];
    product.chunks_mut(n).enumerate().for_each(|(i, row)| b.mul(b.row(i), row));
    product
}

/// Payoffs uniform on [0, 1].
pub fn uniform_game(rows: usize, columns: usize, seed: u64) -> Result<Matrix, Error> {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    Matrix::from_row_major(rows, columns, uniform(rng, rows * columns, 0.0, 1.0))
}

/// An `n × n` game with `per_row` payoffs in each row, uniform on [−1, 1], in random columns.
pub fn sparse_game(n: usize, per_row: usize, seed: u64) -> Result<Matrix, Error> {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let triplets: Vec<_> = (0..n * per_row)
        .map(|k| (k / per_row, rng.random_range(0..n), rng.random_range(-1.0..1.0)))
        .collect();
    Matrix::from_triplets(n, n, &triplets)
}

/// Colonel Blotto: each side spreads `soldiers` over `fields`, and gets the fields won less those
/// lost. The game is symmetric, so its value is 0.
pub fn blotto(soldiers: usize, fields: usize) -> Result<Matrix, Error> {
    let mut plans = vec![Vec::new()];
    for field in 1..=fields {
        let extend = |plan: Vec<usize>| {
            let left = soldiers - plan.iter().sum::<usize>();
            let fewest = if field == fields { left } else { 0 };
            (fewest..=left).map(move |sent| [&plan[..], &[sent]].concat())
        };
        plans = plans.into_iter().flat_map(extend).collect();
    }
    let payoff = |a: &[usize], b: &[usize]| -> f64 {
        a.iter().zip(b).map(|(a, b)| f64::from(a.cmp(b) as i8)).sum()
    };
    let values = plans.iter().flat_map(|a| plans.iter().map(|b| payoff(a, b)));
    Matrix::from_row_major(plans.len(), plans.len(), values.collect::<Vec<_>>())
}

/// Harker and Pang's family: M = AAᵀ + S + D with A and the skew-symmetric S uniform on (−5, 5),
/// the diagonal D uniform on (0, 0.3), and q uniform on (−500, 0). The set is x ≥ 0, or the
/// simplex Σx = n.
pub fn harker_pang(n: usize, seed: u64) -> Result<Affine, Error> {
    varineq_geometry::Error::check_dim(n)?;
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut m = gram(Rows::new(n, &uniform(rng, n * n, -5.0, 5.0)));
    for i in 0..n {
        for j in 0..i {
            let skew = rng.random_range(-5.0..5.0);
            m[i * n + j] += skew;
            m[j * n + i] -= skew;
        }
        m[i * n + i] += rng.random_range(0.0..0.3);
    }
    Affine::new(Matrix::from_row_major(n, n, m)?, uniform(rng, n, -500.0, 0.0))
}

/// A membrane over an obstacle on a `side × side` grid, for the set x ≥ 0.
///
/// With h = 1/(side + 1) and the `convection` w, M is the five-point Laplacian plus wh times the
/// backward difference along one axis, and q = (8 + w)h² − M·0.3.
pub fn obstacle(side: usize, convection: f64) -> Result<Affine, Error> {
    let (n, h) = (side * side, 1.0 / (side + 1) as f64);
    let drift = convection * h;
    let matrix = Matrix::from_entries(n, n, |put| {
        for k in 0..n {
            put(k, k, 4.0 + drift);
            if k % side > 0 {
                put(k, k - 1, -1.0 - drift);
                put(k - 1, k, -1.0);
            }
            if k >= side {
                put(k, k - side, -1.0);
                put(k - side, k, -1.0);
            }
        }
    })?;
    let mut offset = vec![0.0; n];
    matrix.mul(&vec![0.3; n], &mut offset);
    offset.iter_mut().for_each(|q| *q = (8.0 + convection) * h * h - *q);
    Affine::new(matrix, offset)
}
