//! Patterns, Jacobians, differences and the checker.

mod checker;
mod differences;
mod wrappers;

use varineq_geometry::BoxSet;
use varineq_operators::{Jacobian, Operator, Pattern, from_fn, with_jacobian};

fn free(n: usize) -> BoxSet {
    BoxSet::uniform(n, f64::NEG_INFINITY, f64::INFINITY).unwrap()
}

fn band(n: usize) -> Pattern {
    let row = |i: usize| (i.saturating_sub(1)..n.min(i + 2)).map(move |j| (i, j));
    Pattern::new(n, (0..n).flat_map(row)).unwrap()
}

/// Fᵢ = Σⱼ sin(xⱼ + i) over the places of `pattern`.
fn sines(pattern: &Pattern) -> impl Operator {
    let values = from_fn(pattern.dim(), |x, f| {
        for (i, f) in f.iter_mut().enumerate() {
            *f = pattern.row(i).iter().map(|&j| (x[j as usize] + i as f64).sin()).sum();
        }
    });
    let slopes = |x: &[f64], out: &mut Jacobian| {
        for i in 0..x.len() {
            for j in pattern.row(i).iter().map(|&j| j as usize) {
                out.add(i, j, (x[j] + i as f64).cos());
            }
        }
    };
    with_jacobian(values, Some(pattern.clone()), slopes).unwrap()
}

fn exact(operator: &mut dyn Operator, x: &[f64]) -> Jacobian {
    let mut jacobian = Jacobian::new(operator.pattern().unwrap_or(Pattern::dense(x.len())));
    jacobian.evaluate(operator, x).unwrap();
    jacobian
}

#[test]
fn a_pattern_sorts_its_places_and_drops_repeats() {
    let pattern = Pattern::new(3, [(2, 1), (0, 2), (2, 0), (0, 2)]).unwrap();
    assert_eq!((pattern.dim(), pattern.entries()), (3, 3));
    assert_eq!([0, 1, 2].map(|i| pattern.row(i)), [&[2][..], &[], &[0, 1]]);
    assert_eq!(band(2), Pattern::dense(2));
    assert_eq!(Pattern::dense(1_000_000).row(999_999).len(), 1_000_000);
    assert!(Pattern::new(3, [(0, 3)]).unwrap_err().to_string().contains("(0, 3)"));
}

#[test]
fn a_jacobian_keeps_its_values_in_the_order_of_its_pattern() {
    let mut jacobian = Jacobian::new(Pattern::new(2, [(1, 1), (1, 0), (0, 1)]).unwrap());
    jacobian.values_mut().copy_from_slice(&[1.0, 2.0, 3.0]);
    jacobian.add(1, 0, 0.5);
    assert_eq!(jacobian.row(1), (&[0, 1][..], &[2.5, 3.0][..]));
    assert_eq!((jacobian.get(0, 0), jacobian.get(0, 1)), (0.0, 1.0));
    let mut entries = Vec::new();
    jacobian.for_each(|i, j, value| entries.push((i, j, value)));
    assert_eq!(entries, [(0, 1, 1.0), (1, 0, 2.5), (1, 1, 3.0)]);
    jacobian.clear();
    assert_eq!(jacobian.values(), [0.0; 3]);
}
