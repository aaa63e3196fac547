use varineq_geometry::{BNorm, Entropy, Euclidean, Orthant, Simplex};
use varineq_operators::{
    Counted, Failure, Inexact, Jacobian, Noise, Operator, Pattern, Regularized, from_fn,
    with_jacobian, with_pattern,
};

use crate::{band, exact, sines};

/// F = (x₁, 0), whose Jacobian has its entry at `place`.
struct Shift {
    place: (usize, usize),
}

impl Operator for Shift {
    fn dim(&self) -> usize {
        2
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        out.copy_from_slice(&[x[1], 0.0]);
        Ok(())
    }

    fn pattern(&self) -> Option<Pattern> {
        Pattern::new(2, [(0, 1)]).ok()
    }

    fn has_jacobian(&self) -> bool {
        true
    }

    fn jacobian(&mut self, _: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
        out.add(self.place.0, self.place.1, 1.0);
        Ok(())
    }

    fn explain_not_finite(&mut self, _: &[f64]) -> Option<String> {
        Some("a reason".into())
    }
}

const SHIFT: Shift = Shift { place: (0, 1) };

#[test]
fn an_entry_outside_the_pattern_fails_the_evaluation() {
    let mut out = Jacobian::new(SHIFT.pattern().unwrap());
    for (i, j) in [(1, 0), (0, 2), (usize::MAX, 0)] {
        let mut closure =
            with_jacobian(SHIFT, SHIFT.pattern(), |_, out| out.add(i, j, 1.0)).unwrap();
        let by_closure = closure.jacobian(&[0.0; 2], &mut out);
        for result in [by_closure, out.evaluate(&mut Shift { place: (i, j) }, &[0.0; 2])] {
            assert!(result.unwrap_err().to_string().contains(&format!("({i}, {j})")));
        }
        out.clear();
    }
}

#[test]
fn wrappers_pass_everything_on() {
    let mut inner = SHIFT;
    let mut counted = Counted::new(Box::new(with_pattern(&mut inner, band(2)).unwrap()));
    assert_eq!(exact(&mut counted, &[0.0; 2]).values(), [0.0, 1.0, 0.0, 0.0]);
    assert_eq!((counted.count(), counted.jacobians(), counted.has_jacobian()), (0, 1, true));
    assert_eq!(counted.explain_not_finite(&[0.0; 2]).unwrap(), "a reason");
}

#[test]
fn a_pattern_alone_is_no_jacobian_and_must_fit() {
    let zero = || from_fn(3, |_, f| f.fill(0.0));
    let mut operator = with_pattern(zero(), band(3)).unwrap();
    assert_eq!((operator.pattern(), operator.has_jacobian()), (Some(band(3)), false));
    let error = Jacobian::new(band(3)).evaluate(&mut operator, &[0.0; 3]).unwrap_err();
    assert_eq!(error.to_string(), "the operator has no Jacobian");
    assert!(with_pattern(zero(), band(4)).is_err());
    assert!(with_jacobian(zero(), Some(band(4)), |_, _| ()).is_err());
}

#[test]
fn a_closure_sees_its_own_pattern_when_a_dense_jacobian_is_asked_for() {
    let write = |_: &[f64], out: &mut Jacobian| out.values_mut().copy_from_slice(&[7.0]);
    let mut dense = Jacobian::new(Pattern::dense(2));
    dense.evaluate(&mut with_jacobian(SHIFT, SHIFT.pattern(), write).unwrap(), &[0.0; 2]).unwrap();
    assert_eq!(dense.values(), [0.0, 7.0, 0.0, 0.0]);
}

#[test]
fn euclidean_regularization_adds_its_weights_to_the_diagonal() {
    let mut tikhonov = Regularized::tikhonov(SHIFT, 0.5).unwrap();
    assert_eq!(exact(&mut tikhonov, &[0.0; 2]).values(), [0.5, 1.0, 0.5]);
    let (pattern, geometry) = (band(2), Euclidean::new(Orthant::new(2)));
    let mut weighted = Regularized::weighted(sines(&pattern), geometry, [2.0, 0.0]).unwrap();
    assert_eq!(exact(&mut weighted, &[0.0; 2]).row(0).1, [3.0, 1.0]);
}

#[test]
fn other_geometries_and_noise_have_no_jacobian() {
    let diagonal = BNorm::diagonal(Orthant::new(2), [1.0, 2.0]).unwrap();
    let operators: [Box<dyn Operator>; 3] = [
        Box::new(Regularized::bregman(SHIFT, Entropy::new(Simplex::new(2)).unwrap(), 1.0).unwrap()),
        Box::new(Regularized::bregman(SHIFT, diagonal, 1.0).unwrap()),
        Box::new(Inexact::new(SHIFT, 0.1, Noise::random(1)).unwrap()),
    ];
    for mut operator in operators {
        assert_eq!((operator.pattern(), operator.has_jacobian()), (None, false));
        assert!(Jacobian::new(band(2)).evaluate(&mut operator, &[0.5; 2]).is_err());
        assert_eq!(operator.explain_not_finite(&[0.5; 2]).unwrap(), "a reason");
    }
}
