//! Proximal terms, against planted solutions.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::{
    Constraints, Distance, GroupNorms, L1Norm, Matrix, Operator, Parameters, Proximal, Set, Solver,
    catalog, from_fn,
};

use crate::assert_close;

const N: usize = 8;

/// A strongly monotone F with L ≤ 4 and μ ≥ 1, and its solution with `term`. That is J(z), where F = J(z) − z.
fn planted(seed: u64, term: &dyn Set) -> (impl Fn(&[f64], &mut [f64]) + use<>, Vec<f64>) {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let z = Vec::from_iter((0..N).map(|_| rng.random_range(-1.5..1.5)));
    let mut solution = z.clone();
    term.prox(&mut solution, 1.0);
    let best = solution.clone();
    let operator = move |x: &[f64], f: &mut [f64]| {
        let error = |i: usize| x[i % N] - best[i % N];
        (0..N).for_each(|i| f[i] = x[i] - z[i] + error(i).tanh() + error(i + 1) - error(i + N - 1));
    };
    (operator, solution)
}

fn terms() -> [Box<dyn Set>; 2] {
    let groups = GroupNorms::new(N).with([0, 5, 2], 1.4).and_then(|norms| norms.with([7, 1], 0.9));
    [Box::new(L1Norm::new([0.7; N]).unwrap()), Box::new(groups.unwrap())]
}

fn zeros(x: &[f64]) -> Vec<bool> {
    x.iter().map(|&x| x == 0.0).collect()
}

#[test]
fn auto_finds_the_exact_zeros_in_any_units() {
    for (seed, term) in (0..10).flat_map(|seed| terms().map(|term| (seed, term))) {
        let (f, solution) = planted(seed, &term);
        for (length, force) in [(1.0, 1.0), (1e-7, 1e5), (1e9, 1e-6), (1e-5, 1e-9)] {
            let operator = from_fn(N, |x, out| {
                f(&Vec::from_iter(x.iter().map(|x| x / length)), out);
                out.iter_mut().for_each(|f| *f *= force);
            });
            let scaled = Proximal::new(N, |z, step| {
                z.iter_mut().for_each(|z| *z /= length);
                term.prox(z, step * force / length);
                z.iter_mut().for_each(|z| *z *= length);
            });
            let start = [(seed % 2) as f64 * f64::min(length, 1.0); N];
            let found = Solver::new().start(&start).solve(operator, scaled).unwrap();
            assert!(found.is_solved(), "{seed} {length}: {found}");
            assert_close(&Vec::from_iter(found.x.iter().map(|x| x / length)), &solution, 1e-6);
            assert_eq!(zeros(&found.x), zeros(&solution));
        }
    }
}

#[test]
fn every_method_takes_a_term_or_says_that_it_cannot() {
    let constants = Parameters::new().lipschitz(4.0).strong_monotonicity(1.0);
    for term in terms() {
        let (f, solution) = planted(1, &term);
        let mut solver = Solver::new().parameters(constants.clone()).max_iterations(3000);
        let trials = solver.compare(from_fn(N, f), &term, &[]).unwrap();
        assert_eq!(trials.len(), catalog().len());
        for trial in trials {
            // α is still 0.16 at the last step, and an anchor pulls as 1/k.
            let error = match &trial.method[..] {
                "regularized-extragradient" => 0.1,
                "anchored-extragradient" | "fast-extragradient" => 5e-3,
                _ => 1e-6,
            };
            match trial.outcome {
                Ok(found) => assert_close(&found.x, &solution, error),
                Err(cause) => {
                    assert!(cause.to_string().contains("without a proximal term"), "{cause}");
                    assert!(catalog()[2..11].iter().any(|own| own.name == trial.method));
                }
            }
        }
        let mut solver = Solver::new().method("mirror-prox-adaptive").distance(Distance::Lp(1.5));
        let refusal = solver.solve(from_fn(N, planted(1, &term).0), &term).unwrap_err();
        assert!(refusal.to_string().contains("needs the Euclidean geometry"));
    }
}

/// Row i is dᵢ(xᵢ − 3), and its weight dᵢ.
fn in_mixed_units(d: [f64; 2]) -> (impl Operator, L1Norm) {
    (
        from_fn(2, move |x, f| (0..2).for_each(|i| f[i] = d[i] * (x[i] - 3.0))),
        L1Norm::new(d).unwrap(),
    )
}

#[test]
fn a_row_that_is_lost_in_the_step_of_another_does_not_pass() {
    for flat in [1e-9, 1e-17, 1e-25] {
        for (start, is_right) in [([2.0, 5.0], false), ([2.0, 2.0], true)] {
            let (operator, term) = in_mixed_units([1.0, flat]);
            let found =
                Solver::new().start(&start).max_iterations(0).solve(operator, term).unwrap();
            assert_eq!(found.is_solved(), is_right, "{flat}: {found}");
        }
        // Known only by its prox, the term has one step for both rows.
        let (operator, term) = in_mixed_units([1.0, flat]);
        let term = Proximal::new(2, |z, step| term.prox(z, step));
        assert!(
            !Solver::new()
                .start(&[2.0, 5.0])
                .max_iterations(0)
                .solve(operator, term)
                .unwrap()
                .is_solved()
        );
    }
}

#[test]
fn each_variable_of_a_weighted_norm_gets_its_own_scale() {
    let (operator, term) = in_mixed_units([1e5, 1e-5]);
    let found = Solver::new().max_iterations(500).solve(operator, term).unwrap();
    assert!(found.is_solved(), "{found}");
    assert_close(&found.x, &[2.0; 2], 1e-6);
}

#[test]
fn a_term_goes_with_constraints() {
    let operator = from_fn(3, |x, f| f.copy_from_slice(&[x[0] - 3.0, x[1] - 2.0, x[2] - 0.5]));
    let cap =
        Constraints::new().at_most(Matrix::from_rows(&[[1.0, 1.0, 0.0]]).unwrap(), [2.0]).unwrap();
    let found =
        Solver::new().solve_constrained(operator, L1Norm::new([1.0; 3]).unwrap(), &cap).unwrap();
    assert!(found.solution.is_solved());
    assert_close(&[found.solution.x, found.multipliers].concat(), &[1.5, 0.5, 0.0, 0.5], 1e-6);
}

#[test]
fn a_force_that_the_term_cannot_hold_is_not_solved() {
    for excess in [|_| 1.0, |x: f64| (-x).exp(), |x: f64| 1.0 / (1.0 + x * x)] {
        let operator = from_fn(1, |x, f| f[0] = -1.0 - excess(x[0]));
        assert!(!varineq::solve(operator, L1Norm::new([1.0]).unwrap()).unwrap().is_solved());
    }
}

#[test]
fn without_a_force_even_a_weak_term_decides() {
    let (operator, term) = (from_fn(1, |_, f| f[0] = 0.0), L1Norm::new([1e-20]).unwrap());
    let found = Solver::new().start(&[1.0]).solve(operator, term).unwrap();
    assert!(found.is_solved() && found.x == [0.0], "{found}");
}

/// g = ‖x − 7‖₁ pulls the second entry to 7 if its row is 0, and to 1 if that is x₂.
#[test]
fn the_pull_of_a_term_is_not_lost_beside_a_steep_row() {
    let term = Proximal::new(2, |z, step| {
        z.iter_mut()
            .for_each(|z| *z = 7.0 + (*z - 7.0).signum() * ((*z - 7.0).abs() - step).max(0.0));
    });
    for (slope, second) in [(0.0, 0.0), (0.0, 3.0), (1.0, 0.0)] {
        let operator = from_fn(2, |x, f| f.copy_from_slice(&[1e17 * (x[0] - 3.0), slope * x[1]]));
        let found =
            Solver::new().start(&[3.0, second]).max_iterations(0).solve(operator, &term).unwrap();
        assert!(!found.is_solved(), "{slope} {second}");
    }
}

#[test]
fn a_row_of_zeros_may_be_solved() {
    let simplex = Proximal::new(3, |z, _| varineq::Simplex::new(3).project(z));
    let operator = from_fn(3, |x, f| f.copy_from_slice(&[x[0] - 0.2, 0.0, x[2] - 0.3]));
    let found = varineq::solve(operator, simplex).unwrap();
    assert!(found.is_solved(), "{found}");
    assert_close(&found.x, &[0.2, 0.5, 0.3], 1e-7);
}
