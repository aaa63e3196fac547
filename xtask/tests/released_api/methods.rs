//! The constructor of each method.

use std::cell::Cell;

use varineq::diagnostics::GameGap;
use varineq::geometry::Euclidean;
use varineq::methods::{
    AnchoredExtragradient, Anderson, Beta, BregmanExtragradient, Driver, Extragradient,
    GoldenRatio, Halpern, InteriorPoint, Method, MirrorDescent, MirrorProx, Nesterov,
    OperatorExtrapolation, Oracle, PastExtrapolation, ReflectedGradient, RegularizedExtragradient,
    Relaxation, Schedule, Smoothness, Tseng,
};
use varineq::operators::Bilinear;
use varineq::{BoxSet, Orthant, Settings};

use crate::own::{Doubled, Residual, Square};
use crate::{N, Outcome, SOLUTION, STRATEGIES, affine, assert_close, assert_solved, payoffs};

const START: &[f64] = &[1.0; N];

#[test]
fn each_method_solves() -> Outcome {
    let side = Cell::new(5.0);
    let (euclidean, own) = (|| Euclidean::new(Square(&side)), || Doubled(Square(&side)));
    let bounds = BoxSet::uniform(N, 0.0, 5.0)?;
    let mut interior = InteriorPoint::new(&affine(), &bounds, START, 1_usize << 20)?;
    interior.start_at(&[3.0; N])?;
    let plain = Schedule::new(3.0)?.with_alpha(0.0)?;
    let methods: [&mut dyn Method; _] = [
        &mut interior,
        &mut Relaxation::new(&affine(), &bounds, START)?,
        &mut Anderson::new(Square(&side), START)?,
        &mut Anderson::new(&bounds, START)?.scaled(&[1.0, 2.0])?,
        &mut MirrorDescent::new(own(), START, 0.1)?,
        &mut MirrorDescent::projection(euclidean(), START, 0.1)?,
        &mut Extragradient::new(own(), START, 0.1)?,
        &mut RegularizedExtragradient::new(euclidean(), START, plain)?,
        &mut BregmanExtragradient::new(own(), START, 1.0, 0.5)?,
        &mut Tseng::new(euclidean(), START, 0.1)?,
        &mut PastExtrapolation::new(own(), START, 0.1)?,
        &mut OperatorExtrapolation::new(own(), START, 0.1)?,
        &mut Nesterov::new(euclidean(), START, 1.0, Beta::Fixed(3.0))?,
        &mut Nesterov::new(euclidean(), START, 1.0, Beta::Adaptive(1.0))?,
        &mut Nesterov::new(euclidean(), START, 1.0, Beta::Nondecreasing(1.0))?,
        &mut MirrorProx::new(own(), START, 0.5, 3.0, Smoothness::Fixed)?,
        &mut MirrorProx::new(own(), START, 0.5, 1.0, Smoothness::Adaptive)?,
        &mut MirrorProx::new(own(), START, 0.5, 1.0, Smoothness::Slack(0.0))?,
        &mut MirrorProx::new(own(), START, 0.5, 1.0, Smoothness::ScaledSlack(0.0))?,
        &mut GoldenRatio::new(euclidean(), START)?,
        &mut ReflectedGradient::new(euclidean(), START, 0.1)?,
        // Its error falls only as 1/k, so it starts close.
        &mut AnchoredExtragradient::new(euclidean(), &[2.001, 0.0], 0.15)?,
    ];
    for method in methods {
        let driver = Driver::new(Settings::new().tolerance(1e-6))?;
        let found = driver.run(method, &mut Oracle::new(&mut affine()), &mut Residual(&bounds))?;
        assert_solved(&found, &SOLUTION);
    }

    let found = Driver::new(Settings::new())?.run(
        &mut Halpern::new(&payoffs(), &[0.5; 4])?,
        &mut Oracle::new(&mut Bilinear::new(payoffs())),
        &mut GameGap::new(&payoffs()),
    )?;
    assert_solved(&found, &STRATEGIES);
    Ok(())
}

#[test]
fn a_step_by_hand() -> Outcome {
    let (geometry, mut operator) = (|| Euclidean::new(Orthant::new(N)), affine());
    let mut tseng = Tseng::new(geometry(), START, 0.1)?;
    let mut past = PastExtrapolation::new(geometry(), START, 0.1)?;
    let mut bregman = BregmanExtragradient::new(geometry(), START, 0.1, 0.5)?;
    for method in [&mut tseng as &mut dyn Method, &mut past, &mut bregman] {
        method.step(&mut Oracle::new(&mut operator))?;
        assert_eq!(method.quantity("lambda"), Some(0.1));
    }
    // F is (−1, 4) at the start, and (−1.2, 3.3) at the predictor.
    assert_close(past.predictor(), &[1.1, 0.6]);
    assert_close(bregman.predictor(), &[1.1, 0.6]);
    assert_close(tseng.base(), &[1.12, 0.67]);
    Ok(())
}

#[test]
fn regularization() -> Outcome {
    assert_eq!([Schedule::ALPHA_EXPONENT, Schedule::NOISE_EXPONENT], [0.4_f64, 0.9]);
    let schedule =
        Schedule::new(3.0)?.with_step(0.1)?.with_alpha(2.0)?.with_exponents(0.25, 0.5)?;
    assert_close(&[schedule.alpha(15_u64)], &[1.0]);
    // δ_k has the unit of α_k, and 2/√(k + 1) ≥ 0.3 up to k = 43.
    assert_eq!(schedule.stopping_index(0.3), 43_u64);
    // With δ₀ = 1, as in the paper, that is up to k = 10.
    assert_eq!(schedule.with_delta(1.0)?.stopping_index(0.3), 10_u64);
    let geometry = Euclidean::new(Orthant::new(N));
    let method = RegularizedExtragradient::new(geometry, START, schedule.with_alpha(0.0)?)?;
    assert!(method.clone().with_noise_level(0.3)?.has_stopping_rule());
    let x: Vec<f64> = method.regularize(&mut affine(), 0.03)?;
    assert_close(&x, &SOLUTION);
    Ok(())
}

#[test]
fn sequences_of_steps() -> Outcome {
    use varineq::methods::Sequence;

    assert_eq!(Sequence::decaying(3.0, 0.5).at(3_u64), 1.5_f64);
    assert_eq!(Sequence::from_fn(|k: u64| k as f64).clone().at(3), 3.0);
    let (space, steps) = (|| Euclidean::new(Orthant::new(N)), || Sequence::constant(0.1));
    // The steps that they are made with are too short to arrive.
    let methods: [&mut dyn Method; _] = [
        &mut MirrorDescent::new(space(), START, 1e-9)?.with_steps(steps()),
        &mut Extragradient::new(space(), START, 1e-9)?.with_steps(steps()),
        &mut Tseng::new(space(), START, 1e-9)?.with_steps(steps()),
        &mut PastExtrapolation::new(space(), START, 1e-9)?.with_steps(steps()),
        &mut OperatorExtrapolation::new(space(), START, 1e-9)?.with_steps(steps()),
        &mut RegularizedExtragradient::new(space(), START, Schedule::new(3.0)?.with_step(1e-9)?)?
            .with_steps(steps())
            .with_alphas(Sequence::constant(0.0))
            .with_deltas(steps()),
        &mut GoldenRatio::new(space(), START)?.with_phi(1.25)?,
    ];
    let bounds = BoxSet::uniform(N, 0.0, 5.0)?;
    for method in methods {
        let driver = Driver::new(Settings::new().tolerance(1e-6))?;
        let found = driver.run(method, &mut Oracle::new(&mut affine()), &mut Residual(&bounds))?;
        assert_solved(&found, &SOLUTION);
    }
    Ok(())
}
