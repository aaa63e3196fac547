//! A problem with a proximal term as a system of equations.

use varineq_kernels::vector;
use varineq_operators::Failure;

use super::reformulation::{Inner, Reformulation};
use crate::distance::Metric;
use crate::instance::{Class, Instance};
use crate::{Distance, Error, Parameters, Set, WholeSpace};

/// Robinson's normal map z ↦ F(Jz) + (z − Jz)/λ, where J is the prox of λg. At a root, Jz is a solution.
pub(crate) struct NormalMap<'a> {
    set: &'a dyn Set,
    space: WholeSpace,
    step: f64,
}

impl<'a> NormalMap<'a> {
    /// For an F with about this `slope`.
    pub fn new(set: &'a dyn Set, slope: f64) -> Self {
        Self { set, space: WholeSpace::new(set.dim()), step: slope.recip() }
    }
}

impl Reformulation for NormalMap<'_> {
    fn dim(&self) -> usize {
        self.set.dim()
    }

    fn instance<'a>(&'a self, inner: &Instance<'a>) -> Result<Instance<'a>, Error> {
        Ok(Instance {
            class: Class::Opaque,
            set: &self.space,
            metric: Metric { distance: &Distance::Euclidean, set: &self.space, multipliers: None },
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
        z: &[f64],
        out: &mut [f64],
        x: &mut [f64],
    ) -> Result<(), Failure> {
        self.restore(z, x);
        inner(x, out)?;
        let step = self.step;
        vector::update(out, [z, x], move |f, [z, x]| f + (z - x) / step);
        Ok(())
    }

    fn start(&self, inner: &[f64]) -> Vec<f64> {
        inner.to_vec()
    }

    fn start_at_solution(&self, inner: &[f64], value: &[f64]) -> Vec<f64> {
        Vec::from_iter(inner.iter().zip(value).map(|(x, f)| x - self.step * f))
    }

    fn restore(&self, outer: &[f64], inner: &mut [f64]) {
        inner.copy_from_slice(outer);
        self.set.prox(inner, self.step);
    }
}
