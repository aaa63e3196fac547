//! LU factors in 3 × 3 blocks.

use super::ordering::minimum_degree;
use crate::simd::vectorized;
use crate::{Block, BlockMatrix, deadline, memory};

const NONE: u32 = u32::MAX;
/// The rows between two looks at the deadline.
const LOOK: usize = 64;

/// The factors of C + AW, where W is a [`BlockMatrix`] and A and C are block-diagonal.
///
/// They are found row by row, as in Davis's up-looking method, in an order that is chosen once. Pivots are taken only inside
/// a diagonal block. A row whose A is 0 is *idle*: it is solved on its own, and left out of the factors.
#[derive(Debug)]
pub struct BlockLu {
    order: Vec<u32>,
    /// For each row in that order, the blocks of W in its row or its column that join it to an earlier one.
    links: Vec<Link>,
    link_starts: Vec<usize>,
    /// The rows that are not idle, and the position of each row among those.
    active: Vec<u32>,
    positions: Vec<u32>,
    /// Their elimination tree.
    parents: Vec<u32>,
    /// Column k of −L and row k of U have their entries at `starts[k]..starts[k + 1]`.
    starts: Vec<usize>,
    indices: Vec<u32>,
    entries: Vec<[Block; 2]>,
    /// The inverses of the pivots.
    pivots: Vec<Block>,
    /// The row and the column that are being eliminated. They are 0 in between.
    work: Vec<[Block; 2]>,
    packed: Vec<[f64; 4]>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Link {
    earlier: u32,
    block: u32,
    /// Whether the block lies in the earlier row.
    is_above: bool,
}

impl BlockLu {
    /// Orders the pattern of `matrix`. `None` if memory runs out.
    pub fn analyze(matrix: &BlockMatrix) -> Option<Self> {
        let n = matrix.count();
        memory::check(100.0 * matrix.stored() as f64 + 400.0 * n as f64).ok()?;
        let places = Vec::from_iter(
            (0..n).flat_map(|k| matrix.row(k).map(move |e| [k as u32, matrix.columns[e]])),
        );
        let (order, ranks) = minimum_degree(n, &places)?;
        let off_diagonal = || (0..).zip(&places).filter(|(_, [i, j])| i != j);
        let later = |[i, j]: [u32; 2]| ranks[i as usize].max(ranks[j as usize]);
        let mut link_starts = vec![0; n + 1];
        off_diagonal().for_each(|(_, &place)| link_starts[later(place) + 1] += 1);
        (0..n).for_each(|k| link_starts[k + 1] += link_starts[k]);
        let (mut links, mut next) = (vec![Link::default(); link_starts[n]], link_starts.clone());
        for (block, &[i, j]) in off_diagonal() {
            let (is_above, slot) =
                (ranks[i as usize] < ranks[j as usize], &mut next[later([i, j])]);
            links[*slot] = Link { earlier: if is_above { i } else { j }, block, is_above };
            *slot += 1;
        }
        let (active, parents, starts, indices, entries, pivots, work, packed) = Default::default();
        let order = order.into_iter().map(|k| k as u32).collect();
        Some(Self {
            order,
            links,
            link_starts,
            active,
            positions: vec![NONE; n],
            parents,
            starts,
            indices,
            entries,
            pivots,
            work,
            packed,
        })
    }

    /// The products of blocks that a factorisation takes if no row is idle.
    pub fn products(&mut self) -> f64 {
        self.plan(|_| true);
        self.starts
            .windows(2)
            .map(|ends| (ends[1] - ends[0]) as f64)
            .map(|len| len * (len + 3.0))
            .sum()
    }

    /// The links of the row with this `rank` in the order.
    fn links_of(&self, rank: u32) -> std::ops::Range<usize> {
        self.link_starts[rank as usize]..self.link_starts[rank as usize + 1]
    }

    /// Finds the tree of the rows that are active, and the room for their factors.
    fn plan(&mut self, is_active: impl Fn(usize) -> bool) {
        self.active.clear();
        for (rank, &row) in (0..).zip(&self.order) {
            self.positions[row as usize] =
                if is_active(row as usize) { self.active.len() as u32 } else { NONE };
            self.active.extend(is_active(row as usize).then_some(rank));
        }
        let m = self.active.len();
        let mut marks = vec![NONE; m];
        (self.parents, self.starts) = (vec![NONE; m], vec![0; m + 1]);
        for k in 0..m as u32 {
            marks[k as usize] = k;
            for link in self.links_of(self.active[k as usize]) {
                let mut i = self.positions[self.links[link].earlier as usize] as usize;
                while i != NONE as usize && marks[i] != k {
                    (marks[i], self.parents[i]) = (k, self.parents[i].min(k));
                    self.starts[i + 1] += 1;
                    i = self.parents[i] as usize;
                }
            }
        }
        (0..m).for_each(|k| self.starts[k + 1] += self.starts[k]);
    }

    /// Factorises, for the A and the C of each row. Returns `false` if memory or time ran out. A singular matrix gives
    /// solutions that are not finite.
    pub fn factorize(&mut self, matrix: &BlockMatrix, rows: &[[Block; 2]]) -> bool {
        self.plan(|k| rows[k][0] != Block::default());
        let (m, stored) = (self.active.len(), self.starts[self.active.len()]);
        if let Some(more) = stored.checked_sub(self.entries.len()) {
            if memory::reserve(&mut self.entries, more).is_err() {
                return false;
            }
            self.entries.resize(stored, Default::default());
            self.indices.resize(stored, 0);
        }
        self.pivots.resize(m, Block::default());
        self.work.resize(m, Default::default());
        vectorized(
            #[inline(always)]
            move || self.eliminate(matrix, rows),
        )
    }

    #[inline(always)]
    fn eliminate(&mut self, matrix: &BlockMatrix, rows: &[[Block; 2]]) -> bool {
        let m = self.active.len();
        let (mut marks, mut ends, mut stack) = (vec![NONE; m], self.starts.clone(), vec![0; m]);
        for k in 0..m {
            if k % LOOK == LOOK - 1 && deadline::passed() {
                return false;
            }
            let (row, mut top) = (self.order[self.active[k] as usize] as usize, m);
            let [a, c] = &rows[row];
            let mut pivot = c.plus_product(a, matrix.diagonal(row));
            // Scatters the row and the column, and stacks the earlier rows that they reach, children first.
            marks[k] = k as u32;
            for link in self.links_of(self.active[k]) {
                let Link { earlier, block, is_above } = self.links[link];
                let (mut i, mut len) = (self.positions[earlier as usize] as usize, 0);
                if i == NONE as usize {
                    continue;
                }
                let left = if is_above { &rows[earlier as usize][0] } else { a };
                self.work[i][usize::from(is_above)] =
                    Block::default().plus_product(left, &matrix.blocks[block as usize]);
                while marks[i] != k as u32 {
                    (marks[i], stack[len], len) = (k as u32, i, len + 1);
                    i = self.parents[i] as usize;
                }
                for depth in (0..len).rev() {
                    top -= 1;
                    stack[top] = stack[depth];
                }
            }
            for &i in &stack[top..] {
                let [in_row, upper] = std::mem::take(&mut self.work[i]);
                let lower = Block::default().plus_product(&in_row, &self.pivots[i]).scaled(-1.0);
                let earlier = self.starts[i]..ends[i];
                for (&j, [below, right]) in
                    self.indices[earlier.clone()].iter().zip(&self.entries[earlier])
                {
                    let [in_row, in_column] = &mut self.work[j as usize];
                    (*in_row, *in_column) =
                        (in_row.plus_product(&lower, right), in_column.plus_product(below, &upper));
                }
                pivot = pivot.plus_product(&lower, &upper);
                (self.indices[ends[i]], self.entries[ends[i]]) = (k as u32, [lower, upper]);
                ends[i] += 1;
            }
            self.pivots[k] = pivot.inverse();
        }
        true
    }

    /// Solves in place, after a factorisation of the same `matrix` and `rows` that succeeded.
    pub fn solve(&mut self, matrix: &BlockMatrix, rows: &[[Block; 2]], x: &mut [[f64; 3]]) {
        let Self { order, active, positions, starts, indices, entries, pivots, packed, .. } = self;
        let is_idle = |k: usize| positions[k] == NONE;
        (0..x.len()).filter(|&k| is_idle(k)).for_each(|k| x[k] = rows[k][1].inverse().times(x[k]));
        packed.clear();
        vectorized(
            #[inline(always)]
            move || {
                for &rank in active.iter() {
                    let (row, mut known) = (order[rank as usize] as usize, [0.0; 4]);
                    for e in matrix.row(row).filter(|&e| is_idle(matrix.columns[e] as usize)) {
                        known = matrix.blocks[e].add_times(known, &x[matrix.columns[e] as usize]);
                    }
                    packed.push(rows[row][0].add_times(
                        [x[row][0], x[row][1], x[row][2], 0.0],
                        &known.map(|entry| -entry),
                    ));
                }
                for k in 0..active.len() {
                    let own = packed[k];
                    for e in starts[k]..starts[k + 1] {
                        packed[indices[e] as usize] =
                            entries[e][0].add_times(packed[indices[e] as usize], &own);
                    }
                }
                for k in (0..active.len()).rev() {
                    let mut later = [0.0; 4];
                    for e in starts[k]..starts[k + 1] {
                        later = entries[e][1].add_times(later, &packed[indices[e] as usize]);
                    }
                    let own = pivots[k].times(std::array::from_fn(|i| packed[k][i] - later[i]));
                    (packed[k], x[order[active[k] as usize] as usize]) =
                        ([own[0], own[1], own[2], 0.0], own);
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::scattered;

    #[test]
    fn a_planted_solution_is_found_with_idle_rows_and_a_lopsided_pattern() {
        let n = 40;
        let row = |i: usize| {
            [i, (7 * i + 1) % (3 * n), (i * i) % (3 * n)]
                .into_iter()
                .map(move |j| (j, scattered(i + 200 * j)))
        };
        let matrix = BlockMatrix::new(n, 0, row).unwrap();
        let mut factors = BlockLu::analyze(&matrix).unwrap();
        for idle in [2, 5, 1, n] {
            let random = |k: usize| {
                Block::from_fn(|i, j| {
                    scattered(9 * k + 3 * i + j) + 8.0 * f64::from(k >= n && i == j)
                })
            };
            let rows = Vec::from_iter(
                (0..n).map(|k| [random(k).scaled(f64::from(k % idle > 0)), random(n + k)]),
            );
            let planted = Vec::from_iter((0..n).map(|k| [k as f64, 1.0, -2.0]));
            let mut x = planted.clone();
            matrix.mul(&planted, &mut x);
            for k in 0..n {
                let [coupled, own] = [rows[k][0].times(x[k]), rows[k][1].times(planted[k])];
                x[k] = std::array::from_fn(|i| coupled[i] + own[i]);
            }
            assert!(factors.factorize(&matrix, &rows));
            factors.solve(&matrix, &rows, &mut x);
            assert!(crate::vector::distance(x.as_flattened(), planted.as_flattened()) < 1e-10);
        }
    }
}
