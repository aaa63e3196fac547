//! `validate` passes a right answer and fails a wrong one.

use std::fs;
use std::process::Command;

#[test]
fn a_wrong_answer_fails_the_command() {
    let dir = tempfile::tempdir().unwrap();
    let passes = || {
        Command::new(env!("CARGO_BIN_EXE_xtask"))
            .arg("validate")
            .arg(dir.path())
            .output()
            .unwrap()
            .status
            .success()
    };
    assert!(!passes(), "an empty folder proves nothing");

    // The least of x² − 4x is −4.
    let problem = dir.path().join("lcp/parabola");
    fs::create_dir_all(&problem).unwrap();
    fs::write(problem.join("M.mtx"), "%%MatrixMarket matrix array real general\n1 1\n2\n").unwrap();
    fs::write(problem.join("q.csv"), "-4\n").unwrap();
    for (objective, right) in [(-4.0, true), (-4.001, false)] {
        let answers =
            format!("problem,expected,primal_variables,objective\nparabola,solved,1,{objective}\n");
        fs::write(dir.path().join("lcp/answers.csv"), answers).unwrap();
        assert_eq!(passes(), right);
    }
}
