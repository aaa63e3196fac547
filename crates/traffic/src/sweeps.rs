//! The shifts that balance the pairs if the costs are linear: a quadratic program on a box.

use varineq_kernels::{deadline, vector};

use crate::pool::{Pair, Pool};

/// A pair that is free to move.
struct Variable {
    index: usize,
    /// What a unit of shift saves at the start, and how fast that falls.
    saving: f64,
    curvature: f64,
    /// Its shift after the last sweep, and after the one before.
    shifts: [f64; 2],
}

/// Projected Gauss–Seidel sweeps with Nesterov's momentum. Plain sweeps zigzag where pairs cancel on a
/// steep arc and differ on flat ones, and where two classes want to trade places.
pub(crate) struct Sweeps<'a> {
    pool: &'a Pool,
    slopes: &'a [f64],
    variables: Vec<Variable>,
    /// The rise of each arc's cost after the last sweep, and after the one before.
    rises: [Vec<f64>; 2],
}

impl<'a> Sweeps<'a> {
    /// For the pairs that are not held at a bound by their `savings` at these `shifts`.
    pub fn new(pool: &'a Pool, slopes: &'a [f64], shifts: &[f64], savings: &[f64]) -> Self {
        let variable = |(index, pair): (usize, &Pair)| {
            let (shift, saving) = (shifts[index], savings[index]);
            let is_free = shift != pair.bound(saving);
            is_free.then(|| Variable {
                index,
                saving,
                curvature: pool.sum(pair, slopes),
                shifts: [shift; 2],
            })
        };
        let variables = pool.pairs.iter().enumerate().filter_map(variable).collect();
        Self { pool, slopes, variables, rises: [(); 2].map(|()| vec![0.0; slopes.len()]) }
    }

    /// Writes the `shifts` after at most `count` sweeps, or once the gap is about `target`. Returns the work.
    pub fn run(mut self, count: usize, target: f64, shifts: &mut [f64]) -> usize {
        let (mut work, mut age) = (0, 0.0_f64);
        for _ in (0..count).take_while(|_| !deadline::passed()) {
            self.extrapolate((age - 1.0).max(0.0) / (age + 2.0));
            let (gap, is_turning, visited) = self.sweep();
            // The momentum is dropped once a sweep goes against it (O'Donoghue and Candès).
            age = if is_turning { 0.0 } else { age + 1.0 };
            work += visited + self.slopes.len() / 4;
            if gap <= target {
                break;
            }
        }
        self.variables.iter().for_each(|variable| shifts[variable.index] = variable.shifts[0]);
        work
    }

    /// Goes on from the last sweep by this share of its step. The next one returns to the box.
    fn extrapolate(&mut self, momentum: f64) {
        let [last, before] = &mut self.rises;
        vector::update(before, [&*last], move |before, [last]| last + momentum * (last - before));
        std::mem::swap(last, before);
        for Variable { shifts: [last, before], .. } in &mut self.variables {
            (*last, *before) = (*last + momentum * (*last - *before), *last);
        }
    }

    /// Returns the gap as the pairs met it, whether they went against their momentum, and the arcs visited.
    fn sweep(&mut self) -> (f64, bool, usize) {
        let (rises, mut gap, mut agreement, mut visited) = (&mut self.rises[0][..], 0.0, 0.0, 0);
        for Variable { index, saving, curvature, shifts: [shift, before] } in &mut self.variables {
            let pair = &self.pool.pairs[*index];
            let saving = *saving + self.pool.difference(pair, rises);
            let bound = pair.bound(saving);
            let new = if *curvature > 0.0 {
                vector::clip(*shift + saving / *curvature, -pair.claim[0], pair.claim[1])
            } else {
                bound
            };
            let step = new - *shift;
            gap += (saving * (bound - *shift)).max(0.0);
            agreement += *curvature * step * (new - *before);
            visited += pair.cuts[2] - pair.cuts[0];
            if step != 0.0 {
                let [from, to] = self.pool.segments(pair);
                from.iter()
                    .for_each(|&arc| rises[arc as usize] -= step * self.slopes[arc as usize]);
                to.iter().for_each(|&arc| rises[arc as usize] += step * self.slopes[arc as usize]);
                *shift = new;
            }
        }
        (gap, agreement < 0.0, visited)
    }
}
