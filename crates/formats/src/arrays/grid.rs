//! What every reader of matrices produces.

use varineq::Matrix;
use varineq_kernels::memory;

use crate::error::Fault;

/// The longest side that a sparse file may state without having as many bytes. A side costs memory
/// even when it is empty.
pub(crate) const LARGEST_SIDE: usize = 10_000_000;

pub(crate) type Triplet = (usize, usize, f64);

#[derive(Debug)]
pub(crate) enum Entries {
    RowMajor(Vec<f64>),
    Triplets(Vec<Triplet>),
}

#[derive(Debug)]
pub(crate) struct Grid {
    pub rows: usize,
    pub columns: usize,
    pub entries: Entries,
    /// The last line that was taken for a title or for names.
    pub heading: Option<usize>,
    pub row_names: Option<Vec<String>>,
    pub column_names: Option<Vec<String>>,
    /// Where the file could have been read in another way.
    pub doubts: Vec<Fault>,
}

/// `len` zeros, if there is room for them.
pub(crate) fn zeros(len: usize) -> Result<Vec<f64>, Fault> {
    memory::check(8.0 * len as f64)?;
    Ok(vec![0.0; len])
}

/// The matrix with these entries, if there is room to sort them and perhaps to make it dense.
pub(crate) fn sparse(rows: usize, columns: usize, triplets: &[Triplet]) -> Result<Matrix, Fault> {
    let (count, full) = (triplets.len() as f64, rows as f64 * columns as f64);
    let dense = if 6.0 * count > full { 12.0 * count + 8.0 * full } else { 0.0 };
    memory::check(16.0 * rows as f64 + dense.max(28.0 * count))?;
    Matrix::from_triplets(rows, columns, triplets).map_err(Fault::new)
}

impl Grid {
    pub fn new(rows: usize, columns: usize, entries: Entries) -> Self {
        let (heading, row_names, column_names, doubts) = Default::default();
        Self { rows, columns, entries, heading, row_names, column_names, doubts }
    }

    /// From all entries, column after column.
    pub fn column_major(rows: usize, columns: usize, values: &[f64]) -> Result<Self, Fault> {
        memory::check(size_of_val(values) as f64)?;
        let by_rows = (0..values.len()).map(|k| values[k % columns * rows + k / columns]);
        Ok(Self::new(rows, columns, Entries::RowMajor(by_rows.collect())))
    }

    pub fn is_vector(&self, len: usize) -> bool {
        [(len, 1), (1, len)].contains(&(self.rows, self.columns))
    }

    /// The size, and which names there are.
    pub fn summary(&self) -> String {
        let names = match (self.row_names.is_some(), self.column_names.is_some()) {
            (true, true) => "with names of rows and columns",
            (true, false) => "with names of rows only",
            (false, true) => "with names of columns only",
            (false, false) => "without names",
        };
        format!("{} × {}, {names}", self.rows, self.columns)
    }

    pub fn into_matrix(self) -> Result<Matrix, Fault> {
        match self.entries {
            Entries::RowMajor(values) => {
                // With a sixth of the entries or fewer it makes a sparse copy.
                memory::check(16.0 * self.rows as f64 + 5.0 * values.len() as f64)?;
                Matrix::from_row_major(self.rows, self.columns, values).map_err(Fault::new)
            }
            Entries::Triplets(triplets) => sparse(self.rows, self.columns, &triplets),
        }
    }

    /// The single row or column with its names. Its length must be one of the `lengths`.
    pub fn into_vector(self, lengths: &[usize]) -> Result<(Vec<f64>, Option<Vec<String>>), Fault> {
        let Self { rows, columns, .. } = self;
        let Some(&len) = lengths.iter().find(|&&len| self.is_vector(len)) else {
            let below = self
                .heading
                .map_or(String::new(), |line| format!(" below the words in line {line}"));
            return Err(Fault::new(format!(
                "the file holds {rows} × {columns} numbers{below}, but one row or one column of {} is needed",
                lengths[0]
            )));
        };
        let values = match self.entries {
            Entries::RowMajor(values) => values,
            Entries::Triplets(triplets) => {
                let mut values = zeros(len)?;
                triplets.into_iter().for_each(|(i, j, value)| values[i + j] += value);
                values
            }
        };
        Ok((values, if columns == 1 { self.row_names } else { self.column_names }))
    }
}
