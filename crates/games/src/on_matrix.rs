//! One of the library's methods for a matrix on a box, as a method for the game that the matrix stands for.

use varineq::methods::run::Watch;
use varineq::methods::{Method, Oracle, Step};
use varineq::{Affine, Error};

/// For methods whose every step is worth a check, and which end by themselves.
pub(crate) const CLOSELY: Watch = Watch { patience: None, factorizes: true };

pub(crate) struct OnMatrix<'a, M> {
    pub method: M,
    operator: Affine,
    /// Writes the strategies that the method's point stands for.
    restore: &'a dyn Fn(&[f64], &mut [f64]),
    /// Whether to let the method make a solution exact.
    pub polishes: bool,
    x: Vec<f64>,
    value: Option<Vec<f64>>,
}

impl<'a, M: Method> OnMatrix<'a, M> {
    /// Until the first step its point is the `start`.
    pub fn new(
        method: M,
        operator: Affine,
        restore: &'a dyn Fn(&[f64], &mut [f64]),
        start: &[f64],
    ) -> Self {
        Self { method, operator, restore, polishes: false, x: start.to_vec(), value: None }
    }

    fn through<T>(
        &mut self,
        f: &mut Oracle<'_>,
        job: impl FnOnce(&mut M, &mut Oracle<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut inner = Oracle::new(&mut self.operator);
        let (result, n) = (job(&mut self.method, &mut inner)?, self.x.len());
        f.charge(inner.evaluations());
        (self.restore)(self.method.point(), &mut self.x);
        f.evaluate(&self.x, self.value.get_or_insert_with(|| vec![0.0; n])).map(|()| result)
    }
}

impl<M: Method> Method for OnMatrix<'_, M> {
    fn name(&self) -> &str {
        self.method.name()
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        self.through(f, M::step)
    }

    fn point(&self) -> &[f64] {
        &self.x
    }

    fn value(&self) -> Option<&[f64]> {
        self.value.as_deref()
    }

    fn polish(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        Ok(self.polishes && self.through(f, M::polish)?)
    }
}
