use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq_geometry::BoxSet;
use varineq_operators::{Counted, Differences, Jacobian, Operator, Pattern, from_fn};

use crate::{band, exact, free, sines};

fn diagonal(n: usize) -> Pattern {
    Pattern::new(n, (0..n).map(|i| (i, i))).unwrap()
}

/// The Jacobian by differences, and the evaluations that it took.
fn differences(
    mut operator: impl Operator,
    pattern: &Pattern,
    bounds: &BoxSet,
    x: &[f64],
    sizes: &[f64],
) -> (Jacobian, usize) {
    let (mut fx, mut out) = (x.to_vec(), Jacobian::new(pattern.clone()));
    operator.evaluate(x, &mut fx).unwrap();
    out.values_mut().fill(f64::NAN);
    let mut counted = Counted::new(operator);
    Differences::new(pattern.clone())
        .jacobian(&mut counted, bounds, x, &fx, sizes, &mut out)
        .unwrap();
    (out, counted.count() as usize)
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert!((found - expected).abs() < 1e-5, "{found} is not {expected}");
    }
}

#[test]
fn coloured_differences_give_the_exact_jacobian() {
    let (n, mut rng) = (150, ChaCha8Rng::seed_from_u64(1));
    let mut random = |entries| {
        Vec::from_iter((0..entries).map(|_| (rng.random_range(0..n), rng.random_range(0..n))))
    };
    let long_rows = (0..100).flat_map(|j| [(3, j), (7, n - 1 - j)]);
    for (pattern, most) in [
        (diagonal(n), 1),
        (band(n), 3),
        (Pattern::new(n, random(600)).unwrap(), 20),
        (Pattern::new(n, random(300).into_iter().chain(long_rows)).unwrap(), n),
        (Pattern::dense(20), 20),
    ] {
        let n = pattern.dim();
        let x: Vec<f64> = (0..n).map(|j| (j as f64).cos()).collect();
        let (found, evaluations) =
            differences(sines(&pattern), &pattern, &free(n), &x, &vec![1.0; n]);
        assert_close(found.values(), exact(&mut sines(&pattern), &x).values());
        assert!(evaluations <= most, "{evaluations}");
        assert_eq!(evaluations, Differences::new(pattern).evaluations());
    }
}

#[test]
fn large_patterns_with_full_rows_are_coloured() {
    let n = 200_000;
    let arrow = Pattern::new(n, (0..n).flat_map(|i| [(i, i), (0, i), (i, 0)])).unwrap();
    assert_eq!(Differences::new(arrow).evaluations(), n);
    assert_eq!(Differences::new(Pattern::dense(n)).evaluations(), n);
}

#[test]
fn differences_stay_in_the_box() {
    let (lower, upper) = ([0.0, 0.0, 1.0, 2.0, 0.0], [1.0, 1.0, 1.0 + 1e-9, 2.0, f64::INFINITY]);
    let x = [0.0, 1.0, 1.0 + 9e-10, 2.0, f64::MAX];
    let bounds = BoxSet::new(lower, upper).unwrap();
    let operator = from_fn(5, |x, f| {
        assert!((0..5).all(|j| lower[j] <= x[j] && x[j] <= upper[j] && x[j].is_finite()), "{x:?}");
        f.copy_from_slice(x);
    });
    let (found, _) = differences(operator, &diagonal(5), &bounds, &x, &[1.0; 5]);
    assert_eq!(found.values(), [1.0, 1.0, 1.0, 0.0, 1.0]);
}

#[test]
fn the_other_side_is_tried_where_f_is_undefined() {
    let operator = from_fn(2, |x, f| match x[0] > 1.0 {
        true => f.fill(f64::NAN),
        false => f.copy_from_slice(&[x[0] * x[0], 3.0 * x[1]]),
    });
    let bounds = BoxSet::uniform(2, 0.0, 2.0).unwrap();
    let (found, evaluations) = differences(operator, &diagonal(2), &bounds, &[1.0, 0.0], &[1.0; 2]);
    assert_close(found.values(), &[2.0, 3.0]);
    assert_eq!(evaluations, 2);
}

#[test]
fn steps_follow_the_size_of_each_variable() {
    let units = [1e-12, 1e-12, 1e9, 1e9, 1.0, 1.0];
    let (x, sizes) =
        ([1e-12, 0.0, 1e9, 0.0, 0.0, 1.0], [0.0, 1e-12, 1e-3, 1e9, 0.0, f64::INFINITY]);
    let operator =
        from_fn(6, |x, f| (0..6).for_each(|j| f[j] = units[j] * (x[j] / units[j]).exp()));
    let (found, _) = differences(operator, &diagonal(6), &free(6), &x, &sizes);
    assert_close(found.values(), &[1.0, 0.0, 1.0, 0.0, 0.0, 1.0].map(f64::exp));
}

#[test]
fn a_point_outside_the_box_is_refused() {
    let (pattern, bounds) = (band(2), BoxSet::uniform(2, 0.0, 1.0).unwrap());
    let (x, mut out) = ([0.5, 1.5], Jacobian::new(band(2)));
    let result =
        Differences::new(band(2)).jacobian(&mut sines(&pattern), &bounds, &x, &x, &x, &mut out);
    assert!(result.unwrap_err().to_string().contains("1.5, but must be within its bounds"));
}
