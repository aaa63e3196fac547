//! Where a Jacobian may be nonzero.

use std::ops::Range;
use std::sync::Arc;

use crate::Error;

/// The places of the possible nonzeros of an n × n matrix, row by row. Clones share the data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern(Arc<Rows>);

/// A pattern with every place is always `Dense`, so that equal patterns compare equal.
#[derive(Debug, PartialEq, Eq)]
enum Rows {
    /// The columns 0 to n − 1, which all rows share.
    Dense(Vec<u32>),
    Sparse {
        starts: Vec<usize>,
        columns: Vec<u32>,
    },
}

impl Pattern {
    /// From `(row, column)` places in any order, counted from 0. They may repeat.
    pub fn new(n: usize, places: impl IntoIterator<Item = (usize, usize)>) -> Result<Self, Error> {
        if u32::try_from(n).is_err() {
            return Err(Error::Shape { rows: n, columns: n, need: "have fewer than 2³² rows" });
        }
        let narrow = |(row, column)| match row < n && column < n {
            true => Ok((row as u32, column as u32)),
            false => Err(Error::OutOfRange { row, column, rows: n, columns: n }),
        };
        Ok(Self::compress(n, places.into_iter().map(narrow).collect::<Result<_, _>>()?))
    }

    /// Every place. It takes memory for one row only. Panics unless n is below 2³².
    pub fn dense(n: usize) -> Self {
        let n = u32::try_from(n).expect("a pattern has fewer than 2³² rows");
        Self(Arc::new(Rows::Dense((0..n).collect())))
    }

    /// Sorts the places by counting those of each row, and then each row by itself.
    fn compress(n: usize, places: Vec<(u32, u32)>) -> Self {
        let mut ends = vec![0; n + 1];
        places.iter().for_each(|&(i, _)| ends[i as usize + 1] += 1);
        (0..n).for_each(|i| ends[i + 1] += ends[i]);
        let mut unsorted = vec![0; places.len()];
        for (i, j) in places {
            unsorted[ends[i as usize]] = j;
            ends[i as usize] += 1;
        }
        let (mut starts, mut columns, mut start) = (vec![0], Vec::with_capacity(unsorted.len()), 0);
        for &end in &ends[..n] {
            let row = &mut unsorted[std::mem::replace(&mut start, end)..end];
            row.sort_unstable();
            columns.extend(row.chunk_by(|a, b| a == b).map(|equal| equal[0]));
            starts.push(columns.len());
        }
        if columns.len() == n.saturating_mul(n) {
            return Self::dense(n);
        }
        columns.shrink_to_fit();
        Self(Arc::new(Rows::Sparse { starts, columns }))
    }

    /// The dimension n.
    #[inline]
    pub fn dim(&self) -> usize {
        match &*self.0 {
            Rows::Dense(columns) => columns.len(),
            Rows::Sparse { starts, .. } => starts.len() - 1,
        }
    }

    /// The number of places.
    pub fn entries(&self) -> usize {
        match &*self.0 {
            Rows::Dense(columns) => columns.len().saturating_mul(columns.len()),
            Rows::Sparse { columns, .. } => columns.len(),
        }
    }

    /// The columns of row `i`, in rising order. Panics unless `i` is below n.
    #[inline]
    #[doc(hidden)]
    pub fn row(&self, i: usize) -> &[u32] {
        let span = self.span(i);
        match &*self.0 {
            Rows::Dense(columns) => columns,
            Rows::Sparse { columns, .. } => &columns[span],
        }
    }

    #[inline]
    pub(crate) fn is_dense(&self) -> bool {
        matches!(*self.0, Rows::Dense(_))
    }

    /// The positions of row `i` among all places.
    #[inline]
    pub(crate) fn span(&self, i: usize) -> Range<usize> {
        match &*self.0 {
            Rows::Dense(columns) => {
                assert!(i < columns.len(), "the pattern has no row {i}");
                i * columns.len()..(i + 1) * columns.len()
            }
            Rows::Sparse { starts, .. } => starts[i]..starts[i + 1],
        }
    }

    /// The position of a place among all places, if it is one of them. It is found at once if it is the `guess`.
    #[inline]
    pub(crate) fn position(&self, i: usize, j: usize, guess: usize) -> Option<usize> {
        match &*self.0 {
            Rows::Dense(columns) => (i.max(j) < columns.len()).then(|| i * columns.len() + j),
            Rows::Sparse { starts, columns } => {
                let (&[start, end], j) = (starts.get(i..)?.first_chunk()?, u32::try_from(j).ok()?);
                if (start..end).contains(&guess) && columns[guess] == j {
                    return Some(guess);
                }
                columns[start..end].binary_search(&j).ok().map(|within| start + within)
            }
        }
    }

    fn places(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..self.dim()).flat_map(|i| self.row(i).iter().map(move |&j| (i as u32, j)))
    }

    pub(crate) fn transposed(&self) -> Self {
        if self.is_dense() {
            return self.clone();
        }
        Self::compress(self.dim(), self.places().map(|(i, j)| (j, i)).collect())
    }

    pub(crate) fn with_diagonal(&self) -> Self {
        let n = self.dim();
        if (0..n).all(|i| self.position(i, i, 0).is_some()) {
            return self.clone();
        }
        Self::compress(n, self.places().chain((0..n as u32).map(|i| (i, i))).collect())
    }
}
