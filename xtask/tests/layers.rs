//! Each crate depends only on those above it in the table of docs/architecture.md.

use std::process::Command;

use serde_json::Value;

#[test]
fn no_crate_depends_on_one_below_it() {
    let rows = include_str!("../../docs/architecture.md")
        .lines()
        .take_while(|line| !line.starts_with("## "));
    let layers: Vec<_> =
        rows.filter_map(|row| row.strip_prefix("| `")?.split('`').next()).collect();
    let layer = |package: &Value| {
        let name = package["name"].as_str().unwrap();
        layers.iter().position(|&layer| layer == name.trim_start_matches("varineq-"))
    };

    let metadata = Command::new(env!("CARGO"))
        .args(["metadata", "--no-deps", "--offline", "--format-version", "1"])
        .output()
        .unwrap();
    let metadata: Value = serde_json::from_slice(&metadata.stdout).unwrap();
    let packages = metadata["packages"].as_array().unwrap();
    let published: Vec<_> =
        packages.iter().filter(|package| package["publish"].is_null()).collect();
    assert_eq!(published.len(), layers.len());
    for package in published {
        let (name, own) = (&package["name"], layer(package).expect("each crate is in the table"));
        for used in package["dependencies"].as_array().unwrap() {
            let above = used["path"].is_null() || layer(used).is_some_and(|layer| layer < own);
            assert!(above, "{name} depends on {}, which is not above it", used["name"]);
        }
    }
}
