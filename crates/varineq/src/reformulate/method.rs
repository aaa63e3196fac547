//! A method on the outer problem, seen as a method on the inner one.

use varineq_methods::{Method, Oracle, Step};

use super::{Reformulation, through};
use crate::Error;

pub(crate) struct Reformulated<'a> {
    reformulation: &'a dyn Reformulation,
    method: Box<dyn Method + 'a>,
    /// The method's point, F there, and its average, for the inner problem.
    point: Vec<f64>,
    value: Vec<f64>,
    average: Vec<f64>,
    has_value: bool,
    scratch: Vec<f64>,
}

impl<'a> Reformulated<'a> {
    /// Where an inner point has `dim` entries.
    pub fn new(
        reformulation: &'a dyn Reformulation,
        method: Box<dyn Method + 'a>,
        dim: usize,
    ) -> Self {
        let mut point = vec![0.0; dim];
        reformulation.restore(method.point(), &mut point);
        let [value, average, scratch] = [(); 3].map(|()| point.clone());
        Self { reformulation, method, point, value, average, has_value: false, scratch }
    }

    fn advance<T>(
        &mut self,
        f: &mut Oracle<'_>,
        work: impl FnOnce(&mut dyn Method, &mut Oracle<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Self { reformulation, method, point, value, average, has_value, scratch } = self;
        let result = through(*reformulation, f, scratch, |f| work(&mut **method, f));
        reformulation.restore(method.point(), point);
        method.average().inspect(|outer| reformulation.restore(outer, average));
        *has_value = false;
        if let (Ok(_), Some(outer)) = (&result, method.value()) {
            if !reformulation.restore_value(outer, value) {
                f.evaluate(point, value)?;
            }
            *has_value = true;
        }
        result
    }
}

impl Method for Reformulated<'_> {
    fn name(&self) -> &str {
        self.method.name()
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        self.advance(f, |method, f| method.step(f))
    }

    fn polish(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        self.advance(f, |method, f| method.polish(f))
    }

    fn point(&self) -> &[f64] {
        &self.point
    }

    fn value(&self) -> Option<&[f64]> {
        self.has_value.then_some(&self.value)
    }

    fn average(&self) -> Option<&[f64]> {
        self.method.average().map(|_| &self.average[..])
    }

    fn ray(&self) -> Option<&[f64]> {
        self.reformulation.restore_ray(self.method.ray()?)
    }

    fn corrected_point(&mut self) -> Option<Vec<f64>> {
        let (outer, mut inner) = (self.method.corrected_point()?, self.point.clone());
        self.reformulation.restore(&outer, &mut inner);
        Some(inner)
    }

    fn quantities(&self, report: &mut dyn FnMut(&'static str, f64)) {
        self.method.quantities(report);
    }

    fn has_stopping_rule(&self) -> bool {
        self.method.has_stopping_rule()
    }

    fn remark(&self) -> Option<&str> {
        self.method.remark()
    }
}
