//! How a stage can end.

use crate::{Error, Status};

/// Why a stage ended. That explains a status, but does not decide it.
#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    /// A point met the goal.
    Passed,
    /// A point met the goal, but there is an objection to it.
    Stationary,
    /// The measure has a certificate that there is no solution.
    Refuted,
    /// The plan's rule for leaving the stage held.
    Left,
    Stalled,
    /// The stages have stalled, for this known cause.
    Blocked(String),
    /// The points grew to this size.
    RanOff(f64),
    NotFinite(String),
    NoiseLevel,
    /// A limit, or a request.
    Stopped(Status),
}

/// Why a point at which the players' first-order conditions hold is no equilibrium.
#[derive(Debug)]
pub struct Objection {
    pub cause: String,
    /// A point from which the players may find one.
    pub deviation: Option<Vec<f64>>,
}

/// The second test of a point that has met the goal.
pub type Objector<'a> = Box<dyn FnMut(&[f64]) -> Result<Option<Objection>, Error> + 'a>;
