//! A program's own implementations, with the required functions alone.
//!
//! They borrow, and are not `Send`, `Sync`, `Clone` or `Debug`, so a new bound fails to compile.

use std::cell::Cell;

use varineq::diagnostics::Measure;
use varineq::geometry::{self, Geometry, PointMut, PointRef, Potential};
use varineq::methods::{Method, Oracle, Step};
use varineq::operators::Failure;
use varineq::{Error, Operator, Set};

use crate::N;

/// F(x) = x − (3, −1), which counts its calls.
pub struct Pull<'a>(pub &'a Cell<u64>);

impl Operator for Pull<'_> {
    fn dim(&self) -> usize {
        N
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.0.set(self.0.get() + 1);
        out.copy_from_slice(&[x[0] - 3.0, x[1] + 1.0]);
        Ok(())
    }
}

/// The square from 0 to the given side.
pub struct Square<'a>(pub &'a Cell<f64>);

impl Set for Square<'_> {
    fn dim(&self) -> usize {
        N
    }

    fn project(&self, x: &mut [f64]) {
        x.iter_mut().for_each(|x| *x = x.clamp(0.0, self.0.get()));
    }
}

/// d = ‖x‖².
pub struct Doubled<'a>(pub Square<'a>);

impl Geometry for Doubled<'_> {
    fn set(&self) -> &dyn Set {
        &self.0
    }

    fn mirror(&self, PointMut { x, mirror }: PointMut<'_>) {
        mirror.iter_mut().zip(x).for_each(|(mirror, x)| *mirror = 2.0 * *x);
    }

    fn prox(&mut self, point: PointMut<'_>) -> Result<(), geometry::Error> {
        point.x.iter_mut().zip(&*point.mirror).for_each(|(x, theta)| *x = theta / 2.0);
        self.enter(point)
    }

    fn divergence(&self, y: PointRef<'_>, x: PointRef<'_>) -> f64 {
        y.x.iter().zip(x.x).map(|(y, x)| (y - x).powi(2)).sum()
    }
}

/// f = c‖x‖²/2.
pub struct Bowl<'a>(pub &'a Cell<f64>);

impl Potential for Bowl<'_> {
    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(x).for_each(|(out, x)| *out = self.0.get() * x);
    }

    fn hessian(&self, _: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&[self.0.get(), 0.0, 0.0, self.0.get()]);
    }

    fn divergence(&self, y: &[f64], x: &[f64]) -> f64 {
        y.iter().zip(x).map(|(y, x)| self.0.get() * (y - x).powi(2) / 2.0).sum()
    }
}

/// The projection method on a set, from a point.
pub struct Descent<'a>(pub &'a dyn Set, pub [f64; N]);

impl Method for Descent<'_> {
    fn name(&self) -> &str {
        "descent"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let mut value = [0.0; N];
        f.evaluate(&self.1, &mut value)?;
        self.1.iter_mut().zip(value).for_each(|(x, value)| *x -= 0.1 * value);
        self.0.project(&mut self.1);
        Ok(Step::Moved)
    }

    fn point(&self) -> &[f64] {
        &self.1
    }
}

/// ‖x − Π(x − F(x))‖₁ on a set.
pub struct Residual<'a>(pub &'a dyn Set);

impl Measure for Residual<'_> {
    fn estimate(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        let mut y = [x[0] - fx[0], x[1] - fx[1]];
        self.0.project(&mut y);
        (x[0] - y[0]).abs() + (x[1] - y[1]).abs()
    }
}
