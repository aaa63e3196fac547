//! Matrices and the operators made of them, against values worked out by hand.

use std::array::from_fn;

use varineq_geometry::BoxSet;
use varineq_operators::{Affine, Bilinear, Counted, Matrix, Operator, problems};

#[test]
fn equal_matrices_are_stored_alike() {
    for n in [2, 12] {
        let triplets: Vec<_> = (0..2 * n).map(|k| (k % n, k % n, 1.0)).collect();
        let values: Vec<f64> =
            (0..n * n).map(|k| if k % (n + 1) == 0 { 2.0 } else { 0.0 }).collect();
        let matrix = Matrix::from_triplets(n, n, &triplets).unwrap();
        assert_eq!(matrix, Matrix::from_row_major(n, n, values).unwrap());
        assert_eq!((matrix.get(1, 1), matrix.get(0, 1)), (2.0, 0.0));
    }
}

#[test]
fn the_bilinear_operator_has_the_signs_of_a_maximising_row_player() {
    let matrix = Matrix::from_rows(&[[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]).unwrap();
    let bilinear = Bilinear::with_offsets(matrix, &[10.0, 20.0], &[0.5, 0.5, 0.5]).unwrap();
    let (mut counted, mut f) = (Counted::new(bilinear), [0.0; 5]);
    counted.evaluate(&[0.0, 1.0, 1.0, 0.0, 0.0], &mut f).unwrap();
    assert_eq!((f, counted.count()), ([9.0, 16.0, 4.5, 5.5, 6.5], 1));
}

#[test]
fn equilibration_does_not_depend_on_units() {
    // The optimality system of a linear program, and a variable that the matrix does not touch.
    let m = [[0.0, 0.0, -2.0, 0.0], [0.0, 0.0, -1e-3, 0.0], [2.0, 1e-3, 0.0, 0.0], [0.0; 4]];
    let (q, bounds) = ([3.0, 0.5, -70.0, 1.0], BoxSet::uniform(4, 0.0, f64::INFINITY).unwrap());
    let scaled_offset = |units: [f64; 4]| {
        let rows: [[f64; 4]; 4] = from_fn(|i| from_fn(|j| units[i] * m[i][j] * units[j]));
        let q: [f64; 4] = from_fn(|i| units[i] * q[i]);
        let d = Affine::new(Matrix::from_rows(&rows).unwrap(), q).unwrap().equilibration(&bounds);
        for i in 0..3 {
            let largest = (0..3).map(|j| (d[i] * rows[i][j] * d[j]).abs()).fold(0.0, f64::max);
            assert!((0.85..1.15).contains(&largest));
        }
        assert_eq!(d[3], 0.0);
        d[0] * q[0] / (d[2] * q[2])
    };
    assert!((scaled_offset([1e5, 1e3, 1e-5, 1.0]) / scaled_offset([1.0; 4]) - 1.0).abs() < 0.05);
}

#[test]
fn blotto_has_one_plan_for_each_composition() {
    let game = problems::blotto(5, 3).unwrap();
    assert_eq!(game.rows(), 21);
    game.for_each(|i, j, payoff| assert_eq!(game.get(j, i), -payoff));
}

#[test]
fn invalid_data_is_named() {
    let wide = Matrix::from_rows(&[[1.0, 2.0]]).unwrap();
    let cases = [
        (Matrix::from_rows(&[[1.0, f64::NAN]]).err(), "row 1, column 2 of the matrix is NaN"),
        (Matrix::from_triplets(9, 9, &[(4, 2, f64::INFINITY)]).err(), "row 5, column 3"),
        (Matrix::from_triplets(2, 2, &[(2, 0, 1.0)]).err(), "outside a 2 × 2 matrix"),
        (Matrix::from_row_major(0, 3, []).err(), "is 0 × 3"),
        (Affine::new(wide, [0.0]).err(), "is 1 × 2, but must be square"),
    ];
    for (error, expected) in cases {
        let message = error.unwrap().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
