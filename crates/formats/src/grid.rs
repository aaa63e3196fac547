//! What every reader of matrices produces.

use varineq::Matrix;

use crate::error::Fault;

#[derive(Debug)]
pub(crate) enum Entries {
    RowMajor(Vec<f64>),
    Triplets(Vec<(usize, usize, f64)>),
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
}

impl Grid {
    pub fn new(rows: usize, columns: usize, entries: Entries) -> Self {
        Self { rows, columns, entries, heading: None, row_names: None, column_names: None }
    }

    /// From all entries, column after column.
    pub fn column_major(rows: usize, columns: usize, values: &[f64]) -> Self {
        let by_rows = (0..rows).flat_map(|i| (0..columns).map(move |j| values[j * rows + i]));
        Self::new(rows, columns, Entries::RowMajor(by_rows.collect()))
    }

    pub fn into_matrix(self) -> Result<Matrix, Fault> {
        match self.entries {
            Entries::RowMajor(values) => Matrix::from_row_major(self.rows, self.columns, values),
            Entries::Triplets(triplets) => {
                Matrix::from_triplets(self.rows, self.columns, &triplets)
            }
        }
        .map_err(Fault::new)
    }

    /// The single row or column, which must have `len` entries.
    pub fn into_vector(self, len: usize) -> Result<Vec<f64>, Fault> {
        let Self { rows, columns, .. } = self;
        if (rows, columns) != (len, 1) && (rows, columns) != (1, len) {
            let below = self
                .heading
                .map_or(String::new(), |line| format!(" below the words in line {line}"));
            return Err(Fault::new(format!(
                "the file holds {rows} × {columns} numbers{below}, but one row or one column of {len} is needed"
            )));
        }
        Ok(match self.entries {
            Entries::RowMajor(values) => values,
            Entries::Triplets(triplets) => {
                let mut values = vec![0.0; len];
                triplets.into_iter().for_each(|(i, j, value)| values[i + j] += value);
                values
            }
        })
    }
}
