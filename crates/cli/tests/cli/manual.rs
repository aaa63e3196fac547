//! The commands, problem files and links that the manual shows.

use std::path::{Path, PathBuf};

use crate::Desk;

/// The README and the pages under docs/, with their texts.
pub fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let docs = root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.is_file()).chain([root.join("README.md")]);
    pages.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// The language and the body of each fenced block.
fn blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

#[test]
fn commands_and_problem_files_give_what_is_shown() {
    let desk = Desk::new();
    for (path, text) in pages() {
        let all_must_run =
            ["README.md", "modelling.md", "operators.md"].iter().any(|page| path.ends_with(page));
        let mut printed = String::new();
        for (language, body) in blocks(&text) {
            for line in body
                .replace("\\\n", "")
                .lines()
                .map(|line| line.split(" #").next().unwrap().trim_end())
            {
                let arguments =
                    line.strip_prefix("varineq ").or(line.strip_prefix("cargo run --release -- "));
                match (language, arguments) {
                    ("sh", Some(arguments)) => {
                        printed = desk.run(&arguments.replace("docs/examples/", ""), 0);
                    }
                    // One is running now, and xtask's tests run the other.
                    ("sh", None) if all_must_run => assert!(
                        line == "cargo test --workspace" || line.starts_with("cargo xtask "),
                        "no test runs `{line}`"
                    ),
                    ("text", _) => assert!(printed.contains(line), "`{line}` is not in\n{printed}"),
                    _ => {}
                }
            }
            if language == "toml" && (body.contains("[operator]") || body.contains("[[players]]")) {
                desk.write("shown.toml", body);
                printed = desk.run("solve shown.toml", 0);
            }
        }
    }
}

#[test]
fn links_lead_to_files() {
    for (path, text) in pages() {
        for link in text.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(path.parent().unwrap().join(link).exists(), "{link} in {}", path.display());
        }
    }
}
