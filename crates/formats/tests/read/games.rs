use crate::{assert_reads, assert_refused, read};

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
