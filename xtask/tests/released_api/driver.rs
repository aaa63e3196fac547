//! `Driver` and `Oracle`, with a program's own parts.

use std::cell::Cell;
use std::ops::ControlFlow;

use varineq::diagnostics::Measure;
use varineq::geometry::Point;
use varineq::methods::{Driver, Extragradient, Method, Oracle};
use varineq::{Progress, Record, Settings};

use crate::own::{Descent, Doubled, Pull, Residual, Square};
use crate::{N, Outcome, SOLUTION, assert_solved, value};

#[test]
fn own_parts_run_under_the_driver() -> Outcome {
    let (calls, side) = (Cell::new(0), Cell::new(2.0));
    let set = Square(&side);
    let methods: [&mut dyn Method; 2] = [
        &mut Descent(&set, [1.0; N]),
        &mut Extragradient::new(Doubled(Square(&side)), &[1.0; N], 0.5)?,
    ];
    for method in methods {
        let seen = Cell::<Option<Record>>::new(None);
        let driver = Driver::new(Settings::default())?.observe(|progress: &Progress<'_>| {
            seen.set(Some(progress.record));
            ControlFlow::Continue(())
        });
        let solution =
            driver.run(method, &mut Oracle::new(&mut Pull(&calls)), &mut Residual(&set))?;
        assert_solved(&solution, &SOLUTION);
        assert_eq!(solution.method, method.name());
        assert!(seen.get().is_some_and(|record| record.iteration <= solution.iterations));
    }
    Ok(())
}

#[test]
fn the_oracle_counts() -> Outcome {
    let (calls, side) = (Cell::new(0), Cell::new(2.0));
    let (mut operator, mut out) = (Pull(&calls), [0.0; N]);
    let mut f = Oracle::new(&mut operator);
    f.evaluate_at(&Point::new(&mut Doubled(Square(&side)), &[1.0; N])?, &mut out)?;
    assert_eq!(value(f.operator(), &[1.0; N]), out);
    f.charge(5_u64);
    assert_eq!((f.evaluations(), calls.get()), (7_u64, 2));
    Ok(())
}

#[test]
fn provided_functions() -> Outcome {
    let (calls, side) = (Cell::new(0), Cell::new(2.0));
    let set = Square(&side);
    let method: &mut dyn Method = &mut Descent(&set, [1.0; N]);
    assert_eq!([method.value(), method.average()], [None::<&[f64]>; 2]);
    assert_eq!((method.remark(), method.quantity("step")), (None::<&str>, None::<f64>));
    assert!(!method.has_stopping_rule() && !method.polish(&mut Oracle::new(&mut Pull(&calls)))?);
    method.quantities(&mut |name: &'static str, value: f64| panic!("{name} is {value}"));

    let measure: &mut dyn Measure = &mut Residual(&set);
    let (x, fx): (&[f64], &[f64]) = (&[1.0; N], &[-2.0, 2.0]);
    assert_eq!([measure.confirm(&mut Pull(&calls), x, fx)?, measure.residual(x, fx)], [2.0_f64; 2]);
    assert!(!measure.proves_infeasible(x, fx) && !measure.name().is_empty());
    Ok(())
}
