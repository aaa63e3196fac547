//! Small problems from the literature on complementarity and equilibrium.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use varineq_geometry::{Orthant, Product, Simplex};

use super::TestProblem;
use super::families::uniform;
use crate::{Affine, Matrix, Operator, from_fn};

/// Firms with the marginal costs c + (Kx)^(1/β), facing the price (5000/Q)^(1/1.1).
fn oligopoly(c: Vec<f64>, k: Vec<f64>, beta: Vec<f64>) -> impl Operator {
    from_fn(c.len(), move |x, f| {
        let total: f64 = x.iter().sum();
        let price = (5000.0 / total).powf(1.0 / 1.1);
        for i in 0..x.len() {
            f[i] = c[i] + (k[i] * x[i]).powf(1.0 / beta[i]) - price + x[i] * price / (1.1 * total);
        }
    })
}

/// The Cournot market with five firms of Murphy, Sherali and Soyster. F is undefined at 0.
pub fn cournot() -> TestProblem {
    let operator =
        oligopoly(vec![10.0, 8.0, 6.0, 4.0, 2.0], vec![0.2; 5], vec![1.2, 1.1, 1.0, 0.9, 0.8]);
    TestProblem::new(operator, Orthant::new(5), 1.0).solved_by([
        36.9325108157,
        41.8181416604,
        43.7065785223,
        42.6592397433,
        39.1789525166,
    ])
}

/// The same demand with any number of firms. Their marginal costs are c + (Kx)^(1/β), with c, K
/// and β uniform on (1, 100), (0.5, 5) and (0.5, 2).
pub fn cournot_market(firms: usize, seed: u64) -> TestProblem {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let [c, k, beta] =
        [(1.0, 100.0), (0.5, 5.0), (0.5, 2.0)].map(|(low, high)| uniform(rng, firms, low, high));
    TestProblem::new(oligopoly(c, k, beta), Orthant::new(firms), 1.0)
}

/// Two problems that differ only in three coefficients.
fn quartet(c2: f64, d3: f64, constant3: f64) -> TestProblem {
    let operator = from_fn(4, move |x, f| {
        let (a, b, c, d) = (x[0], x[1], x[2], x[3]);
        f[0] = 3.0 * a * a + 2.0 * a * b + 2.0 * b * b + c + 3.0 * d - 6.0;
        f[1] = 2.0 * a * a + a + b * b + c2 * c + 2.0 * d - 2.0;
        f[2] = 3.0 * a * a + a * b + 2.0 * b * b + 2.0 * c + d3 * d - constant3;
        f[3] = a * a + 3.0 * b * b + 2.0 * c + 3.0 * d - 3.0;
    });
    TestProblem::new(operator, Orthant::new(4), 1.0).solved_by([1.5f64.sqrt(), 0.0, 0.0, 0.5])
}

/// Kojima and Shindo's problem. It is not monotone, and (1, 0, 3, 0) solves it too.
pub fn kojima_shindo() -> TestProblem {
    quartet(10.0, 9.0, 9.0)
}

/// Josephy's problem. It is not monotone.
pub fn josephy() -> TestProblem {
    quartet(3.0, 3.0, 1.0)
}

/// Mathiesen's Walrasian model in an activity level and three prices. It is not monotone, and any
/// positive multiple of the prices solves it too.
pub fn mathiesen() -> TestProblem {
    let operator = from_fn(4, |x, f| {
        let (y, p1, p2, p3) = (x[0], x[1], x[2], x[3]);
        let income = 5.0 * p2 + 3.0 * p3;
        f.copy_from_slice(&[
            p2 + p3 - p1,
            y - 0.9 * income / p1,
            5.0 - y - 0.1 * income / p2,
            3.0 - y,
        ]);
    });
    TestProblem::new(operator, Orthant::new(4), 1.0).solved_by([3.0, 6.0, 1.0, 5.0])
}

/// Krawczyk and Uryasev's river basin pollution game: three players under two shared limits.
pub fn river_basin() -> TestProblem {
    let slopes = Matrix::from_rows(&[[0.04, 0.01, 0.01], [0.01, 0.12, 0.01], [0.01, 0.01, 0.04]]);
    let operator =
        slopes.and_then(|m| Affine::new(m, [-2.9, -2.88, -2.85])).expect("the sizes agree");
    let emissions = Matrix::from_rows(&[[3.25, 1.25, 4.125], [2.2915, 1.5625, 2.8125]])
        .expect("the rows are equal");
    TestProblem {
        constraints: Some((emissions, vec![100.0; 2])),
        ..TestProblem::new(operator, Orthant::new(3), 0.0)
    }
    .solved_by([21.1447960154, 16.0278534470, 2.7259627009])
}

/// Sun's tridiagonal quadratic problem. The solution is given for n = 5.
pub fn sun(n: usize) -> TestProblem {
    let operator = from_fn(n, |x, f| {
        for (i, (f, &own)) in f.iter_mut().zip(x).enumerate() {
            let before = if i > 0 { x[i - 1] } else { 0.0 };
            let after = x.get(i + 1).copied().unwrap_or(0.0);
            *f = before * (before + own + 1.0) + own * (own + after + 4.0) - 2.0 * after - 1.0;
        }
    });
    let problem = TestProblem::new(operator, Orthant::new(n), 0.0);
    match n {
        5 => problem.solved_by([
            0.3189551509,
            0.2245942408,
            0.2484742224,
            0.2206527743,
            0.1665436221,
        ]),
        _ => problem,
    }
}

/// Three roads one way and two back, where traffic also slows the opposite road, unequally.
pub fn two_way_traffic() -> TestProblem {
    let slopes = [
        [10.0, 0.0, 0.0, 5.0, 0.0],
        [0.0, 15.0, 0.0, 0.0, 5.0],
        [0.0, 0.0, 20.0, 0.0, 0.0],
        [2.0, 0.0, 0.0, 20.0, 0.0],
        [0.0, 1.0, 0.0, 0.0, 25.0],
    ];
    let costs = Matrix::from_rows(&slopes)
        .and_then(|m| Affine::new(m, [1000.0, 950.0, 3000.0, 1000.0, 1300.0]));
    let demand = |roads, trips| Simplex::with_total(roads, trips).expect("the demand is positive");
    let set = Product::new().with(demand(3, 210.0)).with(demand(2, 120.0));
    TestProblem::new(costs.expect("the sizes agree"), set, 0.0)
        .solved_by([120.0, 90.0, 0.0, 70.0, 50.0])
        .with_constants(26.0, 8.8)
}
