//! Contacts whose forces are known, and planted problems that are checked against Coulomb's law.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::{Matrix, Solver};
use varineq_contact::{Contacts, Friction};

fn diagonal(entries: &[f64]) -> Matrix {
    Matrix::from_triplets(
        entries.len(),
        entries.len(),
        &Vec::from_iter(entries.iter().enumerate().map(|(i, &w)| (i, i, w))),
    )
    .unwrap()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], size: f64) {
    assert!(
        found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-7 * size),
        "{found:?} is not {expected:?}"
    );
}

/// A mass of 2 that moves sideways at the speed 5.
#[test]
fn one_contact_lifts_off_sticks_or_slides() {
    for (fall, mu, force, velocity) in [
        (-1.0, 0.5, [0.0; 3], [1.0, 3.0, 4.0]),
        (10.0, 0.6, [20.0, -6.0, -8.0], [0.0; 3]),
        (10.0, 0.25, [20.0, -3.0, -4.0], [0.0, 1.5, 2.0]),
        (10.0, 0.0, [20.0, 0.0, 0.0], [0.0, 3.0, 4.0]),
    ] {
        for method in ["auto", "relaxation", "proximal-newton"] {
            let problem = Friction::new(&diagonal(&[0.5; 3]), &[-fall, 3.0, 4.0], &[mu]).unwrap();
            let found = problem.solve_with(&mut Solver::new().method(method)).unwrap();
            assert!(found.solution.is_solved(), "{found}");
            assert_close(&found.solution.x, &force, 20.0);
            assert_close(&found.velocities, &velocity, 10.0);
        }
    }
}

/// W = HHᵀ for fewer bodies than would make it regular, with forces and velocities that obey the law.
fn planted(rng: &mut ChaCha8Rng, contacts: usize) -> (Vec<Vec<f64>>, Vec<f64>, Vec<f64>) {
    let (n, bodies) = (3 * contacts, 1 + contacts / 3);
    let mut h = vec![vec![0.0; 6 * bodies]; n];
    let (mut r, mut q, mut mu) = (Vec::new(), Vec::new(), Vec::new());
    for rows in h.chunks_mut(3) {
        for body in [(); 2].map(|()| rng.random_range(0..bodies)) {
            rows.iter_mut()
                .for_each(|row| row[6 * body..][..6].fill_with(|| rng.random_range(-1.0..1.0)));
        }
        let (own, (sin, cos)) =
            (0.2 * f64::from(rng.random_range(0..4)), rng.random_range(0.0..6.3_f64).sin_cos());
        let (force, velocity) = match rng.random_range(0..3) {
            0 => ([0.0; 3], [1.0, cos, sin]),
            1 => ([1.0, 0.5 * own * cos, 0.5 * own * sin], [0.0; 3]),
            _ => ([1.0, -own * cos, -own * sin], [0.0, cos, sin]),
        };
        r.extend(force);
        q.extend(velocity);
        mu.push(own);
    }
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let w = Vec::from_iter(h.iter().map(|a| Vec::from_iter(h.iter().map(|b| dot(a, b)))));
    q.iter_mut().zip(&w).for_each(|(q, row)| *q -= dot(row, &r));
    (w, q, mu)
}

/// The force is in its cone, nothing penetrates, and friction takes all the power that it can. The planted values are near 1.
#[track_caller]
fn assert_lawful(w: &[Vec<f64>], q: &[f64], mu: &[f64], r: &[f64]) {
    let u = Vec::from_iter(
        w.iter().zip(q).map(|(row, q)| q + row.iter().zip(r).map(|(w, r)| w * r).sum::<f64>()),
    );
    for ((r, u), mu) in r.chunks(3).zip(u.chunks(3)).zip(mu) {
        let errors = [
            -r[0],
            r[1].hypot(r[2]) - mu * r[0],
            -u[0],
            r[0] * u[0],
            r[1] * u[1] + r[2] * u[2] + mu * r[0] * u[1].hypot(u[2]),
        ];
        assert!(errors.iter().all(|&error| error < 1e-5), "{errors:?}");
    }
}

#[test]
fn planted_problems_with_a_singular_matrix_are_solved_in_any_units() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for contacts in 4..44 {
        let (w, q, mu) = planted(rng, contacts);
        let [force, speed] = [(); 2].map(|()| 10_f64.powi(rng.random_range(-12..13)));
        let times =
            |factor: f64, values: &[f64]| Vec::from_iter(values.iter().map(|own| factor * own));
        let scaled =
            Matrix::from_row_major(q.len(), q.len(), times(speed / force, &w.concat())).unwrap();
        let problem = Friction::new(&scaled, &times(speed, &q), &mu).unwrap();
        let Contacts { solution, .. } = problem.solve().unwrap();
        assert!(solution.is_solved(), "{contacts}: {solution}");
        assert_lawful(&w, &q, &mu, &times(force.recip(), &solution.x));
        assert_eq!(
            problem.solve_with(&mut Solver::new().start(&solution.x)).unwrap().solution.iterations,
            0
        );
    }
}

#[test]
fn a_light_contact_is_judged_beside_a_heavy_one() {
    let problem =
        Friction::new(&diagonal(&[1.0; 6]), &[-1e9, 0.0, 0.0, -1.0, 0.0, 0.0], &[0.3]).unwrap();
    let wrong = problem
        .solve_with(&mut Solver::new().start(&[1e9, 0.0, 0.0, 0.0, 0.0, 0.0]).max_iterations(0))
        .unwrap()
        .solution;
    assert!(!wrong.is_solved() && wrong.message.contains("contact 2"), "{wrong}");
    assert_close(&problem.solve().unwrap().solution.x[3..], &[1.0, 0.0, 0.0], 1.0);
}

#[test]
fn neither_huge_friction_nor_fast_slip_hides_a_penetration() {
    for (slip, mu, force) in [(2.0, 1e9, [1.0, -2.0, 0.0]), (1e9, 0.0, [1.0, 0.0, 0.0])] {
        let found = Friction::new(&diagonal(&[1.0; 3]), &[-1.0, slip, 0.0], &[mu])
            .unwrap()
            .solve()
            .unwrap();
        assert!(found.solution.is_solved(), "{found}");
        assert_close(&found.solution.x, &force, 1.0);
    }
}

#[test]
fn a_contact_that_no_force_can_stop_is_not_solved() {
    let opposed = [(0, 0, 1.0), (0, 3, -1.0), (3, 0, -1.0), (3, 3, 1.0)];
    for w in [diagonal(&[0.0; 6]), Matrix::from_triplets(6, 6, &opposed).unwrap()] {
        let found =
            Friction::new(&w, &[-1.0, 0.0, 0.0, -1.0, 0.0, 0.0], &[0.3]).unwrap().solve().unwrap();
        assert!(!found.solution.is_solved(), "{found}");
    }
}

#[test]
fn mistakes_are_named() {
    let new = |n: usize, q: &[f64], mu: &[f64]| Friction::new(&diagonal(&vec![1.0; n]), q, mu);
    for (error, expected) in [
        (new(4, &[0.0; 4], &[0.1]).err(), "W is 4 × 4"),
        (new(3, &[0.0; 2], &[0.1]).err(), "q has 2 entries"),
        (new(3, &[0.0, f64::NAN, 0.0], &[0.1]).err(), "entry 2 of q is NaN"),
        (new(3, &[0.0; 3], &[0.1; 2]).err(), "mu has 2 entries"),
        (new(6, &[0.0; 6], &[0.1, -0.2]).err(), "entry 2 of mu is -0.2"),
        (new(3, &[0.0; 3], &[f64::NAN]).err(), "mu is NaN"),
        (
            new(3, &[0.0; 3], &[0.1]).unwrap().solve_with(&mut Solver::new().start(&[0.0])).err(),
            "the start has 1",
        ),
    ] {
        let message = error.unwrap().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
