//! Giving an operator a pattern or a Jacobian.

use varineq_geometry::{Error as Invalid, PointRef};

use crate::jacobian::Relay;
use crate::{Error, Failure, Jacobian, Operator, Pattern, Structure};

/// `operator`, with the promise that Fᵢ depends on xⱼ only at the places of `pattern`.
///
/// Differences then need few evaluations.
pub fn with_pattern<F: Operator>(operator: F, pattern: Pattern) -> Result<impl Operator, Error> {
    let own = operator.has_jacobian().then(|| {
        let write = |inner: &mut F, x: &[f64], out: &mut Jacobian| inner.jacobian(x, out);
        (Relay::new(operator.dim(), operator.pattern()), write)
    });
    Differentiable::new(operator, Some(pattern), own)
}

/// `operator`, with the Jacobian at `x` that `jacobian(x, out)` writes.
///
/// `out` arrives zeroed, with `pattern`, or with the dense pattern for `None`.
///
/// ```
/// use varineq_operators::{Jacobian, Pattern, from_fn, with_jacobian};
///
/// let f = from_fn(2, |x, f| f.copy_from_slice(&[x[0] * x[1], x[1].exp()]));
/// let pattern = Pattern::new(2, [(0, 0), (0, 1), (1, 1)])?;
/// let mut f = with_jacobian(f, Some(pattern.clone()), |x, jacobian| {
///     jacobian.add(0, 0, x[1]);
///     jacobian.add(0, 1, x[0]);
///     jacobian.add(1, 1, x[1].exp());
/// })?;
/// let mut jacobian = Jacobian::new(pattern);
/// jacobian.evaluate(&mut f, &[3.0, 0.0])?;
/// assert_eq!(jacobian.values(), [0.0, 3.0, 1.0]);
/// # Ok::<(), varineq_operators::Failure>(())
/// ```
pub fn with_jacobian<F: Operator>(
    operator: F,
    pattern: Option<Pattern>,
    mut jacobian: impl FnMut(&[f64], &mut Jacobian),
) -> Result<impl Operator, Error> {
    let relay = Relay::new(operator.dim(), pattern.clone());
    let write = move |_: &mut F, x: &[f64], out: &mut Jacobian| {
        jacobian(x, out);
        Ok(())
    };
    Differentiable::new(operator, pattern, Some((relay, write)))
}

struct Differentiable<F, W> {
    inner: F,
    pattern: Option<Pattern>,
    jacobian: Option<(Relay, W)>,
}

impl<F: Operator, W> Differentiable<F, W> {
    fn new(
        inner: F,
        pattern: Option<Pattern>,
        jacobian: Option<(Relay, W)>,
    ) -> Result<Self, Error> {
        if let Some(pattern) = &pattern {
            Invalid::check_size("a row of the pattern", pattern.dim(), inner.dim())?;
        }
        Ok(Self { inner, pattern, jacobian })
    }
}

impl<F, W> Operator for Differentiable<F, W>
where
    F: Operator,
    W: FnMut(&mut F, &[f64], &mut Jacobian) -> Result<(), Failure>,
{
    fn dim(&self) -> usize {
        self.inner.dim()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.inner.evaluate(x, out)
    }

    fn evaluate_at(&mut self, point: PointRef<'_>, out: &mut [f64]) -> Result<(), Failure> {
        self.inner.evaluate_at(point, out)
    }

    fn structure(&self) -> Structure<'_> {
        self.inner.structure()
    }

    fn begin_step(&mut self, k: u64) {
        self.inner.begin_step(k);
    }

    fn pattern(&self) -> Option<Pattern> {
        self.pattern.clone()
    }

    fn has_jacobian(&self) -> bool {
        self.jacobian.is_some()
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
        let (relay, write) = self.jacobian.as_mut().ok_or(Error::NoJacobian)?;
        relay.fill(out, |out| write(&mut self.inner, x, out))
    }

    fn explain_not_finite(&mut self, x: &[f64]) -> Option<String> {
        self.inner.explain_not_finite(x)
    }

    fn has_formulas(&self) -> bool {
        self.inner.has_formulas()
    }

    fn rounding_errors(&mut self, x: &[f64], out: &mut [f64]) {
        self.inner.rounding_errors(x, out);
    }
}
