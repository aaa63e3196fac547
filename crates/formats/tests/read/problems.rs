use std::path::Path;

use varineq::Status;
use varineq_formats::{Problem, Report};

use crate::with_file;

pub const FIXTURE: &str = include_str!("../fixtures/format-1.toml");
pub const RESULT: &str = include_str!("../fixtures/format-1.json");

fn solve(path: &Path) -> Report {
    let mut problem = Problem::read(path).unwrap();
    problem.solve(&mut problem.solver()).unwrap().1
}

#[track_caller]
fn assert_solves(text: impl AsRef<[u8]>, expected: &[f64]) -> Report {
    let report = with_file(text, solve);
    let close = report.point().iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(report.status == Status::Solved && close, "{report:?}");
    report
}

#[test]
fn a_problem_file_of_format_1_opens_in_any_encoding() {
    let utf16 = format!("\u{feff}{FIXTURE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files: [Vec<u8>; 4] = [
        FIXTURE.into(),
        format!("\u{feff}{}", FIXTURE.replace('\n', "\r\n")).into(),
        utf16,
        [b"# caf\xe9\n", FIXTURE.as_bytes()].concat(),
    ];
    for file in files {
        let report =
            assert_solves(file, &[6.0, 1.0, 3.5, 3.0, 4.0, 1.5, 1.5, 5.0, 14.0, 21.0, 0.5]);
        assert_eq!((report.point().len(), report.tolerance), (11, 1e-10));
        assert_eq!(report.constraint_names.unwrap(), ["cap", "2", "3"]);
    }
}

#[test]
fn a_result_of_format_1_opens_whole() {
    let report = with_file(RESULT, |path| Report::read(path)).unwrap();
    assert_eq!(
        (report.status, report.measure, report.residual),
        (Status::Stalled, Some(0.1 + 0.2), None)
    );
    assert_eq!(report.to_json(), RESULT.trim());
    let newer =
        with_file(RESULT.replace("\"format\":1", "\"format\":2"), |path| Report::read(path));
    assert!(newer.unwrap_err().to_string().contains("format 2"));
}

#[test]
fn builtin_problems_give_their_published_solutions() {
    use varineq::operators::problems::*;
    for (name, problem) in [
        ("cournot", cournot()),
        ("river-basin", river_basin()),
        ("sun", sun(5)),
        ("two-way-traffic", two_way_traffic()),
        ("stonyakin", stonyakin()),
        ("josephy", josephy()),
        ("pseudomonotone", pseudomonotone()),
    ] {
        assert_solves(
            format!("operator = {{ kind = 'builtin', name = '{name}' }}"),
            &problem.solution.unwrap(),
        );
    }
}

#[test]
fn a_file_chooses_geometry_method_and_least_norm() {
    let projection = "[operator]\nkind = 'affine'\nmatrix = [[1, 0], [0, 1]]\noffset = [-0.5, 0]\n[set]\nkind = 'simplex'\n";
    for (geometry, method) in [
        ("kind = 'entropy'", "bregman-extragradient"),
        ("kind = 'lp'\np = 1.5", "operator-extrapolation"),
        ("kind = 'diagonal'\nweights = [1, 2]", "nesterov-adaptive"),
        ("kind = 'dense'\nmatrix = [[2, 1], [1, 2]]", "tseng"),
    ] {
        let text = format!("{projection}[geometry]\n{geometry}\n[method]\nname = '{method}'");
        assert_eq!(assert_solves(text, &[0.75, 0.25]).method, method);
    }
    assert_solves(
        "operator = { kind = 'builtin', name = 'line-of-solutions' }\nsolve.least_norm = true",
        &[1.0; 3],
    );
}

#[test]
fn mistakes_name_their_line() {
    let deep = format!("start = {}{}", "[".repeat(100_000), "]".repeat(100_000));
    for (from, to, expected) in [
        ("format = 1", "format = 2", "line 2: `format`: the file has format 2"),
        (
            "radius = 2",
            "radios = 2",
            "line 17: the key `radios` is unknown; the keys here are size, kind, center, radius",
        ),
        ("radius = 2", "radius = -2", "line 17: the radius is -2"),
        ("total = 3", "total = 'three'", "`three` is not a number"),
        ("total = 3", "total = nan", "`nan` is not a number"),
        ("size = 2", "size = 1", "the sizes add up to 7, but there are 8 variables"),
        ("size = 2", "size = 1e12", "more than the 8 variables"),
        ("\"simplex\"", "\"simplix\"", "`simplix` is none of free, orthant"),
        ("start = 1", "start = [1, 2]", "the list has 2 entries, but 8 are needed"),
        ("start = 1", "start = 'absent.csv'", "absent.csv: cannot be read"),
        ("start = 1", "start = 1,5", "not valid TOML"),
        ("start = 1", &deep, "not valid TOML"),
        ("equal = 0", "", "exactly one of"),
        ("[set]", "[sets]", "`set` is missing"),
        ("[solve]", "[solver]", "the key `solver` is unknown"),
    ] {
        let Err(error) = with_file(FIXTURE.replace(from, to), |path| Problem::read(path)) else {
            panic!("{to} was read")
        };
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn names_stay_text_in_a_saved_table() {
    let text = "operator = { kind = 'affine', matrix = [[1, 0], [0, 1]], offset = -2, variables = ['=1+1', '<b>&, \"'] }\nset.kind = 'free'";
    with_file(text, |path| {
        let saved = path.with_extension("csv");
        solve(path).write(&saved).unwrap();
        assert_eq!(
            std::fs::read_to_string(&saved).unwrap(),
            "name,value\n'=1+1,2.0\n\"'<b>&, \"\"\",2.0\n"
        );
        assert_eq!(varineq_formats::read_start(saved, 2).unwrap(), [2.0; 2]);
    });
}
