//! What the published methods share: points with their values, averages, and the guards.

use std::fmt::Display;

use varineq_geometry::{Error as Invalid, Geometry, Point};
use varineq_kernels::{ROUNDING, vector};

use crate::error::if_finite;
use crate::{Error, Oracle, Sequence, Step};

/// An adaptive constant stays within this factor of its natural size, so that it stays finite
/// when the test can no longer fail, or no longer pass.
pub(super) const RANGE: f64 = 1e40;

/// A point, and F where it was last evaluated.
#[derive(Clone, Debug)]
pub(super) struct Iterate {
    pub point: Point,
    pub f: Vec<f64>,
}

impl Iterate {
    /// `N` copies of the start.
    pub fn start<const N: usize>(
        geometry: &mut impl Geometry,
        start: &[f64],
    ) -> Result<[Self; N], Error> {
        let first = Self { point: Point::new(geometry, start)?, f: vec![0.0; start.len()] };
        Ok(std::array::from_fn(|_| first.clone()))
    }

    pub fn x(&self) -> &[f64] {
        self.point.x()
    }

    pub fn mirror(&self) -> &[f64] {
        self.point.mirror()
    }

    pub fn evaluate(&mut self, f: &mut Oracle<'_>) -> Result<(), Error> {
        f.evaluate_at(&self.point, &mut self.f)
    }

    /// Evaluates F at a trial point, and returns whether it is finite there. If it is not and the
    /// step cannot be shortened (`last_try`), that is an error.
    pub fn try_evaluate(&mut self, f: &mut Oracle<'_>, last_try: bool) -> Result<bool, Error> {
        let outcome = self.evaluate(f);
        if last_try { outcome.map(|()| true) } else { Ok(if_finite(outcome)?.is_some()) }
    }

    /// Becomes P_from(−step · direction).
    pub fn prox(
        &mut self,
        geometry: &mut impl Geometry,
        from: &Self,
        step: f64,
        direction: &[f64],
    ) -> Result<(), Error> {
        Ok(self.point.set_step(geometry, &from.point, step, direction)?)
    }

    /// V(self, other).
    pub fn divergence(&self, geometry: &impl Geometry, other: &Self) -> f64 {
        geometry.divergence(self.point.view(), other.point.view())
    }

    /// Mirror images tell apart points that have underflowed to the same numbers.
    pub fn equals(&self, other: &Self) -> bool {
        self.mirror() == other.mirror()
    }

    /// ‖F(self) − F(other)‖\*, less its rounding error.
    pub fn change(&self, geometry: &impl Geometry, other: &Self, scratch: &mut [f64]) -> f64 {
        vector::map(scratch, [&self.f, &other.f], |[a, b]| a - b);
        (geometry.dual_norm(scratch) - ROUNDING * geometry.dual_norm(&self.f)).max(0.0)
    }

    /// The distance from this point below which another is the same but for rounding.
    pub fn resolution(&self, geometry: &impl Geometry) -> f64 {
        ROUNDING * geometry.norm(self.x()) + 1e-150
    }
}

/// The papers' stopping rule: a point that repeats exactly.
pub(super) fn stop_if(repeats: bool) -> Step {
    if repeats { Step::Stuck } else { Step::Moved }
}

/// A weighted mean of points; the start until there is one.
#[derive(Clone, Debug)]
pub(super) struct Average {
    pub x: Vec<f64>,
    /// The points so far. A step adds one, so this is the k of the next step.
    pub len: u64,
    total: f64,
}

impl Average {
    pub fn new(start: &Iterate) -> Self {
        Self { x: start.x().to_vec(), len: 0, total: 0.0 }
    }

    pub fn add(&mut self, weight: f64, x: &[f64]) {
        self.len += 1;
        self.total += weight;
        let share = weight / self.total;
        vector::update(&mut self.x, [x], move |mean, [x]| (1.0 - share) * mean + share * x);
    }
}

pub(super) fn check_step(step: f64) -> Result<f64, Error> {
    Ok(Invalid::check_positive("the step", step)?)
}

pub(super) fn constant_steps(step: f64) -> Result<Sequence, Error> {
    check_step(step).map(Sequence::constant)
}

/// Announces step `k` to F, and returns its length.
pub(super) fn begin_step(f: &mut Oracle<'_>, steps: &Sequence, k: u64) -> Result<f64, Error> {
    f.begin_step(k);
    check_step(steps.at(k)).map_err(out_of_range("step", k))
}

/// Says at which `k` the sequence `key` has left its range.
pub(super) fn out_of_range<E: Display>(key: &str, k: u64) -> impl Fn(E) -> Error {
    move |cause| Error::Parameter { key: key.into(), cause: format!("fails at k = {k}: {cause}") }
}

pub(super) fn require_inner_product(
    geometry: &impl Geometry,
    method: &'static str,
) -> Result<(), Error> {
    let need = || "a norm from an inner product, such as the Euclidean one".into();
    if geometry.has_inner_product() { Ok(()) } else { Err(Error::Missing { method, need: need() }) }
}

/// The functions of [`Method`](crate::Method) that only show the state: the name, the field with
/// the last point, and the quantities. The average is the field `average`.
macro_rules! state {
    ($this:ident: $name:expr, $point:ident $(, $key:literal = $value:expr)*) => {
        fn name(&$this) -> &str {
            $name
        }

        fn point(&$this) -> &[f64] {
            $this.$point.x()
        }

        fn average(&$this) -> Option<&[f64]> {
            Some(&$this.average.x)
        }

        fn quantities(&$this, report: &mut dyn FnMut(&'static str, f64)) {
            $(report($key, $value);)*
        }
    };
}
pub(super) use state;
