//! The Jacobian of F at a method's latest point, with the units that it gives.

use varineq_diagnostics::Linearization;
use varineq_geometry::BoxSet;
use varineq_kernels::deadline;
use varineq_operators::Operator;
use varineq_operators::scaling::{Scales, at_point};

use crate::{Error, Oracle};

/// The step of a difference follows its variable's scale, but falls by at most this factor from one
/// Jacobian to the next: F may have terms that cancel, and then needs the longer step.
const SHRINK: f64 = 1e-2;
/// If a column of differences is 0, its step grows by this factor, up to the largest. The Jacobian is
/// then taken again, so many times at most: a longer step may lose another column, where F saturates.
const GROW: f64 = 1e6;
const LARGEST: f64 = 1e18;
const RETAKES: usize = 4;

/// A point, and F there.
#[derive(Clone, Debug)]
pub(crate) struct Iterate {
    pub x: Vec<f64>,
    pub fx: Vec<f64>,
}

/// Room for the Jacobian of `f`, for the `method` of this name.
pub(crate) fn linearization(
    method: &'static str,
    f: &dyn Operator,
    memory: usize,
) -> Result<Linearization, Error> {
    Linearization::of_operator(f, memory).ok_or_else(|| Error::memory(method, memory, "Jacobian"))
}

/// Keeps a [`Linearization`] at the point that is asked for.
#[derive(Debug)]
pub(crate) struct Tangent {
    /// The point of the latest Jacobian. It is empty before the first.
    pub at: Iterate,
    /// The sizes from which differences take their steps.
    sizes: Vec<f64>,
}

impl Tangent {
    pub fn new(start: &[f64]) -> Self {
        let sizes = start.iter().map(|&x| if x == 0.0 { 1.0 } else { x.abs() }).collect();
        Self { at: Iterate { x: Vec::new(), fx: Vec::new() }, sizes }
    }

    /// Brings `linear` to the point `to`. Returns the scales there, for an operator that has this `value` and
    /// the Jacobian J + diag(`diagonal`).
    pub fn move_to(
        &mut self,
        (linear, bounds): (&mut Linearization, &BoxSet),
        f: &mut Oracle<'_>,
        to: &Iterate,
        (value, diagonal): (&[f64], &[f64]),
    ) -> Result<Scales, Error> {
        let (is_new, mut retakes) = (self.at.x != to.x, 0..RETAKES);
        loop {
            if is_new {
                self.take((linear, bounds), f, to)?;
            }
            let (scales, has_entry) = at_point(linear.matrix(), diagonal, &to.x, value);
            let is_differenced = is_new && !f.operator().has_jacobian();
            let has_grown = is_differenced && self.resize(bounds, &scales, &has_entry);
            if !has_grown || retakes.next().is_none() || deadline::passed() {
                return Ok(scales);
            }
        }
    }

    /// The same for a caller that has scales of its own.
    pub fn follow(
        &mut self,
        (linear, bounds): (&mut Linearization, &BoxSet),
        f: &mut Oracle<'_>,
        to: &Iterate,
    ) -> Result<(), Error> {
        match self.at.x != to.x {
            true if f.operator().has_jacobian() => self.take((linear, bounds), f, to),
            true => {
                self.move_to((linear, bounds), f, to, (&to.fx, &vec![0.0; to.x.len()])).map(drop)
            }
            false => Ok(()),
        }
    }

    fn take(
        &mut self,
        (linear, bounds): (&mut Linearization, &BoxSet),
        f: &mut Oracle<'_>,
        to: &Iterate,
    ) -> Result<(), Error> {
        self.at.x.clear();
        linear.move_to(f.operator(), bounds, (&to.x, &to.fx), &self.sizes)?;
        self.at.clone_from(to);
        Ok(())
    }

    /// Fits the steps of the differences to the `scales`. Returns whether any has grown because its
    /// column had no entry.
    fn resize(&mut self, bounds: &BoxSet, scales: &Scales, has_entry: &[bool]) -> bool {
        let mut grown = false;
        for (j, size) in self.sizes.iter_mut().enumerate() {
            if has_entry[j] {
                *size = scales.columns[j].max(SHRINK * *size).min(*size / SHRINK);
            } else if *size < LARGEST && bounds.lower()[j] < bounds.upper()[j] {
                (*size, grown) = (GROW * size.max(self.at.x[j].abs()), true);
            }
        }
        grown
    }
}
