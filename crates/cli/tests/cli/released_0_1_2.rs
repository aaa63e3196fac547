//! What release 0.1.2 added to the command line. If a test here fails, mend the program.
//!
//! The release wrote the `*-result.*` fixtures from the inputs beside them. None of those files may change.

use serde_json::json;

use crate::released::{assert_agrees, assert_opens_whole, cells, desk_of, parse};
use crate::{Desk, assert_close};

/// The name of each saved result, its command and its exit code.
const SAVED: [(&str, &str, i32); 8] = [
    ("players", "solve players.toml", 0),
    ("stationary", "solve hill.toml --method newton", 1),
    ("l1", "solve l1.toml", 0),
    ("groups", "solve groups.toml", 0),
    ("cone", "solve cone.toml", 0),
    ("bimatrix", "game worker.csv boss.csv", 0),
    ("strategic", "game pennies.nfg", 0),
    ("tree", "game bluff.efg", 0),
];

fn desk() -> Desk {
    desk_of("0.1.2")
}

#[test]
fn saved_results_open_whole_agree_and_serve_as_starts() {
    let desk = desk();
    for (name, line, code) in SAVED {
        let [object, table] = ["json", "csv"].map(|ending| format!("{name}-result.{ending}"));
        assert_opens_whole(&desk, &object);
        assert_agrees(&desk.json(line, code), &parse(&desk, &object), line);
        desk.run(&format!("{line} --output new.csv"), code);
        assert_agrees(&cells(&desk.read("new.csv"), ','), &cells(&desk.read(&table), ','), line);
        for start in [object, table] {
            desk.run(&format!("{line} --start {start} --max-iters 0"), code);
        }
    }
    assert_opens_whole(&desk, "friction-result.json");
}

#[test]
fn the_saved_results_are_the_known_ones() {
    let desk = desk();
    let third = 1.0 / 3.0;
    for (name, known) in [
        (
            "players",
            json!({"x": [25, 15, 20, 12.5], "multipliers": [25, 10, 0], "definitions": [60], "objectives": [1250, 600, 25]}),
        ),
        ("stationary", json!({"status": "stationary", "x": [0]})),
        ("l1", json!({"x": [0.5, 2, 3]})),
        ("groups", json!({"x": [0, 1.5, 2]})),
        ("cone", json!({"x": [2.8, 0.84, 1.12]})),
        (
            "bimatrix",
            json!({"strategies": [[third, 2.0 * third], [third, 2.0 * third]], "payoffs": [2, third]}),
        ),
        (
            "strategic",
            json!({"strategies": [[0.5, 0.5], [0.5, 0.5], [0.5, 0.5]], "player_names": ["Ada", "Ben", "Cy"]}),
        ),
        (
            "tree",
            json!({"value": third, "set_names": [["high card", "low card"], ["facing a bet"]]}),
        ),
        ("friction", json!({"x": [1, -0.5, 0], "velocities": [0, 1.5, 0]})),
    ] {
        assert_agrees(&parse(&desk, &format!("{name}-result.json")), &known, name);
    }
}

#[test]
fn parameters_and_the_names_of_methods() {
    let desk = desk();
    let wider = desk.json("solve players.toml --set limit=50 --set cost=20", 0);
    assert_close(&wider["multipliers"][0], &[5.0], 1e-6);
    let first_order =
        "fast-extragradient popov optimistic forward-reflected-backward forward-backward-forward";
    for method in first_order.split(' ').chain(["proximal-newton"]) {
        let found = desk.json(&format!("solve cone.toml --method {method} --tol 1e-3"), 0);
        assert_close(&found["x"], &[2.8, 0.84, 1.12], 0.05);
    }
    assert_eq!(desk.json("game pennies.nfg --method logit", 0)["status"], "solved");
    assert!(desk.run("methods", 0).contains("\nsubstitution\n"));
    assert_close(&desk.json("solve bluff.efg", 0)["value"], &[1.0 / 3.0], 1e-6);
    desk.run("compare bluff.efg --tol 1e-2 --method mirror-prox:geometry=entropy", 0);
}
