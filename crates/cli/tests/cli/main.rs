//! The binary, as a user runs it.

mod ampl;
mod experiments;
mod files;
mod fits;
mod manual;
mod problems;
mod released;
mod released_0_1_1;
mod released_0_1_2;
mod solving;
mod traffic;

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// A scratch folder with a copy of the examples in it.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        for entry in
            Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/examples").read_dir().unwrap()
        {
            let entry = entry.unwrap();
            std::fs::copy(entry.path(), desk.0.path().join(entry.file_name())).unwrap();
        }
        desk
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_varineq"));
        command
            .args(line.split_whitespace().map(|word| word.trim_matches('\'')))
            .current_dir(self.0.path());
        command
    }

    /// Checks the exit code, and returns standard output, or standard error for code 2.
    #[track_caller]
    fn run(&self, line: &str, code: i32) -> String {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(status.code(), Some(code), "{line}\n{stdout}{stderr}");
        if code == 2 { stderr } else { stdout }
    }

    fn warnings(&self, line: &str) -> String {
        String::from_utf8(self.command(line).output().unwrap().stderr).unwrap()
    }

    #[track_caller]
    fn json(&self, line: &str, code: i32) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"), code)).unwrap()
    }
}

#[track_caller]
fn assert_close(found: &Value, expected: &[f64], tolerance: f64) {
    let found: Vec<f64> =
        serde_json::from_value(found.clone()).unwrap_or_else(|_| vec![found.as_f64().unwrap()]);
    let close = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(close, "{found:?} is not within {tolerance:e} of {expected:?}");
}
