//! The constructor of each geometry, and `Point`.

use std::cell::Cell;

use varineq::geometry::{
    BNorm, BoxSimplex, Entropy, Euclidean, Geometry, Lp, Point, PointMut, PointRef, Potential,
    ProductGeometry, Similarity,
};
use varineq::{Simplex, WholeSpace};

use crate::own::{Bowl, Doubled, Square};
use crate::{N, Outcome, assert_close};

#[test]
fn prox_steps() -> Outcome {
    let (space, one) = (WholeSpace::new(N), Cell::new(1.0));
    let cases: [(&mut dyn Geometry, [f64; N]); _] = [
        (&mut Euclidean::new(Square(&one)), [0.0, 0.5]),
        (&mut Lp::new(space, 2.0)?, [-0.5, 0.5]),
        (&mut BNorm::diagonal(space, [4.0, 1.0])?, [0.25, 0.5]),
        (&mut BNorm::dense(space, [2.0, 1.0, 1.0, 1.0])?, [-0.5, 1.5]),
        (&mut Entropy::new(Simplex::new(N))?, [1.0, -1.0].map(|t: f64| 1.0 / (1.0 + t.exp()))),
        (&mut Similarity::new(space, Bowl(&one), 3.0)?, [0.25, 0.5]),
        (&mut ProductGeometry::new().with(Doubled(Square(&one))), [0.0, 0.5]),
        (&mut BoxSimplex::new(1_usize, 1_usize, &[2.0])?, [0.25, 1.0]),
    ];
    for (geometry, expected) in cases {
        let from = Point::new(geometry, &[0.5; N])?;
        let (mut to, mut same) = (from.clone(), from.clone());
        to.set_step(geometry, &from, 0.5, &[2.0, 0.0])?;
        same.set_prox(geometry, [from.mirror(), &[1.0, 0.0]], |[mirror, g]| mirror - g)?;
        assert_close(to.x(), &expected);
        assert_close(same.x(), &expected);
        assert!(geometry.divergence(to.view(), from.view()) > 0.0);
    }
    assert!(!Bowl(&one).is_quadratic());
    Ok(())
}

#[test]
fn norms_and_views() -> Outcome {
    let mut geometry = BNorm::diagonal(WholeSpace::new(N), vec![4.0, 1.0])?;
    assert_eq!(geometry.spectrum(), (1.0_f64, 4.0_f64));
    let x = [1.0, 0.0];
    assert_close(&[geometry.norm(&x), geometry.dual_norm(&x), geometry.modulus()], &[2., 0.5, 1.]);
    assert!(geometry.has_inner_product());

    let mut point = Point::new(&mut geometry, &[1.0; N])?;
    point.view_mut().block(0..1).mirror.fill(8.0);
    geometry.prox_unconstrained(point.view_mut())?;
    let PointRef { x, mirror } = point.view().block(0..1);
    assert_close(&[x, mirror].concat(), &[2.0, 8.0]);
    let mut mirror = [0.0; N];
    geometry.enter(PointMut { x: &mut [1.0; N], mirror: &mut mirror })?;
    assert_close(&mirror, &[4.0, 1.0]);
    Ok(())
}

#[test]
fn the_functions_of_lp() -> Outcome {
    // On an axis every ℓₚ norm is the same.
    let geometry = Lp::new(varineq::Orthant::new(N), 1.5)?;
    let (mut image, mut x) = ([0.0; N], [-3.0, 0.0]);
    geometry.duality_map(&x, &mut image);
    assert_close(&image, &x);
    assert_close(&[geometry.alber_functional(&[1.0, 0.0], &x)], &[16.0]);
    geometry.generalized_projection(&mut x);
    assert_close(&x, &[0.0; N]);
    Ok(())
}
