//! A paper's method stepped by hand in ℓₚ, with Gap watched against its bound.

use varineq::diagnostics::{bounds, matrix_norm};
use varineq::geometry::{Geometry, Lp, LpBall};
use varineq::methods::{Method, OperatorExtrapolation, Oracle};
use varineq::{Affine, Matrix};

fn main() -> Result<(), varineq::Error> {
    let matrix = Matrix::from_rows(&[[0.0, 2.0, -1.0], [-2.0, 0.0, 1.0], [1.0, -1.0, 0.0]])?;
    // For p ≤ 2 the Euclidean norm of the matrix is a Lipschitz constant.
    let lipschitz = matrix_norm(&matrix);
    let operator = Affine::new(matrix, [0.5, -0.2, 0.1])?;
    let ball = LpBall::new(3, 1.5, 1.0)?;
    let geometry = Lp::new(&ball, 1.5)?;
    let step = 0.9 * bounds::operator_extrapolation_step(geometry.modulus(), lipschitz);

    let mut method = OperatorExtrapolation::new(geometry, &[0.0; 3], step)?;
    let mut stepped = operator.clone();
    let mut f = Oracle::new(&mut stepped);
    for k in 1..=1024_u64 {
        method.step(&mut f)?;
        if k.is_power_of_two() {
            let average = method.average().expect("the method keeps an average");
            let gap = varineq::gap(operator.clone(), ball, average)?.upper;
            // No point of the ball has a divergence above ½ from the start.
            let bound = bounds::averaged_gap(0.5, step, k);
            println!("step {k:4}: Gap {gap:.2e} ≤ {bound:.2e}");
            assert!(gap <= bound);
        }
    }
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
