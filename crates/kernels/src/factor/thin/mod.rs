//! The first columns of sparse factors, which have only a few entries.
//!
//! Most columns of a program or a network are such, and a general method spends more on finding their entries than on
//! the arithmetic. So the position of each entry that they change is listed once. Columns of one length that do not wait for
//! one another lie side by side, and take one loop whose branches are all foreseen.
//!
//! A column is *thin* if it is short, and only thin columns change it. What their elimination leaves is the *core*.
//!
//! The values are the pivots of the thin columns, their other entries, and the upper triangle of the core. A matrix that is not
//! symmetric has a second *side* in the same layout, with the mirror images.

mod pattern;

pub(super) use self::pattern::Split;

/// The most entries below the pivot of a thin column. Beyond that, listing the positions costs more than it saves.
const LONGEST: usize = 16;

/// Neighbouring columns of one length.
#[derive(Clone, Copy)]
struct Group {
    len: usize,
    count: usize,
}

pub(super) struct Thin {
    pub columns: usize,
    groups: Vec<Group>,
    /// The rows of each column in turn, in rising order.
    rows: Vec<u32>,
    /// For each column, and each pair a ≤ b of its rows, the position of the entry (a, b).
    targets: Vec<u32>,
}

/// The pairs a ≤ b among so many rows.
#[inline(always)]
fn triangle(rows: usize) -> usize {
    rows * (rows + 1) / 2
}

impl Group {
    /// Calls `job` with its length, which for the commonest is a constant, so that the loops over it unroll.
    #[inline(always)]
    fn unrolled(self, mut job: impl FnMut(usize)) {
        match self.len {
            1 => job(1),
            2 => job(2),
            3 => job(3),
            4 => job(4),
            5 => job(5),
            6 => job(6),
            len => job(len),
        }
    }
}

impl Thin {
    /// The number of its values on one side.
    pub fn values(&self) -> usize {
        self.columns + self.rows.len()
    }

    /// The floating-point operations of the elimination, if the matrix is symmetric.
    pub fn flops(&self) -> f64 {
        self.groups.iter().map(|group| (group.count * (group.len + 1).pow(2)) as f64).sum()
    }

    /// Turns its values into 1/D and the entries of U and L, and subtracts their products from the later values.
    /// `mend(k, pivot)` gives the pivot to use.
    pub fn eliminate<const SIDES: usize>(
        &self,
        mut sides: [&mut [f64]; SIDES],
        mend: impl Fn(usize, f64) -> f64,
    ) {
        let (mut column, mut first, mut targets) = (0, self.columns, &self.targets[..]);
        let [mut entries, mut scaled] = [[[0.0; LONGEST]; SIDES]; 2];
        for group in &self.groups {
            group.unrolled(
                #[inline(always)]
                |len| {
                    for _ in 0..group.count {
                        let reciprocal = mend(column, sides[0][column]).recip();
                        sides[0][column] = reciprocal;
                        for s in 0..SIDES {
                            for (a, value) in sides[s][first..][..len].iter_mut().enumerate() {
                                (entries[s][a], scaled[s][a]) = (*value, *value * reciprocal);
                                *value = scaled[s][a];
                            }
                        }
                        #[allow(clippy::needless_range_loop, reason = "b picks from each side")]
                        for b in 0..len {
                            let own;
                            (own, targets) = targets.split_at(b + 1);
                            for s in 0..SIDES {
                                for (&target, factor) in own.iter().zip(&scaled[SIDES - 1 - s]) {
                                    sides[s][target as usize] -= factor * entries[s][b];
                                }
                            }
                        }
                        (column, first) = (column + 1, first + len);
                    }
                },
            );
        }
    }

    /// Solves with its columns of L, which are among the `values`.
    pub fn forward(&self, values: &[f64], x: &mut [f64]) {
        let (mut column, mut rows, mut entries) = (0, &self.rows[..], &values[self.columns..]);
        for group in &self.groups {
            group.unrolled(
                #[inline(always)]
                |len| {
                    for _ in 0..group.count {
                        let (known, own_rows, own);
                        ((own_rows, rows), (own, entries)) =
                            (rows.split_at(len), entries.split_at(len));
                        (known, column) = (x[column], column + 1);
                        own_rows
                            .iter()
                            .zip(own)
                            .for_each(|(&i, entry)| x[i as usize] -= entry * known);
                    }
                },
            );
        }
    }

    /// Solves with its rows of DU, once the rest of `x` is known.
    pub fn backward(&self, values: &[f64], x: &mut [f64]) {
        let (reciprocals, entries) = values[..self.values()].split_at(self.columns);
        let (mut column, mut first) = (self.columns, self.rows.len());
        for group in self.groups.iter().rev() {
            group.unrolled(
                #[inline(always)]
                |len| {
                    for _ in 0..group.count {
                        (column, first) = (column - 1, first - len);
                        let terms = self.rows[first..][..len].iter().zip(&entries[first..][..len]);
                        // The first row is the latest to be known.
                        x[column] = terms
                            .rfold(x[column] * reciprocals[column], |sum, (&i, entry)| {
                                sum - entry * x[i as usize]
                            });
                    }
                },
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::factor::SparseLdl;
    use crate::vector::{self, scattered};

    /// From no core at all to one in large blocks. Some places repeat, and some lack their mirror images.
    #[test]
    fn the_factors_of_any_pattern_solve_without_refinement_and_count_its_signs() {
        for (n, links) in [(1, 0), (50, 30), (60, 150), (300, 900), (300, 6000)] {
            let pick = |seed: usize| ((0.5 + 0.5 * scattered(seed)) * n as f64) as u32;
            let others = (0..links).map(|k| [pick(2 * k), pick(2 * k + 1)]).filter(|[i, j]| i != j);
            let places = Vec::from_iter((0..n as u32).map(|i| [i, i]).chain(others));
            let (mut factors, positions) = SparseLdl::analyze(n, &places).unwrap();
            let planted = Vec::from_iter((0..n).map(scattered));
            for sides in [1, 2] {
                let (mut values, mut x) = (vec![0.0; sides * factors.places()], vec![0.0; n]);
                for (k, (&[i, j], &position)) in places.iter().zip(&positions).enumerate() {
                    let (i, j) = (i as usize, j as usize);
                    let entry = if i == j { [-40.0, 40.0, 40.0][i % 3] } else { scattered(7 * k) };
                    values[position as usize % (sides * factors.places())] += entry;
                    x[i] += entry * planted[j];
                    x[j] += if sides == 1 && i != j { entry * planted[i] } else { 0.0 };
                }
                assert!(factors.factorize(&values, 0.0, 0.0));
                factors.solve(&mut x);
                assert!(vector::distance(&x, &planted) < 1e-12, "{n}, {links}, {sides}");
                assert_eq!(factors.negative_pivots(), n.div_ceil(3));
            }
        }
    }
}
