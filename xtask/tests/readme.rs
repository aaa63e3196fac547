//! The README's `cargo xtask` commands work as written.

use std::process::Command;

#[test]
fn the_tasks_of_the_readme_succeed() {
    let lines = include_str!("../../README.md").lines();
    let tasks: Vec<_> = lines.filter_map(|line| line.strip_prefix("cargo xtask ")).collect();
    assert!(!tasks.is_empty());
    for task in tasks {
        let arguments = task.split_whitespace().take_while(|&word| word != "#");
        let output = Command::new(env!("CARGO_BIN_EXE_xtask")).args(arguments).output().unwrap();
        assert!(output.status.success(), "{task}: {}", String::from_utf8_lossy(&output.stderr));
    }
}
