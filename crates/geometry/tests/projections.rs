//! Each projection by its definition: p is in the set, and ⟨x − p, y − p⟩ ≤ 0 for every y in it.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq_geometry::{
    Ball, BoxSet, Cone, HalfSpace, LpBall, Orthant, Product, Set, Simplex, Treeplex, WholeSpace,
};

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn projected(set: &dyn Set, x: &[f64]) -> Vec<f64> {
    let mut x = x.to_vec();
    set.project(&mut x);
    x
}

fn random(rng: &mut ChaCha8Rng, n: usize) -> Vec<f64> {
    let scale = 10f64.powi(rng.random_range(-2..3));
    (0..n).map(|_| scale * f64::from(rng.random_range(-50..50)) / 50.0).collect()
}

fn check(rng: &mut ChaCha8Rng, set: &dyn Set, contains: impl Fn(&[f64]) -> bool) {
    let n = set.dim();
    for _ in 0..20 {
        let x = random(rng, n);
        let p = projected(set, &x);
        assert!(contains(&p), "{p:?} is outside {:?}", set.shape());
        assert!(!contains(&x) || x.iter().zip(&p).all(|(x, p)| (x - p).abs() < 1e-10));
        let normal: Vec<f64> = x.iter().zip(&p).map(|(x, p)| x - p).collect();
        let mut farthest = vec![0.0; n];
        let bounded = set.maximize_linear(&x, &mut farthest);
        assert!(!bounded || contains(&farthest));
        for _ in 0..20 {
            let y = projected(set, &random(rng, n));
            assert!(dot(&normal, &y) - dot(&normal, &p) <= 1e-12 * (1.0 + dot(&x, &x)));
            assert!(!bounded || dot(&x, &y) <= dot(&x, &farthest) + 1e-10);
        }
    }
}

#[test]
fn a_long_simplex_projects_alike_in_any_order() {
    // The entries k/n from k = n − 99 up lie above the threshold that gives this total.
    let n = 10_000;
    let simplex = Simplex::with_total(n, 0.505).unwrap();
    for stride in [1, 7, n - 1] {
        let x: Vec<f64> = (0..n).map(|i| (i * stride % n + 1) as f64 / n as f64).collect();
        for (x, p) in x.iter().zip(projected(&simplex, &x)) {
            assert!((p - (x - 0.99).max(0.0)).abs() < 1e-14);
        }
    }
}

#[test]
fn projections_meet_their_inequality() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let on_simplex = |x: &[f64], total: f64| {
        x.iter().all(|&x| x >= 0.0) && (x.iter().sum::<f64>() - total).abs() < 1e-13
    };
    for n in 1..40 {
        check(rng, &WholeSpace::new(n), |_| true);
        check(rng, &Orthant::new(n), |x| x.iter().all(|&x| x >= 0.0));
        check(rng, &Simplex::with_total(n, 2.5).unwrap(), |x| on_simplex(x, 2.5));

        let a = random(rng, n);
        let upper: Vec<f64> = (0..n).map(|i| a[i] + [1.0, 0.0, f64::INFINITY][i % 3]).collect();
        let inside = |x: &[f64]| (0..n).all(|i| a[i] <= x[i] && x[i] <= upper[i]);
        check(rng, &BoxSet::new(a.clone(), upper.clone()).unwrap(), inside);

        let squared = |x: &[f64]| x.iter().zip(&a).map(|(x, a)| (x - a).powi(2)).sum::<f64>();
        check(rng, &Ball::around(a.clone(), 2.0).unwrap(), |x| squared(x) <= 4.0 + 1e-12);

        let normal: Vec<f64> = a.iter().map(|a| a + 0.001).collect();
        let half_space = HalfSpace::new(normal.clone(), 0.5).unwrap();
        check(rng, &half_space, |x| dot(&normal, x) <= 0.5 + 1e-10);

        let p = 1.05 + n as f64 / 42.0;
        if n % 8 == 2 {
            let inside =
                |x: &[f64]| x.iter().map(|x| x.abs().powf(p)).sum::<f64>() <= 2f64.powf(p) + 1e-12;
            check(rng, &LpBall::new(n, p, 2.0).unwrap(), inside);
        }

        let slope = (n % 4) as f64 / 2.0;
        let in_cone =
            |x: &[f64]| x[0] >= 0.0 && dot(&x[1..], &x[1..]).sqrt() <= slope * x[0] * (1.0 + 1e-14);
        check(rng, &Cone::with_slope(n, slope).unwrap(), in_cone);

        let product = Product::new().with(Simplex::new(n)).with(Ball::new(2, 1.0).unwrap());
        check(rng, &product, |x| on_simplex(&x[..n], 1.0) && dot(&x[n..], &x[n..]) <= 1.0 + 1e-14);
    }
}

#[test]
fn projections_on_the_plans_of_random_trees_meet_their_inequality() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for count in 0..40 {
        let mut end = 1;
        let sets = (0..count).map(|_| {
            let own = (rng.random_range(0..end), rng.random_range(1..4));
            end += own.1;
            own
        });
        let plans = Treeplex::new(Vec::from_iter(sets)).unwrap();
        check(rng, &plans, |x| {
            let adds_up = plans
                .information_sets()
                .all(|(parent, moves)| (x[moves].iter().sum::<f64>() - x[parent]).abs() < 1e-12);
            adds_up && x[0] == 1.0 && x.iter().all(|&x| x >= 0.0)
        });
    }
}

#[test]
fn the_slopes_of_a_projection_are_its_differences() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let set = Product::new()
        .with(Cone::new(4))
        .with(Cone::with_slope(3, 0.3).unwrap())
        .with(Cone::with_slope(2, 0.0).unwrap())
        .with(Cone::new(1))
        .with(Simplex::new(4))
        .with(Ball::around([0.2, -0.1, 0.3], 0.9).unwrap())
        .with(HalfSpace::new([1.0, -2.0], 0.1).unwrap())
        .with(BoxSet::uniform(2, -0.5, 0.5).unwrap())
        .with(WholeSpace::new(1));
    let n = set.dim();
    for _ in 0..50 {
        let (z, mut slopes) =
            (Vec::from_iter((0..n).map(|_| rng.random_range(-1.0..1.0))), vec![vec![0.0; n]; n]);
        assert!(set.projection_slopes(&z, &mut |i, j, slope| slopes[j][i] += slope));
        for (j, column) in slopes.iter().enumerate() {
            let [ahead, behind] = [1e-7, -1e-7].map(|step| {
                projected(&set, &Vec::from_iter((0..n).map(|i| z[i] + step * f64::from(i == j))))
            });
            assert!(
                (0..n).all(|i| (column[i] - (ahead[i] - behind[i]) / 2e-7).abs() < 1e-6),
                "column {j} at {z:?}"
            );
        }
    }
}

#[test]
fn simplex_projections_with_known_answers() {
    let p = projected(&Simplex::new(3), &[0.4, 0.5, 0.6]);
    assert!(p.iter().zip([7.0, 10.0, 13.0]).all(|(p, e)| (p - e / 30.0).abs() < 1e-15));
    for huge in [1e17, -1e17, 1e308] {
        assert_eq!(projected(&Simplex::new(2), &[huge, huge]), [0.5, 0.5]);
    }
    assert_eq!(projected(&Simplex::new(2), &[-1e308, 1e308]), [0.0, 1.0]);
    assert!(projected(&Simplex::new(2), &[f64::NAN, 1.0])[0].is_nan());
}

#[test]
fn a_long_simplex_projection_sums_to_its_total() {
    let mut x: Vec<f64> = (0..100_000).map(|i| f64::from(i % 97) * 1e-8).collect();
    x[0] = 0.5;
    let p = projected(&Simplex::new(x.len()), &x);
    let total: f64 = p.chunks(300).map(|part| part.iter().sum::<f64>()).sum();
    assert!((total - 1.0).abs() < 1e-13);
}

#[test]
fn a_product_of_boxes_is_a_box() {
    let product = Product::new().with(Orthant::new(1)).with(WholeSpace::new(1));
    assert_eq!(BoxSet::of(&product).unwrap().lower(), [0.0, f64::NEG_INFINITY]);
    assert!(BoxSet::of(&product.with(Simplex::new(2))).is_none());
}

#[test]
fn invalid_sets_name_the_values() {
    let cases = [
        (
            BoxSet::new([0.0, 3.0], [1.0, 2.0]).err(),
            "entry 2: no number lies between the lower bound 3 and the upper bound 2",
        ),
        (BoxSet::new([0.0], [1.0, 2.0]).err(), "has 2 entries, but 1 are needed"),
        (BoxSet::new([0.0], [f64::NAN]).err(), "entry 1 of the upper bound is NaN"),
        (BoxSet::uniform(0, 0.0, 1.0).err(), "the dimension is 0"),
        (Ball::new(2, -1.0).err(), "the radius is -1.0, but must be finite and at least 0"),
        (HalfSpace::new([0.0], 1.0).err(), "the length of the normal is 0"),
    ];
    for (error, expected) in cases {
        let message = error.unwrap().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
