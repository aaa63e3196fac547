//! The one rule for "no progress": the measure has set no record for long, and is not on its way down.
//!
//! Records alone would not do. The residual of a monotone problem may dip by luck, and then take long to fall
//! steadily to the same level.

/// A measure has advanced when it falls below this share of its value at the last advance.
const FALL: f64 = 0.99;
/// A rest may last this many times the steps before it, since slow methods rest for long.
const REST: u64 = 3;
/// The measure is on its way down if its geometric mean over half a rest is below this share of the one before.
const TREND: f64 = 0.8;

/// Watches a measure that should fall. Steps are counted from 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stall {
    /// The shortest rest that counts.
    patience: u64,
    /// The step of the last advance, and the measure there.
    advance: (u64, f64),
    /// The present half of a rest: its first step, the sum of the measure's logarithms, and their number.
    half: (u64, f64, f64),
    /// The mean logarithm in the half before, and whether it had fallen.
    level: f64,
    is_falling: bool,
}

impl Stall {
    pub fn new(patience: u64) -> Self {
        Self {
            patience,
            advance: (0, f64::INFINITY),
            half: (0, 0.0, 0.0),
            level: f64::NAN,
            is_falling: false,
        }
    }

    pub fn note(&mut self, step: u64, measure: f64) {
        if measure < FALL * self.advance.1 {
            return self.reset(step, measure);
        }
        let (first, sum, count) = self.half;
        self.half = (first, sum + measure.ln(), count + 1.0);
        let halves = |step: u64| self.rest(step) / (self.longest_rest() / 2).max(1);
        if halves(step) > halves(first) {
            let level = self.half.1 / self.half.2;
            (self.is_falling, self.level) = (level < self.level + TREND.ln(), level);
            self.half = (step, 0.0, 0.0);
        }
    }

    /// Counts `step` as an advance, as when the measure has changed its meaning.
    pub fn reset(&mut self, step: u64, measure: f64) {
        *self =
            Self { advance: (step, measure), half: (step, 0.0, 0.0), ..Self::new(self.patience) };
    }

    /// The steps since the last advance.
    pub fn rest(&self, step: u64) -> u64 {
        step - self.advance.0
    }

    pub fn has_stalled(&self, step: u64) -> bool {
        self.rest(step) >= self.longest_rest() && !self.is_falling
    }

    fn longest_rest(&self) -> u64 {
        self.patience.max(REST * self.advance.0).max(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stalls_at(measure: impl Fn(f64) -> f64) -> Option<u64> {
        let mut stall = Stall::new(10);
        (0..10_000).find(|&k| {
            stall.note(k, measure(k as f64));
            stall.has_stalled(k)
        })
    }

    #[test]
    fn a_rest_must_outlast_the_patience_and_three_quarters_of_the_run() {
        assert_eq!(stalls_at(|_| 1.0), Some(10));
        assert_eq!(stalls_at(|k| 0.5_f64.powf(k.min(100.0))), Some(400));
        assert_eq!(stalls_at(|k| (k + 1.0).powf(-0.1)), None);
    }

    #[test]
    fn a_lucky_dip_does_not_end_a_steady_fall() {
        let after_dip =
            |fall: f64| move |k: f64| if k == 1.0 { 1e-9 } else { fall.powf(k.min(1000.0)) };
        assert!(stalls_at(after_dip(0.9)).is_some_and(|k| k > 1000));
        assert_eq!(stalls_at(after_dip(1.0)), Some(11));
        assert_eq!(stalls_at(after_dip(1.1)), Some(11));
    }
}
