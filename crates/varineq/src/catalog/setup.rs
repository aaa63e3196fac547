//! What a method is built from.

use std::cell::{Cell, RefCell};

use varineq_methods::{InteriorPoint, Method};

use crate::model::Model;
use crate::{Error, Operator};

pub(super) type Built<'a> = Result<Box<dyn Method + 'a>, Error>;

/// The keys of the parameters that methods have asked for.
pub(crate) type Used = RefCell<Vec<&'static str>>;

pub(crate) struct Setup<'a, 'f> {
    pub operator: &'f mut dyn Operator,
    pub model: &'a Model<'a>,
    pub start: &'f [f64],
    /// Whether the start is a solution already.
    pub refines: bool,
    /// The interior-point method for this model, if the planner has had its pattern analysed.
    pub analysis: Option<&'f Cell<Option<Box<InteriorPoint>>>>,
    /// The bytes that a factorisation may take.
    pub memory: usize,
    pub used: &'f Used,
}
