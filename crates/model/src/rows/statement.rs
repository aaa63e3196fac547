//! A model as it is written.

use varineq::expr::{Graph, quoted};

use crate::rows::Body;

/// The least and the greatest value.
pub type Interval = [f64; 2];
/// Any value.
pub const FREE: Interval = [f64::NEG_INFINITY, f64::INFINITY];

/// What is asked of a row.
#[derive(Clone, Copy, Debug)]
pub enum Relation {
    /// To lie in this interval.
    Within(Interval),
    /// To be at least 0 at a variable's lower bound, at most 0 at its upper one, and 0 between.
    Paired {
        /// That variable.
        variable: usize,
        /// Whether the row has to be 0 even at the lower bound, which is then only a side condition.
        is_at_most_zero: bool,
    },
}

/// The variables and the rows.
#[derive(Debug, Default)]
pub struct Statement {
    /// The nonlinear expressions.
    pub graph: Graph,
    /// The formula of each row.
    pub bodies: Vec<Body>,
    /// What is asked of each row.
    pub relations: Vec<Relation>,
    /// The bounds of each variable.
    pub bounds: Vec<Interval>,
    /// The start of each variable, if it has one.
    pub start: Vec<Option<f64>>,
    /// For each variable, whether an expression uses it.
    pub nonlinear: Vec<bool>,
}

/// The modeller's names, if they are known.
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// One for each variable.
    pub variables: Option<Vec<String>>,
    /// One for each row.
    pub rows: Option<Vec<String>>,
}

impl Names {
    /// Variable `j`, for a message.
    pub fn variable(&self, j: usize) -> String {
        mention("variable", self.variables.as_deref(), j)
    }

    /// Row `i`, for a message.
    pub fn row(&self, i: usize) -> String {
        mention("row", self.rows.as_deref(), i)
    }
}

fn mention(kind: &str, names: Option<&[String]>, k: usize) -> String {
    names.map_or_else(
        || format!("{kind} {}", k + 1),
        |names| format!("the {kind} {}", quoted(&names[k])),
    )
}

/// Why a statement does not become a model.
#[derive(Debug)]
pub enum Obstacle {
    /// Its data alone show that it has no solution.
    Contradiction(String),
    /// It is of a kind that cannot be solved.
    Refusal(String),
}
