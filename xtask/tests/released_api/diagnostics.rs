//! Gaps, measures, estimates of constants, and the bounds of the theorems.

use std::cell::Cell;

use varineq::diagnostics::{
    self, Bracket, EquilibratedResidual, Maximizer, Measure, NaturalResidual, Probe,
    WeightedSequence, bounds,
};
use varineq::geometry::{Euclidean, Point};
use varineq::operators::Bilinear;
use varineq::{Affine, BoxSet, Operator, Product, Set, Simplex};

use crate::own::{Pull, Square};
use crate::{N, Outcome, SOLUTION, affine, assert_close, matrix, payoffs, value};

#[test]
fn gaps() -> Outcome {
    // For F(y) = y and x = (1, 1), Gap is ½ at y = x/2, and f is 1 at y = 0.
    let identity = || Affine::new(matrix(&[[1.0, 0.0], [0.0, 1.0]]), [0.0; N]).unwrap();
    let (set, x) = (BoxSet::uniform(N, 0.0, 2.0)?, [1.0; N]);
    let maximizer: Maximizer<'_> = &mut |operator: &mut dyn Operator, set: &dyn Set, _: &[f64]| {
        Ok(varineq::solve(operator, set)?.x)
    };
    let brackets: [(Bracket, f64); _] = [
        (varineq::gap(identity(), &set, &x)?, 0.5),
        (diagnostics::gap(&mut identity(), &set, &x, Some(maximizer))?, 0.5),
        (varineq::strong_gap(identity(), Euclidean::new(&set), 1.0, &x)?, 1.0),
    ];
    for (Bracket { lower, upper, .. }, expected) in brackets {
        assert_close(&[lower, upper], &[expected; 2]);
    }
    let wide = diagnostics::strong_gap(&mut identity(), &mut Euclidean::new(&set), 1.0, &x, None)?;
    assert!(wide.lower <= 1.0 + 1e-9 && 1.0 - 1e-9 <= wide.upper);

    let (calls, side) = (Cell::new(0), Cell::new(2.0));
    let own = varineq::strong_gap(Pull(&calls), Euclidean::new(Square(&side)), 1.0, &SOLUTION)?;
    assert_close(&[own.upper, varineq::gap(Pull(&calls), &set, &SOLUTION)?.upper], &[0.0; 2]);

    let simplices = Product::new().with(Simplex::new(N)).with(Simplex::new(N));
    let gap = diagnostics::duality_gap(&Bilinear::new(payoffs()), &simplices, &[0.5; 4])?;
    assert_close(&[gap], &[0.5]);
    Ok(())
}

#[test]
fn measures_vanish_only_at_the_solution() -> Outcome {
    let side = Cell::new(5.0);
    let measures: [&mut dyn Measure; 2] = [
        &mut NaturalResidual::new(&mut affine(), Square(&side), 1.0)?,
        &mut EquilibratedResidual::new(&affine(), &BoxSet::uniform(N, 0.0, 5.0)?)?,
    ];
    for measure in measures {
        let mut at = |x: &[f64]| measure.confirm(&mut affine(), x, &value(affine(), x));
        assert!(at(&SOLUTION)? < 1e-12 && at(&[1.0; N])? > 1e-3);
    }
    Ok(())
}

#[test]
fn constants() -> Outcome {
    let matrix = affine().matrix().clone();
    assert_close(
        &[diagnostics::matrix_norm(&matrix), diagnostics::matrix_modulus(&matrix)],
        &[3., 1.],
    );
    let Probe { lipschitz, strong_monotonicity, witness, .. } =
        diagnostics::probe(&mut Pull(&Cell::new(0)), &Square(&Cell::new(2.0)), 1.0, 30_usize)?;
    assert_close(&[lipschitz, strong_monotonicity], &[1.0; 2]);
    assert_eq!(witness, None::<[Vec<f64>; 2]>);
    Ok(())
}

#[test]
fn a_weighted_sequence() -> Outcome {
    let geometry = &mut Euclidean::new(varineq::WholeSpace::new(1));
    let (first, mut x) = (Point::new(geometry, &[0.0])?, Point::new(geometry, &[2.0])?);
    // F(y) = y − 3.
    let mut sequence = WeightedSequence::new(geometry, 1.0, &first, &[-3.0])?;
    sequence.push(geometry, &x, &[-1.0], 1.0);
    let largest = sequence.maximize(geometry, &mut x)?;
    assert_close(&[sequence.mean()[0], sequence.log_total().exp()], &[1.0, 2.0]);
    assert_close(&[x.x()[0], largest], &[3.0, 2.5]);
    Ok(())
}

#[test]
fn theorems() {
    let (mu, lipschitz, k) = (1.0_f64, 2.0_f64, 2_u64);
    for (found, expected) in [
        (bounds::projection(mu, lipschitz, k).ln(), -0.5),
        (bounds::nesterov(mu, lipschitz, k).ln(), -2.0 / 3.0),
        (bounds::nesterov_start(mu, lipschitz, 3.0, 2.0), 9.0),
        (bounds::nesterov_trials(lipschitz, 1.0, k), 6.0),
        (bounds::nesterov_repeats(lipschitz, 1.0), 2.0),
        (bounds::bregman_step(1.0, 0.5, lipschitz), 0.25),
        (bounds::bregman_descent(0.5, 1.0, 3.0, 2.0), 0.25),
        (bounds::tseng_step(1.0, lipschitz), 0.5),
        (bounds::past_extrapolation_step(1.0, lipschitz), 0.5_f64.sqrt() - 0.5),
        (bounds::operator_extrapolation_step(1.0, lipschitz), 0.25),
        (bounds::averaged_gap(3.0, 0.5, k), 3.0),
        (bounds::mirror_prox_step(mu, lipschitz, 1.0, 4.0), 3.0),
        (bounds::mirror_prox(mu, lipschitz, k), 0.64),
        (bounds::mirror_prox_scaled_slack(mu, lipschitz, 0.1, 1.0, k), 1.14),
    ] {
        assert_close(&[found], &[expected]);
    }
}
