use std::path::Path;

use varineq::Solver;
use varineq_formats::{ByPlayer, Error, Problem, Report};

use crate::packed::gzip;
use crate::{assert_reads, assert_refused, read, with_file};

const HEAD: &str = "NFG 1 R \"A \\\"small\\\" game\" { \"Ann\" \"Bo\" }";

#[test]
fn both_forms_list_the_first_player_fastest() {
    let rows = [[1.0, 0.0, -0.5], [2.0, 1.0, 0.0]];
    assert_reads(format!("{HEAD} {{ 2 3 }}\n1 2  2 1  0 3  1 2  -1/2 3.5  0 3"), &rows);
    let outcomes = format!(
        "{HEAD}\n{{ {{ \"up\" \"down\" }} {{ \"a\" \"b\" \"c\" }} }}\n\"a comment\"\n\
         {{ {{ \"\" 1, -1 }} {{ \"big\" 2, -2 }} {{ \"\" -1/2 1/2 }} }}\n1 2 0 1 3 0\n"
    );
    assert_reads(&outcomes, &rows);
    assert_eq!(read(outcomes).unwrap().row_names.unwrap(), ["up", "down"]);
}

#[test]
fn other_games_are_refused_with_the_reason() {
    assert_refused("NFG 1 R \"\" { \"a\" \"b\" \"c\" } { 1 1 1 } 0 0 0", "3 players");
    assert_refused(
        format!("My game\n{HEAD} {{ 1 2 }}\n1 -1\n2 -2\n"),
        "line 1: the file should start with `NFG",
    );
    for (rest, expected) in [
        ("{ 2 1 }\n3 3\n5 0", "line 3: the game is not constant-sum: the payoffs add up to 6"),
        ("{ 2 1 }\n1 -1", "expected a payoff, found the end of the file"),
        ("{ 1 1 }\n1 -1 2", "expected the end of the file"),
        ("{ 1 1 }\n{ { \"\" 1 -1 } }\n2", "line 3: expected the number of an outcome from 0 to 1"),
        ("{ 0 1 }", "a number of strategies"),
        ("{ 1000000 1000000 }", "a number of strategies"),
    ] {
        assert_refused(format!("{HEAD} {rest}"), expected);
    }
}

/// Only the third player's payoff depends on the others' moves, which are dominant.
pub const CROWD: &str = "NFG 1 R \"\" { \"a\" \"b\" \"c\" } { 2 2 2 }\n0 1 0  1 1 3  0 0 9  1 0 9  0 1 9  1 1 4  0 0 0  1 0 0\n";

/// Ann pays an ante on an inner node. With the low card she bluffs a third of the time, and the value is 1/3.
pub const POKER: &str = r#"EFG 2 R "A \"small\" game" { "Ann" "Bob" } "two
lines"
c "" 1 "" { "high" 1/2 "low" .5 } 9 "ante" { -1, 11 }
p "" 1 7 "high" { "fold" "bet" } 0
t "" 0
p "" 2 1 "" { "fold" "call" } 0
t "" 2 "" { 2 -2 }
t "" 3 "" { 3e0, -3 }
p "" 1 4 "low" { "fold" "bet" } 0
t "" 0
p "" 2 1 0
t "" 2
t "" 5 "" { -1, 1 }
"#;

pub fn solve(path: &Path) -> Result<Report, Error> {
    Ok(Problem::read(path)?.solve(&mut Solver::new().max_iterations(1000)).unwrap().1)
}

#[test]
fn three_players_are_listed_with_the_first_fastest() {
    let report = with_file(CROWD, solve).unwrap();
    assert_eq!(
        report.strategies,
        Some(ByPlayer::Moves(vec![vec![0.0, 1.0], vec![1.0, 0.0], vec![0.0, 1.0]]))
    );
    assert_eq!(report.payoffs.unwrap(), [1.0, 1.0, 4.0]);
}

#[test]
fn outcomes_add_up_along_a_path_and_sets_go_by_their_numbers() {
    for file in [POKER.as_bytes().to_vec(), gzip(POKER), POKER.replace('\n', "\r\n").into_bytes()] {
        let report = with_file(file, solve).unwrap();
        let (Some(ByPlayer::Sets(found)), Some(payoffs)) = (report.strategies, report.payoffs)
        else {
            panic!("no strategies")
        };
        let found = [found[0][0][1], found[0][1][1], found[1][0][1], payoffs[0], payoffs[1]];
        assert!(
            found
                .iter()
                .zip([1.0, 3.0, 2.0, 1.0, 29.0])
                .all(|(found, thirds)| (found - thirds / 3.0).abs() < 1e-8),
            "{found:?}"
        );
        assert_eq!(report.set_names.unwrap()[0], ["low", "high"]);
    }
}

#[test]
fn other_trees_are_refused_with_the_reason() {
    for (old, new, expected) in [
        ("\"Bob\"", "\"Bob\" \"Cy\"", "the tree has 3 players"),
        ("{ -1, 1 }", "{ -1, 2 }", "line 13: the tree is not constant-sum"),
        (
            "p \"\" 2 1 \"\"",
            "p \"\" 1 7 \"\"",
            "line 6: the information set `high` of `Ann` has other moves",
        ),
        ("p \"\" 2 1 \"\" { \"fold\" \"call\" }", "p \"\" 1 7", "imperfect recall"),
        (" .5 ", " .4 ", "add up to 0.9"),
        ("t \"\" 2\n", "t \"\" 8\n", "outcome 8 is not described"),
        ("t \"\" 2\n", "t \"\" 2 \"\" { 1 -1 }\n", "outcome 2 has other numbers"),
        ("{ 2 -2 }", "{ 2 }", "outcome 2 has 1 payoffs"),
        ("t \"\" 5 \"\" { -1, 1 }", "", "found the end of the file"),
        ("{ -1, 1 }", "{ -1, 1 } t \"\" 0", "expected the end of the file"),
    ] {
        let message = with_file(POKER.replace(old, new), solve).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
