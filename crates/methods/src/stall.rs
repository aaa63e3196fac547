//! The one rule for "no progress".

/// A measure has advanced when it falls below this share of its value at the last advance.
const FALL: f64 = 0.99;
/// A rest may last this many times the steps before it, since slow methods rest for long.
const REST: u64 = 3;

/// Watches a measure that should fall. Steps are counted from 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stall {
    /// The shortest rest that counts.
    patience: u64,
    /// The step of the last advance, and the measure there.
    advance: (u64, f64),
}

impl Stall {
    pub fn new(patience: u64) -> Self {
        Self { patience, advance: (0, f64::INFINITY) }
    }

    pub fn note(&mut self, step: u64, measure: f64) {
        if measure < FALL * self.advance.1 {
            self.reset(step, measure);
        }
    }

    /// Counts `step` as an advance, as when the measure has changed its meaning.
    pub fn reset(&mut self, step: u64, measure: f64) {
        self.advance = (step, measure);
    }

    /// The steps since the last advance.
    pub fn rest(&self, step: u64) -> u64 {
        step - self.advance.0
    }

    pub fn has_stalled(&self, step: u64) -> bool {
        self.rest(step) >= self.patience.max(REST * self.advance.0).max(1)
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
}
