//! A set whose factors are smooth constraints, as a box with a multiplier for each.

use std::ops::Range;

use varineq_geometry::{Constraint, entry_bounds, for_each_factor};
use varineq_operators::{Failure, Jacobian, Pattern};

use super::reformulation::{places, widened};
use super::{Derivative, Inner, Reformulation};
use crate::distance::Metric;
use crate::instance::{Class, Instance};
use crate::{Affine, BoxSet, Error, Matrix, Parameters, Set};

/// A factor with at most this many entries is small: a Jacobian stays sparse if it ties them all together.
const SMALL: usize = 16;

/// The entries of a factor, and its g.
type Factor<'s> = (Range<usize>, &'s dyn Constraint);

/// (x, ν) ↦ (F(x) + Σν∇g(x), −g(x)). F is evaluated at x retracted into the set, never outside it.
pub(crate) struct OnBox<'s> {
    factors: Vec<Factor<'s>>,
    pub bounds: BoxSet,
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

    fn instance<'a>(&'a self, inner: &Instance<'a>) -> Result<Instance<'a>, Error> {
        Ok(Instance {
            class: self
                .matrix
                .clone()
                .map_or(Class::Opaque, |matrix| Class::Lcp(matrix, self.bounds.clone())),
            set: &self.bounds,
            metric: Metric { set: &self.bounds, multipliers: None, ..inner.metric },
            parameters: Parameters::new(),
            length: inner.length,
            constraints: None,
            sides: None,
            players: None,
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
        self.retract(inner);
    }

    fn retract(&self, outer: &mut [f64]) {
        self.factors.iter().for_each(|(range, factor)| factor.retract(&mut outer[range.clone()]));
    }
}

/// The Jacobian leaves out the derivative of the retraction, which would tie all the entries of a factor
/// together. It is the identity along the set, and `interior-point` retracts each of its points.
impl Derivative for OnBox<'_> {
    fn pattern(&self, inner: Pattern) -> Option<Pattern> {
        let entries =
            self.numbered().flat_map(|(row, (range, _))| range.clone().map(move |i| (row, i)));
        widened(&inner, self.dim(), entries.flat_map(|(row, i)| [(i, row), (row, i), (i, i)]))
    }

    /// A step in one entry of a small factor moves the others too, as it is retracted.
    fn differenced(&self, inner: Pattern) -> Pattern {
        let n = inner.dim();
        if inner.entries() / n == n {
            return inner;
        }
        let mut tied = Vec::from_iter((0..n).map(|j| j..j + 1));
        for (range, _) in self.factors.iter().filter(|factor| factor.0.len() <= SMALL) {
            tied[range.clone()].fill(range.clone());
        }
        let all = places(&inner).flat_map(|(i, j)| tied[j].clone().map(move |k| (i, k)));
        // The multiplier's term ν∇g varies with each entry of a ball.
        let curved = self.factors.iter().filter(|(_, factor)| factor.curvature() != 0.0);
        let diagonal = curved.flat_map(|(range, _)| range.clone().map(|i| (i, i)));
        Pattern::new(n, all.chain(diagonal)).unwrap_or_else(|_| inner.clone())
    }

    /// In a large factor, the entry that changes g most steps back by enough to make up for the others.
    fn steer(&self, x: &[f64], probe: &mut [f64]) {
        for (range, factor) in self.factors.iter().filter(|factor| factor.0.len() > SMALL) {
            let gradient = |i: usize| factor.gradient(i - range.start, x[i]);
            let rise = |i: usize| gradient(i) * (probe[i] - x[i]);
            let weight = |i: usize| if rise(i) == 0.0 { 0.0 } else { (gradient(i) * x[i]).abs() };
            let Some(most) = range.clone().max_by(|&i, &j| weight(i).total_cmp(&weight(j))) else {
                continue;
            };
            let others: f64 = range.clone().filter(|&i| i != most).map(rise).sum();
            let fall =
                if factor.is_equation() { others } else { others.max(0.0) + rise(most).abs() };
            let entry = x[most] - fall / gradient(most);
            if weight(most) > 0.0 && entry != x[most] && entry > self.bounds.lower()[most] {
                probe[most] = entry;
            }
        }
    }

    fn jacobian(&self, inner: &Jacobian, point: &[f64], out: &mut Jacobian) {
        inner.for_each(|i, j, slope| out.add(i, j, slope));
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
