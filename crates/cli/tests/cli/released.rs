//! The commands, flags and saved results of release 0.1.0. If a test here fails, mend the program.
//!
//! The release's binary wrote the `*-result.*` fixtures from the inputs beside them. None of those
//! files may change.

use std::path::Path;

use serde_json::{Value, json};
use varineq_formats::Report;

use crate::{Desk, assert_close};

const GAME: &str = "game payoffs.csv";
const LCP: &str = "lcp m.csv q.csv";
const SOLVE: &str = "solve limited.toml";
const COMPARE: &str = "compare limited.toml --method anderson,golden-ratio,halpern";
const TRAFFIC: &str = "traffic net.tntp trips.tntp";
const FIT: &str = "fit rows.libsvm --lambda 0.25";
const COMMANDS: [&str; 6] = [GAME, LCP, SOLVE, COMPARE, TRAFFIC, FIT];

const METHODS: &str = "auto anderson halpern relaxation interior-point projection mirror-descent \
    extragradient regularized-extragradient bregman-extragradient tseng past-extrapolation \
    operator-extrapolation nesterov nesterov-adaptive nesterov-nondecreasing mirror-prox \
    mirror-prox-adaptive mirror-prox-slack mirror-prox-scaled-slack golden-ratio \
    reflected-gradient anchored-extragradient";

fn desk() -> Desk {
    desk_of("0.1.0")
}

/// A scratch folder with a copy of the fixtures of `release` in it.
pub(crate) fn desk_of(release: &str) -> Desk {
    let desk = Desk(tempfile::tempdir().unwrap());
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(release);
    for entry in fixtures.read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), desk.0.path().join(entry.file_name())).unwrap();
    }
    desk
}

fn name(command: &str) -> &str {
    command.split(' ').next().unwrap()
}

pub(crate) fn parse(desk: &Desk, file: &str) -> Value {
    serde_json::from_str(&desk.read(file)).unwrap()
}

/// What the release saved for `command`.
fn saved(desk: &Desk, command: &str) -> Value {
    parse(desk, &format!("{}-result.json", name(command)))
}

/// The result of a solve, or the first of a comparison.
fn first(output: &Value) -> &Value {
    output.pointer("/results/0").unwrap_or(output)
}

/// `found` has each field of `released` with the same type, and the same value unless that
/// depends on wording or on the way to the solution.
#[track_caller]
pub(crate) fn assert_agrees(found: &Value, released: &Value, key: &str) {
    match (key, released) {
        (_, Value::Object(fields)) => {
            fields.iter().for_each(|(key, field)| assert_agrees(&found[key], field, key));
        }
        (_, Value::Array(items)) => {
            assert_eq!(found.as_array().map(Vec::len), Some(items.len()), "{key}");
            items.iter().enumerate().for_each(|(i, item)| assert_agrees(&found[i], item, key));
        }
        ("message" | "method" | "reason", _) => assert!(found.is_string(), "{key}"),
        ("iterations" | "evaluations" | "rounds" | "format", _) => assert!(found.is_u64(), "{key}"),
        ("own_evaluations" | "jacobians", _) => assert!(found.is_u64(), "{key}"),
        ("seconds", _) => assert!(found.is_number(), "{key}"),
        (_, Value::Number(number)) => {
            let close = |found: f64| (found - number.as_f64().unwrap()).abs() < 1e-5;
            assert!(found.as_f64().is_some_and(close), "{key} is {found}, not {number}");
        }
        _ => assert_eq!(found, released, "{key}"),
    }
}

/// The library reads the result in `file`, and loses none of its fields.
pub(crate) fn assert_opens_whole(desk: &Desk, file: &str) {
    let report = Report::read(desk.0.path().join(file)).unwrap();
    let again: Value = serde_json::from_str(&report.to_json()).unwrap();
    for (key, field) in parse(desk, file).as_object().unwrap() {
        assert_eq!(&again[key], field, "{key} of {file}");
    }
}

/// The cells of a saved table.
pub(crate) fn cells(text: &str, separator: char) -> Value {
    let cell = |cell: &str| cell.parse::<f64>().map_or(json!(cell), Value::from);
    text.lines().map(|line| line.split(separator).map(cell).collect::<Value>()).collect()
}

#[test]
fn each_command_prints_and_saves_what_the_release_did() {
    let desk = desk();
    for command in COMMANDS {
        let released = saved(&desk, command);
        assert_agrees(&desk.json(command, 0), &released, command);
        let files = "--output new.json --history history.csv --plot plot.svg";
        assert!(desk.run(&format!("{command} {files}"), 0).contains("solved"));
        assert_agrees(&parse(&desk, "new.json"), &released, command);
        let history = desk.read("history.csv");
        assert!(history.starts_with("iteration,evaluations,seconds,measure,method"));
        assert!(history.lines().count() > 1 && desk.read("plot.svg").contains("<svg"));
    }
    let tables = [GAME, LCP, SOLVE, TRAFFIC, FIT].map(|command| (command, "csv", ','));
    for (command, extension, separator) in tables.into_iter().chain([(TRAFFIC, "tntp", '\t')]) {
        desk.run(&format!("{command} --output new.{extension}"), 0);
        let files = [format!("new.{extension}"), format!("{}-result.{extension}", name(command))];
        let [found, released] = files.map(|file| cells(&desk.read(&file), separator));
        assert_agrees(&found, &released, command);
    }
}

#[test]
fn saved_results_open_whole() {
    let desk = desk();
    let files = ["game", "lcp", "solve", "traffic", "fit", "unfinished"];
    let mut files = files.map(|name| format!("{name}-result.json")).to_vec();
    // A comparison is a list of results, each of which opens on its own.
    for (k, result) in saved(&desk, COMPARE)["results"].as_array().unwrap().iter().enumerate() {
        files.push(format!("compared-{k}.json"));
        desk.write(files.last().unwrap(), result.to_string());
    }
    files.iter().for_each(|file| assert_opens_whole(&desk, file));
}

#[test]
fn saved_results_are_starts() {
    let desk = desk();
    for (command, from) in [(GAME, GAME), (LCP, LCP), (SOLVE, SOLVE), (COMPARE, SOLVE), (FIT, FIT)]
    {
        for extension in ["json", "csv"] {
            // With no step allowed, only the start can be the solution.
            let line = format!("{command} --max-iters 0 --start {}-result.{extension}", name(from));
            assert_agrees(first(&desk.json(&line, 0)), &saved(&desk, from), &line);
        }
    }
    let resumed = desk.json(&format!("{LCP} --start unfinished-result.json"), 0);
    assert_close(&resumed["x"], &[2.0, 0.0], 1e-6);
}

#[test]
fn shared_flags() {
    let desk = desk();
    for command in COMMANDS {
        let run =
            |flags: &str, code| first(&desk.json(&format!("{command} {flags}"), code)).clone();
        assert_eq!(run("--tol 1e-3", 0)["tolerance"], 1e-3);
        assert_eq!(run("--max-iters 0", 1)["status"], "iteration-limit");
        assert_eq!(run("--time-limit 0", 1)["status"], "time-limit");
        for flags in ["--threads 1", "--threads=3"] {
            assert_agrees(&run(flags, 0), first(&saved(&desk, command)), flags);
        }
        for flag in ["-v", "-vv", "--verbose", "-q", "--quiet"] {
            let output = desk.command(&format!("{command} {flag}")).output().unwrap();
            assert!(output.status.success(), "{command} {flag}");
            assert_eq!(output.stderr.is_empty(), flag.contains('q'), "{command} {flag}");
        }
        assert!(!desk.run(&format!("{command} --tol -1"), 2).is_empty());
    }
}

#[test]
fn methods_by_name() {
    let desk = desk();
    let list = desk.run("methods", 0);
    for method in METHODS.split(' ') {
        assert!(list.split_whitespace().any(|word| word == method), "{method}");
        let command = if method == "halpern" { GAME } else { LCP };
        // Two methods converge too slowly for more.
        let result = desk.json(&format!("{command} --method {method} --tol 0.05"), 0);
        assert!(method == "auto" || result["method"] == method, "{result}");
    }
    for command in [SOLVE, TRAFFIC] {
        assert_eq!(desk.json(&format!("{command} --method anderson"), 0)["method"], "anderson");
    }
    let all = desk.json("compare plain.toml --max-iters 100", 0);
    let listed = ["results", "skipped"].map(|key| all[key].as_array().unwrap().clone()).concat();
    for method in METHODS.split(' ') {
        assert!(listed.iter().any(|entry| entry["method"] == method), "{method}");
    }
}

#[test]
fn least_norm() {
    let desk = desk();
    // Each problem is solved by every x ≥ 0 with x₁ + x₂ = 1, the start among them.
    desk.write("m.csv", "1,1\n1,1\n");
    desk.write("q.csv", "-1\n-1\n");
    desk.write("two.csv", "1\n0\n");
    desk.write("four.csv", "1\n0\n1\n0\n");
    for (line, key) in [
        ("game m.csv --start four.csv", "row_strategy"),
        ("lcp m.csv q.csv --start two.csv", "x"),
        ("solve plain.toml --start two.csv", "x"),
        ("compare plain.toml --method anderson --start two.csv", "x"),
    ] {
        assert_close(&first(&desk.json(&format!("{line} --least-norm"), 0))[key], &[0.5; 2], 1e-5);
    }
}

#[test]
fn flags_of_one_command() {
    let desk = desk();
    desk.write("bounds.csv", "1\ninf\n");
    desk.write("more.libsvm", "0 1:1\n0 1:1\n");
    let check = |command: &str, flags: &str, key: &str, expected: &[f64]| {
        assert_close(&desk.json(&format!("{command} {flags}"), 0)[key], expected, 1e-5);
    };
    check(LCP, "--lower -inf", "x", &[3.0, -2.0]);
    check(LCP, "--lower -1 --upper 2", "x", &[2.0, -1.0]);
    check(LCP, "--lower q.csv --upper bounds.csv", "x", &[1.0, 1.0]);
    check(TRAFFIC, "--toll-weight 1", "link_flows", &[3.0, 2.0, 2.0]);
    check(TRAFFIC, "--distance-weight 1", "link_flows", &[4.0, 1.0, 2.0]);
    check(TRAFFIC, "--opposing 0.5", "link_flows", &[1.0, 4.0, 2.0]);
    check(FIT, "--loss ridge --workers 2", "x", &[0.5]);
    check(FIT, "--radius 0.25", "x", &[0.25]);
    check("fit rows.libsvm", "--loss logistic --lambda 0", "x", &[3_f64.ln()]);
    check("fit rows.libsvm more.libsvm", "", "x", &[0.5 / 1.0002]);
    let methods = "auto similar-newton mirror-descent mirror-prox mirror-prox-adaptive anderson \
        golden-ratio";
    for method in methods.split(' ') {
        check(FIT, &format!("--method {method} --gamma 1"), "x", &[0.5]);
    }
}

#[test]
fn help_and_version() {
    let desk = desk();
    for command in COMMANDS.map(name).into_iter().chain(["methods"]) {
        let own = [format!("{command} -h"), format!("{command} --help"), format!("help {command}")];
        for line in own.iter().map(String::as_str).chain(["-h", "--help", "help"]) {
            assert!(desk.run(line, 0).contains(command), "{line}");
        }
    }
    for flag in ["-V", "--version"] {
        assert!(desk.run(flag, 0).contains(env!("CARGO_PKG_VERSION")));
    }
}
