//! The constructor of each set.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use varineq::geometry::Shape;
use varineq::{Ball, BoxSet, HalfSpace, LpBall, Orthant, Product, Set, Simplex, WholeSpace};

use crate::own::Square;
use crate::{N, Outcome, assert_close};

#[test]
fn projections() -> Outcome {
    let cases: [(&dyn Set, [f64; N]); _] = [
        (&WholeSpace::new(N), [3.0, -4.0]),
        (&Orthant::new(N), [3.0, 0.0]),
        (&BoxSet::new([0.0, -1.0], vec![1.0, f64::INFINITY])?, [1.0, -1.0]),
        (&BoxSet::uniform(N, -2.0, 2.0)?, [2.0, -2.0]),
        (&Ball::new(N, 1.0)?, [0.6, -0.8]),
        (&Ball::around([3.0, 0.0], 1.0)?, [3.0, -1.0]),
        (&LpBall::new(N, 2.0, 1.0)?, [0.6, -0.8]),
        (&HalfSpace::new([2.0, 0.0], 2.0)?, [1.0, -4.0]),
        (&Simplex::new(N), [1.0, 0.0]),
        (&Arc::new(Simplex::with_total(N, 9.0)?), [8.0, 1.0]),
        (&Product::new().with(Simplex::new(1)).with(Orthant::new(1)), [1.0, 0.0]),
    ];
    for (set, expected) in cases {
        let mut x = [3.0, -4.0];
        set.project(&mut x);
        assert_close(&x, &expected);
    }
    Ok(())
}

#[test]
fn shapes_and_accessors() -> Outcome {
    let product = Product::new()
        .with(BoxSet::uniform(1, 1.0, 2.0)?)
        .with(Ball::around([3.0], 4.0)?)
        .with(LpBall::new(1, 1.5, 5.0)?)
        .with(Simplex::with_total(1, 6.0)?);
    let Shape::Product(product) = product.shape() else { panic!("not a product") };
    let (ranges, numbers): (Vec<Range<usize>>, Vec<[f64; 2]>) = product
        .factors()
        .map(|(range, factor)| match factor.shape() {
            Shape::Box(set) => (range, [set.lower()[0], set.upper()[0]]),
            Shape::Ball(set) => (range, [set.center()[0], set.radius()]),
            Shape::LpBall(set) => (range, [set.exponent(), set.radius()]),
            Shape::Simplex(set) => (range, [0.0, set.total()]),
            other => panic!("{other:?}"),
        })
        .unzip();
    assert_eq!(ranges, [0..1, 1..2, 2..3, 3..4]);
    assert_eq!(numbers, [[1.0, 2.0], [3.0, 4.0], [1.5, 5.0], [0.0, 6.0]]);
    let mut best = [0.0; 4];
    assert!(product.maximize_linear(&[1.0; 4], &mut best));
    assert_close(&best, &[2.0, 7.0, 5.0, 6.0]);

    let orthant: &dyn Set = &Orthant::new(N);
    assert_eq!(BoxSet::of(orthant), Some(BoxSet::uniform(N, 0.0, f64::INFINITY)?));
    assert!(matches!(Square(&Cell::new(1.0)).shape(), Shape::Other));
    Ok(())
}

#[test]
fn the_shape_of_a_half_space() -> Outcome {
    let set = HalfSpace::new([1.0; N], 1.0)?;
    assert!(matches!(set.shape(), Shape::HalfSpace(own) if std::ptr::eq::<HalfSpace>(own, &set)));
    Ok(())
}
