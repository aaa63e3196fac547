//! What is known of a problem besides the point that is judged.

use std::ops::Range;

use varineq_geometry::{BoxSet, Set, blocks, central_point, entry_bounds, for_each_factor, spread};
use varineq_kernels::deadline;
use varineq_kernels::vector::{self, clip, scattered};
use varineq_operators::{Failure, Operator};

use super::trajectory::Trajectory;

/// The size of F is taken at the central point, and up to this many lengths to either side of it. Less
/// than a half keeps those points off the bounds.
const AROUND: f64 = 0.45;

/// Writes F(x), or NaN once the time is up: the verdict is then thrown away.
pub(super) fn evaluate(
    operator: &mut dyn Operator,
    x: &[f64],
    out: &mut [f64],
) -> Result<(), Failure> {
    if deadline::passed() {
        out.fill(f64::NAN);
        return Ok(());
    }
    deadline::suspended(|| operator.evaluate(x, out))
}

pub(super) fn finite_size(value: f64) -> f64 {
    if value.is_finite() { value.abs() } else { 0.0 }
}

#[derive(Clone, Debug)]
pub(super) struct Context {
    /// The bounds on single entries, which a simplex has too.
    pub bounds: BoxSet,
    /// About how far each entry can move within the set.
    pub widths: Vec<f64>,
    /// The factors whose entries must share one length.
    blocks: Vec<Range<usize>>,
    /// The typical length.
    pub length: f64,
    pub center: Vec<f64>,
    /// The size s of F around the central point; the largest number if F tells nothing there.
    pub size: f64,
    pub trajectory: Trajectory,
}

impl Context {
    pub fn new(operator: &mut dyn Operator, set: &dyn Set, length: f64) -> Result<Self, Failure> {
        let (bounds, mut widths) = (entry_bounds(set), vec![0.0; set.dim()]);
        for_each_factor(set, 0, &mut |range, factor| widths[range].fill(factor.entry_range()));
        vector::update(&mut widths, [bounds.lower(), bounds.upper()], move |range, [l, u]| {
            let width = range.min(u - l);
            if width > 0.0 { width } else { length }
        });
        let (center, trajectory) = (central_point(set, length), Trajectory::default());
        let mut this =
            Self { bounds, widths, blocks: blocks(set), length, center, size: 0.0, trajectory };
        let [mut lengths, mut point, mut value] = [(); 3].map(|()| this.center.clone());
        this.lengths_at(&this.center, &mut lengths);
        for reach in [0.0, AROUND, -AROUND] {
            for (i, entry) in point.iter_mut().enumerate() {
                let amount = 0.75 + 0.25 * scattered(3 * i + 1 + usize::from(reach < 0.0));
                *entry = this.center[i] + reach * lengths[i] * amount.copysign(scattered(3 * i));
            }
            set.project(&mut point);
            evaluate(operator, &point, &mut value)?;
            this.size = this.size.max(vector::max([&value], |[f]| finite_size(f)));
        }
        Ok(Self { size: if this.size > 0.0 { this.size } else { f64::MAX }, ..this })
    }

    /// The typical length of entry `j`.
    pub fn length_of(&self, j: usize) -> f64 {
        self.length.min(self.widths[j])
    }

    /// Writes the length of each entry at `x`: the typical one or its own, but at most the set's width.
    pub fn lengths_at(&self, x: &[f64], out: &mut [f64]) {
        let length = self.length;
        vector::map(out, [x, &self.widths], move |[x, width]| clip(x.abs(), length, width));
        spread(&self.blocks, out);
    }
}
