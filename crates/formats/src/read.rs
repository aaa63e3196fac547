//! Matrices and vectors from a file in any format.

use std::path::Path;

use varineq::Matrix;

use crate::error::Fault;
use crate::grid::{Entries, Grid};
use crate::number::Range;
use crate::text::{self, with_bytes};
use crate::{Error, Order, Report, matrix_market, nfg, npy, table};

/// A matrix with the names that its file gives.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NamedMatrix {
    /// The numbers.
    pub matrix: Matrix,
    /// The names of the rows.
    pub row_names: Option<Vec<String>>,
    /// The names of the columns.
    pub column_names: Option<Vec<String>>,
}

/// Reads `.npy`, Matrix Market or a table, unless `special` knows the text.
pub(crate) fn grid(
    bytes: &[u8],
    range: Range,
    len: Option<usize>,
    special: impl Fn(&str) -> Option<Result<Grid, Fault>>,
) -> Result<Grid, Fault> {
    if bytes.starts_with(npy::MAGIC) {
        return npy::parse(bytes, range);
    }
    let text = text::decode(bytes)?;
    special(&text).unwrap_or_else(|| {
        if matrix_market::is_matrix_market(&text) {
            matrix_market::parse(&text, range)
        } else {
            table::parse(&text, range, len)
        }
    })
}

fn named(
    path: &Path,
    special: impl Fn(&str) -> Option<Result<Grid, Fault>>,
) -> Result<NamedMatrix, Error> {
    with_bytes(path, |bytes| {
        let mut grid = grid(bytes, Range::Finite, None, special)?;
        let (row_names, column_names) = (grid.row_names.take(), grid.column_names.take());
        Ok(NamedMatrix { matrix: grid.into_matrix()?, row_names, column_names })
    })
}

/// Reads a matrix from delimited text, Matrix Market or `.npy`.
pub fn read_matrix(path: impl AsRef<Path>) -> Result<NamedMatrix, Error> {
    let refusal = || Err(Fault::new("the file is a Gambit game, not a matrix"));
    named(path.as_ref(), |text| nfg::is_nfg(text).then(refusal))
}

/// Reads the row player's payoffs: a matrix, or a two-player constant-sum game in Gambit's `.nfg`.
pub fn read_game(path: impl AsRef<Path>) -> Result<NamedMatrix, Error> {
    named(path.as_ref(), |text| nfg::is_nfg(text).then(|| nfg::parse(text)))
}

/// Reads `len` finite numbers, as one row or one column in any format of [`read_matrix`].
pub fn read_vector(path: impl AsRef<Path>, len: usize) -> Result<Vec<f64>, Error> {
    Order::default().read_vector(path.as_ref(), len)
}

/// [`read_vector`] for bounds, which may be infinite.
pub fn read_bounds(path: impl AsRef<Path>, len: usize) -> Result<Vec<f64>, Error> {
    Order::default().read_bounds(path.as_ref(), len)
}

/// [`read_vector`] for a start, which may also be the point of a saved [`Report`].
pub fn read_start(path: impl AsRef<Path>, len: usize) -> Result<Vec<f64>, Error> {
    let saved = |text: &str| {
        let point = Report::parse(text)?.point();
        Ok(Grid::new(point.len(), 1, Entries::RowMajor(point)))
    };
    with_bytes(path.as_ref(), |bytes| {
        let special = |text: &str| text::trim(text).starts_with('{').then(|| saved(text));
        grid(bytes, Range::Finite, Some(len), special)?.into_vector(len)
    })
}
