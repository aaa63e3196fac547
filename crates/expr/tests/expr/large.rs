//! Models on which quadratic work would not finish, and recursion would overflow the stack.

use varineq_expr::Formulas;
use varineq_operators::{Jacobian, Operator, Pattern, Structure};

use crate::{jacobian, value};

const N: usize = 50_000;

fn formulas(n: usize, component: impl Fn(usize) -> String) -> Formulas {
    Formulas::new((0..n).map(|j| format!("x{j}")), (0..n).map(component))
}

fn sum(name: &str, n: usize) -> String {
    Vec::from_iter((0..n).map(|j| format!("{name}{j}"))).join(" + ")
}

#[test]
fn a_long_chain_is_shared_by_all_rows() {
    let links = formulas(N, |i| format!("x{i} * a{i}")).definition("a0", "x0");
    let links = (1..N)
        .fold(links, |links, k| links.definition(format!("a{k}"), format!("a{} + x0", k - 1)));
    let jacobian = jacobian(&mut links.compile().unwrap(), &vec![1.0; N]);
    assert_eq!(jacobian.pattern().entries(), 2 * N - 1);
    assert_eq!(jacobian.row(N - 1), (&[0, N as u32 - 1][..], &[N as f64; 2][..]));
}

#[test]
fn all_partial_sums_are_shared_by_two_rows() {
    let rows = formulas(N, |i| match i {
        0 => sum("s", N),
        1 => sum("2 * s", N),
        _ => format!("x{i}"),
    });
    let rows = (1..N).fold(rows.definition("s0", "x0"), |rows, k| {
        rows.definition(format!("s{k}"), format!("s{} + x{k}", k - 1))
    });
    let tape = rows.compile().unwrap();
    let Structure::Affine(affine) = tape.structure() else { panic!("it is not affine") };
    assert!((0..N).all(|j| affine.matrix().get(1, j) == 2.0 * (N - j) as f64));
}

#[test]
fn a_sum_in_every_row_gives_a_dense_jacobian_unless_that_is_enormous() {
    let market = |n| {
        formulas(n, |i| format!("x{i} + total")).definition("total", sum("x", n)).compile().unwrap()
    };
    assert!(matches!(market(100).structure(), Structure::Affine(_)));

    let mut tape = market(1500);
    let dense = jacobian(&mut tape, &[1.0; 1500]);
    assert_eq!(
        (dense.pattern(), dense.get(7, 7), dense.get(7, 8)),
        (&Pattern::dense(1500), 2.0, 1.0)
    );
    assert!(matches!(tape.structure(), Structure::Opaque));

    let (mut tape, x) = (market(N), vec![1.0; N]);
    assert_eq!(value(&mut tape, &x)[7], N as f64 + 1.0);
    assert_eq!((tape.pattern(), tape.has_jacobian()), (None, false));
    assert!(Jacobian::new(Pattern::new(N, []).unwrap()).evaluate(&mut tape, &x).is_err());
}
