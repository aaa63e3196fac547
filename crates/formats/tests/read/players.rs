//! Problem files with players, and other values for parameters.

use varineq_formats::{Problem, Report};

pub const MARKET: &str = r#"
parameters = { most = 10, slope = "1/2" }
definitions = { revenue = "p * q" }

[[players]]
name = "firm"
variables = ["q", "spare"]
lower = 0
upper = ["most", inf]
start = [1, 2]
maximize = "revenue - slope * q^2 - spare"

[[pairs]]
variable = "p"
lower = 0
formula = "q ≥ 12 - p"

[[constraints]]
name = "the reserve"
formula = "spare = 3"
owner = "firm"
"#;

fn solve(text: &str, parameters: &[(&str, f64)]) -> Result<Report, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("problem.toml");
    std::fs::write(&path, text).unwrap();
    let mut problem =
        Problem::read_with_parameters(&path, parameters).map_err(|error| error.to_string())?;
    let report = problem.solve(&mut problem.solver()).map_err(|error| error.to_string())?.1;
    report.write(&path).unwrap();
    assert_eq!(Report::read(&path).unwrap(), report);
    Ok(report)
}

fn rounded(values: Option<Vec<f64>>) -> Vec<f64> {
    values.unwrap().iter().map(|value| (value * 1e6).round() / 1e6).collect()
}

#[test]
fn a_firm_that_takes_its_price_as_given() {
    let report = solve(MARKET, &[]).unwrap();
    assert_eq!(
        (report.names.unwrap(), report.player_names.unwrap()),
        (["q", "spare", "p"].map(String::from).into(), vec!["firm".into()])
    );
    let found = [report.x, report.multipliers, report.definitions, report.objectives].map(rounded);
    assert_eq!(found.concat(), [6.0, 3.0, 6.0, -1.0, 36.0, 15.0]);
    assert_eq!(rounded(solve(MARKET, &[("most", 4.0)]).unwrap().x), [4.0, 3.0, 8.0]);
}

#[test]
fn the_parameters_of_an_operator_can_be_replaced_too() {
    let text = "operator = { kind = 'formula', variables = ['x'], components = ['x - a'], parameters = { a = 1 } }\nset.kind = 'free'";
    assert_eq!(rounded(solve(text, &[("a", 5.0)]).unwrap().x), [5.0]);
    assert!(
        solve(text, &[("b", 5.0)])
            .unwrap_err()
            .contains("`b` is no parameter of the problem, which has `a`")
    );
    let game = "operator = { kind = 'game', payoffs = [[1]] }";
    assert!(solve(game, &[("a", 5.0)]).unwrap_err().contains("which has none"));
}

#[test]
fn a_mistake_has_its_line() {
    for (right, wrong, cause) in [
        ("maximize", "maximise", "line 5: a player needs exactly one of `maximize` and `minimize`"),
        ("- spare\"", "- sparse\"", "line 11: `maximize`: "),
        ("[1, 2]", "[1]", "line 10: `start`: the list has 1 entries, but 2 are needed"),
        ("\"most\", inf", "\"p\", inf", "line 7: a bound of `q` depends on a variable"),
        ("q ≥ 12", "q > 12", "line 16: `formula`: `q > 12 - p` needs exactly one of <=, >= and ="),
        ("spare = 3", "1 <= spare <= 3", "needs exactly one of"),
        (
            "owner = \"firm\"",
            "owner = \"farm\"",
            "line 21: `owner`: `farm` is no player of the model, which has `firm`",
        ),
        ("owner = \"firm\"", "owner = \"firm\"\nshared = true", "cannot be `shared` too"),
        ("variable = \"p\"", "variable = \"q\"", "line 14: the name `q` is taken by a variable"),
        (
            "\"p * q\"",
            "\"p * revenue\"",
            "line 3: the definition of `revenue` goes round in a circle",
        ),
    ] {
        let error = solve(&MARKET.replace(right, wrong), &[]).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}
