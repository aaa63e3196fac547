//! A Python function as an operator.

use std::sync::Arc;

use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use varineq::operators::Failure;
use varineq::{Jacobian, Operator, Pattern};

use crate::arrays::{Entries, Vector};
use crate::host::Host;

/// A function from ℝⁿ to ℝⁿ, and one that turns what it returns into a plain array or raises.
#[derive(FromPyObject)]
pub struct Map(Py<PyAny>, Py<PyAny>);

impl Map {
    /// Each call gets a new array, and its result is copied. So the function may keep or change
    /// either. `None` after an exception.
    pub fn apply(self: &Arc<Self>, host: &Host, x: &[f64]) -> Option<Vec<f64>> {
        self.apply_with(host, x, None)
    }

    /// The same with a `number` as a second argument, if there is one.
    pub fn apply_with(
        self: &Arc<Self>,
        host: &Host,
        x: &[f64],
        number: Option<f64>,
    ) -> Option<Vec<f64>> {
        let (this, x) = (self.clone(), x.to_vec());
        host.call(move |py| {
            let (function, point) = (this.0.bind(py), PyArray1::from_slice(py, &x));
            let value = match number {
                Some(number) => function.call1((point, number))?,
                None => function.call1((point,))?,
            };
            let plain =
                value.cast_exact::<PyArray1<f64>>().ok().and_then(|array| array.to_vec().ok());
            match plain.filter(|plain| plain.len() == x.len()) {
                Some(plain) => Ok(plain),
                None => Ok(this.1.bind(py).call1((value,))?.extract::<Vector>()?.0),
            }
        })
    }
}

const RAISED: &str = "the function raised an exception";

pub struct Function {
    pub host: Host,
    pub dim: usize,
    pub fun: Arc<Map>,
    pub jac: Option<Arc<Py<PyAny>>>,
    /// SciPy drops zeros, so a sparse Jacobian can gain a place at any point. The pattern then grows.
    pub pattern: Option<Pattern>,
}

impl Function {
    fn slopes(&mut self, x: &[f64]) -> Result<Entries, Failure> {
        let (jac, x) = (self.jac.clone().ok_or("there is no Jacobian")?, x.to_vec());
        let slopes = self
            .host
            .call(move |py| jac.bind(py).call1((PyArray1::from_slice(py, &x),))?.extract());
        Ok(slopes.ok_or(RAISED)?)
    }

    /// Learns from a call at `x` whether the Jacobian is sparse, and where.
    pub fn find_pattern(&mut self, x: &[f64]) -> Result<(), Failure> {
        if self.jac.is_none() {
            return Ok(());
        }
        let slopes = self.slopes(x)?;
        if slopes.is_dense() { Ok(()) } else { self.widen(&slopes) }
    }

    /// Adds the places of `entries` to the pattern, which always has the diagonal.
    pub fn widen(&mut self, entries: &Entries) -> Result<(), Failure> {
        let old =
            |i| self.pattern.iter().flat_map(move |own| own.row(i)).map(move |&j| (i, j as usize));
        let kept = (0..self.dim).flat_map(|i| old(i).chain([(i, i)]));
        let new = entries.triplets().filter(|entry| entry.2 != 0.0 || !entries.is_dense());
        self.pattern = Some(Pattern::new(self.dim, kept.chain(new.map(|(i, j, _)| (i, j))))?);
        Ok(())
    }
}

impl Operator for Function {
    fn dim(&self) -> usize {
        self.dim
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        out.copy_from_slice(&self.fun.apply(&self.host, x).ok_or(RAISED)?);
        Ok(())
    }

    fn pattern(&self) -> Option<Pattern> {
        self.pattern.clone()
    }

    fn has_jacobian(&self) -> bool {
        self.jac.is_some()
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
        let slopes = self.slopes(x)?;
        if let Some(values) = slopes.dense().filter(|values| values.len() == out.values().len()) {
            out.values_mut().copy_from_slice(values);
            return Ok(());
        }
        let fill = |out: &mut Jacobian| {
            let entries = slopes.triplets().filter(|entry| entry.2 != 0.0);
            entries.for_each(|(i, j, value)| out.add(i, j, value));
        };
        fill(out);
        if !out.is_within_pattern() {
            self.widen(&slopes)?;
            *out = Jacobian::new(self.pattern().ok_or("the Jacobian has no pattern")?);
            fill(out);
        }
        Ok(())
    }
}
