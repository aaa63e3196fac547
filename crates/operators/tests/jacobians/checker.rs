use varineq_geometry::BoxSet;
use varineq_operators::{Jacobian, JacobianCheck, Pattern, check_jacobian, from_fn, with_jacobian};

use crate::{band, exact, free, sines};

/// The check of `slope` as the derivative of `f` at `x`, on x ≥ `lower`.
fn check(f: fn(f64) -> f64, lower: f64, x: f64, slope: f64) -> JacobianCheck {
    let values = from_fn(1, |x, out| {
        assert!(x[0] >= lower);
        out[0] = f(x[0]);
    });
    let mut operator = with_jacobian(values, None, |_, out| out.add(0, 0, slope)).unwrap();
    check_jacobian(&mut operator, &BoxSet::uniform(1, lower, f64::INFINITY).unwrap(), &[x]).unwrap()
}

#[test]
fn right_slopes_pass_and_wrong_ones_fail() {
    type Case = (fn(f64) -> f64, f64, f64, f64, f64);
    let cases: [Case; 15] = [
        (|x| x.exp() - 1.0 + x, -1.0, 0.0, 2.0, 2.01),
        (|x| x.exp() - 1.0 + 1e4 * x, 0.0, 1e-12, 10_001.0, 10_020.0),
        (|x| x.exp() - 1.0, -1.0, 0.0, 1.0, 0.0),
        (|x| x.exp() - 1.0, 0.0, 1e-12, 1.0, 1.001),
        (|x| x + 1.0, 0.0, 1e-12, 1.0, 0.0),
        (|x| (1e12 * x).tanh(), -1.0, 0.0, 1e12, 1.001e12),
        (|x| (1e-9 * x).exp(), 0.0, 0.0, 1e-9, 2e-9),
        (|x| x * x * x, -1.0, 0.0, 0.0, 1e-3),
        (|x| x * x - 2.0 * x + 1.0, 0.0, 1.0, 0.0, 1e-3),
        (|x| x.abs(), -1.0, 0.0, 1.0, 2.0),
        (|x| x.abs(), -1.0, 0.0, -1.0, f64::NAN),
        (|x| (x - 5e-12).max(0.0), 0.0, 1e-12, 0.0, 3.0),
        (|x| x.sqrt(), 0.0, 0.0, f64::INFINITY, 1e300),
        (|x| x.ln(), -1.0, 1e-12, 1e12, f64::INFINITY),
        (|x| 1.0 + 1e-20 * x.sin(), -1.0, 0.0, 1e-20, 1e-6),
    ];
    for (k, (f, lower, x, right, wrong)) in cases.into_iter().enumerate() {
        let (right, wrong) = (check(f, lower, x, right), check(f, lower, x, wrong));
        assert!(right.relative_error < 1e-6, "{k}: {right}");
        assert!(wrong.relative_error > 5e-4, "{k}: {wrong}");
    }
}

#[test]
fn a_planted_entry_is_named_in_any_units() {
    for (rows, units) in
        [([1.0; 2], [1.0; 2]), ([1e9, 1e-12], [1e-12, 1e9]), ([1e-12, 1e9], [1e9, 1e-12])]
    {
        let values = from_fn(2, |x, f| {
            let (a, b) = (x[0] / units[0], x[1] / units[1]);
            f.copy_from_slice(&[rows[0] * a * b, rows[1] * (a.sin() + b.exp())]);
        });
        let slopes = |x: &[f64], out: &mut Jacobian| {
            let (a, b) = (x[0] / units[0], x[1] / units[1]);
            for (i, j, slope) in [(0, 0, b), (0, 1, a), (1, 0, 0.99 * a.cos()), (1, 1, b.exp())] {
                out.add(i, j, rows[i] * slope / units[j]);
            }
        };
        let mut operator = with_jacobian(values, None, slopes).unwrap();
        let found = check_jacobian(&mut operator, &free(2), &units).unwrap();
        assert!((found.given / found.estimated - 0.99).abs() < 1e-7, "{found}");
        assert!((found.relative_error - 0.01).abs() < 1e-6, "{found}");
        assert!(found.to_string().contains("row 2, column 1"), "{found}");
    }
}

#[test]
fn a_place_missing_from_the_pattern_is_found() {
    let whole = Pattern::new(3, [(0, 0), (1, 1), (2, 2), (2, 0)]).unwrap();
    let part = Pattern::new(3, [(0, 0), (1, 1), (2, 2)]).unwrap();
    let slopes = |x: &[f64], out: &mut Jacobian| *out = exact(&mut sines(&part), x);
    let mut operator = with_jacobian(sines(&whole), Some(part.clone()), slopes).unwrap();
    let found = check_jacobian(&mut operator, &free(3), &[0.3; 3]).unwrap();
    assert_eq!((found.row, found.column, found.given, found.all_places), (2, 0, 0.0, true));
    assert!((found.estimated - 2.3f64.cos()).abs() < 1e-7);
}

#[test]
fn a_large_jacobian_is_checked_by_colours() {
    let (n, pattern) = (3000, band(3000));
    let x = vec![0.3; n];
    let right = check_jacobian(&mut sines(&pattern), &free(n), &x).unwrap();
    assert!(right.relative_error < 1e-6, "{right}");
    let slopes = |x: &[f64], out: &mut Jacobian| {
        *out = exact(&mut sines(&pattern), x);
        out.add(1234, 1235, 0.01);
    };
    let mut operator = with_jacobian(sines(&pattern), Some(pattern.clone()), slopes).unwrap();
    let found = check_jacobian(&mut operator, &free(n), &x).unwrap();
    assert_eq!((found.row, found.column, found.all_places), (1234, 1235, false));
}

#[test]
fn a_check_without_evidence_is_an_error() {
    let message = |f: f64, bounds: BoxSet| {
        let mut operator = with_jacobian(from_fn(1, |_, out| out[0] = f), None, |_, _| ()).unwrap();
        check_jacobian(&mut operator, &bounds, &[1.0]).unwrap_err().to_string()
    };
    assert_eq!(message(f64::NAN, free(1)), "entry 1 of F at the point is NaN");
    assert!(message(0.0, BoxSet::uniform(1, 1.0, 1.0).unwrap()).contains("no difference"));
}
