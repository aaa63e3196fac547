//! The measures pass solutions, and refuse points that a careless scale would pass.

use varineq_diagnostics::{EquilibratedResidual, GameGap, Measure, NaturalResidual};
use varineq_geometry::{Ball, BoxSet, Product, Set, Simplex, WholeSpace};
use varineq_operators::{Affine, Bilinear, Matrix, Operator, from_fn};

const INF: f64 = f64::INFINITY;

fn confirmed(measure: &mut dyn Measure, operator: &mut dyn Operator, x: &[f64]) -> f64 {
    let mut fx = vec![0.0; x.len()];
    operator.evaluate(x, &mut fx).unwrap();
    measure.confirm(operator, x, &fx).unwrap()
}

fn natural(mut operator: impl Operator, set: impl Set, x: &[f64]) -> f64 {
    confirmed(&mut NaturalResidual::new(&mut operator, set, 1.0).unwrap(), &mut operator, x)
}

type Lcp = ([[f64; 2]; 2], [f64; 2], f64);

/// Both measures that apply to Mx + q on [0, upper]², with F multiplied by `unit`.
fn both((m, q, upper): Lcp, unit: f64, x: [f64; 2]) -> [f64; 2] {
    let matrix = Matrix::from_rows(&m.map(|row| row.map(|v| unit * v))).unwrap();
    let mut operator = Affine::new(matrix, q.map(|v| unit * v)).unwrap();
    let bounds = BoxSet::uniform(2, 0.0, upper).unwrap();
    let measure = &mut EquilibratedResidual::new(&operator, &bounds).unwrap();
    [confirmed(measure, &mut operator, &x), natural(operator, bounds, &x)]
}

#[test]
fn a_large_row_or_offset_hides_nothing_in_any_unit() {
    let identity = [[1.0, 0.0], [0.0, 1.0]];
    // The problem, its solution, and a wrong point.
    let cases: [(Lcp, [f64; 2], [f64; 2]); 6] = [
        (([[1.0, 0.0], [0.0, 1e12]], [-1.0, -1e12], INF), [1.0, 1.0], [1.001, 1.0]),
        ((identity, [1e10, -1.0], INF), [0.0, 1.0], [0.0, 0.0]),
        ((identity, [-1e10, -1.0], INF), [1e10, 1.0], [1e10, 0.0]),
        ((identity, [-1e10, -1e10], 1.0), [1.0, 1.0], [1.0, 0.5]),
        (([[0.0, 0.0], [0.0, 1.0]], [-1e-12, -1.0], 2.0), [2.0, 1.0], [1.0, 1.0]),
        ((identity, [0.0, 0.0], INF), [0.0, 0.0], [1e-3, 0.0]),
    ];
    for (lcp, solution, wrong) in cases {
        for unit in [1e-8, 1.0, 1e8] {
            assert!(both(lcp, unit, solution).iter().all(|&m| m < 1e-12), "{lcp:?} × {unit}");
            assert!(both(lcp, unit, wrong).iter().all(|&m| m > 1e-6), "{lcp:?} × {unit}");
        }
    }
}

#[test]
fn no_point_passes_by_being_huge() {
    for far in [1e8, 1e17, 1e100] {
        let lcp = ([[1.0, -1.0], [-1.0, 1.0]], [-1.0, -1.0], INF);
        assert!(both(lcp, 1.0, [far, far]).iter().all(|&m| m > 0.1));
        // Here the constant is lost to rounding, and F reads exactly 0.
        let absorbing =
            from_fn(2, |x, f| f.copy_from_slice(&[x[0] - 1.0 - x[1], x[1] - 1.0 - x[0]]));
        assert!(natural(absorbing, WholeSpace::new(2), &[far, far]) > 0.1);
    }
    assert!(natural(from_fn(1, |x, f| f[0] = -(-x[0]).exp()), WholeSpace::new(1), &[40.0]) > 1e-3);
}

#[test]
fn a_steep_operator_is_measured_where_the_point_is() {
    let at =
        |x| natural(from_fn(1, |x, f| f[0] = (80.0 * x[0]).exp() - 2.0), WholeSpace::new(1), &[x]);
    assert!(at(2f64.ln() / 80.0) < 1e-14 && at(0.0) > 1e-3 && at(-0.1) > 1e-3);
}

#[test]
fn each_factor_is_measured_at_its_own_size() {
    let set =
        Product::new().with(Simplex::with_total(2, 1e9).unwrap()).with(Ball::new(1, 1e-9).unwrap());
    let at = |last| natural(from_fn(3, |x, f| f.copy_from_slice(x)), &set, &[5e8, 5e8, last]);
    assert!(at(0.0) < 1e-14 && at(5e-10) > 1e-3);
}

#[test]
fn only_a_true_certificate_proves_infeasibility() {
    let proves = |corner: f64| {
        let matrix = Matrix::from_rows(&[[1.0, -1.0], [-1.0, corner]]).unwrap();
        let operator = Affine::new(matrix, [-1.0, -1.0]).unwrap();
        let bounds = BoxSet::uniform(2, 0.0, INF).unwrap();
        EquilibratedResidual::new(&operator, &bounds)
            .unwrap()
            .proves_infeasible(&[0.0; 2], &[-1.0; 2])
    };
    assert!(proves(1.0) && !proves(1.0 + 1e-10));
}

#[test]
fn the_game_gap_refuses_vectors_that_are_not_strategies() {
    let payoffs = Matrix::from_rows(&[[1.0, -1.0], [-1.0, 1.0]]).unwrap();
    let at = |x: [f64; 4]| {
        confirmed(&mut GameGap::new(&payoffs), &mut Bilinear::new(payoffs.clone()), &x)
    };
    assert!(at([0.5; 4]) < 1e-15 && at([0.0; 4]) > 0.9);
    assert_eq!(at([1.0, 0.0, 1.0, 0.0]), 1.0);
}

#[test]
fn a_row_that_a_bound_drives_is_not_hidden() {
    let matrix = Matrix::from_rows(&[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, -1.0, 1.0]]).unwrap();
    let mut operator = Affine::new(matrix, [-1e9, 0.0, 0.0]).unwrap();
    let measure =
        &mut EquilibratedResidual::new(&operator, &BoxSet::new([0.0, 1.0, 0.0], [INF; 3]).unwrap())
            .unwrap();
    assert!(confirmed(measure, &mut operator, &[1e9, 1.0, 0.0]) > 1e-6);
    assert!(confirmed(measure, &mut operator, &[1e9, 1.0, 1.0]) < 1e-14);
}

#[test]
fn a_flat_valley_is_no_solution() {
    let valley = from_fn(2, |x, f| {
        let (slope, across) = ((-x[0] - x[1]).exp(), x[0] - x[1]);
        f.copy_from_slice(&[across - slope, -across - slope]);
    });
    assert!(natural(valley, WholeSpace::new(2), &[9.5, 9.5]) > 1e-6);
    assert!(natural(from_fn(1, |x, f| f[0] = x[0].exp()), WholeSpace::new(1), &[-728.0]) > 1e-6);
}
