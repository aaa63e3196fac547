//! Proximal terms, and the fast extragradient method.

use varineq_geometry::{BNorm, BoxSet, Euclidean, GroupNorms, L1Norm, Product, Set, Simplex};
use varineq_methods::*;
use varineq_operators::from_fn;

use crate::theorems::set;
use crate::{Problem, assert_at_most, assert_close, distance, quantity, run};

fn with_term(seed: u64) -> Box<dyn Set> {
    let norm = L1Norm::new([0.1, 0.3, 0.0, 0.6]).unwrap();
    match seed % 4 {
        0 => Box::new(norm),
        1 => Box::new(
            norm.around([0.2; 4]).unwrap().within(BoxSet::uniform(4, -0.3, 0.5).unwrap()).unwrap(),
        ),
        2 => Box::new(GroupNorms::new(5).with([0, 3], 0.8).unwrap().with([4, 1], 0.2).unwrap()),
        _ => Box::new(Product::new().with(Simplex::new(2)).with(norm)),
    }
}

/// ‖x⁺ − x*‖² ≤ ‖x − x*‖² − (1 − λ²L²)‖y − x‖², with y = J(x − λF(x)).
#[test]
fn with_a_term_tseng_and_korpelevich_keep_their_descent() {
    for seed in 0..24 {
        let set = with_term(seed);
        let p = Problem::random(seed, &set, (seed / 4 % 2) as f64);
        let step = 0.9 / p.lipschitz;
        let check = |x: &mut Vec<f64>, next: &[f64]| {
            let mut y = x.clone();
            p.operator.apply(x, &mut y);
            y.iter_mut().zip(&*x).for_each(|(y, x)| *y = x - step * *y);
            set.prox(&mut y, step);
            let [after, before, moved] = [(next, &p.solution), (x, &p.solution), (x, &y)]
                .map(|(a, b)| distance(a, b).powi(2));
            assert_at_most(after, before - (1.0 - 0.81) * moved);
            next.clone_into(x);
        };
        let (mut method, mut x) =
            (Extragradient::new(Euclidean::new(&set), &p.start, step).unwrap(), p.start.clone());
        run(&mut method, &mut p.operator.clone(), 40, |_, method| check(&mut x, method.point()));
        let (mut method, mut x) =
            (Tseng::new(Euclidean::new(&set), &p.start, step).unwrap(), p.start.clone());
        run(&mut method, &mut p.operator.clone(), 40, |_, method| check(&mut x, method.base()));
    }
}

/// ‖r_k‖ ≤ 2‖x₀ − x*‖/(λk), where r − F(x) is a subgradient at x, so that J(x + r − F(x)) = x.
#[test]
fn the_fast_extragradient_residual_keeps_its_bound() {
    for seed in 0..40 {
        let set = if seed < 20 { set(seed) } else { with_term(seed) };
        let p = Problem::random(seed, &set, (seed / 4 % 2) as f64);
        let mut method =
            FastExtragradient::new(Euclidean::new(&set), &p.start, 1.0 / p.lipschitz).unwrap();
        run(&mut method, &mut p.operator.clone(), 200, |k, method| {
            let (x, r) = (method.point(), quantity(method, "r"));
            assert_at_most(r, 2.0 * distance(&p.start, &p.solution) * p.lipschitz / k as f64);
            // J is not expansive, so r bounds the natural residual.
            let mut image = x.to_vec();
            p.operator.apply(x, &mut image);
            image.iter_mut().zip(x).for_each(|(f, x)| *f = x - *f);
            set.prox(&mut image, 1.0);
            assert_at_most(distance(x, &image), r);
        });
    }
}

#[test]
fn on_a_rotation_the_fast_extragradient_method_attains_its_bound() {
    let free = BoxSet::uniform(2, f64::NEG_INFINITY, f64::INFINITY).unwrap();
    let mut method = FastExtragradient::new(Euclidean::new(free), &[1.0, 0.0], 1.0).unwrap();
    run(&mut method, &mut from_fn(2, |x, f| f.copy_from_slice(&[x[1], -x[0]])), 6, |_, _| ());
    assert_close(method.point(), &[0.0, 1.0 / 3.0], 1e-15);
    assert_close(&[quantity(&method, "r")], &[2.0 / 6.0], 1e-15);
}

#[test]
fn another_geometry_refuses_a_term() {
    let geometry = BNorm::diagonal(with_term(0), [2.0; 4]).unwrap();
    let mut method = Extragradient::new(geometry, &[1.0; 4], 0.1).unwrap();
    let error =
        method.step(&mut Oracle::new(&mut from_fn(4, |x, f| f.copy_from_slice(x)))).unwrap_err();
    assert!(error.to_string().contains("a proximal term needs the Euclidean geometry"));
}
