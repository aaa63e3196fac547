//! Certificates, against their definition.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::{Constraints, Lcp, Matrix, Orthant, Solver, Status, from_fn};

use crate::{assert_close, matrix};

/// The optimality system of the least c·x with Ax ≥ b and x ≥ 0.
fn linear_program(a: &[Vec<f64>], b: &[f64], c: &[f64]) -> Lcp {
    let (n, mut triplets) = (c.len(), Vec::new());
    for (i, row) in a.iter().enumerate() {
        triplets.extend(
            row.iter().enumerate().flat_map(|(j, &entry)| [(n + i, j, entry), (j, n + i, -entry)]),
        );
    }
    let q = Vec::from_iter(c.iter().copied().chain(b.iter().map(|b| -b)));
    Lcp::new(Matrix::from_triplets(q.len(), q.len(), &triplets).unwrap(), q).unwrap()
}

#[test]
fn infeasible_and_unbounded_programs_come_with_a_proof() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for trial in 0..200 {
        let (m, n) = (rng.random_range(2..40), rng.random_range(2..40));
        let mut whole = |len: usize| {
            Vec::from_iter(
                (0..len).map(|_| f64::from(rng.random_range(-3..4) * rng.random_range(0..2))),
            )
        };
        let (mut a, mut b, mut c) = (Vec::from_iter((0..m).map(|_| whole(n))), whole(m), whole(n));
        if trial % 2 == 0 {
            // The last row contradicts the sum of the first two.
            a.push((0..n).map(|j| -a[0][j] - a[1][j]).collect());
            b.push(0.01 - b[0] - b[1]);
        } else {
            // Raising the first and the last variable together changes no row, and lowers the cost.
            a.iter_mut().for_each(|row| row.push(-row[0]));
            c.push(-0.01 - c[0]);
        }
        let lcp = linear_program(&a, &b, &c);
        let solution = lcp.solve().unwrap();
        assert_eq!(solution.status, Status::Infeasible, "trial {trial}: {solution}");
        let (w, operator) = (solution.certificate.unwrap(), lcp.operator());
        let mut slopes = vec![0.0; w.len()];
        operator.matrix().mul_transposed(&w, &mut slopes);
        assert!(
            w.iter().all(|&w| w >= 0.0) && slopes.iter().all(|&slope| slope < 1e-12),
            "trial {trial}"
        );
        assert!(
            w.iter().zip(operator.offset()).map(|(w, q)| w * q).sum::<f64>() < -1e-6,
            "trial {trial}"
        );
    }
}

#[test]
fn a_solution_beyond_any_scale_is_not_ruled_out() {
    // Each variable is at least the sum of the two before it, so the last is above 1e20.
    let n = 100;
    let row = |i: usize| {
        Vec::from_iter((0..n).map(|j| if j == i { 1.0 } else { -f64::from(j < i && i <= j + 2) }))
    };
    let b = Vec::from_iter((0..n).map(|i| f64::from(i == 0)));
    let lcp = linear_program(&Vec::from_iter((0..n).map(row)), &b, &vec![1.0; n]);
    assert_ne!(lcp.solve().unwrap().status, Status::Infeasible);
}

#[test]
fn constraints_that_conflict_are_named_whatever_f_is() {
    let rows = matrix(3, 2, |i, j| [[1.0, 1.0], [0.0, 1.0], [-2.0, -2.0]][i][j]);
    let constraints = Constraints::new().at_most(rows, [1.0, 50.0, -3.0]).unwrap();
    let operator = from_fn(2, |x, f| f.copy_from_slice(&[x[0].exp() - 3.0, x[1].ln()]));
    let solution =
        Solver::new().solve_constrained(operator, Orthant::new(2), &constraints).unwrap().solution;
    assert_eq!(solution.status, Status::Infeasible, "{solution}");
    let w = solution.certificate.unwrap();
    assert_close(&w[..3], &[0.0, 0.0, 1.0], 0.0);
    // Weighted so, the rows have no negative entry and a negative bound.
    assert!(w[2] - 2.0 * w[4] >= -1e-14 && w[2] + 50.0 * w[3] - 3.0 * w[4] < 0.0, "{w:?}");
}

#[test]
fn a_cap_that_stands_for_infinity_does_not_swallow_the_data() {
    // Every x ≥ 0 with 2a − 3b = 1 is optimal, up to the cap on a + b.
    for cap in [1e12, 1e20, 1e30] {
        let solution =
            linear_program(&[vec![2.0, -3.0], vec![-1.0, -1.0]], &[1.0, -cap], &[2.0, -3.0])
                .solve()
                .unwrap();
        assert!(solution.is_solved(), "{solution}");
        assert_close(&[2.0 * solution.x[0] - 3.0 * solution.x[1]], &[1.0], 1e-7);
    }
}
