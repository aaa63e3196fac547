//! What a run suggests about its latest point. That only proposes where to probe.

use varineq_kernels::vector;

/// A first-order step costs at least as much as this many entries of a Jacobian, for each variable.
const ENTRIES_PER_STEP: usize = 10;

#[derive(Clone, Debug, Default)]
pub(super) struct Trajectory {
    /// Where the run began.
    pub start: Option<Vec<f64>>,
    /// Newton's correction from the latest point, if the method has the factors for it.
    pub correction: Option<Vec<f64>>,
    /// The entries that grew fastest, in the latest step in which any still grew.
    pub growing: Vec<usize>,
    /// The points that the run has shown, with its start.
    pub points: usize,
    previous: Vec<f64>,
}

impl Trajectory {
    /// Whether a Jacobian with so many `entries_per_row` is in proportion. It is unless first-order steps
    /// have led here, and all of them together have cost less.
    pub fn affords_jacobian(&self, entries_per_row: usize) -> bool {
        self.points <= 1
            || self.correction.is_some()
            || entries_per_row <= ENTRIES_PER_STEP * self.points
    }

    /// Notes a step to `x`. An entry has grown if 1 − before/x is above `least`, and is among the fastest
    /// if that is at least a quarter of the largest.
    pub fn note_step(&mut self, x: &[f64], least: f64) {
        let growth = |[x, before]: [f64; 2]| if x * before > 0.0 { 1.0 - before / x } else { 0.0 };
        if !self.previous.is_empty() {
            let fastest = vector::max([x, &self.previous], growth);
            if fastest > least {
                let is_fast = |&j: &usize| 4.0 * growth([x[j], self.previous[j]]) >= fastest;
                self.growing.clear();
                self.growing.extend((0..x.len()).filter(is_fast));
            }
        }
        x.clone_into(&mut self.previous);
    }
}
