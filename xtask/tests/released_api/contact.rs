//! `varineq-contact`, and cones.

use varineq::{Cone, Matrix, Set, Solver};
use varineq_contact::{Contacts, Friction};
use varineq_formats::Report;

use crate::{Outcome, assert_close, assert_solved};

#[test]
fn a_mass_slides() -> Outcome {
    let w = Matrix::from_triplets(3, 3, &[(0, 0, 1.0), (1, 1, 1.0), (2, 2, 1.0)])?;
    let friction = Friction::new(&w, &[-1.0, 2.0, 0.0], &[0.5])?;
    for found in [friction.solve()?, friction.solve_with(&mut Solver::new())?] {
        assert_close(&Report::from(&found).velocities.unwrap(), &[0.0, 1.5, 0.0]);
        assert!(found.to_string().contains("solved"));
        let Contacts { solution, velocities, .. } = found;
        assert_solved(&solution, &[1.0, -0.5, 0.0]);
        assert_close(&velocities, &[0.0, 1.5, 0.0]);
    }
    Ok(())
}

#[test]
fn a_cone_projects_and_knows_its_slopes() -> Outcome {
    let (cone, mut x, mut trace) = (Cone::with_slope(2_usize, 0.5)?, [1.0, 3.0], 0.0);
    assert!(cone.projection_slopes(&x, &mut |i: usize, j: usize, slope: f64| trace +=
        f64::from(i == j) * slope));
    cone.project(&mut x);
    assert_close(
        &[x[0], x[1], trace, cone.slope(), Cone::new(3).slope()],
        &[2.0, 1.0, 1.0, 0.5, 1.0],
    );
    Ok(())
}
