//! One slope, from difference quotients over ever longer steps.
//!
//! Short steps give rounding noise and long ones the shape of F far away. Between them lies a
//! plateau of quotients that agree, and the first plateau is the slope. No units enter.

/// Three quotients in a row that agree to this share are on a plateau.
const PLATEAU: f64 = 1e-2;
/// An uncertainty of this share needs no longer steps.
const ENOUGH: f64 = 1e-8;
/// The plateau has ended once the uncertainty is this many times its least.
const PAST: f64 = 30.0;

#[derive(Clone, Copy, Debug)]
struct Estimate {
    value: f64,
    uncertainty: f64,
}

impl Estimate {
    /// The part of the distance to `given` that the uncertainty does not excuse, relatively.
    fn error(self, given: f64) -> f64 {
        let excess = (given - self.value).abs() - self.uncertainty;
        match given.is_finite() {
            true if excess > 0.0 => excess / given.abs().max(self.value.abs()),
            true => 0.0,
            false if given == self.value => 0.0,
            false => f64::INFINITY,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Slope {
    /// The last two quotients, the older one first.
    recent: [f64; 2],
    plateau: Option<Estimate>,
    /// A bound on the slope's size from before any plateau. A slope of 0 has no plateau.
    bound: f64,
    /// Whether any step has changed F.
    moved: bool,
    settled: bool,
}

impl Slope {
    pub const UNKNOWN: Self = Self {
        recent: [f64::NAN; 2],
        plateau: None,
        bound: f64::INFINITY,
        moved: false,
        settled: false,
    };

    /// Takes the next `quotient` with its known `rounding` error. Only a step that is `moderate`
    /// beside x can bound the slope, since F may hide cancellation from shorter ones.
    pub fn observe(&mut self, quotient: f64, rounding: f64, moderate: bool) {
        if self.settled || !quotient.is_finite() {
            return;
        }
        let [older, value] = self.recent;
        self.recent = [value, quotient];
        self.moved |= quotient != 0.0;
        let uncertainty = (older - value).abs() + (value - quotient).abs() + rounding;
        let estimate = Estimate { value, uncertainty };
        match self.plateau {
            None if uncertainty < PLATEAU * value.abs() => self.plateau = Some(estimate),
            None if moderate => self.bound = self.bound.min(2.0 * quotient.abs() + rounding),
            None => {}
            Some(best) if uncertainty < best.uncertainty => self.plateau = Some(estimate),
            Some(best) => self.settled = uncertainty > PAST * best.uncertainty,
        }
        self.settled |= uncertainty < ENOUGH * value.abs();
    }

    pub fn is_settled(&self) -> bool {
        self.settled
    }

    /// What the quotients say, if anything. `given` decides where they allow two readings.
    fn estimate(&self, given: f64) -> Option<Estimate> {
        let zero = Estimate { value: 0.0, uncertainty: self.bound };
        match self.plateau {
            // Flat near x and sloping further on: the plateau may lie beyond a kink.
            Some(far) if self.bound < PLATEAU * far.value.abs() && zero.error(given) == 0.0 => {
                Some(zero)
            }
            Some(plateau) => Some(plateau),
            // Quotients that never agree are what an infinite slope gives.
            None if given.is_infinite() && self.moved => {
                Some(Estimate { value: given, uncertainty: f64::MAX })
            }
            None => self.bound.is_finite().then_some(zero),
        }
    }
}

/// The slope found and the relative error of `given`, by the most certain of the `sides`. Where
/// another contradicts that one, as at a kink, the one that fits better counts.
pub(super) fn compare(sides: &[Slope], given: f64) -> Option<(f64, f64)> {
    let estimates = || sides.iter().filter_map(|side| side.estimate(given));
    let surest = estimates().min_by(|a, b| a.uncertainty.total_cmp(&b.uncertainty))?;
    let contradicts = |other: &Estimate| {
        (other.value - surest.value).abs() > other.uncertainty + surest.uncertainty
    };
    let candidates = std::iter::once(surest).chain(estimates().filter(contradicts));
    candidates.map(|found| (found.value, found.error(given))).min_by(|a, b| a.1.total_cmp(&b.1))
}
