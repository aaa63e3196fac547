//! Models against closed forms, differences and best replies.

mod closed_forms;
mod local;
mod mistakes;
mod random;
mod scenarios;

use varineq_model::Outcome;

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_close = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_close, "{found:?} is not within {tolerance:e} of {expected:?}");
}

#[track_caller]
fn assert_solved(outcome: &Outcome, expected: &[(&str, &[f64])]) {
    assert!(outcome.is_solved(), "{outcome}");
    expected
        .iter()
        .for_each(|(name, values)| assert_close(outcome.get(name).unwrap(), values, 1e-6));
}
