//! The measure of an operator known only by its values.

use std::ops::Range;

use varineq_geometry::{BoxSet, Error as Invalid, Set, Shape, blocks, for_each_factor, spread};
use varineq_kernels::vector::{self, clip, larger, scattered};
use varineq_operators::{Failure, Operator};

use super::ROW_SLACK;
use crate::{Error, Measure};

/// The slope of F is taken over this share of the typical length.
const PROBE: f64 = 1e-4;
/// An entry of x below this share of its length is small.
const SMALL: f64 = 0.1;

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

/// The natural residual x − Π(x − F(x)), free of the units of F and of x.
///
/// It is ‖(x − Π(x − ℓF(x)/s))/ℓ‖∞. The length ℓ is the typical length, or |x| if that is more,
/// but at most the width of the set. The scale s is the smaller of two sizes: that of F around
/// the [`central_point`], which keeps a run that drifts away from looking solved, and the slope
/// of F at x times ℓ, which keeps a large F from hiding an error. On a box ℓ and s are taken
/// entry by entry, and on a product factor by factor; a row keeps the common s unless its own is
/// 100 times smaller, and entries of x far below their length do not count towards its own.
/// A residual that persists along its own direction is refused however small.
///
/// It evaluates F three times when it is made and up to five times for each confirmation, always
/// inside the set.
#[derive(Clone, Debug)]
pub struct NaturalResidual<S> {
    set: S,
    length: f64,
    /// The factors whose entries cannot be scaled one by one.
    blocks: Vec<Range<usize>>,
    widths: Vec<f64>,
    /// The size of F around the central point; infinite where it told nothing.
    sizes: Vec<f64>,
    largest_size: f64,
    lengths: Vec<f64>,
    trial: Vec<f64>,
}

impl<S: Set> NaturalResidual<S> {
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
        let [sizes, lengths, trial] = [(); 3].map(|()| vec![0.0; n]);
        let mut this =
            Self { set, length, blocks, widths, sizes, largest_size: 0.0, lengths, trial };
        this.set_lengths(&center);
        let mut value = vec![0.0; n];
        for reach in [0.0, 0.45, -0.45] {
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

    /// The `changes` without what the small entries of x add to them. Otherwise a price of 1e-6,
    /// probed as if it were 1, would hide every error in the rows that it enters.
    fn own_changes(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
        changes: &[f64],
    ) -> Result<Vec<f64>, Failure> {
        let mut lengths: Vec<f64> = x.iter().map(|x| x.abs()).collect();
        spread(&self.blocks, &mut lengths);
        vector::update(&mut lengths, [&self.lengths], |size, [length]| {
            if size < SMALL * length { 0.0 } else { length }
        });
        if lengths == self.lengths || vector::norm_inf(&lengths) == 0.0 {
            return Ok(changes.to_vec());
        }
        std::mem::swap(&mut self.lengths, &mut lengths);
        let own = self.changes(operator, x, fx);
        self.lengths = lengths;
        let mut own = own?;
        // A row with no other terms may vanish with those entries, and has nothing else to go by.
        vector::update(&mut own, [changes], |own, [all]| {
            if own > 0.0 { clip(own, 1e-6 / ROW_SLACK * all, all) } else { all }
        });
        Ok(own)
    }

    /// How far, in lengths, the solution seems to lie along the residual, if the residual changes
    /// by less than half a probe further on; otherwise 0. Slopes in other directions, or on the other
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
        if !(1e3 * f64::EPSILON..PROBE).contains(&size) {
            return Ok(0.0);
        }
        vector::map(&mut self.trial, [x, &here, &self.lengths], move |[x, step, length]| {
            x + PROBE * length * (step / size)
        });
        self.set.project(&mut self.trial);
        operator.evaluate(&self.trial, &mut value)?;
        residual(&self.trial, &value, &mut ahead);
        let change = vector::distance(&ahead, &here) / vector::norm(&here);
        Ok(if change < 0.5 { PROBE / change.max(1e-6) } else { 0.0 })
    }

    /// Projects the trial point, and returns its distance from `x` in lengths.
    fn displacement(&mut self, x: &[f64]) -> f64 {
        self.set.project(&mut self.trial);
        vector::max([x, &self.trial, &self.lengths], |[x, trial, length]| {
            (x - trial).abs() / length
        })
    }
}

fn finite_size(value: f64) -> f64 {
    if value.is_finite() { value.abs() } else { 0.0 }
}

impl<S: Set> Measure for NaturalResidual<S> {
    fn name(&self) -> &str {
        "scaled residual"
    }

    fn dim(&self) -> Option<usize> {
        Some(self.set.dim())
    }

    fn estimate(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        self.set_lengths(x);
        let size = self.largest_size;
        vector::map(&mut self.trial, [x, fx, &self.lengths], move |[x, f, length]| {
            x - length * (f / size)
        });
        self.displacement(x)
    }

    fn confirm(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<f64, Failure> {
        self.set_lengths(x);
        let changes = self.changes(operator, x, fx)?;
        let own = self.own_changes(operator, x, fx, &changes)?;
        let common = vector::norm_inf(&changes).min(self.largest_size);
        let mut scales = vec![0.0; x.len()];
        // Where F is constant any step tells the same, and a longer one would only add rounding.
        vector::map(&mut scales, [&own, &self.sizes, fx], move |[change, size, f]| {
            (ROW_SLACK * change.min(size)).min(common).max(1e-6 * f.abs()).max(f64::from_bits(1))
        });
        spread(&self.blocks, &mut scales);

        // F is uncertain by what the rounding of x does to it.
        let mut worst = f64::EPSILON;
        for rounding in [f64::EPSILON, -f64::EPSILON] {
            let inputs = [x, fx, &self.lengths, &own, &scales];
            vector::map(&mut self.trial, inputs, move |[x, f, length, change, scale]| {
                x - length * ((f + rounding * change) / scale)
            });
            worst = larger(worst, self.displacement(x));
        }
        Ok(larger(worst, self.persistence(operator, x, fx, &scales)? / ROW_SLACK))
    }

    fn residual(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        vector::map(&mut self.trial, [x, fx], |[x, f]| x - f);
        self.set.project(&mut self.trial);
        // Where the projection changed nothing the entry is F itself, however large x is.
        vector::max(
            [x, fx, &self.trial],
            |[x, f, p]| if p == x - f { f.abs() } else { (x - p).abs() },
        )
    }
}
