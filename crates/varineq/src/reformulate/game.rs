//! Other forms of a matrix game.

use varineq_kernels::vector;
use varineq_operators::Failure;

use super::{Inner, Reformulation};
use crate::model::{Class, Model};
use crate::options::Metric;
use crate::{Affine, BoxSet, Error, Matrix, Parameters, Set, Simplex};

/// Payoffs lose no digits that matter while their size is below this many times their range.
const OFFSET: f64 = 100.0;
/// Sizes whose squares and products are far from overflow and underflow.
const MODERATE: std::ops::Range<f64> = 1e-50..1e50;

/// The game with the payoffs (A − shift)/unit, which has the same equilibria.
pub(crate) struct Normalization {
    payoffs: Matrix,
    pub unit: f64,
}

impl Normalization {
    /// `None` for payoffs that need none, or whose units the `parameters` are stated in.
    pub fn new(payoffs: &Matrix, parameters: &Parameters) -> Result<Option<Self>, Error> {
        let (least, greatest) = payoffs.extremes();
        let (size, range) = (greatest.max(-least), greatest - least);
        let plain = size == 0.0 || size < OFFSET * range && MODERATE.contains(&size);
        if plain || *parameters != Parameters::new() {
            return Ok(None);
        }
        let shift = vector::clip(0.0, least, greatest);
        let unit = 2f64.powf(size.log2().floor().min(1023.0));
        let payoffs = Matrix::from_entries(payoffs.rows(), payoffs.columns(), |put| {
            payoffs.for_each(|i, j, payoff| put(i, j, (payoff - shift) / unit));
        })?;
        Ok(Some(Self { payoffs, unit }))
    }
}

impl Reformulation for Normalization {
    fn dim(&self) -> usize {
        self.payoffs.rows() + self.payoffs.columns()
    }

    fn model<'a>(&'a self, inner: &Model<'a>) -> Result<Model<'a>, Error> {
        Ok(Model {
            class: Class::Game(self.payoffs.clone()),
            set: inner.set,
            metric: inner.metric,
            parameters: Parameters::new(),
            length: inner.length,
            constraints: None,
        })
    }

    /// The inner F has already lost the digits that this one keeps.
    fn evaluate(
        &self,
        _: Inner<'_>,
        point: &[f64],
        out: &mut [f64],
        _: &mut [f64],
    ) -> Result<(), Failure> {
        let m = self.payoffs.rows();
        self.payoffs.mul(&point[m..], &mut out[..m]);
        self.payoffs.mul_transposed(&point[..m], &mut out[m..]);
        vector::update(&mut out[..m], [], |gain, []| -gain);
        Ok(())
    }

    fn start(&self, inner: &[f64]) -> Vec<f64> {
        inner.to_vec()
    }

    fn restore(&self, outer: &[f64], inner: &mut [f64]) {
        inner.copy_from_slice(outer);
    }
}

/// The game on a box, with a free multiplier for each player's total.
pub(crate) struct GameOnBox {
    rows: usize,
    operator: Affine,
    bounds: BoxSet,
}

impl GameOnBox {
    /// The bytes that each payoff takes in the larger matrix while that is being built.
    pub const BYTES: usize = 48;

    pub fn new(payoffs: &Matrix) -> Result<Self, Error> {
        let (m, n) = (payoffs.rows(), payoffs.rows() + payoffs.columns());
        let matrix = Matrix::from_entries(n + 2, n + 2, |put| {
            let mut skew = |i, j, entry: f64| {
                put(i, j, entry);
                put(j, i, -entry);
            };
            payoffs.for_each(|i, j, payoff| skew(m + j, i, payoff));
            (0..n).for_each(|k| skew(k, n + usize::from(k >= m), 1.0));
        })?;
        let tail = |value: f64| [vec![0.0; n], vec![value; 2]].concat();
        let bounds = BoxSet::new(tail(f64::NEG_INFINITY), vec![f64::INFINITY; n + 2])?;
        Ok(Self { rows: m, operator: Affine::new(matrix, tail(1.0))?, bounds })
    }
}

impl Reformulation for GameOnBox {
    fn dim(&self) -> usize {
        self.bounds.dim()
    }

    fn model<'a>(&'a self, inner: &Model<'a>) -> Result<Model<'a>, Error> {
        Ok(Model {
            class: Class::Lcp(self.operator.clone(), self.bounds.clone()),
            set: &self.bounds,
            metric: Metric { set: &self.bounds, ..inner.metric },
            parameters: Parameters::new(),
            length: inner.length,
            constraints: None,
        })
    }

    fn evaluate(
        &self,
        _: Inner<'_>,
        point: &[f64],
        out: &mut [f64],
        _: &mut [f64],
    ) -> Result<(), Failure> {
        self.operator.apply(point, out);
        Ok(())
    }

    fn start(&self, inner: &[f64]) -> Vec<f64> {
        [inner, &[0.0; 2]].concat()
    }

    /// Dividing by the total keeps the ratios of small probabilities, which projecting would not.
    fn restore(&self, outer: &[f64], inner: &mut [f64]) {
        inner.copy_from_slice(&outer[..inner.len()]);
        let (rows, columns) = inner.split_at_mut(self.rows);
        for strategy in [rows, columns] {
            match vector::sum([strategy], |[p]| p) {
                total if total.is_normal() => vector::update(strategy, [], move |p, []| p / total),
                _ => Simplex::new(strategy.len()).project(strategy),
            }
        }
    }
}
