//! What a method is built from.

use varineq_methods::Method;

use crate::model::Model;
use crate::{Error, Operator};

pub(super) type Built<'a> = Result<Box<dyn Method + 'a>, Error>;

pub(crate) struct Setup<'a, 'f> {
    pub operator: &'f mut dyn Operator,
    pub model: &'a Model<'a>,
    pub start: &'f [f64],
    /// The bytes that a factorisation may take.
    pub memory: usize,
}
