//! Proximal terms.

use varineq::geometry::{Euclidean, Point};
use varineq::{BoxSet, GroupNorms, L1Norm, Proximal, Set, from_fn, solve};

use crate::{N, Outcome, assert_close, assert_solved};

#[test]
fn each_term_shrinks_a_point() -> Outcome {
    let towards = || from_fn(N, |x, f| f.copy_from_slice(&[x[0] - 3.0, x[1] - 4.0]));
    let l1 = L1Norm::new([1.0, 9.0])?.around([0.0, 1.0])?.within(BoxSet::uniform(N, 0.0, 1.5)?)?;
    assert_solved(&solve(towards(), &l1)?, &[1.5, 1.0]);
    assert_solved(&solve(towards(), GroupNorms::new(N).with([0_usize, 1], 2.5)?)?, &[1.5, 2.0]);
    let ridge =
        Proximal::new(N, |z: &mut [f64], step: f64| z.iter_mut().for_each(|z| *z /= 1.0 + step));
    assert_solved(&solve(towards(), &ridge)?, &[1.5, 2.0]);

    let (mut z, mut geometry) = ([3.0, 6.0], Euclidean::new(&ridge));
    let mut point = Point::new(&mut geometry, &z)?;
    point.set_prox_with_step(&mut geometry, 2.0, [&z], |[z]| z)?;
    ridge.prox(&mut z, 2.0);
    assert!(ridge.has_term());
    assert_close(&[&z, point.x()].concat(), &[1.0, 2.0, 1.0, 2.0]);
    Ok(())
}
