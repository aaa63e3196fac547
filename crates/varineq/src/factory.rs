//! A method of the user's own.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use varineq_geometry::Geometry;
use varineq_methods::Method;

use crate::{Error, Parameters};

/// What a [factory](crate::experiment::Variant::factory) makes a method from.
#[non_exhaustive]
pub struct Ingredients<'a> {
    /// The geometry of the run, on the problem's set.
    pub geometry: Box<dyn Geometry + 'a>,
    /// The start. With constraints it ends in their multipliers, as every point does.
    pub start: Vec<f64>,
    /// The parameters of the run.
    pub parameters: Parameters,
}

impl std::fmt::Debug for Ingredients<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Ingredients").field("parameters", &self.parameters).finish_non_exhaustive()
    }
}

type Make = dyn for<'a> Fn(Ingredients<'a>) -> Result<Box<dyn Method + 'a>, Error> + Send + Sync;

#[derive(Clone)]
pub(crate) struct Factory(pub Arc<AssertUnwindSafe<Box<Make>>>);

impl std::fmt::Debug for Factory {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Factory")
    }
}
