//! What the run's way to a point suggests. It only proposes where to probe.

use varineq_kernels::vector;

#[derive(Clone, Debug, Default)]
pub(super) struct Way {
    /// Where the run began, if there is one.
    pub start: Option<Vec<f64>>,
    /// The entries that grew fastest, in the latest step in which any still grew.
    pub growing: Vec<usize>,
    /// The latest step, if it was Newton's.
    pub newton_step: Option<Vec<f64>>,
    is_newton: bool,
    previous: Vec<f64>,
}

impl Way {
    pub fn expect_newton_steps(&mut self, expected: bool) {
        (self.is_newton, self.newton_step) = (expected, None);
        self.previous.clear();
    }

    /// Notes a step to `x`, whose natural residual is `estimate`. Below `small`, a residual is near its end
    /// and a relative growth is none. Only those steps of a first-order method are worth the copy.
    pub fn note_step(&mut self, x: &[f64], estimate: f64, small: f64) {
        if !self.is_newton && estimate > small || self.previous == x {
            return;
        }
        if !self.previous.is_empty() {
            let growth =
                |[x, before]: [f64; 2]| if x * before > 0.0 { 1.0 - before / x } else { 0.0 };
            let fastest = vector::max([x, &self.previous], growth);
            if fastest > small && estimate <= small {
                let is_fast = |&j: &usize| 4.0 * growth([x[j], self.previous[j]]) > fastest;
                self.growing.clear();
                self.growing.extend((0..x.len()).filter(is_fast));
            }
            let step =
                || Vec::from_iter(x.iter().zip(&self.previous).map(|(x, before)| x - before));
            self.newton_step = self.is_newton.then(step);
        }
        x.clone_into(&mut self.previous);
    }
}
