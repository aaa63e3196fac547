//! LU with partial pivoting for a narrow band, in time linear in the number of rows.

use super::{Size, System};
use crate::Sparse;

/// A band is narrow if it has at most this many diagonals. In a wider one, most of the band tends
/// to be empty, and an ordering does better.
const WIDEST: usize = 9;

#[derive(Debug)]
pub(super) struct Banded {
    n: usize,
    /// The diagonals below the main one, and the entries of a row of U.
    below: usize,
    width: usize,
    /// Row i of U from its diagonal on, with the reciprocal of that entry.
    upper: Vec<f64>,
    /// For each column, the distance to its pivot row, and the multipliers of the rows below.
    swaps: Vec<u8>,
    lower: Vec<f64>,
}

/// An entry of a solution that has died away is made 0, since subnormal numbers are slow.
#[inline(always)]
fn flush(x: f64) -> f64 {
    if x.abs() < 1e-300 { 0.0 } else { x }
}

impl Banded {
    /// `None` unless the band is narrow.
    pub fn of(matrix: &Sparse) -> Option<Self> {
        Self::of_rows((0..matrix.rows()).map(|i| matrix.row(i).0))
    }

    pub fn of_rows<'a>(rows: impl ExactSizeIterator<Item = &'a [u32]>) -> Option<Self> {
        let (n, mut below, mut above) = (rows.len(), 0, 0);
        for (i, row) in rows.enumerate() {
            if let [first, .., last] | [first @ last] = *row {
                below = below.max(i.saturating_sub(first as usize));
                above = above.max((last as usize).saturating_sub(i));
            }
            if below + above >= WIDEST {
                return None;
            }
        }
        let width = below + above + 1;
        Some(Self { n, below, width, upper: Vec::new(), swaps: Vec::new(), lower: Vec::new() })
    }

    pub fn size(&self) -> Size {
        let (n, width) = (self.n as f64, self.width as f64);
        Size { work: n * width * (10.0 + 4.0 * width), entries: n * (width + self.below as f64) }
    }

    pub fn factorize(&mut self, system: System<'_>, shift: f64) {
        // With constants for the commonest band, the loops unroll.
        match (self.below, self.width) {
            (1, 3) => self.factorize_band(system, shift, 1, 3),
            (below, width) => self.factorize_band(system, shift, below, width),
        }
    }

    #[inline(always)]
    fn factorize_band(&mut self, system: System<'_>, shift: f64, below: usize, width: usize) {
        let n = self.n;
        self.upper.resize(n * width, 0.0);
        self.lower.resize(n * below, 0.0);
        self.swaps.resize(n, 0);
        // Row i from column `first` on. Beyond the matrix there are rows of zeros.
        let load = |i: usize, first: usize| {
            let mut row = [0.0; WIDEST];
            if i < n && system.is_free(i) {
                system.for_each_in_row(i, |j, entry| row[j - first] = entry);
                row[i - first] += system.diagonal[i] + shift;
            } else if i < n {
                row[i - first] = 1.0;
            }
            row
        };
        // The rows that can hold the pivot of column k, from that column on.
        let mut window = [[0.0; WIDEST]; WIDEST];
        (0..below).for_each(|i| window[i] = load(i, 0));
        for k in 0..n {
            window[below] = load(k + below, k);
            let larger = |best: usize, i: usize| {
                if window[i][0].abs() > window[best][0].abs() { i } else { best }
            };
            let swap = (1..=below).fold(0, larger);
            let mut pivot = window[swap];
            window[swap] = window[0];
            pivot[0] = pivot[0].recip();
            for i in 0..below {
                let multiplier = window[i + 1][0] * pivot[0];
                for j in 1..width {
                    window[i][j - 1] = window[i + 1][j] - multiplier * pivot[j];
                }
                (window[i][width - 1], self.lower[k * below + i]) = (0.0, multiplier);
            }
            self.upper[k * width..][..width].iter_mut().zip(pivot).for_each(|(u, p)| *u = p);
            self.swaps[k] = swap as u8;
        }
    }

    pub fn solve(&self, x: &mut [f64]) {
        let Self { n, below, width, .. } = *self;
        if (below, width) == (1, 3) {
            return self.solve_tridiagonal(x);
        }
        for k in 0..n {
            x.swap(k, k + usize::from(self.swaps[k]));
            let (known, multipliers) = (flush(x[k]), &self.lower[k * below..][..below]);
            x[k + 1..].iter_mut().zip(multipliers).for_each(|(x, l)| *x -= l * known);
        }
        for (k, row) in self.upper.chunks_exact(width).enumerate().rev() {
            let sum = row[1..].iter().zip(&x[k + 1..]).rfold(x[k], |sum, (u, x)| sum - u * x);
            x[k] = flush(sum * row[0]);
        }
    }

    /// The same, with the latest entries in registers: each step waits for the one before.
    fn solve_tridiagonal(&self, x: &mut [f64]) {
        let mut open = x[0];
        for k in 1..self.n {
            let (known, other) = if self.swaps[k - 1] == 0 { (open, x[k]) } else { (x[k], open) };
            (x[k - 1], open) = (known, other - self.lower[k - 1] * flush(known));
        }
        x[self.n - 1] = open;
        let (mut next, mut after) = (0.0, 0.0);
        for (x, [reciprocal, near, far]) in x.iter_mut().zip(self.upper.as_chunks().0).rev() {
            *x = flush((*x - far * after - near * next) * reciprocal);
            (next, after) = (*x, next);
        }
    }
}
