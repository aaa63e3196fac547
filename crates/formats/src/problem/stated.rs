//! What the table `[operator]` states.

use std::sync::Arc;

use varineq::operators::problems::{BoxSimplexGame, Ridge};
use varineq::{Constraints, Operator, Parameters};

use super::set::AnySet;
use crate::NamedMatrix;

/// An operator, with whatever else comes with it.
pub(super) struct Model {
    pub operator: Box<dyn Operator + Send>,
    pub names: Option<Vec<String>>,
    pub game: Option<NamedMatrix>,
    pub set: Option<AnySet>,
    pub constraints: Constraints,
    pub start: Option<Vec<f64>>,
    pub facts: Facts,
}

impl Model {
    pub fn new(operator: Box<dyn Operator + Send>) -> Self {
        Self {
            operator,
            names: None,
            game: None,
            set: None,
            constraints: Constraints::new(),
            start: None,
            facts: Facts::default(),
        }
    }
}

/// What is known about an operator on its own set.
#[derive(Clone, Debug, Default)]
pub(super) struct Facts {
    /// L and μ in the Euclidean norm.
    pub constants: Parameters,
    pub solution: Option<Vec<f64>>,
    pub data: Option<Data>,
}

/// The data of a problem that has a geometry and a measure of its own.
#[derive(Clone, Debug)]
pub(super) enum Data {
    /// With the weights μ_y and μ_z of its regularisation.
    BoxSimplex(Arc<BoxSimplexGame>, [f64; 2]),
    Ridge(Arc<Ridge>),
}
