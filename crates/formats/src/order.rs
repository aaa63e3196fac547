//! Entries go by position, so files that name them must agree on their order.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;

use crate::error::{Fault, quoted};
use crate::number::Range;
use crate::text::with_bytes;
use crate::{Error, NamedMatrix, read};

/// The positions of the names met so far in the files of one problem, by the length of their list.
#[derive(Debug, Default)]
pub struct Order(RefCell<HashMap<(usize, String), usize>>);

impl Order {
    /// Notes `names`, or says which of them stood elsewhere in an earlier list of that length.
    pub(crate) fn check(&self, names: Option<&[String]>) -> Result<(), String> {
        let (names, mut known) = (names.unwrap_or_default(), self.0.borrow_mut());
        for (place, name) in names.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            let first = *known.entry((names.len(), name.clone())).or_insert(place);
            if names[first] != *name {
                return Err(format!(
                    "{} is entry {} here but entry {} elsewhere; entries go by position, so list the names in one order",
                    quoted(name),
                    place + 1,
                    first + 1
                ));
            }
        }
        Ok(())
    }

    /// The same for the names of the columns, and then of the rows.
    pub fn check_matrix(&self, table: &NamedMatrix) -> Result<(), String> {
        self.check(table.column_names.as_deref())?;
        self.check(table.row_names.as_deref())
    }

    /// [`read_vector`](crate::read_vector), with a check of its names.
    pub fn read_vector(&self, path: &Path, len: usize) -> Result<Vec<f64>, Error> {
        self.read(path, len, Range::Finite)
    }

    /// [`read_bounds`](crate::read_bounds), with a check of its names.
    pub fn read_bounds(&self, path: &Path, len: usize) -> Result<Vec<f64>, Error> {
        self.read(path, len, Range::Bounds)
    }

    pub(crate) fn read(&self, path: &Path, len: usize, range: Range) -> Result<Vec<f64>, Error> {
        with_bytes(path, |bytes| {
            let mut grid = read::grid(bytes, range, Some(len), |_| None)?;
            let names = if grid.rows == 1 { &mut grid.column_names } else { &mut grid.row_names };
            let (names, values) = (names.take(), grid.into_vector(len)?);
            self.check(names.as_deref()).map_err(Fault::new).map(|()| values)
        })
    }
}
