//! The names in the `.col` and `.row` files beside a model.

use std::path::Path;

use varineq_model::rows::Names;

use crate::Reader;
use crate::error::Fault;
use crate::input::text::{lines, trim, with_text};

/// For the model at `path`. The names of its objectives follow those of its rows.
pub(super) fn read(
    reader: &Reader,
    path: &Path,
    [variables, rows, objectives]: [usize; 3],
) -> Names {
    let list = |extension, count, more| {
        let path = Some(path.with_extension(extension)).filter(|path| path.is_file())?;
        let read = with_text(&path, |text| {
            let found = lines(text).count();
            if found != count && found != count + more {
                return Err(Fault::new(format!("it has {found} names, where {count} are needed")));
            }
            Ok(lines(text).take(count).map(|(_, name)| trim(name).to_owned()).collect())
        });
        let names = read.inspect_err(|error| tracing::warn!("{error}; it is not used")).ok()?;
        reader.note(&path, format!("names: {count}"));
        Some(names)
    };
    Names { variables: list("col", variables, 0), rows: list("row", rows, objectives) }
}
