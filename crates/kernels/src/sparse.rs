//! A sparse matrix in compressed rows, and its product with a vector.

use std::ops::Range;

use crate::threads::Shards;

/// Stored entries in a shard, on average.
const SHARD: usize = 1 << 14;

/// A sparse matrix. Each row holds its nonzero entries in the order of their columns.
#[derive(Clone, Debug, PartialEq)]
pub struct Sparse {
    columns: usize,
    starts: Vec<usize>,
    /// Invariant, on which `dot` relies for memory safety: each is below `columns`.
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl Sparse {
    /// Builds the matrix from the `(row, column, value)` entries that `visit` passes to its
    /// argument. It is called twice and must pass the same entries. Repeated ones are added.
    pub fn new(
        rows: usize,
        columns: usize,
        visit: impl Fn(&mut dyn FnMut(usize, usize, f64)),
    ) -> Self {
        assert!(u32::try_from(columns).is_ok());
        let mut ends = vec![0; rows + 1];
        visit(&mut |i, _, _| ends[i + 1] += 1);
        for i in 0..rows {
            ends[i + 1] += ends[i];
        }
        let (mut indices, mut values) = (vec![0; ends[rows]], vec![0.0; ends[rows]]);
        visit(&mut |i, j, value| {
            assert!(j < columns);
            (indices[ends[i]], values[ends[i]]) = (j as u32, value);
            ends[i] += 1;
        });

        // Each row is tidied and moved up to the end of the one before. As a rule there is nothing to do.
        let (mut starts, mut start, mut row) = (vec![0; rows + 1], 0, Vec::new());
        for (i, &end) in ends[..rows].iter().enumerate() {
            let (from, mut next) = (std::mem::replace(&mut start, end), starts[i]);
            if next == from
                && indices[from..end].is_sorted_by(|a, b| a < b)
                && !values[from..end].contains(&0.0)
            {
                starts[i + 1] = end;
                continue;
            }
            row.clear();
            row.extend((from..end).map(|k| (indices[k], values[k])));
            row.sort_by_key(|entry| entry.0);
            for repeats in row.chunk_by(|a, b| a.0 == b.0) {
                (indices[next], values[next]) =
                    (repeats[0].0, repeats.iter().map(|entry| entry.1).sum());
                next += usize::from(values[next] != 0.0);
            }
            starts[i + 1] = next;
        }
        indices.truncate(starts[rows]);
        values.truncate(starts[rows]);
        Self { columns, starts, indices, values }
    }

    /// Builds the matrix from the `(column, value)` entries that `fill` pushes for each row in
    /// turn. No column may come twice in a row.
    pub fn by_rows(
        rows: usize,
        columns: usize,
        mut fill: impl FnMut(&mut Vec<(u32, f64)>),
    ) -> Self {
        let (mut this, mut row) = (
            Self { columns, starts: vec![0], indices: Vec::new(), values: Vec::new() },
            Vec::new(),
        );
        for _ in 0..rows {
            fill(&mut row);
            row.sort_unstable_by_key(|entry| entry.0);
            assert!(row.last().is_none_or(|entry| (entry.0 as usize) < columns));
            this.indices.extend(row.iter().map(|entry| entry.0));
            this.values.extend(row.drain(..).map(|entry| entry.1));
            this.starts.push(this.values.len());
        }
        this
    }

    /// Multiplies each row by its factor.
    pub fn scale_rows(&mut self, factors: &[f64]) {
        for (row, factor) in self.starts.windows(2).zip(factors) {
            self.values[row[0]..row[1]].iter_mut().for_each(|value| *value *= factor);
        }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    /// The stored values, row after row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The same, to be changed.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// The columns and values of row `i`.
    #[inline]
    pub fn row(&self, i: usize) -> (&[u32], &[f64]) {
        let range = self.starts[i]..self.starts[i + 1];
        (&self.indices[range.clone()], &self.values[range])
    }

    /// The entry in row `i` and column `j`.
    #[inline]
    pub fn get(&self, i: usize, j: usize) -> f64 {
        let (indices, values) = self.row(i);
        indices.binary_search(&(j as u32)).map_or(0.0, |k| values[k])
    }

    /// Calls `f(row, column, value)` on each stored entry, row after row.
    #[inline]
    pub fn for_each(&self, mut f: impl FnMut(usize, usize, f64)) {
        for i in 0..self.rows() {
            let (indices, values) = self.row(i);
            indices.iter().zip(values).for_each(|(&j, &value)| f(i, j as usize, value));
        }
    }

    /// Whether each entry of a square matrix has a mirror image.
    pub fn has_symmetric_pattern(&self) -> bool {
        assert_eq!(self.rows(), self.columns);
        // The mirror images in each row are asked for in the order of their columns.
        let (mut next, mut is_symmetric) = (self.starts.clone(), true);
        self.for_each(|i, j, _| {
            is_symmetric &= next[j] < self.starts[j + 1] && self.indices[next[j]] as usize == i;
            next[j] += 1;
        });
        is_symmetric
    }

    /// A transposed copy.
    pub fn transposed(&self) -> Self {
        assert!(u32::try_from(self.rows()).is_ok());
        let mut starts = vec![0; self.columns + 2];
        self.indices.iter().for_each(|&j| starts[j as usize + 2] += 1);
        (2..starts.len()).for_each(|j| starts[j] += starts[j - 1]);
        let (mut indices, mut values) = (vec![0; self.values.len()], vec![0.0; self.values.len()]);
        self.for_each(|i, j, value| {
            (indices[starts[j + 1]], values[starts[j + 1]]) = (i as u32, value);
            starts[j + 1] += 1;
        });
        starts.pop();
        Self { columns: self.rows(), starts, indices, values }
    }

    /// `out = Ax`.
    pub fn mul(&self, x: &[f64], out: &mut [f64]) {
        assert!(x.len() == self.columns && out.len() == self.rows());
        let work = self.values.len() + out.len();
        Shards::new(SHARD * out.len() / work.max(1), work).fill(0, out, &|first, out| {
            for (out, row) in out.iter_mut().zip(self.starts[first..].windows(2)) {
                *out = self.dot(row[0]..row[1], x);
            }
        });
    }

    /// Sets `x[i] = confine(i, x[i] − weight(i)·(Ax + offset)[i])` for each row of a square matrix in
    /// turn, forwards and then backwards. `beside` holds the entries (i, i − 1) and (i, i + 1).
    #[inline]
    pub fn sweep(
        &self,
        x: &mut [f64],
        (offset, beside): (&[f64], &[[f64; 2]]),
        weight: impl Fn(usize) -> f64,
        confine: impl Fn(usize, f64) -> f64,
    ) {
        let n = x.len();
        assert!(n == self.columns && n == self.rows() && n == offset.len() && n == beside.len());
        // Each row waits for the one before. So it is summed with that entry's old value, and only a
        // short correction is left to do when the new one arrives.
        for side in [0, 1] {
            let mut before = side * (n - 1);
            let (mut new, mut change) = (x[before], 0.0);
            for k in 0..n {
                let i = if side == 0 { k } else { n - 1 - k };
                let sum = offset[i] + self.dot(self.starts[i]..self.starts[i + 1], x);
                x[before] = new;
                let weight = weight(i);
                new = confine(i, x[i] - weight * sum - weight * beside[i][side] * change);
                (before, change) = (i, new - x[i]);
            }
            x[before] = new;
        }
    }

    /// The sum of entry × `x[column]` over the stored `entries`, which are those of one row. `x` must
    /// have an entry for each column.
    #[inline(always)]
    fn dot(&self, entries: Range<usize>, x: &[f64]) -> f64 {
        // SAFETY: both callers take `entries` from `starts`, which rises to the number of entries, and
        // have checked that `x` is as long as `columns`, which each index is below.
        #[allow(unsafe_code)]
        let term = |k: usize| unsafe {
            self.values.get_unchecked(k) * x.get_unchecked(*self.indices.get_unchecked(k) as usize)
        };
        let (mut k, end, mut sum) = (entries.start, entries.end, 0.0);
        // Adding four terms first shortens the chain of dependent additions.
        while k + 4 <= end {
            sum += (term(k) + term(k + 1)) + (term(k + 2) + term(k + 3));
            k += 4;
        }
        if k + 2 <= end {
            sum += term(k) + term(k + 1);
            k += 2;
        }
        if k < end {
            sum += term(k);
        }
        sum
    }
}
