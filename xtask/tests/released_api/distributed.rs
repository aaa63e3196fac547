//! `varineq-distributed`, in one process.

use std::cell::Cell;
use std::ops::ControlFlow;

use varineq::{Matrix, Operator, Orthant, Settings};
use varineq_distributed::{Cluster, Error, Fit, Fitted, Loss, Samples, Sum};

use crate::own::Pull;
use crate::{N, Outcome, affine, assert_close, assert_solved, value};

#[test]
fn sums() -> Outcome {
    assert_close(&value(Sum::new([(0.5, affine()), (1.5, affine())])?, &[0.0; N]), &[-8.0, 2.0]);

    let cluster = Cluster::launched()?;
    assert_eq!((cluster.rank(), cluster.size()), (0_usize, 1_usize));
    assert_eq!(cluster.agree(Ok::<_, String>(7))?, 7);
    let error = cluster.agree(Err::<(), _>("own words")).unwrap_err();
    assert!(error.to_string().contains("own words"));
    let solve = |sum: &mut dyn Operator| varineq::solve(sum, Orthant::new(N));
    let solution = cluster.lead(2.0, Pull(&Cell::new(0)), solve)?.expect("this is rank 0");
    assert_solved(&solution.map_err(Error::from)?, &[3.0, 0.0]);
    Ok(())
}

#[test]
fn fits() -> Outcome {
    // One constant feature, with the label 1 in three rows of four.
    let shard = |labels: [f64; 2]| Samples::new(Matrix::from_rows(&[[1.0]; 2]).unwrap(), labels);
    let (shards, observed) = (vec![shard([1.0, 1.0])?, shard([1.0, 0.0])?], Cell::new(false));
    let solve = |fit: Fit<'_>| fit.solve(&Cluster::alone(), shards.clone()).map(Option::unwrap);
    let ridge = Fit::new(Loss::Ridge, 0.25).method("mirror-prox").gamma(1.0).start(&[1.0]);
    let ridge = ridge.settings(Settings::new().tolerance(1e-10)).observe(|_| {
        observed.set(true);
        ControlFlow::Continue(())
    });
    let Fitted { solution, objective, rounds, .. } = solve(ridge)?;
    assert_solved(&solution, &[0.5]);
    assert_close(&[objective], &[0.1875]);
    assert!(rounds > 0_u64 && observed.get());
    assert_solved(&solve(Fit::new(Loss::Ridge, 0.0).radius(0.25))?.solution, &[0.25]);
    assert_solved(&solve(Fit::new(Loss::Logistic, 0.0))?.solution, &[3_f64.ln()]);
    Ok(())
}
