//! Models in `.nl` files. Pyomo's own are among the tests of the Python package.

use std::f64::consts::{FRAC_PI_4, FRAC_PI_6, LN_2};

use varineq::operators::Structure;
use varineq::{Settings, Solution, Status};
use varineq_formats::{Error, Problem};

use crate::mutations::{capped, mutate};
use crate::with_file;

const DUOPOLY: &str = include_str!("../../../../docs/examples/duopoly.nl");

/// A row's expression, its linear terms, and its line of the `r` segment.
type Row<'a> = (&'a str, &'a [(usize, f64)], &'a str);

fn written(bounds: &[&str], rows: &[Row<'_>]) -> String {
    let (n, m, entries) =
        (bounds.len(), rows.len(), rows.iter().map(|row| row.1.len()).sum::<usize>());
    let mut text = format!(
        "g3 1 1 0\n{n} {m} 0 0 0\n0 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0\n{entries} 0\n0 0\n0 0 0 0 0\n"
    );
    for (i, row) in rows.iter().enumerate() {
        text += &format!("C{i}\n{}\n", row.0.replace(' ', "\n"));
    }
    let relations = Vec::from_iter(rows.iter().map(|row| row.2));
    text += &format!("r\n{}\nb\n{}\n", relations.join("\n"), bounds.join("\n"));
    for (i, row) in rows.iter().enumerate() {
        text += &format!("J{i} {}\n", row.1.len());
        text.extend(row.1.iter().map(|(j, a)| format!("{j} {a}\n")));
    }
    text
}

fn read(text: &str) -> Result<Problem, Error> {
    with_file(text, |path| Problem::read(path))
}

fn solve(text: &str) -> Solution {
    let mut problem = read(text).unwrap();
    problem.solve(&mut problem.solver()).unwrap().0
}

#[track_caller]
fn assert_solves(text: &str, expected: &[f64]) {
    let found = solve(text);
    let close = found.x.len() == expected.len()
        && found.x.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(found.is_solved() && close, "{found}: {:?} for {text}", found.x);
}

#[track_caller]
fn assert_refused(text: &str, expected: &str) {
    let message = read(text).unwrap_err().to_string();
    assert!(message.contains(expected), "{message}");
}

#[test]
fn each_operator_has_its_meaning() {
    // With v1 = 0.5, so that nothing is folded while it is read.
    let cases = [
        ("o1 n3 v1", 2.5),
        ("o4 n-1.75 v1", -0.25),
        ("o3 n2 v1", 4.0),
        ("o5 n9 v1", 3.0),
        ("o11 3 n2 v1 n1", 0.5),
        ("o12 3 n2 v1 n1", 2.0),
        ("o54 3 s2 v1 l1", 3.5),
        ("o54 0", 0.0),
        ("o13 v1", 0.0),
        ("o14 v1", 1.0),
        ("o15 o16 v1", 0.5),
        ("o20 o22 v1 n0 o23 v1 n0.5", 1.0),
        ("o21 o28 v1 n0.5 o29 v1 n0.5", 0.0),
        ("o28 v1 n0", 1.0),
        ("o30 v1 n1", 1.0),
        ("o34 o24 v1 n0.5", 0.0),
        ("o35 o29 v1 n1 o43 n-1 n7", 7.0),
        ("o39 o2 v1 n8", 2.0),
        ("o42 o3 n50 v1", 2.0),
        ("o43 v1", -LN_2),
        ("o44 o43 v1", 0.5),
        ("o37 o43 v1", -0.6),
        ("o40 o43 v1", -0.75),
        ("o45 o43 v1", 1.25),
        ("o47 o0 v1 n0.1", LN_2),
        ("o50 o0 v1 n0.25", LN_2),
        ("o52 o0 v1 n0.75", LN_2),
        ("o51 v1", FRAC_PI_6),
        ("o53 v1", 2.0 * FRAC_PI_6),
        ("o49 o0 v1 v1", FRAC_PI_4),
        ("o41 o51 v1", 0.5),
        ("o46 o53 v1", 0.5),
        ("o38 o49 v1", 0.5),
        ("o48 v1 n0", 2.0 * FRAC_PI_4),
    ];
    for (expression, value) in cases {
        assert_solves(
            &written(&["3", "4 0.5"], &[(expression, &[(0, -1.0)], "4 0")]),
            &[value, 0.5],
        );
    }
}

#[test]
fn defined_variables_may_use_earlier_ones() {
    assert_solves(DUOPOLY, &[8.0 / 3.0, 4.0 / 3.0]);
    // v2 = 2a + 0 and v3 = v2/2 + b, in place of a + b.
    let chained =
        DUOPOLY.replace("v2", "v4").replace("o0\nv0\nv1", "v3").replace(" 0 1 0 0 0", " 0 3 0 0 0");
    assert_solves(
        &chained.replace("V2 0 0", "V2 1 0\n0 2\nn0\nV3 2 0\n2 0.5\n1 1\nn0\nV4 0 0"),
        &[8.0 / 3.0, 4.0 / 3.0],
    );
}

/// 2x − 1 ≥ 0 ⟂ x + 3 ≥ 0 as Pyomo writes it, with the variables x, v = x + 3 and bv = 2x − 1.
fn with_two_sides() -> String {
    let rows: [Row<'_>; 3] = [
        ("n0", &[(2, 1.0)], "5 1 2"),
        ("n0", &[(0, -2.0), (2, 1.0)], "4 -1"),
        ("n0", &[(0, -1.0), (1, 1.0)], "4 3"),
    ];
    written(&["3", "2 0", "3"], &rows)
}

#[test]
fn added_variables_go_and_come_back() {
    let mut problem = read(&with_two_sides()).unwrap();
    assert!(problem.dim() == 1 && matches!(problem.operator().structure(), Structure::Affine(_)));
    assert_solves(&with_two_sides(), &[0.5, 3.5, 0.0]);
    let again = problem.solve(&mut problem.solver().start(&[0.5, 3.5, 0.0])).unwrap().0;
    assert!(again.is_solved() && again.iterations == 0);
}

#[test]
fn a_pair_takes_its_bounds_from_its_variable() {
    assert_solves(&written(&["0 -1 2"], &[("n-5", &[(0, 1.0)], "5 1 1")]), &[2.0]);
    assert_solves(&written(&["3"], &[("n-5", &[(0, 1.0)], "5 3 1")]), &[5.0]);
}

#[test]
fn a_pair_of_kind_2_keeps_its_sign_on_a_declared_lower_bound() {
    let with = |constant| solve(&written(&["0 0 5"], &[(constant, &[(0, 1.0)], "5 2 1")]));
    assert_eq!([with("n-9").x, with("n-3").x], [[5.0], [3.0]]);
    // x + 1 ≤ 0 holds nowhere.
    assert_eq!(with("n1").status, Status::Infeasible);
}

#[test]
fn the_multipliers_of_declared_bounds_go_and_come_back() {
    // x + c − α + 2β = 0 with α ≥ 0 ⟂ x − 1 ≥ 0 and β ≥ 0 ⟂ 4 − x ≥ 0, where x also declares those bounds.
    for (c, expected) in
        [("n1", [1.0, 2.0, 0.0]), ("n-2", [2.0, 0.0, 0.0]), ("n-10", [4.0, 0.0, 3.0])]
    {
        for declared in ["0 1 4", "0 -9 9", "2 1", "3"] {
            let rows: [Row<'_>; 3] = [
                (c, &[(0, 1.0), (1, -1.0), (2, 2.0)], "4 0"),
                ("n-1", &[(0, 1.0)], "5 1 2"),
                ("n4", &[(0, -1.0)], "5 1 3"),
            ];
            let text = written(&[declared, "2 0", "2 0"], &rows);
            assert_eq!(read(&text).unwrap().dim(), 1);
            assert_solves(&text, &expected);
        }
    }
}

#[test]
fn a_declared_bound_has_no_multiplier_of_its_own() {
    // x − 10 − α = 0 with α ≥ 0 ⟂ x ≥ 0 needs x = 10, and x ≤ 4 is declared.
    let rows: [Row<'_>; 2] =
        [("n-10", &[(0, 1.0), (1, -1.0)], "4 0"), ("n0", &[(0, 1.0)], "5 1 2")];
    let mut problem = read(&written(&["0 0 4", "2 0"], &rows)).unwrap();
    for settings in [Settings::new(), Settings::new().absolute_tolerance(1e-6)] {
        let found = problem.solve(&mut problem.solver().settings(settings)).unwrap().0;
        assert_eq!(found.status, Status::Infeasible);
    }
}

#[test]
fn jump_gives_every_variable_a_start_and_any_free_pair_the_kind_0() {
    let rows: [Row<'_>; 2] = [("n0", &[(0, -2.0), (1, 1.0)], "4 -4"), ("n0", &[(1, 1.0)], "5 0 1")];
    assert_solves(&(written(&["3", "3"], &rows) + "x2\n0 0\n1 0\n"), &[2.0, 0.0]);
    assert_refused(&written(&["3", "3"], &rows), "range on its function");
    let pole = written(&["2 0"], &[("o43 v0", &[], "4 1")]) + "x1\n0 0\n";
    assert_solves(&pole, &[std::f64::consts::E]);
}

#[test]
fn a_row_too_many_is_solved_if_it_agrees_and_proved_wrong_if_not() {
    let with = |last| {
        let rows: [Row<'_>; 3] = [
            ("n0", &[(0, 1.0), (1, 1.0)], "4 3"),
            ("n0", &[(0, 2.0), (1, 2.0)], "4 6"),
            ("n0", &[(0, 3.0), (1, 1.0)], last),
        ];
        written(&["2 0", "2 0"], &rows)
    };
    assert_solves(&with("4 5"), &[1.0, 2.0]);
    // The only point of the equations has x₁ = −1.
    let Solution { status, certificate, .. } = solve(&with("4 11"));
    let [.., a, b, c] = certificate.unwrap()[..] else { panic!() };
    let (slopes, constant) =
        ([a + 2.0 * b + 3.0 * c, a + 2.0 * b + c], -3.0 * a - 6.0 * b - 11.0 * c);
    assert!(
        status == Status::Infeasible && slopes.iter().all(|&slope| slope < 1e-12) && constant < 0.0
    );
}

#[test]
fn limits_hold_for_both_forms_together() {
    // x² = 4 and x ≤ 1, from a start that leads to 2.
    let text =
        written(&["3"], &[("o5 v0 n2", &[], "4 4"), ("n0", &[(0, 1.0)], "0 0 1")]) + "x1\n0 3\n";
    let mut problem = read(&text).unwrap();
    let settings = Settings::new().max_iterations(20).history(true);
    let found = problem.solve(&mut problem.solver().settings(settings)).unwrap().0;
    assert_eq!((found.status, found.iterations), (Status::IterationLimit, 20));
    assert!(found.history.is_sorted_by_key(|record| (record.iteration, record.evaluations)));
    assert_eq!(found.history[0].iteration, 0);
    let found = solve(&text);
    assert!(found.status == Status::Stalled && found.message.contains("row 2 fails"), "{found}");
}

#[test]
fn a_row_too_many_holds_in_any_units() {
    for unit in [1e-3, 1.0, 1e6, 1e12] {
        let [first, second, sum] =
            [2.0, 3.0 * unit, 5.0].map(|value: f64| format!("4 {:e}", value * unit));
        let total = format!("o0 o3 o5 v1 n2 n{unit:e} o2 v0 v2");
        let rows: [Row<'_>; 4] = [
            ("o2 v0 v2", &[], &first),
            ("o5 v1 n2", &[], &second),
            (&total, &[], &sum),
            ("o5 v2 n2", &[], "4 2"),
        ];
        let found =
            solve(&(written(&["2 0"; 3], &rows) + &format!("x3\n0 {unit}\n1 {unit}\n2 1\n")));
        assert!(
            found.is_solved() && (found.x[1] / unit - 3_f64.sqrt()).abs() < 1e-7,
            "{unit}: {found}"
        );
    }
}

#[test]
fn a_steep_side_condition_does_not_excuse_itself() {
    // With x² = 2, none of √|x² − 2| ≥ 0.1, ln|x² − 2| ≥ 0 and 1/|x² − 2| ≤ 5 can hold.
    for (function, relation) in [("o39", "2 0.1"), ("o43", "2 0"), ("o3 n1", "1 5")] {
        let side = format!("{function} o15 o1 o5 v0 n2 n2");
        let found = solve(
            &(written(&["3"], &[("o5 v0 n2", &[], "4 2"), (&side, &[], relation)]) + "x1\n0 1\n"),
        );
        assert!(!found.is_solved(), "{function}: {found}");
    }
}

#[test]
fn constants_alone_are_a_model() {
    let pair: Row<'_> = ("n1", &[], "5 1 1");
    assert_solves(&written(&["2 0"], &[pair, ("n0", &[(0, 1.0)], "4 0")]), &[0.0]);
    assert_solves(&written(&["2 0"], &[pair, ("o0 n0.1 n0.2", &[], "4 0.3")]), &[0.0]);
    assert_refused(&written(&["2 0"], &[pair, ("n0.31", &[], "4 0.3")]), "row 2 has no variable");
}

#[test]
fn a_missing_start_keeps_clear_of_a_pole() {
    assert_solves(&written(&["2 0"], &[("o43 v0", &[], "4 1")]), &[std::f64::consts::E]);
    assert_solves(&written(&["3"], &[("o43 o1 v0 n1", &[], "4 0")]), &[2.0]);
}

#[test]
fn what_cannot_be_solved_is_named() {
    let with_objective = DUOPOLY.replace(" 2 2 0 0 0", " 2 2 1 0 0");
    assert_solves(
        &format!("{with_objective}O0 0\nn3\nd1\n0 0\nS0 1 rank\n0 1\n"),
        &[8.0 / 3.0, 4.0 / 3.0],
    );
    for (text, expected) in [
        (format!("{with_objective}O0 0\nv1\n"), "objective"),
        (format!("{with_objective}O0 0\nn0\nG0 1\n1 2\n"), "objective"),
        (format!("{DUOPOLY}S0 1 sosno\n0 1\n"), "SOS"),
        (DUOPOLY.replace(" 2 2 0 0 0", " 2 2 0 0 0 1"), "logical"),
        (DUOPOLY.replace(" 0 0 0 0 0\t", " 0 0 0 1 0\t"), "integer"),
        (DUOPOLY.replace(" 0 0 0 1\n", " 0 1 0 1\n"), "external"),
        (DUOPOLY.replace("o3", "o64"), "line 12: the model uses the operator o64"),
        (DUOPOLY.replace("g3", "b3"), "binary"),
        (DUOPOLY.replace("5 1 2", "5 1 1"), "variable 1 is paired with both row 1 and row 2"),
        (DUOPOLY.replace("5 1 2", "2 0"), "too few equations (equations: 0;"),
        (
            DUOPOLY.replacen("\n2 0\n", "\n0 1 0\n", 1),
            "no solution: variable 1 has the lower bound 1",
        ),
        (DUOPOLY.replace("o0\nv0", "o0\nv2"), "used before it is defined"),
        (DUOPOLY.replace("x2", "x1"), "a count before this line may be wrong"),
    ] {
        assert_refused(&text, expected);
    }
}

#[test]
fn no_truncation_is_taken_for_a_model() {
    for sample in [DUOPOLY, &with_two_sides()] {
        (2..sample.len()).for_each(|len| assert_refused(&sample[..len], "input"));
    }
}

#[test]
fn damaged_models_are_read_or_refused() {
    capped(|| {
        for sample in [DUOPOLY, &with_two_sides()] {
            mutate(sample.as_bytes(), |path| {
                let mut problem = Problem::read(path)?;
                if let Ok((found, _)) = problem.solve(&mut problem.solver().max_iterations(60)) {
                    assert!(found.x.iter().all(|x| x.is_finite()), "{found}");
                }
                Ok(())
            });
        }
    });
}

#[test]
fn neither_a_huge_count_nor_depth_takes_memory_or_stack() {
    capped(|| {
        let huge = "4000000000000";
        for (from, to) in [
            (" 2 2 0", " N 2 0"),
            (" 2 2 0", " 2 N 0"),
            (" 0 1 0 0 0", " 0 N 0 0 0"),
            ("x2", "xN"),
            ("k1", "kN"),
            ("J1 2", "J1 N"),
            ("V2 0", "V2 N"),
            ("o0\n", "o54\nN\n"),
        ] {
            assert_refused(&DUOPOLY.replace(from, &to.replace('N', huge)), "input, line");
        }
        let deep = "o16 ".repeat(200_000);
        assert_solves(&written(&["3"], &[(&format!("{deep}o44 v0"), &[], "4 2")]), &[LN_2]);
        assert_refused(&written(&["3"], &[(deep.trim(), &[], "4 2")]), "not complete");
    });
}
