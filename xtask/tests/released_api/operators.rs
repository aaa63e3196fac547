//! Matrices, and the constructor of each operator.

use std::cell::Cell;

use varineq::geometry::PointRef;
use varineq::operators::{
    Bilinear, Counted, Inexact, Noise, Regularized, Structure, equilibrium, minimization, saddle,
};
use varineq::{Matrix, Operator, from_fn, try_from_fn};

use crate::own::{Doubled, Pull, Square};
use crate::{N, Outcome, affine, assert_close, payoffs, value};

#[test]
fn matrices() -> Outcome {
    let matrix = Matrix::from_rows(&[vec![1.0, 2.0], vec![0.0, 3.0]])?;
    assert_eq!(matrix, Matrix::from_row_major(N, N, [1.0, 2.0, 0.0, 3.0])?);
    let mut triplets: Vec<(usize, usize, f64)> = Vec::new();
    matrix.for_each(|i, j, value| triplets.push((j, i, value)));
    assert_eq!(matrix.transposed(), &Matrix::from_triplets(N, N, &triplets)?);
    assert_eq!((matrix.rows(), matrix.columns(), matrix.get(0_usize, 1_usize)), (N, N, 2.0_f64));
    assert_eq!(matrix.extremes(), (0.0_f64, 3.0_f64));
    let mut out = [[0.0; N]; 3];
    matrix.mul(&[1.0; N], &mut out[0]);
    matrix.mul_transposed(&[1.0; N], &mut out[1]);
    affine().apply(&[1.0; N], &mut out[2]);
    assert_eq!(out, [[3.0, 3.0], [1.0, 5.0], [-1.0, 4.0]]);
    Ok(())
}

#[test]
fn structures() -> Outcome {
    assert!(matches!(affine().structure(), Structure::Affine(f) if f.offset() == [-4.0, 1.0]));
    let bilinear = Bilinear::with_offsets(payoffs(), &[1.0, 2.0], &[3.0, 4.0])?;
    let Structure::Bilinear(f) = bilinear.structure() else { panic!("not bilinear") };
    assert_eq!((f.matrix(), f.offset()), (&payoffs(), Some(&[1.0, 2.0, 3.0, 4.0][..])));
    assert_eq!(value(bilinear, &[1.0; 4]), [-1.0, 1.0, 5.0, 5.0]);
    assert!(matches!(Pull(&Cell::new(0)).structure(), Structure::Opaque));
    Ok(())
}

#[test]
fn closures_may_change_what_they_borrow() {
    let (x, mut calls) = ([1.0, 2.0], Cell::new(0));
    let mut double = |x: &[f64], out: &mut [f64]| {
        *calls.get_mut() += 1;
        out.iter_mut().zip(x).for_each(|(out, x)| *out = 2.0 * x);
    };
    // Not `Send`, as a closure that holds an `Rc` is not.
    let double: &mut dyn FnMut(&[f64], &mut [f64]) = &mut double;
    assert_eq!(value(from_fn(N, &mut *double), &x), [2.0, 4.0]);
    assert_eq!(value(minimization(N, &mut *double), &x), [2.0, 4.0]);
    let fallible = try_from_fn(N, |x, out| {
        double(x, out);
        Ok::<(), String>(())
    });
    assert_eq!(value(fallible, &x), [2.0, 4.0]);
    // The gradients of 2ab.
    let mut product = |a: &[f64], b: &[f64], da: &mut [f64], db: &mut [f64]| {
        double(b, da);
        double(a, db);
    };
    assert_eq!(value(saddle(1_usize, 1_usize, &mut product), &x), [4.0, -2.0]);
    assert_eq!(value(equilibrium(1_usize, &mut product), &x), [4.0, 6.0]);
    assert!(calls.get() > 0);
}

#[test]
fn wrappers() -> Outcome {
    let (calls, side, zero) = (Cell::new(0), Cell::new(9.0), [0.0; N]);
    let (pull, geometry) = (|| Pull(&calls), || Doubled(Square(&side)));
    let (mut counted, mut out) = (Counted::new(pull()), zero);
    counted.evaluate_at(PointRef { x: &zero, mirror: &zero }, &mut out)?;
    assert_eq!((counted.count(), out), (1_u64, [-3.0, 1.0]));

    let x = [3.0, 1.0];
    assert_close(&value(Regularized::tikhonov(pull(), 2.0)?, &x), &[6.0, 4.0]);
    assert_close(&value(Regularized::bregman(pull(), geometry(), 1.0)?, &x), &[6.0, 4.0]);
    assert_close(&value(Regularized::weighted(pull(), geometry(), [1.0, 2.0])?, &x), &[6.0, 6.0]);

    assert_close(&value(Inexact::new(pull(), 0.5, Noise::fixed([2.0, 0.0])?)?, &zero), &[-2.5, 1.]);
    let mut decaying = Inexact::decaying(pull(), 1.0, 1.0, Noise::custom(|_, out| out.fill(0.4)))?;
    decaying.begin_step(3_u64);
    assert_close(&value(decaying, &zero), &[-2.9, 1.1]);
    let noisy = value(Inexact::new(pull(), 0.5, Noise::random(7_u64))?, &zero);
    assert_close(&[(noisy[0] + 3.0).hypot(noisy[1] - 1.0)], &[0.5]);
    Ok(())
}
