//! The norm-wise error of an operator known only by its values.

use std::ops::Range;

use varineq_geometry::{BoxSet, Error as Invalid, Set, Shape, blocks, for_each_factor, spread};
use varineq_kernels::vector::{self, clip, larger, scattered};
use varineq_operators::{Failure, Operator};

use crate::Error;

/// The slope of F is taken over this share of the typical length.
pub(super) const PROBE: f64 = 1e-4;
/// A row keeps the scale of the whole problem unless its own is this many times smaller.
const ROW_SLACK: f64 = 100.0;
/// A residual below this has no direction that can be trusted.
const SIGNIFICANT: f64 = 1e3 * f64::EPSILON;
/// The size of F is taken at the central point, and this many lengths to either side of it.
const AROUND: f64 = 0.45;
/// Where F is constant any step tells the same, and a longer one would only add rounding. So a scale
/// is at least this share of F.
const FLAT: f64 = 1e-6;

/// A point of `set` that depends on nothing else and keeps off its boundary, where operators tend
/// to have poles: `length` inside a box if there is room, and the middle of a ball or a simplex.
pub fn central_point(set: &dyn Set, length: f64) -> Vec<f64> {
    let mut point = vec![length; set.dim()];
    for_each_factor(set, 0, &mut |range, factor| {
        let point = &mut point[range];
        if let Some(bounds) = BoxSet::of(factor) {
            vector::map(point, [bounds.lower(), bounds.upper()], move |[lower, upper]| {
                let margin = length.min(0.5 * (upper - lower));
                clip(0.0, lower + margin, upper - margin)
            });
        } else if let Shape::Ball(ball) = factor.shape() {
            point.copy_from_slice(ball.center());
        } else if let Shape::LpBall(_) = factor.shape() {
            point.fill(0.0);
        }
        factor.project(point);
    });
    point
}

/// The natural residual x − Π(x − F(x)), free of the units of F. On a box its length and its scale are
/// taken entry by entry, and on a product factor by factor.
#[derive(Clone, Debug)]
pub(super) struct NormWise<S> {
    pub set: S,
    center: Vec<f64>,
    pub length: f64,
    /// The factors whose entries cannot be scaled one by one.
    blocks: Vec<Range<usize>>,
    widths: Vec<f64>,
    /// The size of F around the central point; infinite where it told nothing.
    pub sizes: Vec<f64>,
    largest_size: f64,
    /// The length of each entry, and the most that each row changes over those lengths, at the point
    /// last seen.
    pub lengths: Vec<f64>,
    pub changes: Vec<f64>,
    trial: Vec<f64>,
}

impl<S: Set> NormWise<S> {
    /// For `operator` on `set`, where `length` is a typical size of the entries of x.
    pub fn new(operator: &mut dyn Operator, set: S, length: f64) -> Result<Self, Error> {
        let n = Invalid::check_dim(operator.dim())?;
        Invalid::check_size("a point of the set", set.dim(), n)?;
        Invalid::check_positive("the typical length", length)?;
        let (blocks, mut widths) = (blocks(&set), vec![f64::INFINITY; n]);
        for_each_factor(&set, 0, &mut |range, factor| {
            let widths = &mut widths[range];
            match (BoxSet::of(factor), factor.shape()) {
                (Some(b), _) => vector::map(widths, [b.lower(), b.upper()], |[l, u]| u - l),
                (_, Shape::Ball(ball)) => widths.fill(ball.radius()),
                (_, Shape::LpBall(ball)) => widths.fill(ball.radius()),
                (_, Shape::Simplex(simplex)) => widths.fill(simplex.total()),
                _ => {}
            }
        });
        vector::update(&mut widths, [], move |width, []| if width > 0.0 { width } else { length });

        let center = central_point(&set, length);
        let [sizes, lengths, changes, trial] = [(); 4].map(|()| vec![0.0; n]);
        let mut this = Self {
            set,
            center: center.clone(),
            changes,
            length,
            blocks,
            widths,
            sizes,
            largest_size: 0.0,
            lengths,
            trial,
        };
        this.set_lengths(&center);
        let mut value = vec![0.0; n];
        for reach in [0.0, AROUND, -AROUND] {
            this.probe(operator, &center, reach, &mut value)?;
            vector::update(&mut this.sizes, [&value], |size, [f]| size.max(finite_size(f)));
        }
        spread(&this.blocks, &mut this.sizes);
        let largest = vector::norm_inf(&this.sizes);
        this.largest_size = if largest > 0.0 { largest } else { f64::MAX };
        vector::update(
            &mut this.sizes,
            [],
            |size, []| if size > 0.0 { size } else { f64::INFINITY },
        );
        Ok(this)
    }

    pub fn center(&self) -> &[f64] {
        &self.center
    }

    /// The length of entry `i`, wherever x is.
    pub fn typical_length(&self, i: usize) -> f64 {
        self.length.min(self.widths[i])
    }

    fn set_lengths(&mut self, x: &[f64]) {
        let length = self.length;
        vector::map(&mut self.lengths, [x, &self.widths], move |[x, width]| {
            clip(x.abs(), length, width)
        });
        spread(&self.blocks, &mut self.lengths);
    }

    /// Evaluates F up to `reach` lengths from `x`. Opposite reaches move each entry in opposite
    /// directions, but by unrelated amounts.
    fn probe(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        reach: f64,
        value: &mut [f64],
    ) -> Result<(), Failure> {
        for (i, trial) in self.trial.iter_mut().enumerate() {
            let amount = 0.75 + 0.25 * scattered(3 * i + 1 + usize::from(reach < 0.0));
            *trial = x[i] + reach * self.lengths[i] * amount.copysign(scattered(3 * i));
        }
        self.set.project(&mut self.trial);
        operator.evaluate(&self.trial, value)
    }

    /// The most that each row of F changes over one length, from two probes.
    fn changes(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<Vec<f64>, Failure> {
        let (mut changes, mut near) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        for reach in [PROBE, -PROBE] {
            self.probe(operator, x, reach, &mut near)?;
            vector::update(&mut changes, [&near, fx], |change, [near, f]| {
                change.max(finite_size((near - f) / PROBE))
            });
        }
        spread(&self.blocks, &mut changes);
        Ok(changes)
    }

    /// How far, in lengths, the solution seems to lie along the residual, if the residual still points
    /// the same way a probe further on; otherwise 0. Slopes in other directions, or on the other
    /// side of a kink, say nothing of this.
    fn persistence(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
        scales: &[f64],
    ) -> Result<f64, Failure> {
        let residual = |x: &[f64], fx: &[f64], out: &mut [f64]| {
            vector::map(out, [x, fx, &self.lengths, scales], |[x, f, length, scale]| {
                x - length * (f / scale)
            });
            self.set.project(out);
            vector::update(out, [x, &self.lengths], |target, [x, length]| (target - x) / length);
        };
        let [mut here, mut ahead, mut value] = [(); 3].map(|()| vec![0.0; x.len()]);
        residual(x, fx, &mut here);
        let size = vector::norm_inf(&here);
        if !(SIGNIFICANT..PROBE).contains(&size) {
            return Ok(0.0);
        }
        vector::map(&mut self.trial, [x, &here, &self.lengths], move |[x, step, length]| {
            x + PROBE * length * (step / size)
        });
        self.set.project(&mut self.trial);
        operator.evaluate(&self.trial, &mut value)?;
        residual(&self.trial, &value, &mut ahead);
        let change = vector::distance(&ahead, &here) / vector::norm(&here);
        // At a solution the residual would have turned round, or grown in another direction.
        let (before, after) = (vector::norm(&here), vector::norm(&ahead));
        let persists = vector::dot(&ahead, &here) > SIGNIFICANT * before
            && after < 1.5 * before
            && change < 1.0;
        Ok(if persists { PROBE / change.max(FLAT) } else { 0.0 })
    }

    /// Projects the trial point, and returns its distance from `x` in lengths.
    fn displacement(&mut self, x: &[f64]) -> f64 {
        self.set.project(&mut self.trial);
        vector::max([x, &self.trial, &self.lengths], |[x, trial, length]| {
            (x - trial).abs() / length
        })
    }

    pub fn estimate(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        self.set_lengths(x);
        let size = self.largest_size;
        vector::map(&mut self.trial, [x, fx, &self.lengths], move |[x, f, length]| {
            x - length * (f / size)
        });
        self.displacement(x)
    }

    pub fn error(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<f64, Failure> {
        self.set_lengths(x);
        self.changes = self.changes(operator, x, fx)?;
        let common = vector::norm_inf(&self.changes).min(self.largest_size);
        let mut scales = vec![0.0; x.len()];
        vector::map(&mut scales, [&self.changes, &self.sizes, fx], move |[change, size, f]| {
            (ROW_SLACK * change.min(size)).min(common).max(FLAT * f.abs()).max(f64::from_bits(1))
        });
        spread(&self.blocks, &mut scales);

        // F is uncertain by what the rounding of x does to it.
        let mut worst = f64::EPSILON;
        for rounding in [f64::EPSILON, -f64::EPSILON] {
            let inputs = [x, fx, &self.lengths, &self.changes, &scales];
            vector::map(&mut self.trial, inputs, move |[x, f, length, change, scale]| {
                x - length * ((f + rounding * change) / scale)
            });
            worst = larger(worst, self.displacement(x));
        }
        Ok(larger(worst, self.persistence(operator, x, fx, &scales)? / ROW_SLACK))
    }

    pub fn residual(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        vector::map(&mut self.trial, [x, fx], |[x, f]| x - f);
        self.set.project(&mut self.trial);
        // Where the projection changed nothing the entry is F itself, however large x is.
        vector::max(
            [x, fx, &self.trial],
            |[x, f, p]| if p == x - f { f.abs() } else { (x - p).abs() },
        )
    }
}

pub(super) fn finite_size(value: f64) -> f64 {
    if value.is_finite() { value.abs() } else { 0.0 }
}
