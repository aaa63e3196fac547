use std::process::Stdio;

use crate::{Desk, assert_close};

const PRICES: &str = "lcp prices-m.csv prices-q.csv";

#[test]
fn a_game_is_reported_to_a_person_and_as_json() {
    let desk = Desk::new();
    // Each shot scores a − b against the right guess and a otherwise, which gives a closed form.
    let (a, b) = ([0.95, 0.85, 0.9], [0.4, 0.7, 0.45]);
    let total: f64 = b.iter().map(|b| 1.0 / b).sum();
    let value = ((0..3).map(|i| a[i] / b[i]).sum::<f64>() - 1.0) / total;
    let report = desk.json("game penalty-kick.csv", 0);
    assert_close(&report["value"], &[value], 1e-12);
    assert_close(&report["row_strategy"], &b.map(|b| 1.0 / b / total), 1e-12);
    assert_close(&report["column_strategy"], &[0, 1, 2].map(|i| (a[i] - value) / b[i]), 1e-12);
    assert!(report["format"] == 1 && report["status"] == "solved" && report["tolerance"] == 1e-8);
    let text = desk.run("game penalty-kick.csv", 0);
    assert!(
        text.starts_with("solved")
            && text.contains("shoot middle")
            && text.contains(&format!("{value:.8}")),
        "{text}"
    );
}

#[test]
fn bounds_are_numbers_or_files() {
    let desk = Desk::new();
    assert_close(&desk.json(PRICES, 0)["x"], &[3.0, 2.0, 0.0], 1e-12);
    assert_close(&desk.json(&format!("{PRICES} --upper 1"), 0)["x"], &[1.0, 1.0, 0.0], 0.0);
    desk.write("upper.csv", "Inf,0,inf");
    let report = desk.json(&format!("{PRICES} --lower -inf --upper upper.csv"), 0);
    assert_close(&report["x"], &[2.15, 0.0, -1.4], 1e-12);
}

#[test]
fn saved_results_are_starts() {
    let desk = Desk::new();
    for problem in [PRICES, "game penalty-kick.csv"] {
        for file in ["saved.json", "saved.csv"] {
            desk.run(
                &format!("{problem} --output {file} --history history.csv --plot figure.svg"),
                0,
            );
            assert!(desk.read("figure.svg").contains("evaluations of F"));
            assert!(
                desk.read("history.csv")
                    .starts_with("iteration,evaluations,seconds,measure,method\n0,")
            );
            assert_eq!(desk.json(&format!("{problem} --start {file}"), 0)["iterations"], 0);
        }
    }
}

#[test]
fn other_statuses_exit_with_1() {
    let desk = Desk::new();
    desk.write("zero.csv", "0");
    desk.write("q.csv", "-1");
    assert_eq!(desk.json("lcp zero.csv q.csv", 1)["status"], "infeasible");
    for (flags, status) in [
        ("--max-iters 0", "iteration-limit"),
        ("--time-limit 0", "time-limit"),
        ("--tol 1e-20", "stalled"),
    ] {
        assert_eq!(desk.json(&format!("{PRICES} {flags}"), 1)["status"], status);
    }
}

#[test]
fn bad_input_exits_with_2_and_leaves_the_old_output() {
    let desk = Desk::new();
    desk.write("bad.csv", "1,2\n3,x\n");
    desk.write("old.json", "precious");
    for (line, expected) in [
        ("game bad.csv", "bad.csv, line 2, column 2: `x` is not a number"),
        ("game absent.csv", "absent.csv: cannot be read"),
        ("lcp prices-q.csv prices-q.csv", "3 × 1, but must be square"),
        ("lcp prices-m.csv prices-m.csv", "one row or one column of 3"),
        (
            "lcp prices-m.csv prices-q.csv --lower 2 --upper 1",
            "lower bound 2 and the upper bound 1",
        ),
        ("game penalty-kick.csv --tol nan", "the tolerance is NaN"),
        ("game penalty-kick.csv --method magic", "no method `magic`"),
        ("game penalty-kick.csv --plot a.png", "should end in .svg"),
        ("lcp prices-m.csv prices-q.csv --upper 3,inf", "neither one number nor a file"),
        ("game penalty-kick.csv --threads 0", "--threads"),
        ("game penalty-kick.csv --history absent/h.csv", "cannot be written"),
    ] {
        let message = desk.run(&format!("{line} --output old.json"), 2);
        assert!(message.contains(expected), "{message}");
        assert_eq!(desk.read("old.json"), "precious");
    }
}

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let desk = Desk::new();
    desk.write("p.toml", "operator = { kind = 'game', payoffs = 'penalty-kick.csv' }");
    let payoffs = desk.read("penalty-kick.csv");
    for line in [
        "game penalty-kick.csv --output ./penalty-kick.csv",
        "solve p.toml --history penalty-kick.csv",
        "compare p.toml --output p.toml",
        "lcp prices-m.csv prices-q.csv --output prices-q.csv",
        "game penalty-kick.csv --output new.csv --history ./new.csv",
    ] {
        assert!(desk.run(line, 2).contains("would be overwritten"), "{line}");
    }
    assert_eq!(desk.read("penalty-kick.csv"), payoffs);
    desk.run("game penalty-kick.csv --output saved.json", 0);
    desk.run("game penalty-kick.csv --start saved.json --output saved.json", 0);
}

#[test]
fn names_in_another_order_are_refused() {
    let desk = Desk::new();
    desk.write("m", ",a,b\na,2,1\nb,1,2");
    desk.write("crossed", ",a,b\nb,1,2\na,2,1");
    desk.write("ab", "a,-90\nb,-60");
    desk.write("ba", "b,a\n60,30");
    desk.write("other", "demand,-90\nsupply,-60");
    let affine = "set.kind = 'orthant'\n[operator]\nkind = 'affine'\nmatrix = 'm'\n";
    desk.write("1.toml", format!("{affine}offset = 'ba'"));
    desk.write("2.toml", format!("{affine}variables = ['b', 'a']"));
    desk.write("3.toml", format!("{affine}[[constraints]]\nmatrix = 'ba'\nat_most = 1"));
    let lcps = ["lcp m ba", "lcp m ab --upper ba", "lcp crossed other"];
    for line in lcps.into_iter().chain(["solve 1.toml", "solve 2.toml", "solve 3.toml"]) {
        assert!(desk.run(line, 2).contains("`b` is entry 1 here but entry 2 elsewhere"), "{line}");
    }
    for line in ["lcp m ab", "lcp m other"] {
        assert_close(&desk.json(line, 0)["x"], &[40.0, 10.0], 1e-9);
    }
}

#[test]
fn pairs_of_payoffs_bring_a_warning() {
    let desk = Desk::new();
    for (payoffs, warned) in [("3,3 0,5\n5,0 1,1", true), ("3,3;0,5\n5,0;1,1", false)] {
        desk.write("g", payoffs);
        let stderr = desk.command("game g").output().unwrap().stderr;
        assert_eq!(String::from_utf8(stderr).unwrap().contains("not as a pair"), warned);
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let desk = Desk::new();
    let output = desk
        .command("game penalty-kick.csv")
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn methods_are_listed() {
    let text = Desk::new().run("methods", 0);
    assert!(varineq::catalog().iter().all(|method| text.contains(method.name)));
}

/// Starts a solve that takes very long, and sends it `signal` once it logs its first step.
#[cfg(unix)]
fn signalled(desk: &Desk, signal: &str) -> std::process::Output {
    use std::io::{BufRead, BufReader};

    let n = 20_000;
    let entries: String = (1..n).map(|i| format!("{i} {i} 2\n{} {i} -1\n", i + 1)).collect();
    desk.write(
        "m.mtx",
        format!(
            "%%MatrixMarket matrix coordinate real symmetric\n{n} {n} {}\n{entries}{n} {n} 2\n",
            2 * n - 1
        ),
    );
    desk.write("q.csv", "-1\n".repeat(n));
    let mut command =
        desk.command("lcp m.mtx q.csv --method anderson --tol 0 -v --output old.json");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    let kill = format!("kill -{signal} {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    child.wait_with_output().unwrap()
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_the_best_point_and_a_kill_loses_nothing() {
    let desk = Desk::new();
    desk.write("old.json", "precious");
    assert_eq!(signalled(&desk, "KILL").status.code(), None);
    assert_eq!(desk.read("old.json"), "precious");
    assert_eq!(signalled(&desk, "INT").status.code(), Some(1));
    let saved = varineq_formats::Report::read(desk.0.path().join("old.json")).unwrap();
    assert_eq!((saved.status, saved.point().len()), (varineq::Status::Interrupted, 20_000));
}
