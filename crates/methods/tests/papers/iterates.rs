use varineq_geometry::{BNorm, BoxSet, Entropy, Euclidean, Lp, Simplex};
use varineq_methods::*;
use varineq_operators::{Affine, Matrix, Operator, Regularized};

use crate::reference::*;
use crate::{assert_close, quantity, run};

const START: &[f64] = &[-0.2, 0.3, 0.1];
const SIMPLEX_START: &[f64] = &[0.2, 0.5, 0.3];

fn operator() -> Affine {
    let matrix = Matrix::from_rows(&[[2.0, 1.0, 0.0], [-1.0, 1.0, 2.0], [0.0, -2.0, 0.5]]).unwrap();
    Affine::new(matrix, [-1.0, 0.5, 0.25]).unwrap()
}

fn bounds() -> BoxSet {
    BoxSet::uniform(3, -0.25, 0.4).unwrap()
}

fn entropy() -> Entropy<Simplex> {
    Entropy::new(Simplex::new(3)).unwrap()
}

#[track_caller]
fn check<M: Method, const N: usize>(
    method: Result<M, Error>,
    mut operator: impl Operator,
    rows: [[f64; N]; 6],
    row: impl Fn(&M) -> Vec<f64>,
) {
    run(&mut method.unwrap(), &mut operator, 6, |k, method| {
        assert_close(&row(method), &rows[k as usize - 1], 1e-10)
    });
}

fn point(method: &impl Method) -> Vec<f64> {
    method.point().to_vec()
}

#[test]
fn euclidean_methods() {
    let geometry = || Euclidean::new(bounds());
    check(MirrorDescent::projection(geometry(), START, 0.2), operator(), PROJECTION, point);
    check(Extragradient::new(geometry(), START, 0.2), operator(), EXTRAGRADIENT, point);
    let schedule = Schedule::new(3.0).and_then(|s| s.with_step(0.2)?.with_alpha(1.0)).unwrap();
    check(
        RegularizedExtragradient::new(geometry(), START, schedule),
        operator(),
        REGULARIZED_EXTRAGRADIENT,
        point,
    );
}

#[test]
fn nesterov_methods() {
    for (rule, rows) in [
        (Beta::Fixed(3.0), NESTEROV),
        (Beta::Adaptive(3.0), NESTEROV_ADAPTIVE),
        (Beta::Nondecreasing(0.1), NESTEROV_NONDECREASING),
    ] {
        let geometry = BNorm::diagonal(bounds(), [1.0, 2.0, 4.0]).unwrap();
        check(Nesterov::new(geometry, START, 0.125, rule), operator(), rows, |method| {
            let total = quantity(method, "log_weight").exp();
            [
                method.average().unwrap(),
                &[quantity(method, "beta"), quantity(method, "delta") * total, total],
            ]
            .concat()
        });
    }
}

#[test]
fn banach_methods() {
    let space = || Lp::new(bounds(), 1.5).unwrap();
    check(Tseng::new(space(), START, 0.08), operator(), TSENG, |m| [m.point(), m.base()].concat());
    check(PastExtrapolation::new(space(), START, 0.08), operator(), PAST_EXTRAPOLATION, |m| {
        [m.predictor(), m.point()].concat()
    });
    check(
        OperatorExtrapolation::new(space(), START, 0.08),
        operator(),
        OPERATOR_EXTRAPOLATION,
        point,
    );
}

#[test]
fn entropy_methods() {
    check(MirrorDescent::new(entropy(), SIMPLEX_START, 0.3), operator(), MIRROR_DESCENT, point);
    check(
        BregmanExtragradient::new(entropy(), SIMPLEX_START, 2.0, 0.9),
        operator(),
        BREGMAN_EXTRAGRADIENT,
        |m| [m.predictor(), m.point(), &[quantity(m, "lambda")]].concat(),
    );
    for (first, rule, rows) in [
        (3.0, Smoothness::Fixed, MIRROR_PROX),
        (1.0, Smoothness::Adaptive, MIRROR_PROX_ADAPTIVE),
        (1.0, Smoothness::Slack(0.02), MIRROR_PROX_SLACK),
        (1.0, Smoothness::ScaledSlack(0.02), MIRROR_PROX_SCALED_SLACK),
    ] {
        let regularized = Regularized::bregman(operator(), entropy(), 0.1).unwrap();
        check(
            MirrorProx::new(entropy(), SIMPLEX_START, 0.1, first, rule),
            regularized,
            rows,
            |m| [m.point(), &[quantity(m, "L")]].concat(),
        );
    }
}
