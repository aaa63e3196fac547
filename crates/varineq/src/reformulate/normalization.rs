//! A game whose payoffs are far from 0 for their range, or of extreme size.

use varineq_kernels::vector;
use varineq_operators::Failure;

use super::{Inner, Reformulation};
use crate::instance::{Class, Instance};
use crate::{Error, Matrix};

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
    /// `None` for payoffs that need none. Unless `rescaled`, the unit is 1.
    pub fn new(payoffs: &Matrix, rescaled: bool) -> Result<Option<Self>, Error> {
        let (least, greatest) = payoffs.extremes();
        let (size, range) = (greatest.max(-least), greatest - least);
        let plain = size == 0.0 || size < OFFSET * range && MODERATE.contains(&size);
        if plain {
            return Ok(None);
        }
        let shift = vector::clip(0.0, least, greatest);
        let unit = if rescaled { 2f64.powf(size.log2().floor().min(1023.0)) } else { 1.0 };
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

    fn instance<'a>(&'a self, inner: &Instance<'a>) -> Result<Instance<'a>, Error> {
        Ok(Instance {
            class: Class::Game(self.payoffs.clone()),
            set: inner.set,
            metric: inner.metric,
            parameters: inner.parameters.clone(),
            length: inner.length,
            constraints: None,
            sides: None,
            players: None,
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
        evaluate_game(&self.payoffs, point, out);
        Ok(())
    }

    fn start(&self, inner: &[f64]) -> Vec<f64> {
        inner.to_vec()
    }

    fn restore(&self, outer: &[f64], inner: &mut [f64]) {
        inner.copy_from_slice(outer);
    }
}

/// F(x, y) = (−Ay, Aᵀx).
pub(super) fn evaluate_game(payoffs: &Matrix, point: &[f64], out: &mut [f64]) {
    let m = payoffs.rows();
    payoffs.mul(&point[m..], &mut out[..m]);
    payoffs.mul_transposed(&point[..m], &mut out[m..]);
    vector::update(&mut out[..m], [], |gain, []| -gain);
}
