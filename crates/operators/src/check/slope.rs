//! One slope, from difference quotients over ever longer steps.
//!
//! Short steps give rounding noise and long ones the shape of F far away. Between them lies a
//! plateau of quotients that agree, which is the slope in any units. There can be several: at 0,
//! eˣ − 1 + x has one at 1, from steps that eˣ rounds away, before that at 2. Values of F cannot
//! tell this from a kink nearby, so a slope is wrong only if it fits none.

/// Three quotients in a row that agree to this share are on a plateau.
const PLATEAU: f64 = 1e-2;

#[derive(Clone, Copy, Debug)]
struct Estimate {
    value: f64,
    uncertainty: f64,
}

impl Estimate {
    fn contradicts(self, other: Self) -> bool {
        (self.value - other.value).abs() > self.uncertainty + other.uncertainty
    }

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

/// The first of the `estimates` that fit `given` best.
fn closest(estimates: impl IntoIterator<Item = Estimate>, given: f64) -> Option<Estimate> {
    estimates.into_iter().min_by(|a, b| a.error(given).total_cmp(&b.error(given)))
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Slope {
    /// What the operator says that it is.
    given: f64,
    /// The last two quotients, the older one first.
    recent: [f64; 2],
    /// The surest point of the latest plateau, and the closest of the plateaus before it.
    plateau: Option<Estimate>,
    earlier: Option<Estimate>,
    /// A bound on the slope's size from before any plateau. A slope of 0 has no plateau.
    bound: f64,
    /// Whether any step has changed F.
    moved: bool,
}

impl Slope {
    pub fn new(given: f64) -> Self {
        Self {
            given,
            recent: [f64::NAN; 2],
            plateau: None,
            earlier: None,
            bound: f64::INFINITY,
            moved: false,
        }
    }

    /// Takes the next `quotient` with its known `rounding` error. Only a step that is `moderate`
    /// beside x can bound the slope, since F may hide cancellation from shorter ones.
    pub fn observe(&mut self, quotient: f64, rounding: f64, moderate: bool) {
        if !quotient.is_finite() {
            return;
        }
        let [older, value] = self.recent;
        self.recent = [value, quotient];
        self.moved |= quotient != 0.0;
        let uncertainty = (older - value).abs() + (value - quotient).abs() + rounding;
        let found =
            (uncertainty < PLATEAU * value.abs()).then_some(Estimate { value, uncertainty });
        match (self.plateau, found) {
            (None, None) if moderate => {
                self.bound = self.bound.min(2.0 * quotient.abs() + rounding)
            }
            (Some(last), Some(next)) if next.contradicts(last) => {
                self.earlier = closest(self.earlier.into_iter().chain([last]), self.given);
                self.plateau = found;
            }
            (last, Some(_)) if last.is_none_or(|last| uncertainty < last.uncertainty) => {
                self.plateau = found
            }
            _ => {}
        }
    }

    /// What the quotients say, if anything.
    fn estimate(&self) -> Option<Estimate> {
        let (given, zero) = (self.given, Estimate { value: 0.0, uncertainty: self.bound });
        match closest(self.earlier.into_iter().chain(self.plateau), given) {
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

/// The slope found and the relative error of the given one, by the surest of the `sides`. Where
/// another contradicts that one, as at a kink, the one that fits better counts.
pub(super) fn compare(sides: &[Slope; 3]) -> Option<(f64, f64)> {
    let (given, estimates) = (sides[0].given, || sides.iter().filter_map(Slope::estimate));
    let surest = estimates().min_by(|a, b| a.uncertainty.total_cmp(&b.uncertainty))?;
    let rivals = estimates().filter(|other| other.contradicts(surest));
    closest([surest].into_iter().chain(rivals), given)
        .map(|found| (found.value, found.error(given)))
}
