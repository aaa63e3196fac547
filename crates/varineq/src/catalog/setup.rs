//! What a method is built from.

use std::cell::{Cell, RefCell};

use varineq_kernels::linear::Factors;
use varineq_methods::{InteriorPoint, Method};

use crate::factory::Factory;
use crate::instance::Instance;
use crate::{Error, Operator};

pub(super) type Built<'a> = Result<Box<dyn Method + 'a>, Error>;

/// The keys of the parameters that methods have asked for.
pub(crate) type Used = RefCell<Vec<&'static str>>;

/// What the planner has made in order to learn the cost of factors, until a method takes it.
#[derive(Default)]
pub(crate) struct Analysis {
    pub of_matrix: Cell<Option<Box<InteriorPoint>>>,
    /// With the number of places in the pattern, which may have grown since.
    pub of_jacobian: Cell<Option<(Factors, usize)>>,
}

pub(crate) struct Setup<'a, 'f> {
    pub operator: &'f mut dyn Operator,
    pub instance: &'a Instance<'a>,
    pub start: &'f [f64],
    /// Whether the start is a solution already.
    pub refines: bool,
    /// Whether the method is a stage of `auto`, which it may decline.
    pub is_auto: bool,
    /// `None` if the instance is not the one that the planner knows.
    pub analysis: Option<&'f Analysis>,
    /// The bytes that a factorisation may take.
    pub memory: usize,
    pub used: &'f Used,
    pub factory: Option<&'f Factory>,
}
