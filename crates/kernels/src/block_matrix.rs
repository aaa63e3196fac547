//! A sparse square matrix of 3 × 3 blocks.

use std::ops::Range;

use crate::Block;
use crate::memory::{self, Shortage};
use crate::simd::vectorized;

/// Stored by rows of blocks. The first block of each row is its diagonal one.
#[derive(Clone, Debug)]
pub struct BlockMatrix {
    starts: Vec<usize>,
    pub(crate) columns: Vec<u32>,
    pub(crate) blocks: Vec<Block>,
}

impl BlockMatrix {
    /// With `count` rows of blocks, from the `(column, value)` entries in each row of numbers. Repeats add up.
    pub fn new<R: Iterator<Item = (usize, f64)>>(
        count: usize,
        entries: usize,
        row: impl Fn(usize) -> R,
    ) -> Result<Self, Shortage> {
        let mut own = Self { starts: vec![0], columns: Vec::new(), blocks: Vec::new() };
        memory::reserve(&mut own.blocks, count + entries / 8)?;
        // The latest block of each column.
        let mut latest = vec![0; count];
        for k in 0..count {
            let first = own.blocks.len();
            own.begin_block(k, &mut latest)?;
            for i in 0..3 {
                for (j, value) in row(3 * k + i).filter(|entry| entry.1 != 0.0) {
                    if latest[j / 3] <= first {
                        own.begin_block(j / 3, &mut latest)?;
                    }
                    own.blocks[latest[j / 3] - 1][(i, j % 3)] += value;
                }
            }
            own.starts.push(own.blocks.len());
        }
        Ok(own)
    }

    /// Positions in `latest` count from 1.
    #[inline]
    fn begin_block(&mut self, column: usize, latest: &mut [usize]) -> Result<(), Shortage> {
        memory::reserve(&mut self.blocks, 1)?;
        self.blocks.push(Block::default());
        self.columns.push(column as u32);
        latest[column] = self.blocks.len();
        Ok(())
    }

    /// The rows of blocks.
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The blocks that are stored.
    pub fn stored(&self) -> usize {
        self.blocks.len()
    }

    /// Diagonal block `k`.
    #[inline(always)]
    pub fn diagonal(&self, k: usize) -> &Block {
        &self.blocks[self.starts[k]]
    }

    #[inline(always)]
    pub(crate) fn row(&self, k: usize) -> Range<usize> {
        self.starts[k]..self.starts[k + 1]
    }

    /// Multiplies each block by the `factors` of its row and of its column.
    pub fn scale(&mut self, factors: &[f64]) {
        for (k, own) in factors.iter().enumerate() {
            for e in self.row(k) {
                self.blocks[e] = self.blocks[e].scaled(own * factors[self.columns[e] as usize]);
            }
        }
    }

    #[inline(always)]
    fn row_times(&self, k: usize, x: &[[f64; 3]]) -> [f64; 3] {
        let mut sum = [0.0; 4];
        for (block, &j) in self.blocks[self.row(k)].iter().zip(&self.columns[self.row(k)]) {
            sum = block.add_times(sum, &x[j as usize]);
        }
        [sum[0], sum[1], sum[2]]
    }

    /// `out = Ax`.
    pub fn mul(&self, x: &[[f64; 3]], out: &mut [[f64; 3]]) {
        vectorized(
            #[inline(always)]
            move || {
                for (k, out) in out.iter_mut().enumerate() {
                    *out = self.row_times(k, x);
                }
            },
        );
    }

    /// Row `k` of |A||x|.
    pub fn row_magnitudes(&self, k: usize, x: &[[f64; 3]]) -> [f64; 3] {
        self.row(k).fold([0.0; 3], |sum, e| {
            let own = Block::from_fn(|i, j| self.blocks[e][(i, j)].abs())
                .times(x[self.columns[e] as usize].map(f64::abs));
            std::array::from_fn(|i| sum[i] + own[i])
        })
    }

    /// A Gauss–Seidel sweep: sets xₖ = `next(k, (Ax)ₖ, xₖ)` for each k in turn. Mark `next` as `#[inline(always)]`.
    #[inline(always)]
    pub fn sweep(&self, x: &mut [[f64; 3]], next: impl Fn(usize, [f64; 3], [f64; 3]) -> [f64; 3]) {
        vectorized(
            #[inline(always)]
            move || {
                for k in 0..x.len() {
                    x[k] = next(k, self.row_times(k, x), x[k]);
                }
            },
        );
    }
}
