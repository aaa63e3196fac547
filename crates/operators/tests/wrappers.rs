//! Inexact and regularised operators.

use varineq_geometry::{Entropy, Point, Simplex};
use varineq_operators::{Inexact, Noise, Operator, Regularized, from_fn};

fn zero() -> impl Operator {
    from_fn(2, |_, f| f.fill(0.0))
}

#[test]
fn every_kind_of_error_reaches_its_bound_and_no_more() {
    for noise in [
        Noise::random(1),
        Noise::fixed([1e-9, 2e-9]).unwrap(),
        Noise::custom(|_, out| out.fill(50.0)),
    ] {
        let (mut inexact, mut f) = (Inexact::decaying(zero(), 0.5, 1.0, noise).unwrap(), [0.0; 2]);
        for k in 0..10 {
            inexact.begin_step(k);
            inexact.evaluate(&[3.0, 4.0], &mut f).unwrap();
            assert!((f[0].hypot(f[1]) - 0.5 / (k + 1) as f64 * 6.0).abs() < 1e-14);
        }
    }
    assert!(Inexact::new(zero(), 0.1, Noise::fixed([1.0]).unwrap()).is_err());
}

#[test]
fn regularization_adds_the_gradient_of_its_own_geometry() {
    let (mut entropy, mut f) = (Entropy::new(Simplex::new(2)).unwrap(), [0.0; 2]);
    let mut point = Point::new(&mut entropy, &[0.5, 0.5]).unwrap();
    point.set_prox(&mut entropy, [&[0.0, -900.0]], |[logit]| logit).unwrap();
    Regularized::bregman(zero(), entropy, 0.5).unwrap().evaluate_at(point.view(), &mut f).unwrap();
    assert_eq!(f, [0.0, -450.0]);
    Regularized::tikhonov(zero(), 0.5).unwrap().evaluate_at(point.view(), &mut f).unwrap();
    assert_eq!(f, [0.5, 0.0]);
}
