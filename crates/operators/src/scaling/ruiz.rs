//! Ruiz's iteration: divide each row and each column by the root of its largest entry.

use varineq_kernels::{Storage, deadline, vector};

/// Each pass halves the logarithm of the imbalance, so this is enough for any finite matrix.
pub(super) const PASSES: usize = 24;
/// A row or a column is balanced if its largest entry is in this range.
const BALANCED: std::ops::Range<f64> = 0.85..1.15;

/// The diagonals of R and C. The scaled rows are RF, and the scaled variables C⁻¹x.
#[derive(Clone, Debug)]
pub struct Scales {
    /// R.
    pub rows: Vec<f64>,
    /// C.
    pub columns: Vec<f64>,
}

impl Scales {
    /// R = C.
    pub fn symmetric(scales: Vec<f64>) -> Self {
        Self { rows: scales.clone(), columns: scales }
    }

    /// Iterates from these scales. If they are to stay `symmetric`, row i and column i count as one.
    /// An empty row or column gets 0.
    pub(super) fn balanced(self, matrix: &Storage, symmetric: bool) -> Self {
        self.iterated(matrix, symmetric, PASSES)
    }

    /// The same with at most so many `passes`.
    pub(super) fn iterated(mut self, matrix: &Storage, symmetric: bool, passes: usize) -> Self {
        let [mut in_rows, mut in_columns] = [(); 2].map(|()| self.rows.clone());
        for _ in 0..passes {
            self.largest_entries(matrix, &mut in_rows, &mut in_columns);
            let divide = |d: f64, [size]: [f64; 1]| if size == 0.0 { 0.0 } else { d / size.sqrt() };
            let is_balanced =
                |sizes: &[f64]| sizes.iter().all(|size| *size == 0.0 || BALANCED.contains(size));
            if symmetric {
                vector::update(&mut in_rows, [&in_columns], |row, [column]| row.max(column));
            }
            vector::update(&mut self.rows, [&in_rows], divide);
            match symmetric {
                true => self.columns.copy_from_slice(&self.rows),
                false => vector::update(&mut self.columns, [&in_columns], divide),
            }
            if is_balanced(&in_rows) && (symmetric || is_balanced(&in_columns))
                || deadline::passed()
            {
                break;
            }
        }
        self
    }

    /// Writes the largest magnitude in each row and in each column of RMC.
    fn largest_entries(&self, matrix: &Storage, in_rows: &mut [f64], in_columns: &mut [f64]) {
        if let Storage::Dense(dense) = matrix {
            return dense.view().largest_scaled([&self.rows, &self.columns], in_rows, in_columns);
        }
        in_columns.fill(0.0);
        for (i, (&r, in_row)) in self.rows.iter().zip(in_rows).enumerate() {
            let mut largest = 0.0;
            matrix.for_each_in_row(i, |j, entry| {
                let size = (r * entry * self.columns[j]).abs();
                largest = if size > largest { size } else { largest };
                in_columns[j] = if size > in_columns[j] { size } else { in_columns[j] };
            });
            *in_row = largest;
        }
    }
}
