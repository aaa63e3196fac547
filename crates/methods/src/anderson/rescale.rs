//! Diagonal scaling from the values of F alone.

use varineq_geometry::Set;
use varineq_kernels::vector::{self, scattered};

use super::map::Map;
use crate::error::if_finite;
use crate::{Error, Oracle};

/// The random directions from which the size of each row of the Jacobian is estimated.
const PROBES: usize = 4;
/// A row is left alone unless it is this much larger, or smaller, than a typical one. Estimates
/// from few probes fall short far more often than they overshoot.
const LARGER: f64 = 5.0;
const SMALLER: f64 = 100.0;

impl<S: Set> Map<S> {
    /// Rescales the variables whose rows are far steeper or flatter than the others around `x`,
    /// since the steepest sets the step for all. Returns whether there were any. The other
    /// arguments are scratch space.
    pub fn rescale(
        &mut self,
        f: &mut Oracle<'_>,
        (x, fx): (&[f64], &[f64]),
        [trial, value, rows]: [&mut [f64]; 3],
    ) -> Result<bool, Error> {
        if self.blocks.first() == Some(&(0..x.len())) {
            return Ok(false);
        }
        let reach =
            1e-6 * vector::max([x, &self.y, &self.scales], |[x, y, d]| x.abs().max(y.abs()) / d);
        rows.fill(0.0);
        for probe in 0..PROBES {
            for (i, trial) in trial.iter_mut().enumerate() {
                // Every second probe has the signs of the one before reversed, so that a variable
                // at a bound moves in one of them.
                let sign = scattered(7 * i + probe / 2) * if probe % 2 == 0 { 1.0 } else { -1.0 };
                *trial = x[i]
                    + reach
                        * self.scales[i]
                        * (1.0 + 0.5 * scattered(7 * i + 2 + probe)).copysign(sign);
            }
            self.set.project(trial);
            if if_finite(f.evaluate(trial, value))?.is_none() {
                return Ok(false);
            }
            vector::update(rows, [value, fx, &self.scales], |row, [near, f, d]| {
                row.max(d * (near - f).abs())
            });
        }
        varineq_geometry::spread(&self.blocks, rows);

        let [logs, count] =
            vector::sums([rows], |[row]| if row > 0.0 { [row.ln(), 1.0] } else { [0.0; 2] });
        let typical = (logs / count).exp();
        let odd = move |row: f64| row > LARGER * typical || row > 0.0 && row * SMALLER < typical;
        vector::update(&mut self.scales, [rows], move |d, [row]| {
            if odd(row) { d * (typical / row).clamp(1e-12, 1e12).sqrt() } else { d }
        });
        let changed = rows.iter().any(|&row| odd(row));
        if changed {
            self.restart_step(reach / typical);
        }
        Ok(changed)
    }
}
