//! The calls of a modelling tool, and `solve` on its files.

use crate::{Desk, assert_close};

#[test]
fn the_answer_goes_to_a_sol_file_whatever_the_status() {
    let desk = Desk::new();
    assert_eq!(desk.run("-v", 0), format!("varineq {}\n", env!("CARGO_PKG_VERSION")));
    desk.write("a.b.nl", desk.read("duopoly.nl"));
    assert_eq!(desk.run("a.b -AMPL output=no", 0), "");
    let sol = desk.read("a.b.sol");
    let (head, values) = sol.split_once("\n\nOptions\n3\n1\n1\n0\n2\n0\n2\n2\n").unwrap();
    let values = values
        .strip_suffix("objno 0 0\n")
        .unwrap()
        .lines()
        .map(|line| line.parse::<f64>().unwrap());
    assert_close(&values.collect(), &[8.0 / 3.0, 4.0 / 3.0], 1e-7);
    assert!(head.contains("solved") && head.is_ascii());

    // This start is moved onto the bounds, where the price has its pole.
    desk.write("pole.nl", desk.read("duopoly.nl").replace("0 1\n1 1\n", "0 -1\n1 -1\n"));
    assert!(desk.run("pole.nl -AMPL output=no", 0).contains("12 / 0"));
    assert!(desk.read("pole.sol").ends_with("objno 0 503\n"));
    assert!(desk.run("duopoly -AMPL time_limit=soon", 2).contains("`time_limit` needs a number"));
}

#[test]
fn arguments_win_over_the_environment() {
    let desk = Desk::new();
    for variable in ["path_options", "pathampl_options", "varineq_options"] {
        for (arguments, code) in [("", 400), ("major_iteration_limit=99", 0)] {
            let mut command = desk.command(&format!("duopoly.nl -AMPL {arguments}"));
            assert!(
                command.env(variable, "major_iteration_limit 1").output().unwrap().status.success()
            );
            assert!(desk.read("duopoly.sol").ends_with(&format!("objno 0 {code}\n")));
        }
    }
}

#[test]
fn solve_has_its_usual_flags() {
    let desk = Desk::new();
    let found = desk.json("solve duopoly.nl --output first.csv", 0);
    assert_eq!(found["names"], serde_json::json!(["a", "b"]));
    assert_eq!(desk.json("solve duopoly.nl --start first.csv --max-iters 0", 0)["iterations"], 0);
    assert!(
        desk.run("compare duopoly.nl --method newton,anderson --solution first.csv", 0)
            .contains("distance")
    );
    assert!(desk.run("solve duopoly.nl --history duopoly.col", 2).contains("overwritten"));
    desk.write("duopoly.col", "a\nb\nc\n");
    assert!(desk.warnings("solve duopoly.nl").contains("3 names, where 2 are needed"));
}
