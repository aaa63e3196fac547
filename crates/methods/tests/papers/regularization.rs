use varineq_geometry::{BoxSet, Euclidean, Set, WholeSpace};
use varineq_methods::{Extragradient, Method, RegularizedExtragradient, Schedule};
use varineq_operators::{Inexact, Noise, Operator, equilibrium, minimization, problems, saddle};

use crate::{assert_close, distance, run};

/// Plain extragradient ends at `other`, and the regularised method near `normal`.
fn check(mut operator: impl Operator, set: impl Set, start: &[f64], other: &[f64], normal: &[f64]) {
    let mut plain = Extragradient::new(Euclidean::new(&set), start, 0.15).unwrap();
    run(&mut plain, &mut operator, 5000, |_, _| ());
    assert_close(plain.point(), other, 1e-6);
    let schedule = Schedule::new(3.0).unwrap().with_alpha(0.3).unwrap();
    for noise in [
        Noise::random(1),
        Noise::fixed(start).unwrap(),
        Noise::custom(|x, out| out.copy_from_slice(x)),
    ] {
        let mut inexact = Inexact::decaying(&mut operator, 0.3, 0.9, noise).unwrap();
        let mut method =
            RegularizedExtragradient::new(Euclidean::new(&set), start, schedule).unwrap();
        run(&mut method, &mut inexact, 30_000, |_, _| ());
        assert_close(method.point(), normal, 0.04);
    }
}

#[test]
fn the_normal_solution_of_an_equation_and_of_a_minimum() {
    let p = problems::line_of_solutions();
    check(p.operator, p.set, &p.start, &[1.0, 4.0, -2.0], &[1.0; 3]);
    let valley = minimization(2, |x, gradient| gradient.fill(x[0] + x[1] - 2.0));
    check(valley, WholeSpace::new(2), &[4.0, 0.0], &[3.0, -1.0], &[1.0; 2]);
}

#[test]
fn the_normal_solution_of_a_saddle_problem() {
    // f = λ(y₁ + y₂ − 2).
    let lagrangian = saddle(2, 1, |y, lambda, dy, dlambda| {
        dy.fill(lambda[0]);
        dlambda[0] = y[0] + y[1] - 2.0;
    });
    check(lagrangian, WholeSpace::new(3), &[4.0, 0.0, 1.0], &[3.0, -1.0, 0.0], &[1.0, 1.0, 0.0]);
}

#[test]
fn the_normal_solution_of_an_equilibrium_problem() {
    // Φ = ⟨Kv, w⟩ with K = ½[[1, −1], [−1, 1]]: any v with equal entries is an equilibrium.
    let operator = equilibrium(2, |v, w, dv, dw| {
        dv.copy_from_slice(&[0.5 * (w[0] - w[1]), 0.5 * (w[1] - w[0])]);
        dw.copy_from_slice(&[0.5 * (v[0] - v[1]), 0.5 * (v[1] - v[0])]);
    });
    check(
        operator,
        BoxSet::uniform(4, 1.0, 9.0).unwrap(),
        &[4.0, 5.0, 7.0, 5.0],
        &[4.5, 4.5, 6.0, 6.0],
        &[1.0; 4],
    );
}

#[test]
fn the_regularizing_operator_gives_the_reference_errors() {
    let schedule = Schedule::new(2f64.sqrt()).unwrap().with_alpha(1.0).unwrap();
    for (delta, steps, error) in
        [(1e-1, 11, 0.511), (1e-2, 165, 0.254), (1e-3, 2153, 0.0813), (1e-4, 27_824, 0.0262)]
    {
        let p = problems::line_of_solutions();
        let mut inexact =
            Inexact::new(p.operator, delta, Noise::fixed([0.0, 1.0, -1.0]).unwrap()).unwrap();
        let method =
            RegularizedExtragradient::new(Euclidean::new(&p.set), &p.start, schedule).unwrap();
        assert_eq!(schedule.stopping_index(delta), steps);
        assert_close(
            &[distance(&method.regularize(&mut inexact, delta).unwrap(), &[1.0; 3]) / error],
            &[1.0],
            2e-3,
        );
    }
    assert_eq!(schedule.stopping_index(2.0), 0);
    assert_eq!(schedule.with_exponents(0.4, 0.5).unwrap().stopping_index(0.1), 99);
}
