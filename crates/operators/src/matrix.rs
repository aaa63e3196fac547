//! One matrix type for dense and sparse data.

use std::sync::{Arc, OnceLock};

use varineq_geometry::Error as Invalid;
use varineq_kernels::{Dense, Sparse, Storage, deadline, memory, vector};

use crate::Error;
use crate::scaling::symmetric::from_diagonal;

/// A real matrix with finite entries. It is immutable, and clones share the data.
///
/// However it is built, it is stored densely if more than a sixth of its entries are nonzero and
/// sparsely otherwise, so equal matrices give equal results.
#[derive(Clone, Debug)]
pub struct Matrix(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    rows: usize,
    columns: usize,
    storage: Storage,
    transposed: OnceLock<Matrix>,
    scales: OnceLock<Option<Arc<[f64]>>>,
    extremes: OnceLock<(f64, f64)>,
}

/// The value in `cache`, or else that of `compute`, which is kept unless it was cut short.
pub(crate) fn cached<T: Clone>(cache: &OnceLock<T>, compute: impl FnOnce() -> T) -> T {
    cache.get().cloned().unwrap_or_else(|| {
        let value = compute();
        if deadline::was_cut() { value } else { cache.get_or_init(|| value).clone() }
    })
}

fn is_dense(rows: usize, columns: usize, nonzeros: usize) -> bool {
    nonzeros > rows.saturating_mul(columns) / 6
}

fn check_shape(rows: usize, columns: usize) -> Result<(), Error> {
    let allowed = 1..=u32::MAX as usize;
    if allowed.contains(&rows) && allowed.contains(&columns) {
        return Ok(());
    }
    Err(Error::Shape { rows, columns, need: "have from 1 to 2³² − 1 rows and columns" })
}

impl Matrix {
    /// From all entries, row after row.
    pub fn from_row_major(
        rows: usize,
        columns: usize,
        values: impl Into<Vec<f64>>,
    ) -> Result<Self, Error> {
        let values = values.into();
        check_shape(rows, columns)?;
        Invalid::check_size("the matrix", values.len(), rows.saturating_mul(columns))?;
        let [nonzeros, zero] =
            vector::sums([&values], |[v]| [if v == 0.0 { 0.0 } else { 1.0 }, 0.0 * v]);
        if is_dense(rows, columns, nonzeros as usize) {
            let matrix = Self::wrap(rows, columns, Storage::Dense(Dense::new(columns, values)));
            // That sum is NaN if an entry is not finite.
            return if zero == 0.0 { Ok(matrix) } else { matrix.checked() };
        }
        Self::from_entries(rows, columns, |put| {
            let stored = values.iter().enumerate().filter(|entry| *entry.1 != 0.0);
            stored.for_each(|(k, &value)| put(k / columns, k % columns, value));
        })
    }

    /// From rows of equal length.
    pub fn from_rows(rows: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        let columns = rows.first().map_or(0, |row| row.as_ref().len());
        let mut values = Vec::with_capacity(rows.len() * columns);
        for row in rows {
            Invalid::check_size("a row of the matrix", row.as_ref().len(), columns)?;
            values.extend_from_slice(row.as_ref());
        }
        Self::from_row_major(rows.len(), columns, values)
    }

    /// From `(row, column, value)` triplets in any order, counted from 0. Repeats are added.
    pub fn from_triplets(
        rows: usize,
        columns: usize,
        triplets: &[(usize, usize, f64)],
    ) -> Result<Self, Error> {
        if let Some(&(row, column, _)) = triplets.iter().find(|t| t.0 >= rows || t.1 >= columns) {
            return Err(Error::OutOfRange { row, column, rows, columns });
        }
        Self::from_entries(rows, columns, |put| triplets.iter().for_each(|&(i, j, v)| put(i, j, v)))
    }

    /// [`Matrix::from_triplets`] without the list: `visit` is called twice and passes the same
    /// triplets, all in range, each time.
    #[doc(hidden)]
    pub fn from_entries(
        rows: usize,
        columns: usize,
        visit: impl Fn(&mut dyn FnMut(usize, usize, f64)),
    ) -> Result<Self, Error> {
        check_shape(rows, columns)?;
        // Even without entries, it and its transpose have two indices for each row while they are sorted.
        memory::check(16.0 * rows.max(columns) as f64).map_err(|shortage| Error::Memory {
            rows,
            columns,
            need: shortage.to_string(),
        })?;
        let sparse = Sparse::new(rows, columns, visit);
        if !is_dense(rows, columns, sparse.values().len()) {
            return Self::wrap(rows, columns, Storage::Sparse(sparse)).checked();
        }
        let mut values = vec![0.0; rows * columns];
        sparse.for_each(|i, j, value| values[i * columns + j] = value);
        Self::wrap(rows, columns, Storage::Dense(Dense::new(columns, values))).checked()
    }

    fn wrap(rows: usize, columns: usize, storage: Storage) -> Self {
        let (transposed, scales, extremes) = Default::default();
        Self(Arc::new(Shared { rows, columns, storage, transposed, scales, extremes }))
    }

    fn checked(self) -> Result<Self, Error> {
        if vector::first_not_finite(self.storage().values()).is_none() {
            return Ok(self);
        }
        let mut error = None;
        self.for_each(|row, column, value| {
            if !value.is_finite() {
                error.get_or_insert(Error::NotFinite { row, column, value });
            }
        });
        error.map_or(Ok(self), Err)
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.0.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.0.columns
    }

    /// The entry in row `i` and column `j`, counted from 0. Panics outside the matrix.
    pub fn get(&self, i: usize, j: usize) -> f64 {
        assert!(i < self.rows() && j < self.columns());
        self.storage().get(i, j)
    }

    /// Calls `f(row, column, value)` on each nonzero entry, row after row.
    #[inline]
    pub fn for_each(&self, f: impl FnMut(usize, usize, f64)) {
        self.storage().for_each(f);
    }

    /// `out = Ax`. Panics if a length does not fit.
    pub fn mul(&self, x: &[f64], out: &mut [f64]) {
        self.storage().mul(x, out);
    }

    /// `out = Aᵀy`. Panics if a length does not fit.
    pub fn mul_transposed(&self, y: &[f64], out: &mut [f64]) {
        match self.storage() {
            Storage::Dense(dense) => dense.view().mul_transposed(y, out),
            Storage::Sparse(_) => self.transposed().mul(y, out),
        }
    }

    /// The least and the greatest entry.
    pub fn extremes(&self) -> (f64, f64) {
        *self.0.extremes.get_or_init(|| {
            let (least, greatest) = vector::extremes(self.storage().values());
            match self.storage() {
                Storage::Dense(_) => (least, greatest),
                Storage::Sparse(_) => (least.min(0.0), greatest.max(0.0)),
            }
        })
    }

    /// The transpose. It is a second copy of the data, made on the first call and then kept.
    pub fn transposed(&self) -> &Matrix {
        self.0.transposed.get_or_init(|| {
            let storage = match self.storage() {
                Storage::Dense(dense) => Storage::Dense(dense.transposed()),
                Storage::Sparse(sparse) => Storage::Sparse(sparse.transposed()),
            };
            Self::wrap(self.columns(), self.rows(), storage)
        })
    }

    /// For a square matrix.
    #[doc(hidden)]
    pub fn has_positive_diagonal(&self) -> bool {
        (0..self.rows()).all(|i| self.storage().get(i, i) > 0.0)
    }

    /// The scales of a square matrix with no zero on its diagonal, which need no other data.
    pub(crate) fn own_scales(&self) -> Option<Arc<[f64]>> {
        cached(&self.0.scales, || from_diagonal(self.storage()).map(Arc::from))
    }

    #[doc(hidden)]
    pub fn storage(&self) -> &Storage {
        &self.0.storage
    }
}

impl PartialEq for Matrix {
    fn eq(&self, other: &Self) -> bool {
        self.storage() == other.storage()
    }
}
