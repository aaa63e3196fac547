//! Errors as a program takes them apart and converts them.

use varineq::methods::Oracle;
use varineq::{Ball, BoxSet, Error, Matrix, Orthant, Solver, diagnostics, geometry, operators};

use crate::{N, affine};

#[test]
fn invalid_sets_and_matrices() {
    use geometry::Error::{EmptyBounds, Entry, Parameter, Size};
    use operators::Error::{NotFinite, OutOfRange, Shape};

    let (zero, one) = (0_usize, 1_usize);
    let error = BoxSet::new([0.0], [-1.0]).unwrap_err();
    assert!(matches!(error, EmptyBounds { index, lower: 0_f64, upper: -1_f64 } if index <= one));
    let error = Ball::around([f64::INFINITY], 1.0).unwrap_err();
    assert!(matches!(error, Entry { index, value: f64::INFINITY, .. } if index <= one));
    let error = diagnostics::Error::from(Ball::new(N, -1.0).unwrap_err());
    assert!(matches!(Error::from(error), Error::Invalid(Parameter { value: -1_f64, .. })));
    let error = varineq::solve(affine(), Orthant::new(3)).unwrap_err();
    assert!(
        matches!(error, Error::Invalid(Size { found, expected, .. }) if found * expected == 3 * N)
    );

    let error = Matrix::from_rows(&[[0.0, f64::INFINITY]]).unwrap_err();
    assert!(
        matches!(error, NotFinite { row, column, value: f64::INFINITY } if [row, column] == [zero, one])
    );
    let error = Matrix::from_triplets(1, N, &[(1, 0, 1.0)]).unwrap_err();
    assert!(matches!(
        error,
        OutOfRange { row: 1_usize, column: 0_usize, rows: 1_usize, columns: N }
    ));
    let error = varineq::Affine::new(crate::matrix(&[[1.0; N]]), [0.0]).unwrap_err();
    assert!(matches!(Error::from(error), Error::Data(Shape { rows: 1_usize, columns: N, .. })));
}

#[test]
fn methods_that_cannot_run() {
    let run = |name| Solver::new().method(name).solve(affine(), Orthant::new(N)).unwrap_err();
    assert!(
        matches!(run("none"), Error::UnknownMethod { name, known } if name == "none" && known.contains("auto"))
    );
    assert!(
        matches!(run("halpern"), Error::Missing { method: "halpern", need } if !need.is_empty())
    );
}

#[test]
fn operators_that_fail() {
    let failing = varineq::try_from_fn(N, |_, _| Err(std::fmt::Error));
    let error = varineq::solve(failing, Orthant::new(N)).unwrap_err();
    assert!(matches!(error, Error::Operator(own) if own.is::<std::fmt::Error>()));
    let mut infinite = varineq::from_fn(1, |_, out| out.fill(f64::INFINITY));
    let error = Oracle::new(&mut infinite).evaluate(&[0.0], &mut [0.0]).unwrap_err();
    assert!(matches!(error, Error::NotFinite { evaluation: 1_u64, value: f64::INFINITY, .. }));
}
