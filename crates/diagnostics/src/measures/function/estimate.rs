//! The natural residual x − Π(x − F(x)), which costs no evaluation and so can watch every step.

use std::ops::Range;

use varineq_geometry::{Set, blocks, spread};
use varineq_kernels::vector::{self, clip, scattered};
use varineq_operators::{Failure, Operator};

use super::candidate::{evaluate, finite_size};
use super::landmarks::Landmarks;

/// The size of F is taken at the central point, and up to this many lengths to either side of it. Less
/// than a half keeps those points off the bounds.
const AROUND: f64 = 0.45;

#[derive(Clone, Debug)]
pub(super) struct Estimate {
    /// The factors whose entries must share one length.
    blocks: Vec<Range<usize>>,
    /// The length ℓ of each entry, at the point last seen.
    lengths: Vec<f64>,
    trial: Vec<f64>,
}

impl Estimate {
    /// Also finds the size of F for the `landmarks`.
    pub fn new(
        operator: &mut dyn Operator,
        set: &dyn Set,
        landmarks: &mut Landmarks,
    ) -> Result<Self, Failure> {
        let center = &landmarks.center;
        let [lengths, trial, mut value] = [(); 3].map(|()| vec![0.0; center.len()]);
        let mut this = Self { blocks: blocks(set), lengths, trial };
        let mut size = 0.0_f64;
        this.set_lengths(landmarks, center);
        for reach in [0.0, AROUND, -AROUND] {
            for (i, trial) in this.trial.iter_mut().enumerate() {
                let amount = 0.75 + 0.25 * scattered(3 * i + 1 + usize::from(reach < 0.0));
                *trial = center[i] + reach * this.lengths[i] * amount.copysign(scattered(3 * i));
            }
            set.project(&mut this.trial);
            evaluate(operator, &this.trial, &mut value)?;
            size = size.max(vector::max([&value], |[f]| finite_size(f)));
        }
        landmarks.size = if size > 0.0 { size } else { f64::MAX };
        Ok(this)
    }

    fn set_lengths(&mut self, landmarks: &Landmarks, x: &[f64]) {
        let length = landmarks.length;
        vector::map(&mut self.lengths, [x, &landmarks.widths], move |[x, width]| {
            clip(x.abs(), length, width)
        });
        spread(&self.blocks, &mut self.lengths);
    }

    /// ‖(x − Π(x − ℓF(x)/s))/ℓ‖∞.
    pub fn at(&mut self, set: &dyn Set, landmarks: &Landmarks, x: &[f64], fx: &[f64]) -> f64 {
        self.set_lengths(landmarks, x);
        let size = landmarks.size;
        vector::map(&mut self.trial, [x, fx, &self.lengths], move |[x, f, length]| {
            x - length * (f / size)
        });
        set.project(&mut self.trial);
        vector::max([x, &self.trial, &self.lengths], |[x, trial, length]| {
            (x - trial).abs() / length
        })
    }

    /// ‖x − Π(x − F(x))‖∞.
    pub fn unscaled(&mut self, set: &dyn Set, x: &[f64], fx: &[f64]) -> f64 {
        vector::map(&mut self.trial, [x, fx], |[x, f]| x - f);
        set.project(&mut self.trial);
        // Where the projection changed nothing the entry is F itself, however large x is.
        vector::max(
            [x, fx, &self.trial],
            |[x, f, p]| if p == x - f { f.abs() } else { (x - p).abs() },
        )
    }
}
