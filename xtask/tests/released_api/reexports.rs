//! Each path through `varineq` names the same item as the path through its own crate.

use std::any::TypeId;

use varineq::{Matrix, Operator, Orthant, Set};

use crate::{N, value};

macro_rules! assert_same {
    ($module:ident, $source:ident: $($name:ident),*) => {$(
        assert_eq!(TypeId::of::<varineq::$name>(), TypeId::of::<$source::$name>());
        assert_eq!(TypeId::of::<varineq::$module::$name>(), TypeId::of::<$source::$name>());
    )*};
}

#[test]
fn types() {
    assert_same!(geometry, varineq_geometry: Ball, BoxSet, HalfSpace, LpBall, Orthant, Product);
    assert_same!(geometry, varineq_geometry: Simplex, WholeSpace);
    assert_same!(methods, varineq_methods: Error, Progress, Record, Settings, Solution, Status);
    assert_same!(operators, varineq_operators: Affine, Matrix);
    assert_eq!(
        TypeId::of::<varineq::diagnostics::Bracket>(),
        TypeId::of::<varineq_diagnostics::Bracket>()
    );
}

#[test]
fn traits_and_functions() {
    let set: &dyn Set = &Orthant::new(N) as &dyn varineq_geometry::Set;
    let copy = |x: &[f64], out: &mut [f64]| out.copy_from_slice(x);
    let operator: &mut dyn Operator =
        &mut varineq_operators::from_fn(set.dim(), copy) as &mut dyn varineq_operators::Operator;
    assert_eq!(value(operator, &[1.0, 2.0]), [1.0, 2.0]);
    let failing = varineq::try_from_fn(N, |_, _| Matrix::from_row_major(N, N, []).map(drop));
    assert!(varineq::solve(failing, set).is_err());
}

#[test]
fn formulas_jacobians_and_sequences() {
    assert_eq!(TypeId::of::<varineq::Formulas>(), TypeId::of::<varineq::expr::Formulas>());
    assert_same!(methods, varineq_methods: State);
    assert_same!(operators, varineq_operators: Jacobian, Pattern);
    assert_eq!(
        TypeId::of::<varineq_methods::Sequence>(),
        TypeId::of::<varineq_operators::Sequence>()
    );
}
