//! The operator of the outer problem.

use varineq_geometry::PointRef;
use varineq_methods::Oracle;
use varineq_operators::{Differences, ExactTerms, Failure, Jacobian, Pattern};

use super::Reformulation;
use super::reformulation::{places, widened};
use crate::Operator;

/// The outer operator. It passes on whatever else an operator is told.
pub(crate) struct Outer<'a> {
    pub reformulation: &'a dyn Reformulation,
    pub inner: &'a mut dyn Operator,
    pub scratch: &'a mut [f64],
}

impl Operator for Outer<'_> {
    fn dim(&self) -> usize {
        self.reformulation.dim()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.reformulation.evaluate(&mut |x, out| self.inner.evaluate(x, out), x, out, self.scratch)
    }

    /// The user's variables lead every point unchanged, and so do their mirror images.
    fn evaluate_at(&mut self, point: PointRef<'_>, out: &mut [f64]) -> Result<(), Failure> {
        let inner = &mut |x: &[f64], out: &mut [f64]| {
            self.inner.evaluate_at(PointRef { x, mirror: &point.mirror[..x.len()] }, out)
        };
        self.reformulation.evaluate(inner, point.x, out, self.scratch)
    }

    fn begin_step(&mut self, k: u64) {
        self.inner.begin_step(k);
    }

    fn pattern(&self) -> Option<Pattern> {
        let pattern = self.reformulation.derivative()?.pattern(self.inner.pattern()?)?;
        match self.exact_terms() {
            Some(terms) => widened(&pattern, self.dim(), places(&terms.unknown_places())),
            None => Some(pattern),
        }
    }

    fn has_jacobian(&self) -> bool {
        self.reformulation.derivative().is_some() && self.inner.has_jacobian()
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
        let derivative =
            self.reformulation.derivative().ok_or(varineq_operators::Error::NoJacobian)?;
        let mut inner = self.inner_jacobian();
        self.reformulation.argument(x, self.scratch);
        inner.evaluate(self.inner, self.scratch)?;
        derivative.jacobian(&inner, x, out);
        // Only if the inner pattern has grown since `out` was made.
        if let Some(grown) = (!out.is_within_pattern()).then(|| self.pattern()).flatten() {
            *out = Jacobian::new(grown);
            derivative.jacobian(&inner, x, out);
        }
        Ok(())
    }

    fn explain_not_finite(&mut self, x: &[f64]) -> Option<String> {
        self.reformulation.argument(x, self.scratch);
        self.inner.explain_not_finite(self.scratch)
    }

    fn exact_terms(&self) -> Option<&dyn ExactTerms> {
        (self.reformulation.derivative().is_some() && !self.inner.has_jacobian()).then_some(self)
    }

    fn retract(&self, x: &mut [f64]) {
        self.reformulation.retract(x);
    }
}

impl Outer<'_> {
    fn inner_jacobian(&self) -> Jacobian {
        Jacobian::new(self.inner.pattern().unwrap_or_else(|| Pattern::dense(self.inner.dim())))
    }
}

impl ExactTerms for Outer<'_> {
    fn unknown_places(&self) -> Pattern {
        let inner = Differences::places(self.inner);
        self.reformulation.derivative().iter().fold(inner, |inner, own| own.differenced(inner))
    }

    fn add_slopes(&self, x: &[f64], out: &mut Jacobian) {
        let mut inner = self.inner_jacobian();
        if let Some(terms) = self.inner.exact_terms() {
            let mut point = self.scratch.to_vec();
            self.reformulation.argument(x, &mut point);
            terms.add_slopes(&point, &mut inner);
        }
        self.reformulation.derivative().inspect(|own| own.jacobian(&inner, x, out));
    }

    fn steer(&self, x: &[f64], probe: &mut [f64]) {
        self.reformulation.derivative().inspect(|own| own.steer(x, probe));
    }
}

/// Does `job` on the outer operator, whose count goes on from that of `f` and returns to it.
pub(crate) fn through<T>(
    reformulation: &dyn Reformulation,
    f: &mut Oracle<'_>,
    scratch: &mut [f64],
    job: impl FnOnce(&mut Oracle<'_>) -> T,
) -> T {
    let before = f.evaluations();
    let mut operator = Outer { reformulation, inner: f.operator(), scratch };
    let mut outer = Oracle::new(&mut operator);
    outer.charge(before);
    let result = outer.driven(job);
    let total = outer.evaluations();
    f.charge(total - f.evaluations());
    result
}
