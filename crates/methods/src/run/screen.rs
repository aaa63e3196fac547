//! Which points are worth a confirmation, going by the measure's cheap estimate.

/// After a confirmation has failed, the estimate must fall by a factor in this range.
const FALL: (f64, f64) = (1e-3, 0.95);
/// An estimate below this cannot be told from 0.
const LEAST_ESTIMATE: f64 = 1e-15;

/// An estimate that is within the tolerance but cannot fall, as that of a noisy F, is admitted again after
/// so many points. Each wait is a quarter longer than the last.
const FIRST_WAIT: u64 = 16;

#[derive(Clone, Copy, Debug)]
pub(super) struct Screen {
    tolerance: f64,
    /// An estimate below this earns a confirmation.
    threshold: f64,
    /// The points within the tolerance since the last confirmation, and how many earn another.
    waited: u64,
    wait: u64,
    thorough: bool,
    /// False once estimates have been far too low, all the way down to rounding. Every point is then
    /// confirmed.
    pub trusted: bool,
}

impl Screen {
    /// A `thorough` screen admits every estimate within the tolerance.
    pub fn new(tolerance: f64, thorough: bool) -> Self {
        Self {
            tolerance,
            threshold: tolerance.next_up(),
            waited: 0,
            wait: FIRST_WAIT,
            thorough,
            trusted: true,
        }
    }

    pub fn admits(&mut self, estimate: f64) -> bool {
        self.waited += u64::from(estimate <= self.tolerance);
        !self.trusted || estimate < self.threshold || self.waited >= self.wait
    }

    /// Notes the `measure` of a point with this `estimate`. The estimate has to fall by as much
    /// as the measure has to, before the next try.
    pub fn learn(&mut self, estimate: f64, measure: f64) {
        if std::mem::take(&mut self.waited) >= self.wait {
            self.wait += self.wait / 4;
        }
        if self.thorough {
            return;
        }
        let shortfall = self.tolerance / measure;
        self.threshold = estimate * if shortfall > FALL.0 { shortfall.min(FALL.1) } else { FALL.0 };
        let is_far_too_low = FALL.0 * measure > estimate.max(LEAST_ESTIMATE);
        self.trusted &= !(self.threshold < LEAST_ESTIMATE && is_far_too_low);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_estimate_must_fall_by_as_much_as_the_measure() {
        let mut screen = Screen::new(1e-8, false);
        assert!(screen.admits(1e-8) && !screen.admits(2e-8));
        screen.learn(1e-8, 1e-6);
        assert!(screen.admits(0.9e-10) && !screen.admits(1.1e-10));
        assert!((0..FIRST_WAIT).any(|_| screen.admits(1e-9)));
        screen.learn(0.0, 1.0);
        assert!(screen.admits(1.0));
    }
}
