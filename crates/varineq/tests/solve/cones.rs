//! Second-order cones, and Newton steps on the natural map.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::{Affine, Cone, Matrix, Product, Set, Simplex, Solver};

/// F(x) = M(x − x*) + n, where n is normal to the cones at x*. M is positive definite, with singular values over four decades.
fn planted(
    rng: &mut ChaCha8Rng,
    cones: usize,
    [length, force]: [f64; 2],
) -> (Affine, Product, Vec<f64>) {
    let (mut set, mut x, mut q) = (Product::new(), Vec::new(), Vec::new());
    for k in 0..cones {
        let (slope, (sin, cos)) =
            (rng.random_range(0.2..2.0), rng.random_range(0.0..6.3_f64).sin_cos());
        let (point, normal) = [
            ([1.0, slope * cos, slope * sin], [slope, -cos, -sin]),
            ([1.0, 0.1, 0.1], [0.0; 3]),
            ([0.0; 3], [3.0, cos, sin]),
        ][k % 3];
        set = set.with(Cone::with_slope(3, slope).unwrap());
        x.extend(point.map(|own| length * own));
        q.extend(normal.map(|own| force * own));
    }
    let n = x.len();
    let root = Vec::from_iter(
        (0..n * n).map(|k| rng.random_range(-1.0..1.0) * 0.01_f64.powf((k % n) as f64 / n as f64)),
    );
    let entry = |i: usize, j: usize| {
        (0..n).map(|k| root[i * n + k] * root[j * n + k]).sum::<f64>() + 1e-4 * f64::from(i == j)
    };
    let m = Vec::from_iter((0..n * n).map(|k| force / length * entry(k / n, k % n)));
    (0..n * n).for_each(|k| q[k / n] -= m[k] * x[k % n]);
    (Affine::new(Matrix::from_row_major(n, n, m).unwrap(), q).unwrap(), set, x)
}

#[test]
fn planted_points_are_found_in_any_units() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for cones in 1..16 {
        let units = [(); 2].map(|()| 10_f64.powi(rng.random_range(-6..7)));
        let (operator, set, known) = planted(rng, cones, units);
        for method in ["auto", "proximal-newton"] {
            let found = Solver::new()
                .method(method)
                .tolerance(1e-10)
                .solve(operator.clone(), &set)
                .unwrap();
            assert!(
                found.is_solved() && (method == "auto" || found.iterations < 100),
                "{cones}: {found}"
            );
            assert!(
                found.x.iter().zip(&known).all(|(x, known)| (x - known).abs() < 1e-4 * units[0]),
                "{cones}: {found}"
            );
        }
    }
}

/// x₀ ≤ x₁.
struct Ordered {
    knows_slopes: bool,
}

impl Set for Ordered {
    fn dim(&self) -> usize {
        2
    }

    fn project(&self, x: &mut [f64]) {
        if x[0] > x[1] {
            x.fill(0.5 * (x[0] + x[1]));
        }
    }

    fn projection_slopes(&self, z: &[f64], put: &mut dyn FnMut(usize, usize, f64)) -> bool {
        (0..4).for_each(|k| {
            put(k / 2, k % 2, if z[0] > z[1] { 0.5 } else { f64::from(k / 2 == k % 2) })
        });
        self.knows_slopes
    }
}

#[test]
fn a_users_set_gets_newton_steps_if_it_knows_its_slopes() {
    let solve = |knows_slopes| {
        let operator = varineq::from_fn(4, |x, f| {
            f.copy_from_slice(&[x[0].powi(3) - 10.0, x[1], x[2] - x[0] / 4.0, x[3]])
        });
        Solver::new()
            .method("proximal-newton")
            .solve(operator, Product::new().with(Ordered { knows_slopes }).with(Simplex::new(2)))
    };
    let found = solve(true).unwrap();
    assert!(
        found.is_solved()
            && found
                .x
                .iter()
                .zip([2.0, 2.0, 0.75, 0.25])
                .all(|(x, known)| (x - known).abs() < 1e-7),
        "{found}"
    );
    assert!(solve(false).unwrap_err().to_string().contains("the derivative of its projection"));
}
