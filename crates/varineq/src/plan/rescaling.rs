//! When a first-order stage begins again with another unit for the multipliers.
//!
//! That unit comes from the slope of F at the solution, which may be far from the one at the start:
//! for a logarithmic utility it falls with the square of the budget.

use varineq_methods::Oracle;
use varineq_methods::run::Ending;

use crate::instance::Instance;
use crate::reformulate::{Scaling, local_slope};
use crate::{Error, Matrix};

/// The steps after which a scaling is first reviewed. Each later review doubles them.
const TRIAL: u64 = 100;
/// The most scalings in one solve.
const SCALINGS: usize = 20;
/// A slope is kept while it is within this factor of the local one.
const SLACK: f64 = 10.0;

pub(super) struct Rescaling {
    pub slope: f64,
    scalings: usize,
    /// Whether the present stage is scaled by `slope`, and whether that has changed since.
    in_use: bool,
    changed: bool,
}

impl Rescaling {
    pub fn new(slope: f64) -> Self {
        Self { slope, scalings: 0, in_use: false, changed: false }
    }

    /// The scaling for a new stage.
    pub fn begin(&mut self, rows: &Matrix) -> Scaling {
        self.scalings += 1;
        self.in_use = self.scalings < SCALINGS;
        Scaling::by_rows(rows, self.slope)
    }

    /// Whether to leave the stage after these `steps`, at `point`.
    pub fn review(
        &mut self,
        steps: u64,
        instance: &Instance<'_>,
        f: &mut Oracle<'_>,
        point: &[f64],
    ) -> Result<bool, Error> {
        if steps.is_multiple_of(TRIAL) && (steps / TRIAL).is_power_of_two() {
            self.follow_slope(instance, f, point)?;
        }
        Ok(self.changed)
    }

    /// Whether a stage that has ended so at `point` should begin again from there.
    pub fn calls_for_repeat(
        &mut self,
        ending: &Ending,
        instance: &Instance<'_>,
        f: &mut Oracle<'_>,
        point: &[f64],
    ) -> Result<bool, Error> {
        if *ending == Ending::Stalled {
            self.follow_slope(instance, f, point)?;
        }
        self.in_use = false;
        Ok(std::mem::take(&mut self.changed) && !matches!(ending, Ending::Stopped(_)))
    }

    fn follow_slope(
        &mut self,
        instance: &Instance<'_>,
        f: &mut Oracle<'_>,
        x: &[f64],
    ) -> Result<(), Error> {
        if self.in_use {
            let slope = local_slope(f.operator(), instance, x)?;
            if slope.is_normal() && !(1.0 / SLACK..SLACK).contains(&(slope / self.slope)) {
                (self.slope, self.changed) = (slope, true);
            }
        }
        Ok(())
    }
}
