//! LDU a row at a time, for factors that are too sparse to gain from large blocks, or not symmetric.
//!
//! Uᵀ has the pattern of L, and for a symmetric matrix it is L. So there are one or two *sides*, which are
//! stored alike. Column k of A, solved with L, gives column k of U; row k, solved with Uᵀ, gives row k of L.
//!
//! One pattern is factorised many times. So the pattern of each row of L is kept, not found anew.
//! Neighbouring columns with the same rows below them form a panel, which takes one pass, and the
//! consecutive rows in which a panel ends are handled by SIMD. Most of the work lies there.

use std::array::from_fn;

use crate::simd::vectorized;

/// Consecutive rows are worth SIMD from this many on.
const RUN: usize = 8;

/// Columns of L, and the rows below them all. Its values are the small triangle by rows, and then one
/// column after another.
#[derive(Clone, Copy, Debug)]
struct Panel {
    first: u32,
    /// 1, 2 or 4.
    width: u32,
    /// Where its rows and its values begin.
    rows: u32,
    values: u32,
    /// The number of its rows, and of those before the consecutive ones.
    len: u32,
    scattered: u32,
}

/// Calls a function whose first constant parameter is the width of the panel.
macro_rules! by_width {
    ($panel:ident.$method:ident$(<$sides:ident>)?($($argument:expr),*)) => {
        match $panel.width {
            1 => $panel.$method::<1, $($sides)?>($($argument),*),
            2 => $panel.$method::<2, $($sides)?>($($argument),*),
            _ => $panel.$method::<4, $($sides)?>($($argument),*),
        }
    };
}

/// The work and the values of each side.
type Sides<'a, 'b, const S: usize> = (&'a mut [&'b mut [f64]; S], &'a mut [&'b mut [f64]; S]);

#[derive(Debug)]
pub(super) struct Simplicial {
    panels: Vec<Panel>,
    rows: Vec<u32>,
    /// For each row in turn, the panels above it in which it has entries, and its place in each.
    by_rows: Vec<[u32; 2]>,
    row_ends: Vec<usize>,
    /// L, and then Uᵀ if that is another matrix.
    values: Vec<Vec<f64>>,
    /// 1/D.
    reciprocals: Vec<f64>,
    /// For each side, the column or row that is being solved for.
    work: Vec<Vec<f64>>,
}

impl Simplicial {
    /// For the pattern of L in compressed columns, each of which begins with its diagonal entry. It
    /// must have fewer than 2³² entries.
    pub fn new(starts: &[usize], indices: &[usize], sides: usize) -> Self {
        let (n, below) = (starts.len() - 1, |j: usize| &indices[starts[j] + 1..starts[j + 1]]);
        // The rows of a column are among those of its parent, so it is enough to count them.
        let joins_next = |j: usize| {
            below(j).first() == Some(&(j + 1)) && below(j).len() == below(j + 1).len() + 1
        };
        let (mut panels, mut rows, mut row_ends) = (Vec::new(), Vec::new(), vec![0; n + 1]);
        let (mut first, mut values) = (0, 0);
        while first < n {
            let width = [1, 2, 2, 4][(first..first + 3).take_while(|&j| joins_next(j)).count()];
            let shared = below(first + width - 1);
            let run = shared.chunk_by(|a, b| a + 1 == *b).next_back().map_or(0, <[_]>::len);
            panels.push(Panel {
                first: first as u32,
                width: width as u32,
                rows: rows.len() as u32,
                values: values as u32,
                len: shared.len() as u32,
                scattered: (shared.len() - if run < RUN { 0 } else { run }) as u32,
            });
            rows.extend(shared.iter().map(|&i| i as u32));
            shared.iter().for_each(|&i| row_ends[i + 1] += 1);
            (first, values) = (first + width, values + triangle(width) + width * shared.len());
        }
        (0..n).for_each(|i| row_ends[i + 1] += row_ends[i]);
        let mut by_rows = vec![[0; 2]; rows.len()];
        for (p, panel) in (0..).zip(&panels) {
            for (place, &i) in (0..panel.len).zip(&rows[panel.rows as usize..]) {
                by_rows[row_ends[i as usize]] = [p, place];
                row_ends[i as usize] += 1;
            }
        }
        let [values, work] = [values, n].map(|len| (0..sides).map(|_| vec![0.0; len]).collect());
        Self { panels, rows, by_rows, row_ends, values, reciprocals: vec![0.0; n], work }
    }

    pub fn negative_pivots(&self) -> usize {
        self.reciprocals.iter().filter(|&&own| own < 0.0).count()
    }

    pub fn sides(&self) -> usize {
        self.values.len()
    }

    /// Factorises the matrix whose upper triangle is in compressed columns. The second list of entries has
    /// their mirror images, which only two sides need. `mend(k, pivot)` gives the pivot to use. Returns whether all were
    /// finite.
    pub fn factorize(
        &mut self,
        matrix: (&[usize], &[usize], [&[f64]; 2]),
        mend: impl Fn(usize, f64) -> f64,
    ) -> bool {
        match self.sides() {
            1 => self.factorize_sides::<1>(matrix, mend),
            _ => self.factorize_sides::<2>(matrix, mend),
        }
        self.reciprocals.iter().all(|reciprocal| reciprocal.is_normal())
    }

    fn factorize_sides<const S: usize>(
        &mut self,
        (starts, indices, entries): (&[usize], &[usize], [&[f64]; 2]),
        mend: impl Fn(usize, f64) -> f64,
    ) {
        let Self { panels, rows, by_rows, row_ends, values, reciprocals, work } = self;
        let (panels, rows) = (&panels[..], &rows[..]);
        let [mut values, mut work] = [values, work].map(|sides| {
            let mut sides = sides.iter_mut();
            from_fn::<_, S, _>(|_| sides.next().map_or(&mut [][..], |side| &mut side[..]))
        });
        vectorized(
            #[inline(always)]
            || {
                let mut done = 0;
                for own in panels {
                    for c in 0..own.width as usize {
                        let k = own.first as usize + c;
                        for p in starts[k]..starts[k + 1] {
                            (0..S).for_each(|s| work[s][indices[p]] = entries[s][p]);
                        }
                        let mut pivot = work[0][k];
                        (0..S).for_each(|s| work[s][k] = 0.0);
                        for &[p, place] in &by_rows[done..row_ends[k]] {
                            let (panel, sides) = (panels[p as usize], (&mut work, &mut values));
                            pivot -= by_width!(panel.extend<S>(place as usize, sides, rows, reciprocals));
                        }
                        pivot -= own.extend_triangle(c, (&mut work, &mut values), reciprocals);
                        (reciprocals[k], done) = (mend(k, pivot).recip(), row_ends[k]);
                    }
                }
            },
        );
    }

    /// Replaces `x` by `A⁻¹x`.
    pub fn solve(&self, x: &mut [f64]) {
        let Self { panels, rows, values, reciprocals, .. } = self;
        let (lower, upper) = (&values[0][..], &values[values.len() - 1][..]);
        vectorized(
            #[inline(always)]
            move || {
                for &panel in panels {
                    by_width!(panel.forward(x, rows, lower));
                }
                for &panel in panels.iter().rev() {
                    by_width!(panel.backward(x, rows, upper, reciprocals));
                }
            },
        );
    }
}

/// The entries below the diagonal in so many rows.
#[inline(always)]
const fn triangle(rows: usize) -> usize {
    rows * rows.saturating_sub(1) / 2
}

impl Panel {
    /// Its first `len` rows, its triangle, and its columns cut to those rows.
    #[inline(always)]
    fn parts<'a, const W: usize>(
        self,
        len: usize,
        rows: &'a [u32],
        values: &'a [f64],
    ) -> (&'a [u32], &'a [f64], [&'a [f64]; W]) {
        let (small, rest) = values[self.values as usize..].split_at(triangle(W));
        let mut columns = [rest; W];
        for (c, column) in columns.iter_mut().enumerate() {
            *column = &rest[c * self.len as usize..][..len];
        }
        (&rows[self.rows as usize..][..len], small, columns)
    }

    /// Solves with its triangle for its own entries of `x`, and returns them once they have been
    /// eliminated from its first `len` rows.
    #[inline(always)]
    fn eliminate<const W: usize>(
        self,
        len: usize,
        x: &mut [f64],
        rows: &[u32],
        values: &[f64],
    ) -> [f64; W] {
        let (rows, small, columns) = self.parts::<W>(len, rows, values);
        let mut known = [0.0; W];
        known.copy_from_slice(&x[self.first as usize..][..W]);
        for c in 1..W {
            (0..c).for_each(|b| known[c] -= small[triangle(c) + b] * known[b]);
        }
        let term = |t: usize| {
            (1..W).fold(known[0] * columns[0][t], |sum, c| sum + known[c] * columns[c][t])
        };
        let scattered = len.min(self.scattered as usize);
        for t in 0..scattered {
            x[rows[t] as usize] -= term(t);
        }
        if scattered < len {
            let run = &mut x[rows[scattered] as usize..][..len - scattered];
            for (x, t) in run.iter_mut().zip(scattered..len) {
                *x -= term(t);
            }
        }
        known
    }

    /// Makes its entries in the row at `place`, from that row's work. Returns what they take from the
    /// row's pivot.
    #[inline(always)]
    fn extend<const W: usize, const S: usize>(
        self,
        place: usize,
        (work, values): Sides<'_, '_, S>,
        rows: &[u32],
        reciprocals: &[f64],
    ) -> f64 {
        let (first, mut known, mut taken) = (self.first as usize, [[0.0; W]; S], 0.0);
        for s in 0..S {
            known[s] = self.eliminate::<W>(place, work[s], rows, values[s]);
            work[s][first..][..W].fill(0.0);
        }
        for c in 0..W {
            let position = self.values as usize + triangle(W) + c * self.len as usize + place;
            (0..S).for_each(|s| values[S - 1 - s][position] = known[s][c] * reciprocals[first + c]);
            taken += known[S - 1][c] * (known[0][c] * reciprocals[first + c]);
        }
        taken
    }

    /// The same for row `c` of its own triangle.
    #[inline(always)]
    fn extend_triangle<const S: usize>(
        self,
        c: usize,
        (work, values): Sides<'_, '_, S>,
        reciprocals: &[f64],
    ) -> f64 {
        let (first, small, mut taken) = (self.first as usize, self.values as usize, 0.0);
        for b in 0..c {
            for s in 0..S {
                let earlier =
                    (0..b).map(|a| values[s][small + triangle(b) + a] * work[s][first + a]);
                work[s][first + b] -= earlier.sum::<f64>();
                values[S - 1 - s][small + triangle(c) + b] =
                    work[s][first + b] * reciprocals[first + b];
            }
            taken += work[0][first + b] * values[0][small + triangle(c) + b];
        }
        (0..c).for_each(|b| (0..S).for_each(|s| work[s][first + b] = 0.0));
        taken
    }

    #[inline(always)]
    fn forward<const W: usize>(self, x: &mut [f64], rows: &[u32], values: &[f64]) {
        let known = self.eliminate::<W>(self.len as usize, x, rows, values);
        x[self.first as usize..][..W].copy_from_slice(&known);
    }

    #[inline(always)]
    fn backward<const W: usize>(
        self,
        x: &mut [f64],
        rows: &[u32],
        values: &[f64],
        reciprocals: &[f64],
    ) {
        let (first, len) = (self.first as usize, self.len as usize);
        let (rows, small, columns) = self.parts::<W>(len, rows, values);
        let (blocks, mut sums) = ((len - self.scattered as usize) / 4, [0.0; W]);
        let scattered = len - 4 * blocks;
        for t in 0..scattered {
            let entry = x[rows[t] as usize];
            (0..W).for_each(|c| sums[c] += entry * columns[c][t]);
        }
        if blocks > 0 {
            let run = x[rows[scattered] as usize..][..4 * blocks].as_chunks::<4>().0;
            for (sum, column) in sums.iter_mut().zip(columns) {
                let mut lanes = [0.0; 4];
                for (x, values) in run.iter().zip(column[scattered..].as_chunks::<4>().0) {
                    lanes = from_fn(|lane| lanes[lane] + x[lane] * values[lane]);
                }
                *sum += (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
            }
        }
        for c in (0..W).rev() {
            let solved = x[first + c] * reciprocals[first + c] - sums[c];
            (0..c).for_each(|b| sums[b] += small[triangle(c) + b] * solved);
            x[first + c] = solved;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::scattered;

    #[test]
    fn panels_of_every_width_solve_without_refinement() {
        // Full blocks on the diagonal, and a border: two scattered rows, and a run.
        let (blocks, n) = ([0, 1, 3, 6, 10, 17], 31);
        let is_stored = |i: usize, j: usize| match blocks.iter().find(|&&end| end > j) {
            Some(&end) => i < end || i == 18 || i >= 20,
            None => true,
        };
        let entry = |sides: usize, i: usize, j: usize| {
            let seed = if sides == 1 { n * i.max(j) + i.min(j) } else { n * i + j };
            if i == j {
                [30.0, -30.0][i % 2]
            } else {
                scattered(seed) * f64::from(is_stored(i.max(j), i.min(j)))
            }
        };
        let compress = |keep: &dyn Fn(usize, usize) -> bool| {
            let (mut starts, mut places) = (vec![0], Vec::new());
            for j in 0..n {
                places.extend(
                    (0..n).filter(|&i| keep(i, j) && entry(1, i, j) != 0.0).map(|i| (i, j)),
                );
                starts.push(places.len());
            }
            (starts, Vec::from_iter(places.iter().map(|place| place.0)), places)
        };
        let (lower, upper) = (compress(&|i, j| i >= j), compress(&|i, j| i <= j));
        for sides in [1, 2] {
            let mut factors = Simplicial::new(&lower.0, &lower.1, sides);
            assert!([1, 2, 4].iter().all(|&w| factors.panels.iter().any(|panel| panel.width == w)));
            let entries = Vec::from_iter(upper.2.iter().map(|&(i, j)| entry(sides, i, j)));
            let mirrored = Vec::from_iter(upper.2.iter().map(|&(i, j)| entry(sides, j, i)));
            for _ in 0..2 {
                assert!(
                    factors
                        .factorize((&upper.0, &upper.1, [&entries, &mirrored]), |_, pivot| pivot)
                );
                let row = |i: usize| (0..n).map(|j| entry(sides, i, j) * j as f64).sum();
                let mut x = Vec::from_iter((0..n).map(row));
                factors.solve(&mut x);
                assert!(x.iter().zip(0..).all(|(x, j)| (x - f64::from(j)).abs() < 1e-12));
            }
        }
    }
}
