//! Newton's method on the active set: pin the variables that belong at a bound, and solve F = 0
//! for the others.

use varineq_kernels::vector;

use super::system::{System, add};

/// A residual below this share of the largest variable is rounding error.
pub(super) const ROUNDING: f64 = 1e-14;

#[derive(Clone, Debug)]
pub(super) struct ActiveSet {
    /// The current point, which may lie outside the box, and F̂ there.
    pub x: Vec<f64>,
    value: Vec<f64>,
    /// The bound at which each variable is pinned.
    pins: Vec<Option<f64>>,
    /// How many pins the last step changed.
    pub changes: usize,
}

impl ActiveSet {
    pub fn new(system: &mut System, x: Vec<f64>) -> Self {
        let (value, pins) = (system.evaluate(&x), vec![None; x.len()]);
        let mut this = Self { x, value, pins, changes: 0 };
        this.choose_pins(system);
        this.changes = usize::MAX;
        this
    }

    fn choose_pins(&mut self, system: &System) {
        self.changes = 0;
        for (i, pin) in self.pins.iter_mut().enumerate() {
            let (target, lower, upper) =
                (self.x[i] - self.value[i], system.lower[i], system.upper[i]);
            let new = (target <= lower).then_some(lower).or((target >= upper).then_some(upper));
            self.changes += usize::from(std::mem::replace(pin, new) != new);
        }
    }

    /// Takes one step. Returns whether the next one promises more.
    pub fn step(&mut self, system: &mut System) -> bool {
        let mut moved = false;
        for (i, pin) in self.pins.iter().enumerate() {
            system.diagonal[i] = if pin.is_some() { f64::INFINITY } else { 0.0 };
            if let Some(bound) = *pin {
                moved |= std::mem::replace(&mut self.x[i], bound) != bound;
            }
        }
        if moved {
            self.value = system.evaluate(&self.x);
        }
        let Some(step) = system.factorize_and_solve(&self.value) else { return false };
        add(&mut self.x, -1.0, &step);
        self.value = system.evaluate(&self.x);
        let before = self.changes;
        self.choose_pins(system);
        let exact = system.residual(&self.x, &self.value) <= ROUNDING * vector::norm_inf(&self.x);
        self.changes < before && !exact
    }
}
