use varineq_formats::{Error, Problem};

use crate::with_file;

/// The value at x = 3 of `formula`, in a file whose operator table ends with `more`.
fn value(formula: &str, more: &str) -> Result<f64, Error> {
    let text = format!(
        "set.kind = 'free'\n[operator]\nkind = 'formula'\nvariables = ['x']\ncomponents = ['{formula}']\n{more}"
    );
    let mut f = [0.0];
    with_file(text, |path| Problem::read(path))?.operator().evaluate(&[3.0], &mut f).unwrap();
    Ok(f[0])
}

#[test]
fn formulas_mean_what_they_do_in_mathematics() {
    for (formula, expected) in [
        ("-x^2", -9.0),
        ("2^3^2", 512.0),
        ("1e-3", 0.001),
        ("x**2", 9.0),
        ("2^-1 * -x", -1.5),
        ("1 - x - 2", -4.0),
        ("36 / x / 2", 6.0),
        ("(1 + x) * .5E+1 − 2·x", 14.0),
        ("min(x, 2, 7) + max(-x, -4) + pow(x, 2)", 8.0),
        ("sqrt(abs(-x*x)) + sign(0) + log(e) + log10(100) + cos(pi)", 5.0),
    ] {
        assert_eq!(value(formula, "").unwrap(), expected, "{formula}");
    }
    assert!(value("max(sqrt(-x), 1)", "").unwrap().is_nan());
    assert_eq!(value(&["x"; 100_000].join("+"), "").unwrap(), 3e5);
}

#[test]
fn definitions_come_in_any_order_and_any_number() {
    assert_eq!(
        value("a + e", "parameters = { e = 10 }\ndefinitions = { a = 'β*β', 'β' = 'x + e' }")
            .unwrap(),
        179.0
    );
    let chain: String = (0..20_000).map(|k| format!("a{k} = 'a{} + 1'\n", k + 1)).collect();
    assert_eq!(
        value("a0", &format!("[operator.definitions]\n{chain}a20000 = 'x'")).unwrap(),
        20_003.0
    );
}

#[test]
fn mistakes_are_pointed_at() {
    let deep =
        |open: &str, close: &str| format!("{}x{}", open.repeat(100_000), close.repeat(100_000));
    for (formula, more, expected) in [
        ("2*x + yy", "", "line 5: the name `yy` is unknown, at character 7"),
        ("2x", "", "expected an operator such as `*`, found `x`"),
        ("0,5*x", "", "found `,5*x`"),
        ("sin(x, x)", "", "expected `)`"),
        ("x +", "", "found the end"),
        ("x", "definitions = { a = 'b', b = 'a' }", "line 6: the definition of `a` goes round"),
        ("x", "parameters = { x = 1 }", "`x` is given twice"),
        (&deep("(", ")"), "", "nested more than 200 deep"),
        (&deep("-", ""), "", "nested more than 200 deep"),
        (&deep("2^", ""), "", "nested more than 200 deep"),
        (&deep("exp(", ")"), "", "nested more than 200 deep"),
    ] {
        let message = value(formula, more).unwrap_err().to_string();
        assert!(message.contains(expected) && message.len() < 300, "{message}");
    }
}
