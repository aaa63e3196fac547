//! The names in the `.col` and `.row` files beside a model.

use std::path::Path;

use crate::Reader;
use crate::error::{Fault, quoted};
use crate::text::{lines, trim, with_text};

#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    pub variables: Option<Vec<String>>,
    pub rows: Option<Vec<String>>,
}

impl Names {
    /// For the model at `path`. The names of its objectives follow those of its rows.
    pub fn read(reader: &Reader, path: &Path, [variables, rows, objectives]: [usize; 3]) -> Self {
        let list = |extension, count, more| {
            let path = Some(path.with_extension(extension)).filter(|path| path.is_file())?;
            let read = with_text(&path, |text| {
                let found = lines(text).count();
                if found != count && found != count + more {
                    return Err(Fault::new(format!(
                        "it has {found} names, where {count} are needed"
                    )));
                }
                Ok(lines(text).take(count).map(|(_, name)| trim(name).to_owned()).collect())
            });
            let names = read.inspect_err(|error| tracing::warn!("{error}; it is not used")).ok()?;
            reader.note(&path, format!("names: {count}"));
            Some(names)
        };
        Self { variables: list("col", variables, 0), rows: list("row", rows, objectives) }
    }

    pub fn variable(&self, j: usize) -> String {
        mention("variable", self.variables.as_deref(), j)
    }

    pub fn row(&self, i: usize) -> String {
        mention("row", self.rows.as_deref(), i)
    }
}

fn mention(kind: &str, names: Option<&[String]>, k: usize) -> String {
    names.map_or_else(
        || format!("{kind} {}", k + 1),
        |names| format!("the {kind} {}", quoted(&names[k])),
    )
}
