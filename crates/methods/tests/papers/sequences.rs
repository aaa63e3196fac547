//! The theorems with parameters that change from step to step.

use varineq_diagnostics::{bounds, gap};
use varineq_geometry::{Euclidean, Lp, Product, Set, Simplex, WholeSpace};
use varineq_methods::*;
use varineq_operators::{Affine, Inexact, Matrix, Noise, Operator, from_fn, problems};

use crate::theorems::{largest_divergence, maximize, polytope_seeds, set};
use crate::{Problem, assert_at_most, assert_close, distance, quantity, run};

/// Steps up to `longest` that fall, rise or jump about.
fn steps(seed: u64, longest: f64) -> Sequence {
    match seed / 3 % 3 {
        0 => Sequence::decaying(longest, 0.5),
        1 => Sequence::from_fn(move |k| longest * (k + 1) as f64 / (k + 9) as f64),
        _ => Sequence::from_fn(move |k| longest * [1.0, 0.1, 0.7, 1.0, 0.3][k as usize % 5]),
    }
}

#[test]
fn banach_methods_bound_the_gap_by_the_sum_of_their_steps() {
    for seed in polytope_seeds() {
        let game = Product::new().with(Simplex::new(2)).with(Simplex::new(3));
        let set: Box<dyn Set> = if seed % 4 == 0 { Box::new(game) } else { set(seed) };
        let (p, problem) = (1.1 + 0.1 * (seed % 10) as f64, Problem::random(seed, &set, 0.0));
        let (mut space, start) = (Lp::new(&set, p).unwrap(), &problem.start);
        let size = largest_divergence(&mut space, start);
        let limits = [
            bounds::tseng_step,
            bounds::past_extrapolation_step,
            bounds::operator_extrapolation_step,
        ];
        let all = limits.map(|limit| steps(seed, limit(p - 1.0, problem.lipschitz)));
        let [a, b, c] = all.clone();
        let methods: [&mut dyn Method; 3] = [
            &mut Tseng::new(space.clone(), start, 9.0).unwrap().with_steps(a),
            &mut PastExtrapolation::new(space.clone(), start, 9.0).unwrap().with_steps(b),
            &mut OperatorExtrapolation::new(space.clone(), start, 9.0).unwrap().with_steps(c),
        ];
        for (method, steps) in methods.into_iter().zip(all) {
            let (mut inner, mut sum) = (problem.operator.clone(), 0.0);
            run(method, &mut inner.clone(), 128, |k, method| {
                sum += steps.at(k - 1);
                assert_eq!(quantity(method, "lambda"), steps.at(k));
                let gap = gap(&mut inner, &set, method.average().unwrap(), Some(&mut maximize));
                assert_at_most(gap.unwrap().upper, size / sum);
            });
        }
    }
}

#[test]
fn operator_extrapolation_corrects_with_the_step_before() {
    // For F = x from 1: x₂ = 1 − ½, and x₃ = x₂ − ¼x₂ − ½(x₂ − 1).
    let method = OperatorExtrapolation::new(Euclidean::new(WholeSpace::new(1)), &[1.0], 9.0);
    let mut method = method.unwrap().with_steps(Sequence::decaying(0.5, 1.0));
    run(&mut method, &mut from_fn(1, |x, f| f[0] = x[0]), 2, |_, _| ());
    assert_close(method.point(), &[0.625], 1e-15);
    assert_close(method.average().unwrap(), &[(0.5 * 0.5 + 0.25 * 0.625) / 0.75], 1e-15);
}

/// Theorem 3 of Antipin and Vasiliev.
#[test]
fn extragradient_never_moves_away_with_varying_steps() {
    for seed in 0..27 {
        let set = set(seed);
        let p = Problem::random(seed, &set, (seed % 2) as f64);
        let method = Extragradient::new(Euclidean::new(&set), &p.start, 9.0).unwrap();
        let steps = steps(seed, 0.95 / p.lipschitz);
        let (mut method, mut x) = (method.with_steps(steps.clone()), p.start.clone());
        run(&mut method, &mut p.operator.clone(), 100, |k, method| {
            let (beta, mut y) = (steps.at(k - 1), x.clone());
            p.operator.apply(&x, &mut y);
            y.iter_mut().zip(&x).for_each(|(f, x)| *f = x - beta * *f);
            set.project(&mut y);
            // The gains have a finite sum, so the residual ‖x − y‖ tends to 0.
            let gain = (1.0 - (beta * p.lipschitz).powi(2)) * distance(&x, &y).powi(2);
            let [before, after] = [&x, method.point()].map(|x| distance(x, &p.solution).powi(2));
            assert_at_most(after + gain, before);
            x = method.point().to_vec();
        });
    }
}

/// Inequality (23) in the proof of their Theorem 1, where x_α solves the problem for F + αx.
#[test]
fn regularized_extragradient_approaches_the_tikhonov_points() {
    for seed in 0..18 {
        let set = set(seed);
        let p = Problem::random(seed, &set, 0.0);
        let (n, l) = (set.dim(), p.lipschitz);
        // With β ≤ 1/(2L), α ≤ L/4 and δ ≤ L/50, the terms that (23) drops are negative.
        let (alphas, betas) = (Sequence::decaying(0.25 * l, 0.7), steps(seed, 0.5 / l));
        let deltas = Sequence::from_fn(move |k| 0.02 * l / (k * k + 1) as f64);
        let mut noisy =
            Inexact::varying(p.operator.clone(), deltas.clone(), Noise::random(seed)).unwrap();
        let method = RegularizedExtragradient::new(
            Euclidean::new(&set),
            &p.start,
            Schedule::new(l).unwrap(),
        );
        let mut method = method.unwrap().with_alphas(alphas.clone()).with_steps(betas.clone());
        let (mut x, size) = (p.start.clone(), 1.0 + distance(&p.solution, &vec![0.0; n]));
        run(&mut method, &mut noisy, 20, |k, method| {
            let [alpha, beta, delta] = [&alphas, &betas, &deltas].map(|terms| terms.at(k - 1));
            let mut shifted = from_fn(n, |x, f| {
                p.operator.apply(x, f);
                (0..n).for_each(|i| f[i] += alpha * x[i]);
            });
            let target = maximize(&mut shifted, &set, &x).unwrap();
            assert_at_most(
                distance(method.point(), &target).powi(2),
                distance(&x, &target).powi(2) * (1.0 - alpha * beta + 7.0 * beta * delta)
                    + 4.0 * beta * delta * size * size,
            );
            x = method.point().to_vec();
        });
    }
}

#[test]
fn an_exponent_above_a_half_leads_to_the_normal_solution() {
    let mut p = problems::line_of_solutions();
    let schedule = Schedule::new(p.lipschitz.unwrap()).unwrap().with_exponents(0.7, 0.95).unwrap();
    let mut method =
        RegularizedExtragradient::new(Euclidean::new(&p.set), &p.start, schedule).unwrap();
    run(&mut method, &mut p.operator, 20_000, |_, _| ());
    assert_close(method.point(), &[1.0; 3], 5e-3);
}

#[test]
fn the_stopping_rule_ignores_the_unit_of_the_operator() {
    let stop = |unit: f64, alpha: Option<f64>| {
        let matrix = Matrix::from_rows(&[[unit, unit], [unit, unit]]).unwrap();
        let (operator, delta) = (Affine::new(matrix, [-2.0 * unit; 2]).unwrap(), 2e-3 * unit);
        let mut noisy = Inexact::new(operator, delta, Noise::random(1)).unwrap();
        let schedule = Schedule::new(2.0 * unit).unwrap();
        let schedule = alpha.map_or(schedule, |alpha| schedule.with_alpha(alpha * unit).unwrap());
        let method = RegularizedExtragradient::new(
            Euclidean::new(WholeSpace::new(2)),
            &[4.0, 0.0],
            schedule,
        );
        let (mut method, mut f) =
            (method.unwrap().with_noise_level(delta).unwrap(), Oracle::new(&mut noisy));
        while method.step(&mut f).unwrap() == Step::Moved {}
        assert_eq!(f.evaluations(), 2 * schedule.stopping_index(delta));
        (schedule.stopping_index(delta), method.point().to_vec())
    };
    // k(δ) = ⌊(δ₀/δ)^(1/0.9)⌋ − 1, where δ₀ is α₀, or L if that is 0.
    for (alpha, steps) in [(None, 2153), (Some(0.2), 165), (Some(0.0), 2153)] {
        for unit in [1e-6, 1.0, 1e6] {
            let (k, x) = stop(unit, alpha);
            assert_eq!(k, steps);
            assert_close(&x, &stop(1.0, alpha).1, 1e-9);
        }
    }
    assert_eq!(Schedule::new(7.0).unwrap().with_delta(1.0).unwrap().stopping_index(1e-2), 165);
}

#[test]
fn any_error_levels_set_the_stopping_index() {
    let mut p = problems::line_of_solutions();
    let method = RegularizedExtragradient::new(
        Euclidean::new(&p.set),
        &p.start,
        Schedule::new(2.0).unwrap(),
    );
    let method = method.unwrap().with_deltas(Sequence::from_fn(|k| 0.5_f64.powi(k as i32)));
    let (mut method, mut f) =
        (method.with_noise_level(1e-3).unwrap(), Oracle::new(&mut p.operator));
    // 2⁻⁹ ≥ 1e-3 > 2⁻¹⁰.
    assert_eq!((1..20).find(|_| method.step(&mut f).unwrap() == Step::NoiseLevel), Some(9));
}

#[test]
fn an_error_decays_under_every_method_that_is_stepped_by_hand() {
    let (g, x) = (Euclidean::new(WholeSpace::new(2)), &[1.0, -1.0]);
    let methods: [&mut dyn Method; 13] = [
        &mut MirrorDescent::new(g.clone(), x, 0.3).unwrap(),
        &mut Extragradient::new(g.clone(), x, 0.3).unwrap(),
        &mut RegularizedExtragradient::new(g.clone(), x, Schedule::new(1.0).unwrap()).unwrap(),
        &mut BregmanExtragradient::new(g.clone(), x, 0.3, 0.9).unwrap(),
        &mut Tseng::new(g.clone(), x, 0.3).unwrap(),
        &mut PastExtrapolation::new(g.clone(), x, 0.3).unwrap(),
        &mut OperatorExtrapolation::new(g.clone(), x, 0.3).unwrap(),
        &mut Nesterov::new(g.clone(), x, 0.5, Beta::Fixed(2.0)).unwrap(),
        &mut MirrorProx::new(g.clone(), x, 0.0, 2.0, Smoothness::Fixed).unwrap(),
        &mut GoldenRatio::new(g.clone(), x).unwrap(),
        &mut ReflectedGradient::new(g.clone(), x, 0.3).unwrap(),
        &mut AnchoredExtragradient::new(g.clone(), x, 0.3).unwrap(),
        &mut Anderson::new(WholeSpace::new(2), x).unwrap(),
    ];
    for method in methods {
        let (identity, noise) = (from_fn(2, |x, f| f.copy_from_slice(x)), Noise::fixed([1.0, 0.0]));
        let (mut noisy, mut error) =
            (Inexact::decaying(identity, 0.5, 2.0, noise.unwrap()).unwrap(), [0.0; 2]);
        run(method, &mut noisy, 5, |_, _| ());
        noisy.evaluate(&[0.0; 2], &mut error).unwrap();
        assert!((error[0] - 0.5 / 25.0).abs() < 1e-15, "{}: {error:?}", method.name());
    }
}

#[test]
fn phi_sets_how_fast_the_golden_ratio_step_grows() {
    for phi in [1.1, 1.5, std::f64::consts::GOLDEN_RATIO] {
        let method = GoldenRatio::new(Euclidean::new(WholeSpace::new(1)), &[0.0]).unwrap();
        let (mut method, mut steps) = (method.with_phi(phi).unwrap(), Vec::new());
        // A constant F has no slope to limit the step.
        run(&mut method, &mut from_fn(1, |_, f| f[0] = 1.0), 2, |_, m| {
            steps.push(quantity(m, "lambda"))
        });
        assert_close(&[steps[1] / steps[0]], &[1.0 / phi + 1.0 / (phi * phi)], 1e-15);
        assert!(method.with_phi(phi + 0.6).is_err());
    }
}
