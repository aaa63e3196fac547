//! Simplices and balls as a box, with a multiplier for each.

use std::ops::Range;

use varineq_geometry::{Shape, for_each_factor};
use varineq_kernels::vector;
use varineq_operators::{Failure, Jacobian, Pattern};

use super::{Derivative, Inner, Reformulation};
use crate::model::{Class, Model};
use crate::options::Metric;
use crate::{Affine, Ball, BoxSet, Error, Matrix, Parameters, Set};

/// A factor as g(x) ≤ 0, or for a simplex as g(x) = 0 with x ≥ 0.
enum Factor {
    Simplex { total: f64 },
    Ball(Ball),
}

impl Factor {
    /// g(x).
    fn excess(&self, x: &[f64]) -> f64 {
        match self {
            Self::Simplex { total } => vector::sum([x], |[x]| x) - total,
            Self::Ball(ball) => {
                0.5 * (vector::distance(x, ball.center()).powi(2) - ball.radius().powi(2))
            }
        }
    }

    /// Entry `k` of ∇g, where that of the point is `x`.
    fn normal(&self, k: usize, x: f64) -> f64 {
        match self {
            Self::Simplex { .. } => 1.0,
            Self::Ball(ball) => x - ball.center()[k],
        }
    }

    /// The factor s by which `x` is stretched into the set, from 0 or from the centre.
    fn stretch(&self, x: &[f64]) -> f64 {
        match self {
            Self::Simplex { total } => total / vector::sum([x], |[x]| x),
            Self::Ball(ball) => (ball.radius() / vector::distance(x, ball.center())).min(1.0),
        }
    }

    /// Stretching keeps the ratios of small probabilities, which projecting would not.
    fn enter(&self, x: &mut [f64]) {
        match (self, self.stretch(x)) {
            (Self::Ball(ball), _) => ball.project(x),
            (_, stretch) if stretch.is_finite() => vector::update(x, [], move |x, []| stretch * x),
            (Self::Simplex { total }, _) => x.fill(total / x.len() as f64),
        }
    }

    /// Turns a `row` of the Jacobian of F into that of F after [`Factor::enter`] at `x`.
    fn chain(&self, x: &[f64], row: &mut [f64]) {
        let (stretch, ray) = (self.stretch(x), |k: usize| match self {
            Self::Simplex { .. } => x[k],
            Self::Ball(ball) => x[k] - ball.center()[k],
        });
        if stretch.is_finite() && (stretch < 1.0 || matches!(self, Self::Simplex { .. })) {
            let along = |weight: &dyn Fn(usize) -> f64| {
                (0..x.len()).map(|k| weight(k) * ray(k)).sum::<f64>()
            };
            let radial = along(&|k| row[k]) / along(&|k| self.normal(k, x[k]));
            (0..x.len()).for_each(|k| row[k] = stretch * (row[k] - radial * self.normal(k, x[k])));
        }
    }
}

/// (x, ν) ↦ (F(x) + Σν∇g(x), −g(x)). F is evaluated at x stretched into the set, never outside it.
pub(crate) struct OnBox {
    factors: Vec<(Range<usize>, Factor)>,
    bounds: BoxSet,
    /// The whole operator, for a game. Its F needs no stretching.
    matrix: Option<Affine>,
}

impl OnBox {
    /// The bytes that each payoff of a game takes in the larger matrix while that is being built.
    pub const BYTES: usize = 48;

    /// `None` unless `set` is made of boxes, simplices and balls.
    pub fn of(set: &dyn Set) -> Option<Self> {
        let (mut factors, mut lower, mut upper, mut known) =
            (Vec::new(), Vec::new(), Vec::new(), true);
        for_each_factor(set, 0, &mut |range, factor| {
            let (len, infinity) = (range.len(), f64::INFINITY);
            let bounds = match factor.shape() {
                Shape::Simplex(simplex) => {
                    factors.push((range, Factor::Simplex { total: simplex.total() }));
                    BoxSet::uniform(len, 0.0, infinity).ok()
                }
                Shape::Ball(ball) => {
                    factors.push((range, Factor::Ball(ball.clone())));
                    BoxSet::uniform(len, -infinity, infinity).ok()
                }
                _ => BoxSet::of(factor),
            };
            known &= bounds.is_some();
            lower.extend(bounds.iter().flat_map(BoxSet::lower));
            upper.extend(bounds.iter().flat_map(BoxSet::upper));
        });
        let floor = |(_, factor): &(_, Factor)| {
            if let Factor::Ball(_) = factor { 0.0 } else { f64::NEG_INFINITY }
        };
        lower.extend(factors.iter().map(floor));
        upper.resize(lower.len(), f64::INFINITY);
        Some(Self {
            factors,
            bounds: BoxSet::new(lower, upper).ok().filter(|_| known)?,
            matrix: None,
        })
    }

    /// For the game with these `payoffs`, as a matrix on a box.
    pub fn for_game(self, payoffs: &Matrix) -> Result<Self, Error> {
        let (m, n) = (payoffs.rows(), payoffs.rows() + payoffs.columns());
        let matrix = Matrix::from_entries(n + 2, n + 2, |put| {
            let mut skew = |i, j, entry: f64| {
                put(i, j, entry);
                put(j, i, -entry);
            };
            payoffs.for_each(|i, j, payoff| skew(m + j, i, payoff));
            (0..n).for_each(|k| skew(k, n + usize::from(k >= m), 1.0));
        })?;
        Ok(Self {
            matrix: Some(Affine::new(matrix, [vec![0.0; n], vec![1.0; 2]].concat())?),
            ..self
        })
    }

    /// Each factor, with the entry of its multiplier.
    fn numbered(&self) -> impl Iterator<Item = (usize, &(Range<usize>, Factor))> {
        (self.dim() - self.factors.len()..).zip(&self.factors)
    }
}

impl Reformulation for OnBox {
    fn dim(&self) -> usize {
        self.bounds.dim()
    }

    fn model<'a>(&'a self, inner: &Model<'a>) -> Result<Model<'a>, Error> {
        Ok(Model {
            class: self
                .matrix
                .clone()
                .map_or(Class::Opaque, |matrix| Class::Lcp(matrix, self.bounds.clone())),
            set: &self.bounds,
            metric: Metric { set: &self.bounds, multipliers: None, ..inner.metric },
            parameters: Parameters::new(),
            length: inner.length,
            constraints: None,
        })
    }

    fn evaluate(
        &self,
        inner: Inner<'_>,
        point: &[f64],
        out: &mut [f64],
        x: &mut [f64],
    ) -> Result<(), Failure> {
        if let Some(matrix) = &self.matrix {
            matrix.apply(point, out);
            return Ok(());
        }
        self.restore(point, x);
        inner(x, &mut out[..x.len()])?;
        for (row, (range, factor)) in self.numbered() {
            range
                .clone()
                .for_each(|i| out[i] += point[row] * factor.normal(i - range.start, point[i]));
            out[row] = -factor.excess(&point[range.clone()]);
        }
        Ok(())
    }

    fn derivative(&self) -> Option<&dyn Derivative> {
        self.matrix.is_none().then_some(self)
    }

    fn start(&self, inner: &[f64]) -> Vec<f64> {
        inner.iter().copied().chain(self.factors.iter().map(|_| 0.0)).collect()
    }

    fn restore(&self, outer: &[f64], inner: &mut [f64]) {
        inner.copy_from_slice(&outer[..inner.len()]);
        self.factors.iter().for_each(|(range, factor)| factor.enter(&mut inner[range.clone()]));
    }
}

impl Derivative for OnBox {
    /// Stretching ties all the entries of a factor together.
    fn pattern(&self, _: Pattern) -> Option<Pattern> {
        None
    }

    fn jacobian(&self, inner: &Jacobian, point: &[f64], out: &mut Jacobian) {
        let mut row = vec![0.0; inner.pattern().dim()];
        for i in 0..row.len() {
            row.fill(0.0);
            let (columns, slopes) = inner.row(i);
            columns
                .iter()
                .zip(slopes)
                .filter(|entry| entry.1.is_finite())
                .for_each(|(&j, &slope)| row[j as usize] = slope);
            for (range, factor) in &self.factors {
                factor.chain(&point[range.clone()], &mut row[range.clone()]);
            }
            row.iter().enumerate().for_each(|(j, &slope)| out.add(i, j, slope));
        }
        for (row, (range, factor)) in self.numbered() {
            for i in range.clone() {
                let normal = factor.normal(i - range.start, point[i]);
                out.add(i, row, normal);
                out.add(row, i, -normal);
                out.add(i, i, if let Factor::Ball(_) = factor { point[row] } else { 0.0 });
            }
        }
    }
}
