//! Within a crate, no file imports from one that imports from it, by any way round.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

const CRATES: [&str; 6] = ["diagnostics", "methods", "expr", "varineq", "model", "formats"];

/// A path from the root of a crate.
type Item = Vec<String>;

/// The paths in one `use` tree, such as `a::{b, c::d}`.
fn flatten(tree: &str) -> Vec<Item> {
    let (mut prefixes, mut path, mut paths) = (vec![Item::new()], Item::new(), Vec::new());
    let spaced =
        tree.replace("::", " ").replace('{', " { ").replace('}', " , } ").replace(',', " , ");
    for word in spaced.split_whitespace().chain([","]) {
        match word {
            "{" => prefixes.push(std::mem::take(&mut path)),
            "}" => drop(prefixes.pop()),
            "," if path.is_empty() => {}
            "," => paths.push([prefixes.concat(), std::mem::take(&mut path)].concat()),
            name => path.push(name.into()),
        }
    }
    paths
}

/// What each module imports, and what it only exports again.
#[derive(Default)]
struct Modules(BTreeMap<Item, [Vec<Item>; 2]>);

impl Modules {
    fn read(&mut self, path: &Path, module: Item) {
        if path.is_dir() {
            for entry in fs::read_dir(path).unwrap() {
                let path = entry.unwrap().path();
                let name = path.file_stem().unwrap().to_str().unwrap();
                let own = (!matches!(name, "mod" | "lib")).then(|| name.to_owned());
                self.read(&path, module.iter().cloned().chain(own).collect());
            }
            return;
        }
        let (text, mut lists) = (fs::read_to_string(path).unwrap(), [Vec::new(), Vec::new()]);
        for (start, kind) in [("\nuse ", 0), ("\npub use ", 1), ("\npub(crate) use ", 1)] {
            let trees = text.split(start).skip(1).map(|rest| rest.split(';').next().unwrap());
            lists[kind].extend(trees.flat_map(flatten).map(|path| match path[0].as_str() {
                "crate" => path[1..].to_vec(),
                "super" => [&module[..module.len() - 1], &path[1..]].concat(),
                "self" => [&module, &path[1..]].concat(),
                _ => [module.clone(), path].concat(),
            }));
        }
        // A file of tests stands above the module that it tests.
        if module.last().is_none_or(|name| name != "verdicts") {
            self.0.insert(module, lists);
        }
    }

    /// The module that defines `item`; `None` if it comes from another crate through an export.
    fn home(&self, item: &[String]) -> Option<&Item> {
        let known = (0..=item.len()).rev().find_map(|len| self.0.get_key_value(&item[..len]));
        let (module, [_, exports]) = known?;
        match exports.iter().find(|export| export.last() == item.get(module.len())) {
            Some(export)
                if self.0.contains_key(&export[..=module.len()]) || !export.starts_with(module) =>
            {
                self.home(export)
            }
            Some(_) => None,
            None => Some(module),
        }
    }
}

#[test]
fn no_imports_go_round_in_a_circle() {
    for name in CRATES {
        let mut modules = Modules::default();
        modules.read(
            &Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../crates/{name}/src")),
            Item::new(),
        );
        let used = |(module, [imports, _]): (&Item, &[Vec<Item>; 2])| {
            let homes = imports.iter().filter_map(|item| modules.home(item));
            (module.clone(), BTreeSet::from_iter(homes.filter(|&home| home != module).cloned()))
        };
        let mut left = BTreeMap::from_iter(modules.0.iter().map(used));
        assert!(left.values().any(|homes| !homes.is_empty()), "no imports were found in {name}");
        // What is left once no module can be taken off is a circle, and what imports from it.
        while let Some((free, _)) =
            left.iter().find(|(_, homes)| homes.iter().all(|home| !left.contains_key(home)))
        {
            left.remove(&free.clone());
        }
        assert!(left.is_empty(), "a circle in {name} among {:?}", left.keys());
    }
}
