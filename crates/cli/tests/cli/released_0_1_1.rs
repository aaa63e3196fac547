//! What release 0.1.1 added to the command line. If a test here fails, mend the program.
//!
//! The release's binary wrote the `*-result.*` fixtures from the inputs beside them. None of those
//! files may change.

use serde_json::json;

use crate::released::{assert_agrees, assert_opens_whole, cells, desk_of, parse};
use crate::{Desk, assert_close};

const TRAFFIC: &str = "traffic roads.tntp cars.tntp vans.tntp --drop-unserved";
const STEPS: &str = "solve sweep.toml --method extragradient:step=0.5 --max-iters 4";

fn desk() -> Desk {
    desk_of("0.1.1")
}

/// The numbers under `name` in a saved CSV file.
pub(crate) fn column(desk: &Desk, file: &str, name: &str) -> serde_json::Value {
    let table = cells(&desk.read(file), ',');
    let (header, rows) = table.as_array().unwrap().split_first().unwrap();
    let j = header.as_array().unwrap().iter().position(|cell| cell == name).expect(name);
    rows.iter().map(|row| row[j].clone()).collect()
}

#[test]
fn saved_results_open_whole_and_agree() {
    let desk = desk();
    let optimum = format!("{TRAFFIC} --system-optimum");
    for (line, name) in
        [("compare sweep.toml", "compare"), ("solve model.nl", "model"), (&optimum, "traffic")]
    {
        assert_agrees(&desk.json(line, 0), &parse(&desk, &format!("{name}-result.json")), line);
    }
    let proof = json!({"status": "infeasible", "certificate": [1.0]});
    assert_agrees(&desk.json("solve infeasible.toml", 1), &proof, "");
    desk.write("run-result.json", parse(&desk, "compare-result.json")["results"][2].to_string());
    for name in ["model", "traffic", "infeasible", "run"] {
        assert_opens_whole(&desk, &format!("{name}-result.json"));
    }
    for (line, file, separator) in [
        (format!("{optimum} --output"), "traffic-result.csv", ','),
        (format!("{optimum} --output"), "traffic-result.tntp", '\t'),
        (format!("{TRAFFIC} --skims"), "skims-result.csv", ','),
    ] {
        desk.run(&format!("{line} new-{file}"), 0);
        let [found, saved] = ["new-", ""].map(|new| desk.read(&format!("{new}{file}")));
        assert_agrees(&cells(&found, separator), &cells(&saved, separator), file);
    }
}

#[test]
fn histories_and_plots() {
    let desk = desk();
    desk.run(&format!("{STEPS} --every 2 --record quantities,iterates --history new.csv"), 1);
    let saved = desk.read("history-result.csv");
    for name in saved.lines().next().unwrap().split(',').skip(5) {
        let [found, saved] = ["new.csv", "history-result.csv"].map(|f| column(&desk, f, name));
        assert_agrees(&found, &saved, if name == "own_seconds" { "seconds" } else { "" });
    }
    // At the start, 0, ⟨F(y), −y⟩ is largest at y = (½, 1).
    desk.write("point.csv", "3\n4\n");
    for (flags, name, at_start) in [
        ("stopping", "stopping_last", 1.0),
        ("gap", "gap_last", 1.25),
        ("strong-gap", "strong_gap_last", 2.5),
        ("distance --solution point.csv", "distance_average", 5.0),
    ] {
        desk.run(&format!("{STEPS} --history new.csv --measure {flags}"), 1);
        assert_close(&column(&desk, "new.csv", name)[0], &[at_start], 1e-5);
    }
    for (axis, scale) in [("iterations", "log"), ("evaluations", "linear"), ("seconds", "log")] {
        desk.run(&format!("{STEPS} --plot new.svg --plot-axis {axis} --plot-scale {scale}"), 1);
        assert!(desk.read("new.svg").contains(axis), "{axis}");
    }
}

#[test]
fn methods_and_their_keys() {
    let desk = desk();
    for method in ["newton", "lemke", "pivots"] {
        assert_eq!(desk.json(&format!("solve sweep.toml --method {method}"), 0)["method"], method);
    }
    let step = desk.json("solve sweep.toml --method projection --param step=0.25 --max-iters 1", 1);
    assert_close(&step["x"], &[0.25, 0.5], 1e-12);
    let slow = "solve sweep.toml --method projection:step=1e-12 --patience 3 --max-iters 100";
    assert_eq!(desk.json(slow, 1)["status"], "stalled");
    let methods =
        "tseng:step=0.25|0.5,mirror-prox:label=mine:geometry=diagonal:weights=2:lipschitz=1";
    desk.run(&format!("compare sweep.toml --method {methods} --output new.csv"), 0);
    let header =
        "label,method,status,measure,iterations,evaluations,own_evaluations,seconds,message";
    assert!(desk.read("new.csv").starts_with(header));
    assert_eq!(
        column(&desk, "new.csv", "label"),
        json!(["tseng step=0.25", "tseng step=0.5", "mine"])
    );
}

#[test]
fn keys_of_problem_files() {
    let desk = desk();
    let builtin = "[operator]\nkind = 'builtin'\nseed = 1";
    let noisy = "[perturbation]\nlevel = 0.01\nseed = 1\nexponent = 0.5\n[method]\n\
        name = 'regularized-extragradient'\nalpha = '1 / (k + 1)^0.4'\ndelta = 1";
    let game = "name = 'box-simplex'\nsize = 3\nregularization = [0.1, 0.1]\n\
        [method]\nname = 'mirror-prox'\ngeometry = 'box-simplex'";
    let ridge = "name = 'ridge'\ndata = 'cauchy'\nlambda = 0.1\n\
        [geometry]\nkind = 'similarity'\ngamma = 100\n[method]\nname = 'mirror-prox-adaptive'";
    for (text, measure) in [
        (format!("{}{noisy}", desk.read("sweep.toml")), "residual"),
        (format!("{builtin}\n{game}"), "gap"),
        (format!("{builtin}\n{ridge}"), "objective"),
    ] {
        desk.write("p.toml", &text);
        let line = format!("solve p.toml --max-iters 0 --measure {measure} --history new.csv");
        assert_eq!(desk.json(&line, 1)["status"], "iteration-limit", "{text}");
        assert!(column(&desk, "new.csv", &format!("{measure}_last"))[0].is_number(), "{text}");
    }
}

#[test]
fn layouts_and_containers() {
    let desk = desk();
    desk.write("named.csv", "0|10|20\n10|2,0|0\n20|0|1,0\n");
    desk.write("bare.csv", "2.0\t0\n0\t1\n");
    let named = "path = 'named.csv', header = 1, row_names = true, separator = '|', decimal = ','";
    for (name, table) in [("named", named), ("sheet", "path = 'games.npz', sheet = 'mine'")] {
        desk.write(
            &format!("{name}.toml"),
            format!("[operator]\nkind = 'game'\npayoffs = {{ {table} }}"),
        );
    }
    for line in [
        "game named.csv --header --row-names --separator | --decimal ,",
        "game named.csv --header=1 --row-names=1 --separator | --decimal comma",
        "game bare.csv --no-header --no-row-names --separator tab --decimal point",
        "game games.npz --sheet mine",
        "game game.csv.gz",
        "game game.csv.bz2",
        "game game.zip",
        "solve named.toml",
        "solve sheet.toml",
    ] {
        assert_close(&desk.json(line, 0)["value"], &[2.0 / 3.0], 1e-6);
    }
}

#[test]
fn the_ampl_protocol() {
    let desk = desk();
    assert!(desk.run("-v", 0).contains(env!("CARGO_PKG_VERSION")));
    let options = "method=newton threads=1 tol=1e-9 convergence_tolerance=1e-9 output=no";
    let ignored = "crash_method=none nms=no output_warnings=no lemke_start=first wantsol=1";
    assert_eq!(desk.run(&format!("model -AMPL {options} {ignored}"), 0), "");
    assert_eq!(desk.warnings(&format!("model -AMPL {ignored}")), "");
    let body = |file| cells(desk.read(file).split_once("\n\n").unwrap().1, ' ');
    assert_agrees(&body("model.sol"), &body("model-result.sol"), "");

    let model = desk.read("model.nl");
    let linear = model.replace("o0\no5\nv0\nn2\nn-4", "n-4");
    let code = |model: &str, options: &str, variable: &str| {
        desk.write("m.nl", model);
        let mut command = desk.command(&format!("m.nl -AMPL {options}"));
        assert!(command.env(variable, "max_iter=0").output().unwrap().status.success());
        desk.read("m.sol").split_once("objno 0 ").unwrap().1.trim().parse::<u32>().unwrap()
    };
    for (model, options, expected) in [
        (&model.replace("b\n2 0\n", "b\n0 1 0\n"), "", 200),
        (&linear, "", 201),
        (&model, "max_iter=0", 400),
        (&model, "major_iteration_limit=0", 400),
        (&model, "cumulative_iteration_limit=0", 400),
        (&model, "time_limit=0", 402),
        (&model.replace("C1\nn1", "C1\no3\nv1\nn0"), "", 503),
        (&model.replace("o0\no5", "o0\no16\no5"), "", 510),
    ] {
        assert_eq!(code(model, options, "unread_options"), expected, "{options}");
    }
    for variable in ["path_options", "pathampl_options", "varineq_options"] {
        assert_eq!(["", "max_iter=99"].map(|own| code(&model, own, variable)), [400, 0]);
    }
}
