//! Matrices and vectors from a file in any format.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use varineq::Matrix;

use crate::arrays::grid::{Entries, Grid};
use crate::arrays::order::Order;
use crate::arrays::sheets::Sheets;
use crate::arrays::table::{self, Request};
use crate::arrays::workbook::Sheet;
use crate::arrays::{matrix_market, npy, npz};
use crate::error::{Fault, quoted};
use crate::games::{efg, nfg};
use crate::input::archive::{self, Archive};
use crate::input::number::Range;
use crate::input::source::with_bytes;
use crate::input::{foreign, text};
use crate::{Error, Layout, Part, Report};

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

/// Reads the files of one problem, checks that their names agree, and keeps an account.
#[derive(Debug, Default)]
pub struct Reader {
    /// It overrides the layout that is stated for a file.
    layout: Layout,
    sheets: Sheets,
    order: Order,
    account: RefCell<Vec<(PathBuf, String)>>,
    doubts: RefCell<Vec<Error>>,
}

/// A reader of text that is neither a table nor Matrix Market. `None` if the text is not its own.
type Special<'a, T = Grid> = &'a dyn Fn(&str) -> Option<Result<T, Fault>>;

impl Reader {
    /// Has `read` take all the files of a problem, with a `layout` for all, and the `sheets` of the workbooks in
    /// the order of reading.
    ///
    /// An `.npz` file of one array needs no sheet, and may be given one. So the files are first read as if it had
    /// none, and once more if that fails or leaves a sheet over.
    pub fn with<T, E>(
        layout: &Layout,
        sheets: &[String],
        mut read: impl FnMut(&Self) -> Result<T, E>,
    ) -> Result<(T, Self), E> {
        let new =
            || Self { layout: layout.clone(), sheets: Sheets::new(sheets), ..Self::default() };
        let mut reader = new();
        let mut result = read(&reader);
        if reader.sheets.has_met_lone_array.get()
            && (result.is_err() || !reader.sheets.unused().is_empty())
        {
            reader = new();
            reader.sheets.serves_lone_arrays = true;
            result = read(&reader);
        }
        let found = result?;
        for name in reader.sheets.unused() {
            tracing::warn!("--sheet {} is left over: no file has taken it", quoted(name));
        }
        Ok((found, reader))
    }

    /// The files read so far.
    pub fn files(&self) -> Vec<PathBuf> {
        self.account.borrow().iter().map(|entry| entry.0.clone()).collect()
    }

    /// A line for each of them that says what it held.
    pub fn account(&self) -> Vec<String> {
        let line = |(path, held): &(PathBuf, String)| format!("read {}: {held}", path.display());
        self.account.borrow().iter().map(line).collect()
    }

    /// The warnings that have been logged.
    pub fn doubts(&self) -> Vec<String> {
        self.doubts.borrow().iter().map(Error::to_string).collect()
    }

    /// Notes `names`, or says which of them has stood elsewhere in an earlier list.
    pub(crate) fn check_order(&self, names: &[String]) -> Result<(), Fault> {
        self.order.check(names)
    }

    /// Enters what the file at `path` held.
    pub fn note(&self, path: &Path, held: String) {
        self.account.borrow_mut().push((path.into(), held));
    }

    fn read<T>(
        &self,
        path: &Path,
        request: Request<'_>,
        special: Special<'_>,
        finish: impl FnOnce(Grid) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        self.accept(path, self.content(path, request, special)?, finish)
    }

    fn content<T: From<Grid>>(
        &self,
        path: &Path,
        request: Request<'_>,
        special: Special<'_, T>,
    ) -> Result<T, Error> {
        let request = Request { layout: &self.layout.or(request.layout), ..request };
        with_bytes(path, |bytes| self.parse(bytes, request, special))
    }

    /// A matrix that is yet to be [accepted](Reader::accept_matrix), or what `special` makes of the file.
    pub(crate) fn table_or<T: From<Grid>>(
        &self,
        path: &Path,
        special: Special<'_, T>,
    ) -> Result<T, Error> {
        self.content(
            path,
            Request { layout: &Layout::new(), range: Range::Finite, lengths: &[] },
            special,
        )
    }

    /// Logs the doubts of a `grid`, and enters it in the account.
    fn accept<T>(
        &self,
        path: &Path,
        mut grid: Grid,
        finish: impl FnOnce(Grid) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        for doubt in grid.doubts.drain(..).map(|doubt| doubt.in_file(path)) {
            tracing::warn!("{doubt}");
            self.doubts.borrow_mut().push(doubt);
        }
        self.note(path, grid.summary());
        finish(grid).map_err(|fault| fault.in_file(path))
    }

    fn parse<T: From<Grid>>(
        &self,
        bytes: &[u8],
        request: Request<'_>,
        special: Special<'_, T>,
    ) -> Result<T, Fault> {
        if bytes.starts_with(npy::MAGIC) {
            return npy::parse(bytes, request.range).map(T::from);
        }
        if bytes.starts_with(archive::MAGIC) {
            return self.unzip(bytes, request).map(T::from);
        }
        let text = text::decode(bytes)?;
        special(&text).unwrap_or_else(|| {
            let grid = if matrix_market::is_matrix_market(&text) {
                matrix_market::parse(&text, request.range)
            } else if nfg::is_nfg(&text) {
                Err(Fault::new("the file is a Gambit game, not a matrix"))
            } else if efg::is_efg(&text) {
                Err(Fault::new("the file is a game tree, not a matrix; solve it as a game, or export its strategic form as .nfg"))
            } else {
                foreign::check_table(&text).and_then(|()| table::parse(&text, request))
            };
            grid.map(T::from)
        })
    }

    fn unzip(&self, bytes: &[u8], request: Request<'_>) -> Result<Grid, Fault> {
        let wanted = || self.sheets.take().or(request.layout.sheet.as_deref());
        let mut archive = Archive::new(bytes)?;
        if let [only] = &archive.names.clone()[..]
            && let Some(name) = only.strip_suffix(".npy")
        {
            self.sheets.offer(name);
            return npy::parse(&archive.open(only)?.load()?, request.range);
        }
        if npz::is_npz(&archive) {
            return npz::parse(&mut archive, wanted, request.range);
        }
        let sheet = Sheet::read(bytes, &mut archive, wanted())?;
        let grid = table::parse_sheet(&String::from_utf8_lossy(&sheet.text), request);
        match (grid, sheet.doubt()) {
            (Ok(mut grid), doubt) => {
                grid.doubts.extend(doubt.map(Fault::new));
                Ok(grid)
            }
            (Err(fault), doubt) => Err(doubt.into_iter().fold(fault, Fault::and)),
        }
    }

    fn named(
        &self,
        path: &Path,
        layout: &Layout,
        special: Special<'_>,
    ) -> Result<NamedMatrix, Error> {
        self.accept_matrix(
            path,
            self.content(path, Request { layout, range: Range::Finite, lengths: &[] }, special)?,
        )
    }

    pub(crate) fn accept_matrix(&self, path: &Path, grid: Grid) -> Result<NamedMatrix, Error> {
        self.accept(path, grid, |mut grid| {
            let (row_names, column_names) = (grid.row_names.take(), grid.column_names.take());
            Ok(NamedMatrix { matrix: grid.into_matrix()?, row_names, column_names })
        })
    }

    /// See [`read_matrix`].
    pub fn matrix(&self, path: &Path, layout: &Layout) -> Result<NamedMatrix, Error> {
        self.named(path, layout, &|_| None)
    }

    /// A matrix whose names must keep the order that they have elsewhere.
    pub fn ordered_matrix(&self, path: &Path, layout: &Layout) -> Result<NamedMatrix, Error> {
        let table = self.matrix(path, layout)?;
        let lists = [&table.column_names, &table.row_names].into_iter();
        let checked = lists.flatten().try_for_each(|names| self.order.check(names));
        checked.map(|()| table).map_err(|fault| fault.in_file(path))
    }

    /// See [`read_game`].
    pub fn game(&self, path: &Path, layout: &Layout) -> Result<NamedMatrix, Error> {
        self.named(path, layout, &|text| nfg::is_nfg(text).then(|| nfg::parse(text)?.into_grid()))
    }

    /// See [`read_vector`]. Its names must keep the order that they have elsewhere.
    pub fn vector(&self, path: &Path, len: usize) -> Result<Vec<f64>, Error> {
        self.vector_in(path, &Layout::new(), len, Range::Finite)
    }

    /// The same for [`read_bounds`].
    pub fn bounds(&self, path: &Path, len: usize) -> Result<Vec<f64>, Error> {
        self.vector_in(path, &Layout::new(), len, Range::Bounds)
    }

    pub(crate) fn vector_in(
        &self,
        path: &Path,
        layout: &Layout,
        len: usize,
        range: Range,
    ) -> Result<Vec<f64>, Error> {
        self.read(path, Request { layout, range, lengths: &[len] }, &|_| None, |grid| {
            let (values, names) = grid.into_vector(&[len])?;
            names.iter().try_for_each(|names| self.order.check(names)).map(|()| values)
        })
    }

    /// A vector or a saved result with these `parts`, whose names must keep their order. A last
    /// part with the label `multiplier` may be left out.
    pub fn point(&self, path: &Path, parts: &[Part<'_>]) -> Result<Vec<f64>, Error> {
        let len = |skipped| parts.iter().filter(|part| part.0 != skipped).map(|part| part.1).sum();
        let lengths = &[len("multiplier"), len("")];
        let saved = |text: &str| {
            let report = Report::parse(text)?;
            let point = report.point();
            let grid = Grid::new(point.len(), 1, Entries::RowMajor(point));
            Ok(Grid { row_names: report.point_names(), ..grid })
        };
        let special = |text: &str| text::trim(text).starts_with('{').then(|| saved(text));
        self.read(
            path,
            Request { layout: &Layout::new(), range: Range::Finite, lengths },
            &special,
            |grid| {
                let (values, names) = grid.into_vector(lengths)?;
                names
                    .iter()
                    .try_for_each(|names| self.order.check_parts(names, parts))
                    .map(|()| values)
            },
        )
    }
}

impl Layout {
    /// [`read_matrix`] with this layout.
    pub fn read_matrix(&self, path: impl AsRef<Path>) -> Result<NamedMatrix, Error> {
        Reader::default().matrix(path.as_ref(), self)
    }

    /// [`read_game`] with this layout.
    pub fn read_game(&self, path: impl AsRef<Path>) -> Result<NamedMatrix, Error> {
        Reader::default().game(path.as_ref(), self)
    }
}

/// Reads a matrix from delimited text, a workbook, Matrix Market, `.npy` or `.npz`.
pub fn read_matrix(path: impl AsRef<Path>) -> Result<NamedMatrix, Error> {
    Layout::new().read_matrix(path)
}

/// Reads the row player's payoffs: a matrix, or a two-player constant-sum game in Gambit's `.nfg`.
pub fn read_game(path: impl AsRef<Path>) -> Result<NamedMatrix, Error> {
    Layout::new().read_game(path)
}

/// Reads `len` finite numbers, as one row or one column in any format of [`read_matrix`].
pub fn read_vector(path: impl AsRef<Path>, len: usize) -> Result<Vec<f64>, Error> {
    Reader::default().vector(path.as_ref(), len)
}

/// [`read_vector`] for bounds, which may be infinite.
pub fn read_bounds(path: impl AsRef<Path>, len: usize) -> Result<Vec<f64>, Error> {
    Reader::default().bounds(path.as_ref(), len)
}

/// [`read_vector`] for a start, which may also be the point of a saved [`Report`].
pub fn read_start(path: impl AsRef<Path>, len: usize) -> Result<Vec<f64>, Error> {
    Reader::default().point(path.as_ref(), &[("x", len, None)])
}
