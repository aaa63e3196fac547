//! Anderson's method in the standard variables.

use varineq::methods::{Anderson, Method, Oracle, Step};
use varineq::operators::Failure;
use varineq::{Error, Set, WholeSpace};

use super::ball::Ellipsoid;
use super::basis::Basis;

/// Steps in z, and shows its point as x.
pub(super) struct StandardAnderson<'a> {
    inner: Anderson<Box<dyn Set + 'a>>,
    basis: &'a Basis,
    x: Vec<f64>,
}

impl<'a> StandardAnderson<'a> {
    pub fn new(basis: &'a Basis, radius: Option<f64>, start: &[f64]) -> Result<Self, Error> {
        let set: Box<dyn Set> = match radius {
            Some(radius) => Box::new(Ellipsoid { basis, radius }),
            None => Box::new(WholeSpace::new(start.len())),
        };
        Ok(Self { inner: Anderson::new(set, &basis.point(start))?, basis, x: start.to_vec() })
    }
}

impl Method for StandardAnderson<'_> {
    fn name(&self) -> &str {
        self.inner.name()
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let basis = self.basis;
        let mut gradient = varineq::try_from_fn(basis.dim(), |z, out| -> Result<(), Failure> {
            f.operator().evaluate(&basis.user_point(z), out)?;
            out.copy_from_slice(&basis.gradient(out));
            Ok(())
        });
        let step = self.inner.step(&mut Oracle::new(&mut gradient))?;
        self.x = basis.user_point(self.inner.point());
        Ok(step)
    }

    fn point(&self) -> &[f64] {
        &self.x
    }
}
