//! Games with known equilibria, and random ones whose answers are checked by best responses written out here.

mod strategic;
mod trees;

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    let is_close = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-7);
    assert!(is_close, "{found:?} is not {expected:?}");
}
