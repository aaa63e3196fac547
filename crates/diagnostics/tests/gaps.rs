//! Gap functions, Δ_N and the constants, against closed forms and their definitions.

use varineq_diagnostics::{
    WeightedSequence, duality_gap, gap, matrix_modulus, matrix_norm, probe, strong_gap,
};
use varineq_geometry::{BoxSet, Euclidean, Geometry, Orthant, Point, WholeSpace};
use varineq_operators::{Affine, Matrix, from_fn, problems};

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

fn affine<const N: usize>(rows: [[f64; N]; N]) -> Affine {
    Affine::new(Matrix::from_rows(&rows).unwrap(), [0.0; N]).unwrap()
}

#[test]
fn the_gap_is_exact_where_it_can_be_and_a_bracket_elsewhere() {
    let (square, interval) =
        (BoxSet::uniform(2, -1.0, 1.0).unwrap(), BoxSet::uniform(1, -1.0, 1.0).unwrap());
    let skew = gap(&mut affine([[0.0, 1.0], [-1.0, 0.0]]), &square, &[0.5, -0.25], None).unwrap();
    assert_eq!((skew.lower, skew.upper), (0.75, 0.75));

    // The maximum of y(x − y) is at x/2, and that of y³(x − y) at 3x/4.
    let linear =
        gap(&mut affine([[1.0]]), &interval, &[0.6], Some(&mut |_, _, _| Ok(vec![0.3]))).unwrap();
    assert_near(linear.lower, 0.09, 1e-15);
    assert_near(linear.upper, 0.09, 1e-15);
    let careless =
        gap(&mut affine([[1.0]]), &interval, &[0.6], Some(&mut |_, _, _| Ok(vec![0.35]))).unwrap();
    assert!(careless.lower < 0.09 && careless.upper > 0.09);
    let cubic = gap(&mut from_fn(1, |x, f| f[0] = x[0].powi(3)), &interval, &[0.6], None).unwrap();
    let exact = 0.45_f64.powi(3) * 0.15;
    assert!(0.5 * exact < cubic.lower && cubic.lower <= exact && exact < cubic.upper);

    assert!(gap(&mut affine([[1.0]]), &WholeSpace::new(1), &[1.0], None).is_err());
    assert!(gap(&mut affine([[-1.0]]), &interval, &[-0.1], None).is_err());
}

#[test]
fn f_of_the_identity_is_half_the_square() {
    let geometry = &mut Euclidean::new(WholeSpace::new(1));
    let f = strong_gap(&mut affine([[1.0]]), geometry, 1.0, &[3.0], None).unwrap();
    assert_eq!((f.lower, f.upper), (4.5, 4.5));
}

#[test]
fn the_box_simplex_gap_is_its_closed_form() {
    let (n, game) = (6, problems::BoxSimplexGame::random(6, 1).unwrap());
    let (a, (c, b)) =
        (|i, j| -game.operator.matrix().get(j, i), game.operator.offset().unwrap().split_at(n));
    let (y, z) = game.start.split_at(n);
    let worst =
        (0..n).map(|i| (0..n).map(|j| a(i, j) * y[j]).sum::<f64>() - b[i]).fold(f64::MIN, f64::max);
    let rest: f64 = (0..n)
        .map(|j| {
            c[j] * y[j] + b[j] * z[j] + ((0..n).map(|i| a(i, j) * z[i]).sum::<f64>() + c[j]).abs()
        })
        .sum();
    assert_near(
        duality_gap(&game.operator, game.geometry.set(), &game.start).unwrap(),
        worst + rest,
        1e-13,
    );
}

#[test]
fn delta_is_the_maximum_in_its_definition() {
    let (geometry, mu) = (&mut Euclidean::new(BoxSet::uniform(1, -1.0, 1.0).unwrap()), 0.7);
    // Each point, F there, and its weight.
    let terms = [(0.5, 2.0, 1.0), (-0.25, -1.0, 3.0), (0.75, 0.5, 0.5)];
    let mut point = Point::new(geometry, &[terms[0].0]).unwrap();
    let (mut sequence, mut total) =
        (WeightedSequence::new(geometry, mu, &point, &[terms[0].1]).unwrap(), 1.0);
    for (y, f, weight) in &terms[1..] {
        let y = Point::new(geometry, &[*y]).unwrap();
        sequence.push(geometry, &y, &[*f], weight / total);
        total += weight;
    }
    let sum = |x: f64| {
        terms.iter().map(|(y, f, weight)| weight * (f * (y - x) - 0.5 * mu * (x - y).powi(2))).sum()
    };
    let greatest = (-10_000..=10_000).map(|k| sum(f64::from(k) / 1e4)).fold(f64::MIN, f64::max);
    assert_near(
        sequence.maximize(geometry, &mut point).unwrap() * sequence.log_total().exp(),
        greatest,
        1e-7,
    );
}

#[test]
fn the_constants_of_a_grid_laplacian_have_closed_forms() {
    for side in [5, 40] {
        let cosine = (std::f64::consts::PI / (side + 1) as f64).cos();
        let operator = problems::obstacle(side, 0.0).unwrap();
        assert_near(matrix_norm(operator.matrix()), 4.0 + 4.0 * cosine, 1e-6);
        assert_near(matrix_modulus(operator.matrix()), 4.0 - 4.0 * cosine, 1e-6);
    }
    let identity: Vec<_> = (0..500).map(|i| (i, i, 3.0)).collect();
    assert_near(matrix_modulus(&Matrix::from_triplets(500, 500, &identity).unwrap()), 3.0, 1e-12);
    assert_eq!(matrix_modulus(affine([[0.0, 1.0], [-1.0, 0.0]]).matrix()), 0.0);
}

#[test]
fn the_probe_estimates_constants_and_finds_witnesses() {
    let found = probe(
        &mut affine([[0.5, 0.0, 0.0], [0.0, 1.0, 2.0], [0.0, -2.0, 1.0]]),
        &WholeSpace::new(3),
        1.0,
        600,
    )
    .unwrap();
    assert_near(found.lipschitz, 5f64.sqrt(), 1e-3);
    assert_near(found.strong_monotonicity, 0.5, 1e-2);
    assert_eq!(found.witness, None);
    assert_eq!(
        probe(&mut affine([[0.0, 1.0], [-1.0, 0.0]]), &Orthant::new(2), 1.0, 600).unwrap().witness,
        None
    );

    for mut p in [
        problems::kojima_shindo(),
        problems::josephy(),
        problems::mathiesen(),
        problems::pseudomonotone(),
    ] {
        let [x, y] = probe(&mut p.operator, &p.set, 2.0, 600).unwrap().witness.unwrap();
        let (mut fx, mut fy) = (x.clone(), y.clone());
        p.operator.evaluate(&x, &mut fx).and_then(|()| p.operator.evaluate(&y, &mut fy)).unwrap();
        assert!((0..x.len()).map(|i| (fy[i] - fx[i]) * (y[i] - x[i])).sum::<f64>() < 0.0);
    }
    for mut p in [problems::stonyakin(), problems::two_way_traffic(), problems::line_of_solutions()]
    {
        let found = probe(&mut p.operator, &p.set, 1.0, 600).unwrap();
        assert!(
            found.lipschitz <= p.lipschitz.unwrap() + 1e-9
                && found.strong_monotonicity >= p.strong_monotonicity.unwrap() - 1e-9
        );
    }
}
