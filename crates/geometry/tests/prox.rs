//! Each geometry against its function d, written out here as in the papers.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq_geometry::*;

type Function = Box<dyn Fn(&[f64]) -> f64>;
const N: usize = 5;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn minus(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

fn random(rng: &mut ChaCha8Rng, n: usize, size: f64) -> Vec<f64> {
    (0..n).map(|_| rng.random_range(-size..size)).collect()
}

fn entropy(x: &[f64]) -> f64 {
    x.iter().map(|&x| if x > 0.0 { x * x.ln() } else { 0.0 }).sum()
}

/// Σ cosh xᵢ.
struct Cosh;

impl Potential for Cosh {
    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(x).for_each(|(out, x)| *out = x.sinh());
    }
    fn hessian(&self, x: &[f64], out: &mut [f64]) {
        (0..N * N).for_each(|k| out[k] = if k % (N + 1) == 0 { x[k / N].cosh() } else { 0.0 });
    }
    fn divergence(&self, y: &[f64], x: &[f64]) -> f64 {
        let term =
            |x: f64, h: f64| 2.0 * x.cosh() * (0.5 * h).sinh().powi(2) + x.sinh() * (h.sinh() - h);
        x.iter().zip(y).map(|(x, y)| term(*x, y - x)).sum()
    }
}

fn sets() -> [Box<dyn Set>; 6] {
    [
        Box::new(WholeSpace::new(N)),
        Box::new(Orthant::new(N)),
        Box::new(
            BoxSet::new([-1.0, 0.2, -0.3, 0.0, -2.0], [0.5, 0.9, f64::INFINITY, 0.0, -1.0])
                .unwrap(),
        ),
        Box::new(BoxSet::uniform(N, 0.0, 1.0).unwrap()),
        Box::new(Simplex::with_total(N, 2.0).unwrap()),
        Box::new(Ball::around([0.1, 0.0, -0.4, 0.0, 1.0], 0.8).unwrap()),
    ]
}

fn geometries(rng: &mut ChaCha8Rng) -> Vec<(Box<dyn Geometry>, Function)> {
    let mut all: Vec<(Box<dyn Geometry>, Function)> = Vec::new();
    for k in 0..6 {
        let set = || sets().into_iter().nth(k).unwrap();
        all.push((Box::new(Euclidean::new(set())), Box::new(|x| 0.5 * dot(x, x))));
        let b = [0.1, 1.0, 3.0, 20.0, 0.5];
        let d = move |x: &[f64]| (0..N).map(|i| 0.5 * b[i] * x[i] * x[i]).sum();
        all.push((Box::new(BNorm::diagonal(set(), b).unwrap()), Box::new(d)));
        let root = random(rng, N * N, 1.0);
        let entry = |k: usize| {
            dot(&root[k / N * N..][..N], &root[k % N * N..][..N]) + 0.01 * f64::from(k / N == k % N)
        };
        let b: Vec<f64> = (0..N * N).map(entry).collect();
        let geometry = BNorm::dense(set(), b.clone()).unwrap();
        all.push((
            Box::new(geometry),
            Box::new(move |x| (0..N * N).map(|k| 0.5 * b[k] * x[k / N] * x[k % N]).sum()),
        ));
        let d = |x: &[f64]| x.iter().map(|x| x.cosh() + 0.05 * x * x).sum();
        all.push((Box::new(Similarity::new(set(), Cosh, 0.1).unwrap()), Box::new(d)));
        for p in [1.05, 1.5, 2.0] {
            let set = if k < 5 { set() } else { Box::new(LpBall::new(N, p, 0.7).unwrap()) };
            let first = Product::new().with(Simplex::new(2));
            let product = match k % 3 {
                0 => first.with(Simplex::with_total(3, 4.0).unwrap()),
                1 => first.with(BoxSet::uniform(2, -0.3, 0.9).unwrap()).with(Orthant::new(1)),
                _ => first.with(LpBall::new(3, p, 0.7).unwrap()),
            };
            let d =
                move |x: &[f64]| 0.5 * x.iter().map(|x| x.abs().powf(p)).sum::<f64>().powf(2.0 / p);
            all.push((Box::new(Lp::new(set, p).unwrap()), Box::new(d)));
            all.push((Box::new(Lp::new(product, p).unwrap()), Box::new(d)));
        }
    }
    let simplices = Product::new().with(Simplex::new(2)).with(Simplex::with_total(3, 4.0).unwrap());
    all.push((Box::new(Entropy::new(simplices).unwrap()), Box::new(entropy)));
    // The second set follows move 2 or stands beside the first.
    for parent in [2, 0] {
        let d = move |x: &[f64]| entropy(&x[1..]) - entropy(&[x[parent]]);
        all.push((
            Box::new(DilatedEntropy::new(Treeplex::new([(0, 2), (parent, 2)]).unwrap()).unwrap()),
            Box::new(d),
        ));
    }
    let mixed = ProductGeometry::new()
        .with(Euclidean::new(Orthant::new(2)))
        .with(Entropy::new(Simplex::new(3)).unwrap());
    all.push((Box::new(mixed), Box::new(|x| 0.5 * dot(&x[..2], &x[..2]) + entropy(&x[2..]))));
    let a = [0.1, -0.2, 0.0, 0.1, -0.1, 0.1];
    let d = move |x: &[f64]| {
        (0..6).map(|k| x[2 + k / 2] * f64::abs(a[k]) * x[k % 2].powi(2)).sum::<f64>()
            + 3.0 * entropy(&x[2..])
    };
    all.push((Box::new(BoxSimplex::new(3, 2, &a).unwrap()), Box::new(d)));
    all
}

fn prox(geometry: &mut dyn Geometry, theta: &[f64]) -> Point {
    let mut point = Point::new(geometry, &vec![0.3; theta.len()]).unwrap();
    point.set_prox(geometry, [theta], |[theta]| theta).unwrap();
    point
}

#[test]
fn prox_steps_are_optimal_and_divergences_are_those_of_d() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for (k, (mut geometry, d)) in geometries(rng).into_iter().enumerate() {
        for size in [0.01, 0.3, 1.0, 1.0, 3.0, 30.0] {
            let theta = random(rng, N, size);
            let x = prox(&mut *geometry, &theta);
            let mut projected = x.x().to_vec();
            geometry.set().project(&mut projected);
            assert!(
                minus(&projected, x.x()).iter().all(|change| change.abs() < 1e-12),
                "geometry {k}"
            );
            for _ in 0..20 {
                let y = Point::new(&mut geometry, &random(rng, N, 2.0)).unwrap();
                let (h, slack) = (minus(y.x(), x.x()), 1e-10 * (1.0 + d(x.x()).abs() + size));
                assert!(dot(&minus(x.mirror(), &theta), &h) >= -slack, "geometry {k}");

                let divergence = geometry.divergence(y.view(), x.view());
                assert!(
                    (divergence - (d(y.x()) - d(x.x()) - dot(x.mirror(), &h))).abs() <= slack,
                    "geometry {k}"
                );
                assert!(
                    divergence >= 0.5 * geometry.modulus() * geometry.norm(&h).powi(2) - slack,
                    "geometry {k}"
                );
                assert!(dot(&theta, &h) <= geometry.dual_norm(&theta) * geometry.norm(&h) + slack);
            }
        }
    }
}

/// V(x + th, x)/t² tends to a limit, and falls apart below t = 1e-8 if V is taken as a difference.
#[test]
fn divergences_stay_accurate_for_close_points() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    for (k, (geometry, _)) in geometries(rng).into_iter().enumerate() {
        let point = |t: f64| {
            let (mut x, mut mirror) =
                ([0.25 + t, 0.75 - t, 0.125 + 2.0 * t, 0.375 - t, 0.5 - t], [0.0; N]);
            geometry.mirror(PointMut { x: &mut x, mirror: &mut mirror });
            (x, mirror)
        };
        let curvature = |t: f64| {
            let ((y, dy), (x, dx)) = (point(t), point(0.0));
            geometry.divergence(PointRef { x: &y, mirror: &dy }, PointRef { x: &x, mirror: &dx })
                / (t * t)
        };
        assert!(
            (curvature(2f64.powi(-50)) / curvature(2f64.powi(-26)) - 1.0).abs() < 1e-6,
            "geometry {k}"
        );
    }
}

#[test]
fn albers_projection_is_not_the_euclidean_one() {
    let (p, outside) = (1.5, [3.0, 0.5]);
    let sets: [Box<dyn Set>; 3] = [
        Box::new(BoxSet::uniform(2, -1.0, 1.0).unwrap()),
        Box::new(LpBall::new(2, p, 1.0).unwrap()),
        Box::new(Simplex::with_total(2, 3.0).unwrap()),
    ];
    for set in sets {
        let (mut alber, mut euclid, space) = (outside, outside, Lp::new(&set, p).unwrap());
        space.generalized_projection(&mut alber);
        set.project(&mut euclid);
        assert!((alber[1] - euclid[1]).abs() > 0.01);
        assert!(
            space.alber_functional(&alber, &outside) < space.alber_functional(&euclid, &outside)
        );
        assert!(
            dot(&minus(&euclid, &outside), &minus(&euclid, &outside))
                < dot(&minus(&alber, &outside), &minus(&alber, &outside))
        );
    }
}

#[test]
fn an_entry_that_underflows_under_entropy_comes_back() {
    let mut geometry = Entropy::new(Simplex::new(2)).unwrap();
    let start = Point::new(&mut geometry, &[0.25, 0.75]).unwrap();
    let (mut far, mut back) = (start.clone(), start.clone());
    far.set_step(&mut geometry, &start, 1.0, &[-3e5, 0.0]).unwrap();
    back.set_step(&mut geometry, &far, 1.0, &[3e5, 0.0]).unwrap();
    assert_eq!(far.x(), [1.0, 0.0]);
    assert!(
        (back.x()[0] - 0.25).abs() < 1e-10
            && geometry.divergence(back.view(), far.view()).is_finite()
    );
    assert!(
        Point::new(&mut geometry, &[7.0, -1.0]).unwrap().x().iter().all(|&x| x > 0.0 && x < 1.0)
    );
}

#[test]
fn geometries_refuse_what_they_cannot_serve() {
    let ball = || Ball::new(2, 1.0).unwrap();
    for (error, expected) in [
        (Entropy::new(ball()).err(), "needs a simplex"),
        (Lp::new(ball(), 1.5).err(), "the ℓₚ ball with the same p"),
        (Lp::new(Orthant::new(2), 1.0).err(), "p is 1.0"),
        (BNorm::dense(ball(), [1.0, 2.0, 2.0, 1.0]).err(), "the least eigenvalue of B is -"),
        (BNorm::dense(ball(), [1.0, 0.5, 0.0, 1.0]).err(), "B − Bᵀ"),
    ] {
        let message = error.unwrap().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

/// A point of a box or a simplex is optimal if no vertex lies downhill of it.
#[test]
fn lp_steps_on_products_are_optimal_at_any_scale() {
    let rng = &mut ChaCha8Rng::seed_from_u64(5);
    for case in 0..3000 {
        let mut size = || 10f64.powf(rng.random_range(-6.0..6.0));
        let (p, scale) = ([1.01, 1.1, 1.5, 1.9, 2.0][case % 5], size());
        let mut set = Product::new().with(Simplex::with_total(3, size()).unwrap());
        set = match case % 3 {
            0 => set.with(Simplex::with_total(4, size()).unwrap()),
            1 => set.with(BoxSet::uniform(4, -size(), size()).unwrap()),
            _ => Product::new().with(BoxSet::uniform(7, 0.0, size()).unwrap()),
        };
        let theta = random(rng, 7, scale);
        let (x, mut vertex) = (prox(&mut Lp::new(&set, p).unwrap(), &theta), [0.0; 7]);
        let mut projected = x.x().to_vec();
        set.project(&mut projected);
        let (length, miss) = (dot(x.x(), x.x()).sqrt(), minus(&projected, x.x()));
        assert!(dot(&miss, &miss).sqrt() <= 1e-12 * length, "{case}");
        // An entry that has underflowed hides its slope.
        let hidden = |i: usize| x.x()[i].abs() < 1e-290;
        let descent = Vec::from_iter((0..7).map(|i| theta[i] - x.mirror()[i]));
        if p > 1.01 || !(0..7).any(hidden) {
            assert!(set.maximize_linear(&descent, &mut vertex));
            let way = minus(&vertex, x.x());
            let slack = 1e-11 * (scale + length) * (dot(&way, &way).sqrt() + length);
            assert!(dot(&descent, &way) <= slack, "{case}");
        }
    }
}
