//! A set whose factors are smooth constraints, as a box with a multiplier for each.

use std::ops::Range;

use varineq_geometry::{Constraint, entry_bounds, for_each_factor};
use varineq_operators::{Failure, Jacobian, Pattern};

use super::{Derivative, Inner, Reformulation};
use crate::distance::Metric;
use crate::model::{Class, Model};
use crate::{Affine, BoxSet, Error, Matrix, Parameters, Set};

/// The entries of a factor, and its g.
type Factor<'s> = (Range<usize>, &'s dyn Constraint);

/// (x, ν) ↦ (F(x) + Σν∇g(x), −g(x)). F is evaluated at x retracted into the set, never outside it.
pub(crate) struct OnBox<'s> {
    factors: Vec<Factor<'s>>,
    bounds: BoxSet,
    /// The whole operator, for a game. Its F needs no retraction.
    matrix: Option<Affine>,
}

impl<'s> OnBox<'s> {
    /// The bytes that each payoff of a game takes in the larger matrix while that is being built.
    pub const BYTES: usize = 48;

    /// `None` unless each factor of `set` is a box or a smooth constraint.
    pub fn of(set: &'s dyn Set) -> Option<Self> {
        let (mut factors, mut known) = (Vec::new(), true);
        for_each_factor(set, 0, &mut |range, factor| match factor.smooth_constraint() {
            Some(constraint) => factors.push((range, constraint)),
            None => known &= BoxSet::of(factor).is_some(),
        });
        let own = known.then(|| entry_bounds(set))?;
        let (mut lower, mut upper) = (own.lower().to_vec(), own.upper().to_vec());
        lower.extend(
            factors.iter().map(|(_, g)| if g.is_equation() { f64::NEG_INFINITY } else { 0.0 }),
        );
        upper.resize(lower.len(), f64::INFINITY);
        Some(Self { factors, bounds: BoxSet::new(lower, upper).ok()?, matrix: None })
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
    fn numbered(&self) -> impl Iterator<Item = (usize, &Factor<'s>)> {
        (self.dim() - self.factors.len()..).zip(&self.factors)
    }
}

impl Reformulation for OnBox<'_> {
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
                .for_each(|i| out[i] += point[row] * factor.gradient(i - range.start, point[i]));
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

    /// Each ν minimises ‖F + ν∇g‖ over the entries that are not on a bound.
    fn start_at_solution(&self, inner: &[f64], value: &[f64]) -> Vec<f64> {
        let mut outer = self.start(inner);
        for (row, (range, factor)) in self.numbered() {
            let free = range.clone().filter(|&i| inner[i] > self.bounds.lower()[i]);
            let terms = free.map(|i| (factor.gradient(i - range.start, inner[i]), value[i]));
            let (moment, square) = terms.fold((0.0, 0.0), |(m, s), (g, f)| (m + g * f, s + g * g));
            outer[row] =
                if square > 0.0 { (-moment / square).max(self.bounds.lower()[row]) } else { 0.0 };
        }
        outer
    }

    fn restore(&self, outer: &[f64], inner: &mut [f64]) {
        inner.copy_from_slice(&outer[..inner.len()]);
        self.factors.iter().for_each(|(range, factor)| factor.retract(&mut inner[range.clone()]));
    }
}

impl Derivative for OnBox<'_> {
    /// A retraction ties all the entries of a factor together.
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
                factor.chain_retraction(&point[range.clone()], &mut row[range.clone()]);
            }
            row.iter().enumerate().for_each(|(j, &slope)| out.add(i, j, slope));
        }
        for (row, (range, factor)) in self.numbered() {
            for i in range.clone() {
                let normal = factor.gradient(i - range.start, point[i]);
                out.add(i, row, normal);
                out.add(row, i, -normal);
                out.add(i, i, point[row] * factor.curvature());
            }
        }
    }
}
