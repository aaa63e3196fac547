//! Products with a dense matrix. They are bound by memory, so each reads it once, several rows at
//! a time.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use crate::simd::{dispatch, prefetch, vectorized};
use crate::threads::{self, Shards};

/// Entries of the matrix in a shard.
const SHARD: usize = 1 << 15;
/// From this many entries on, a matrix is taken to lie outside the cache. The fused product is then
/// a fifth faster if it asks for entries early, and inside the cache that much slower.
const UNCACHED: usize = 1 << 21;

/// A dense matrix, stored by rows.
#[derive(Clone, Debug, PartialEq)]
pub struct Dense {
    columns: usize,
    values: Vec<f64>,
}

impl Dense {
    /// Takes the rows one after another. `columns` must be positive.
    pub fn new(columns: usize, values: Vec<f64>) -> Self {
        assert!(columns > 0 && values.len().is_multiple_of(columns));
        Self { columns, values }
    }

    /// The matrix, for products.
    #[inline]
    pub fn view(&self) -> Rows<'_> {
        Rows { columns: self.columns, values: &self.values }
    }

    /// All entries, row after row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The same, to be changed.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// A transposed copy.
    pub fn transposed(&self) -> Self {
        let (rows, columns) = (self.view().count(), self.columns);
        let mut values = vec![0.0; self.values.len()];
        let bands = |first: usize, out: &mut [f64]| {
            // A band of eight columns uses every cache line that it loads.
            for (band, out) in out.chunks_mut(8 * rows).enumerate() {
                let (first, width) = (first + 8 * band, out.len() / rows);
                for (i, row) in self.values.chunks_exact(columns).enumerate() {
                    for (k, &value) in row[first..][..width].iter().enumerate() {
                        out[k * rows + i] = value;
                    }
                }
            }
        };
        let (left, right) = values.split_at_mut(columns / 2 * rows);
        let threaded = threads::worthwhile(self.values.len());
        threads::join(threaded, || bands(0, left), || bands(columns / 2, right));
        Self::new(rows, values)
    }
}

/// Borrowed rows of equal length, one after another.
#[derive(Clone, Copy, Debug)]
pub struct Rows<'a> {
    columns: usize,
    values: &'a [f64],
}

impl<'a> Rows<'a> {
    /// The most rows that [`Rows::dots`] takes.
    pub const FEW: usize = 32;

    /// `columns` must be positive.
    pub fn new(columns: usize, values: &'a [f64]) -> Self {
        assert!(columns > 0 && values.len().is_multiple_of(columns));
        Self { columns, values }
    }

    /// The number of rows.
    #[inline]
    pub fn count(self) -> usize {
        self.values.len() / self.columns
    }

    /// Row `i`.
    #[inline(always)]
    pub fn row(self, i: usize) -> &'a [f64] {
        &self.values[i * self.columns..][..self.columns]
    }

    /// `out = Ax`.
    pub fn mul(self, x: &[f64], out: &mut [f64]) {
        assert!(x.len() == self.columns && out.len() == self.count());
        Shards::new(SHARD / self.columns, self.values.len()).fill(0, out, &|first, ax| {
            dispatch(Pass::<false> { a: self, first, x, ax, y: &[], aty: &mut [] });
        });
    }

    /// `out = Aᵀy`. Rows where `y` is zero are not read.
    pub fn mul_transposed(self, y: &[f64], out: &mut [f64]) {
        assert!(y.len() == self.count() && out.len() == self.columns);
        // Threads take strips of columns, at least a few cache lines wide. No sum is split.
        let strip = (SHARD / y.len().max(1)).max(self.columns.div_ceil(2) + 16).min(4096);
        let strip = if threads::worthwhile(self.values.len()) { strip } else { 4096 };
        Shards::new(strip, self.values.len()).fill(0, out, &|first, out| {
            dispatch(Combine { a: self, first, y, out });
        });
    }

    /// `out = |A||x|` on the rows from `first` on.
    pub(crate) fn mul_magnitudes(self, x: &[f64], first: usize, out: &mut [f64]) {
        assert_eq!(x.len(), self.columns);
        let (blocks, tail) = x.as_chunks::<4>();
        vectorized(
            #[inline(always)]
            move || {
                for (i, out) in (first..).zip(out) {
                    let ((row, rest), mut lanes) = (self.row(i).as_chunks::<4>(), [0.0; 4]);
                    for (a, x) in row.iter().zip(blocks) {
                        lanes = std::array::from_fn(|k| lanes[k] + (a[k] * x[k]).abs());
                    }
                    let sum = (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
                    *out = rest.iter().zip(tail).fold(sum, |sum, (a, x)| sum + (a * x).abs());
                }
            },
        );
    }

    /// Writes the largest magnitude in each row and in each column of RAC, for the diagonals `r` and `c`.
    pub fn largest_scaled(self, [r, c]: [&[f64]; 2], in_rows: &mut [f64], in_columns: &mut [f64]) {
        assert!(c.len() == self.columns && in_columns.len() == self.columns);
        in_columns.fill(0.0);
        let larger = |a: f64, b: f64| if b > a { b } else { a };
        let ((scales, last_scales), (sizes, last_sizes)) =
            (c.as_chunks::<4>(), in_columns.as_chunks_mut::<4>());
        vectorized(
            #[inline(always)]
            move || {
                for (i, (r, in_row)) in r.iter().zip(in_rows).enumerate() {
                    let ((row, rest), mut lanes) = (self.row(i).as_chunks::<4>(), [0.0; 4]);
                    for ((a, c), out) in row.iter().zip(scales).zip(&mut *sizes) {
                        let own: [f64; 4] = std::array::from_fn(|k| (r * a[k] * c[k]).abs());
                        *out = std::array::from_fn(|k| larger(out[k], own[k]));
                        lanes = std::array::from_fn(|k| larger(lanes[k], own[k]));
                    }
                    let mut largest =
                        larger(larger(lanes[0], lanes[2]), larger(lanes[1], lanes[3]));
                    for ((a, c), out) in rest.iter().zip(last_scales).zip(&mut *last_sizes) {
                        let own = (r * a * c).abs();
                        (*out, largest) = (larger(*out, own), larger(largest, own));
                    }
                    *in_row = largest;
                }
            },
        );
    }

    /// `[Au, Av]` in one pass over at most [`Rows::FEW`] long rows.
    pub fn dots(self, u: &[f64], v: &[f64]) -> [[f64; Rows::FEW]; 2] {
        assert!(self.count() <= Self::FEW && u.len() == self.columns && v.len() == self.columns);
        Shards::new(2048, self.values.len()).reduce(
            0..self.columns,
            &|range| dispatch(Dots { a: self, range, u, v }),
            &|a, b| std::array::from_fn(|k| std::array::from_fn(|i| a[k][i] + b[k][i])),
        )
    }

    /// How often [`Rows::mul_both`] halves the rows.
    fn halvings(self) -> usize {
        (self.values.len() / (4 * SHARD)).min(self.count() / 64).clamp(1, 16).ilog2() as usize
    }

    /// The length of the scratch space of [`Rows::mul_both`].
    pub fn scratch_len(self) -> usize {
        ((1 << self.halvings()) - 1) * self.columns
    }

    /// `ax = Ax` and `aty = Aᵀy` in one pass over the matrix.
    pub fn mul_both(
        self,
        (x, ax): (&[f64], &mut [f64]),
        (y, aty): (&[f64], &mut [f64]),
        scratch: &mut [f64],
    ) {
        assert!(x.len() == self.columns && aty.len() == self.columns);
        assert!(y.len() == self.count() && ax.len() == self.count());
        let pass = Pass { a: self, first: 0, x, ax, y, aty };
        pass.halve(&mut scratch[..self.scratch_len()], threads::worthwhile(self.values.len()));
    }
}

/// `Ax` on the rows from `first` on, and if `BOTH` their part of `Aᵀy` too.
struct Pass<'a, const BOTH: bool> {
    a: Rows<'a>,
    first: usize,
    x: &'a [f64],
    ax: &'a mut [f64],
    y: &'a [f64],
    aty: &'a mut [f64],
}

impl Pass<'_, true> {
    /// Gives half of the rows a partial sum of their own, while `scratch` lasts.
    fn halve(self, scratch: &mut [f64], threaded: bool) {
        if scratch.is_empty() {
            self.aty.fill(0.0);
            return dispatch(self);
        }
        let Self { a, first, x, ax, y, aty } = self;
        let (partial, scratch) = scratch.split_at_mut(a.columns);
        let (left, right) = scratch.split_at_mut(scratch.len() / 2);
        let cut = (ax.len() / 2).next_multiple_of(4);
        let (top, bottom) = ax.split_at_mut(cut);
        threads::join(
            threaded,
            || Pass { a, first, x, ax: top, y, aty }.halve(left, threaded),
            || {
                Pass { a, first: first + cut, x, ax: bottom, y, aty: partial }
                    .halve(right, threaded)
            },
        );
        aty.iter_mut().zip(partial).for_each(|(total, part)| *total += *part);
    }
}

impl<const BOTH: bool> Pass<'_, BOTH> {
    #[inline(always)]
    fn rows<S: Simd, const R: usize, const PREFETCH: bool>(&mut self, simd: S, i: usize) {
        let (x, x_tail) = S::as_simd_f64s(self.x);
        let (aty, aty_tail) = S::as_mut_simd_f64s(self.aty);
        let aty = if BOTH { &mut aty[..x.len()] } else { aty };
        let (mut rows, mut tails) = ([x; R], [x_tail; R]);
        let mut dots = [simd.splat_f64s(0.0); R];
        let mut weights = dots;
        for r in 0..R {
            let (row, tail) = S::as_simd_f64s(self.a.row(self.first + i + r));
            (rows[r], tails[r]) = (&row[..x.len()], tail);
            if BOTH {
                weights[r] = simd.splat_f64s(self.y[self.first + i + r]);
            }
        }
        for j in 0..x.len() {
            if PREFETCH {
                for row in rows {
                    prefetch(&row[j]);
                }
            }
            let (x, mut sum) = (x[j], if BOTH { aty[j] } else { x[j] });
            for r in 0..R {
                let entry = rows[r][j];
                dots[r] = simd.mul_add_e_f64s(entry, x, dots[r]);
                sum = simd.mul_add_e_f64s(entry, weights[r], sum);
            }
            if BOTH {
                aty[j] = sum;
            }
        }
        for r in 0..R {
            let mut dot = simd.reduce_sum_f64s(dots[r]);
            for (j, entry) in tails[r].iter().enumerate() {
                dot += entry * x_tail[j];
                if BOTH {
                    aty_tail[j] += entry * self.y[self.first + i + r];
                }
            }
            self.ax[i + r] = dot;
        }
    }
}

impl<const BOTH: bool> WithSimd for Pass<'_, BOTH> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        // Six rows fill the registers, and share each load and store of Aᵀy among more entries.
        let (count, group) = (self.ax.len(), if BOTH { 6 } else { 4 });
        for i in (0..count / group).map(|k| k * group) {
            match (BOTH, self.a.values.len() >= UNCACHED) {
                (true, true) => self.rows::<S, 6, true>(simd, i),
                (true, false) => self.rows::<S, 6, false>(simd, i),
                (false, _) => self.rows::<S, 4, false>(simd, i),
            }
        }
        for i in count - count % group..count {
            self.rows::<S, 1, false>(simd, i);
        }
    }
}

/// `Aᵀy` on the columns from `first` on.
struct Combine<'a> {
    a: Rows<'a>,
    first: usize,
    y: &'a [f64],
    out: &'a mut [f64],
}

impl Combine<'_> {
    #[inline(always)]
    fn add<S: Simd, const R: usize>(&mut self, simd: S, chosen: [usize; R]) {
        let len = self.out.len();
        let (out, out_tail) = S::as_mut_simd_f64s(self.out);
        let mut rows: [&[S::f64s]; R] = [&[]; R];
        let mut weights = [simd.splat_f64s(0.0); R];
        for (r, &i) in chosen.iter().enumerate() {
            let (row, tail) = S::as_simd_f64s(&self.a.row(i)[self.first..][..len]);
            (rows[r], weights[r]) = (&row[..out.len()], simd.splat_f64s(self.y[i]));
            out_tail.iter_mut().zip(tail).for_each(|(out, entry)| *out += entry * self.y[i]);
        }
        for (j, out) in out.iter_mut().enumerate() {
            let mut sum = *out;
            for r in 0..R {
                sum = simd.mul_add_e_f64s(rows[r][j], weights[r], sum);
            }
            *out = sum;
        }
    }
}

impl WithSimd for Combine<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        self.out.fill(0.0);
        let (mut chosen, mut count) = ([0; 4], 0);
        for i in 0..self.y.len() {
            chosen[count] = i;
            count += usize::from(self.y[i] != 0.0);
            if count == 4 {
                self.add(simd, chosen);
                count = 0;
            }
        }
        for &i in &chosen[..count] {
            self.add(simd, [i]);
        }
    }
}

/// The part of `[Au, Av]` from the columns in `range`.
struct Dots<'a> {
    a: Rows<'a>,
    range: Range<usize>,
    u: &'a [f64],
    v: &'a [f64],
}

impl WithSimd for Dots<'_> {
    type Output = [[f64; Rows::FEW]; 2];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let mut out = [[0.0; Rows::FEW]; 2];
        let (u, u_tail) = S::as_simd_f64s(&self.u[self.range.clone()]);
        let (v, v_tail) = S::as_simd_f64s(&self.v[self.range.clone()]);
        let (v, count) = (&v[..u.len()], self.a.count());
        for first in (0..count).step_by(4) {
            // The last group repeats the last row where it runs out.
            let (mut rows, mut tails) = ([u; 4], [u_tail; 4]);
            for r in 0..4 {
                let row = &self.a.row((first + r).min(count - 1))[self.range.clone()];
                let (row, tail) = S::as_simd_f64s(row);
                (rows[r], tails[r]) = (&row[..u.len()], tail);
            }
            let mut sums = [[simd.splat_f64s(0.0); 4]; 2];
            for j in 0..u.len() {
                for r in 0..4 {
                    sums[0][r] = simd.mul_add_e_f64s(rows[r][j], u[j], sums[0][r]);
                    sums[1][r] = simd.mul_add_e_f64s(rows[r][j], v[j], sums[1][r]);
                }
            }
            for r in 0..4.min(count - first) {
                for (k, tail) in [u_tail, v_tail].into_iter().enumerate() {
                    let rest: f64 = tails[r].iter().zip(tail).map(|(a, b)| a * b).sum();
                    out[k][first + r] = simd.reduce_sum_f64s(sums[k][r]) + rest;
                }
            }
        }
        out
    }
}
