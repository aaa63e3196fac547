//! Jacobians, and the methods that factorise or pivot.

use varineq::diagnostics::{Measure, NaturalResidual, RowViolation};
use varineq::methods::{Driver, Lemke, Method, Newton, Oracle};
use varineq::operators::{Counted, Error, Failure, JacobianCheck, check_jacobian};
use varineq::{BoxSet, Jacobian, Operator, Orthant, Pattern, Settings, Solution, Solver};

use crate::own::Residual;
use crate::{N, Outcome, SOLUTION, affine, assert_close, assert_solved};

/// F = (x₁² − 4, x₁ + x₂), which [`SOLUTION`] solves on x ≥ 0.
struct Curved;

impl Operator for Curved {
    fn dim(&self) -> usize {
        N
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        out.copy_from_slice(&[x[0] * x[0] - 4.0, x[0] + x[1]]);
        Ok(())
    }

    fn pattern(&self) -> Option<Pattern> {
        Pattern::new(N, [(0_usize, 0_usize), (1, 0), (1, 1)]).ok()
    }

    fn has_jacobian(&self) -> bool {
        true
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
        out.values_mut().copy_from_slice(&[2.0 * x[0], 1.0, 1.0]);
        Ok(())
    }
}

#[test]
fn patterns_and_entries() -> Outcome {
    let (mut counted, mut entries) = (Counted::new(Curved), Vec::new());
    let mut jacobian = Jacobian::new(counted.pattern().unwrap());
    jacobian.evaluate(&mut counted as &mut dyn Operator, &[3.0, 0.0])?;
    jacobian.for_each(|i: usize, j: usize, value: f64| entries.push((i, j, value)));
    assert_eq!((entries, counted.jacobians()), (vec![(0, 0, 6.), (1, 0, 1.), (1, 1, 1.)], 1_u64));
    jacobian.clear();
    jacobian.add(1_usize, 0_usize, 5.0_f64);
    assert_eq!((jacobian.values(), jacobian.get(1, 0)), (&[0.0, 5.0, 0.0][..], 5.0_f64));
    let pattern: &Pattern = jacobian.pattern();
    assert_eq!([pattern.dim(), pattern.entries(), Pattern::dense(N).entries()], [N, 3, 4]);
    assert_eq!(
        varineq::with_pattern(Curved, Pattern::dense(N))?.pattern(),
        Some(Pattern::dense(N))
    );

    let error = jacobian.evaluate(&mut varineq::from_fn(N, |_, out| out.fill(0.0)), &[0.0; N]);
    assert!(matches!(error.unwrap_err().downcast_ref(), Some(Error::NoJacobian)));
    Ok(())
}

#[test]
fn a_wrong_jacobian_is_found() -> Outcome {
    let mut calls = 0;
    let mut wrong = varineq::with_jacobian(Curved, None, |x: &[f64], out: &mut Jacobian| {
        calls += 1;
        out.values_mut().copy_from_slice(&[2.0 * x[0], 0.0, 7.0, 1.0]);
    })?;
    let JacobianCheck { row, column, given, estimated, relative_error, all_places, .. } =
        check_jacobian(&mut wrong, &BoxSet::uniform(N, 0.0, 5.0)?, &[1.0; N])?;
    drop(wrong);
    assert_eq!([row, column], [1_usize, 0]);
    assert_close(&[given, estimated], &[7.0, 1.0]);
    assert!(relative_error > 0.1_f64 && all_places && calls > 0);
    Ok(())
}

#[test]
fn newton_and_lemke() -> Outcome {
    let (bounds, memory) = (BoxSet::uniform(N, 0.0, 5.0)?, 1_usize << 20);
    let run = |method: &mut dyn Method, oracle: &mut Oracle<'_>| {
        Driver::new(Settings::new())?.run(method, oracle, &mut Residual(&bounds))
    };
    let mut lemke = Lemke::new(&affine(), &bounds, memory)?;
    assert_solved(&run(&mut lemke, &mut Oracle::new(&mut affine()))?, &SOLUTION);
    let mut curved = Curved;
    let mut oracle = Oracle::new(&mut curved);
    let found = run(&mut Newton::new(&bounds, &[1.0; N], memory)?, &mut oracle)?;
    assert_solved(&found, &SOLUTION);
    assert!(found.jacobians > 0_u64 && found.jacobians == oracle.jacobians());
    Ok(())
}

#[test]
fn what_fails_to_hold() -> Outcome {
    let mut solver = Solver::new().start(&[1.0, 0.0]).settings(Settings::new().max_iterations(0));
    let found: Solution = solver.solve(Curved, Orthant::new(N))?;
    let RowViolation { index, x, lower, upper, value, error, .. } = found.worst_rows[0];
    assert_eq!(
        (index, x, lower, upper, value),
        (0_usize, 1_f64, Some(0_f64), None::<f64>, Some(-3_f64))
    );
    assert!(error > 0_f64);
    let mut measure = NaturalResidual::new(&mut Curved, Orthant::new(N), 1.0)?;
    let rows: Vec<RowViolation> = measure.worst_rows(&mut Curved, &[1.0, 0.0], &[-3.0, 1.0])?;
    assert_eq!((rows[0].index, measure.certificate()), (0, None::<Vec<f64>>));

    let negative = varineq::Affine::new(varineq::Matrix::from_rows(&[[0.0]])?, [-1.0])?;
    let ray: Option<Vec<f64>> = varineq::solve(negative, Orthant::new(1))?.certificate;
    assert!(ray.unwrap()[0] > 0.0);
    Ok(())
}

#[test]
fn an_entry_outside_the_pattern() -> Outcome {
    let mut stray = varineq::with_jacobian(Curved, Curved.pattern(), |_, out| out.add(0, 1, 1.0))?;
    let error =
        Jacobian::new(Curved.pattern().unwrap()).evaluate(&mut stray, &[0.0; N]).unwrap_err();
    let Some(&Error::OutsidePattern { row, column }) = error.downcast_ref() else {
        panic!("{error}")
    };
    assert_eq!([row, column], [0_usize, 1]);
    Ok(())
}
