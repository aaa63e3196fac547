//! The nearest plan to z, by dynamic programming.
//!
//! Let a move a have the probability t. The least ½‖x − z‖² over a and all that follows it has the slope
//!
//! ```text
//! gₐ(t) = t − zₐ + Σ λ_J(t),
//! ```
//!
//! where the sum is over the sets J that a leads to. λ_J(t) is the one slope at which the moves b of J add up to t, so it is
//! the inverse of Σ_b g_b⁻¹. All these functions are piecewise linear. They are built from the leaves up, and the
//! probabilities are then read off from the root down.

use std::cell::RefCell;
use std::ops::Range;

use super::Treeplex;

/// A rising function: `first` up to its first knot, and from there on piecewise linear.
#[derive(Clone, Default)]
struct Line {
    first: f64,
    knots: Range<usize>,
}

/// A position, and the change of the slope there.
type Knot = [f64; 2];

const NONE: usize = usize::MAX;

#[derive(Default)]
struct Room {
    knots: Vec<Knot>,
    /// The knots of the sum that is being gathered.
    sum: Vec<Knot>,
    /// For each move, g⁻¹ and the first set that it leads to. For each set, λ and the next set with the same parent.
    moves: Vec<(Line, usize)>,
    sets: Vec<(Line, usize)>,
}

thread_local!(static ROOM: RefCell<Room> = RefCell::default());

impl Room {
    fn at(&self, line: &Line, position: f64) -> f64 {
        let passed = self.knots[line.knots.clone()].iter().take_while(|knot| knot[0] < position);
        passed.fold(line.first, |value, [from, change]| value + change * (position - from))
    }

    /// The inverse of the gathered sum, which begins at this `value`. It is exact up to the position `end[0]` or the value `end[1]`.
    fn invert(&mut self, mut value: f64, end: [f64; 2]) -> Line {
        self.sum.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        let (start, first) = (self.knots.len(), self.sum[0][0]);
        let (mut position, mut slope, mut inverse) = (first, 0.0, 0.0);
        for same in self.sum.chunk_by(|a, b| a[0] == b[0]) {
            (value, position) = (value + slope * (same[0][0] - position), same[0][0]);
            if position > end[0] || value > end[1] {
                break;
            }
            slope += same.iter().map(|knot| knot[1]).sum::<f64>();
            self.knots.push([value, slope.recip() - inverse]);
            inverse = slope.recip();
        }
        self.sum.clear();
        Line { first, knots: start..self.knots.len() }
    }

    fn gather(&mut self, line: Line) -> f64 {
        self.sum.extend_from_slice(&self.knots[line.knots]);
        line.first
    }
}

pub(super) fn project(plans: &Treeplex, z: &mut [f64]) {
    ROOM.with_borrow_mut(|room| {
        room.knots.clear();
        for (lines, len) in [(&mut room.moves, z.len()), (&mut room.sets, plans.sets.len())] {
            lines.clear();
            lines.resize(len, (Line::default(), NONE));
        }
        for (k, (parent, moves)) in plans.information_sets().enumerate().rev() {
            for a in moves.clone() {
                let (mut at_zero, mut set) = (-z[a], room.moves[a].1);
                room.sum.push([0.0, 1.0]);
                while set != NONE {
                    (at_zero, set) =
                        (at_zero + room.gather(room.sets[set].0.clone()), room.sets[set].1);
                }
                room.moves[a].0 = room.invert(at_zero, [1.0, f64::INFINITY]);
            }
            moves.for_each(|a| _ = room.gather(room.moves[a].0.clone()));
            room.sets[k] = (
                room.invert(0.0, [f64::INFINITY, 1.0]),
                std::mem::replace(&mut room.moves[parent].1, k),
            );
        }
        z[0] = 1.0;
        for (k, (parent, moves)) in plans.information_sets().enumerate() {
            // If z is huge, adding the parent's weight may not change the slope. The next number up then leaves the best move some weight.
            let (reach, lowest) = (z[parent], room.sets[k].0.first);
            let slope = room.at(&room.sets[k].0, reach).max(lowest.next_up());
            moves.clone().for_each(|a| z[a] = room.at(&room.moves[a].0, slope).max(0.0));
            // The moves are made to add up exactly.
            let (total, count) = (z[moves.clone()].iter().sum::<f64>(), moves.len() as f64);
            z[moves].iter_mut().for_each(|own| {
                *own = reach * if total > 0.0 { *own / total } else { count.recip() }
            });
        }
    });
}
