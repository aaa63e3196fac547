//! What a model hands down with the square problem that it has been lowered to.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

pub use varineq_diagnostics::players::{Party, Role};
use varineq_expr::Tape;
use varineq_kernels::factor::Orderings;
use varineq_operators::Failure;

pub use crate::specialist::{Course, Specialist};
use crate::{BoxSet, Error, Operator};

/// A row or a distance counts as 0 within this many tolerances of its terms, as a solution may be that far off.
pub const FORWARD: f64 = 100.0;

/// Whether a row of this sign, which is not 0, presses its unknown `z` against one of its `bounds`. The unknown counts as there if it is
/// within `reach`, or within this `fraction` of the typical `length` and of the range.
pub fn is_pressed(
    z: f64,
    row: f64,
    [lower, upper]: [f64; 2],
    reach: f64,
    [fraction, length]: [f64; 2],
) -> bool {
    let distance = if row > 0.0 { z - lower } else { upper - z };
    distance.is_finite() && distance <= reach.max(fraction * length.min(upper - lower))
}

/// See [`Lowered::placed`].
pub type Placed<'a> = &'a (dyn Fn(&[f64]) -> Result<Vec<f64>, Error> + Sync);

/// All that comes with the operator and the set.
#[derive(Default)]
pub struct Lowered<'a> {
    /// The points to start from in turn, at least one.
    pub starts: Vec<Vec<f64>>,
    /// Whether a solution near the first is wanted, if there are several.
    pub prefers_start: bool,
    pub presolved: Option<&'a dyn Presolved>,
    pub players: Option<&'a dyn Players>,
    pub specialist: Option<&'a dyn Specialist>,
    /// Turns a point as the user states it into one of the problem, with NaN for each unknown that it leaves open.
    pub placed: Option<Placed<'a>>,
    /// Those of the model's earlier solves.
    pub orderings: Option<&'a Orderings>,
}

impl std::fmt::Debug for Lowered<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Lowered").field("starts", &self.starts).finish_non_exhaustive()
    }
}

/// The players whose first-order conditions a problem is. A point is `solved` only if none gains by a small move.
pub trait Players: Sync {
    /// The role of each unknown.
    fn roles(&self) -> &Arc<[Role]>;

    /// The bounds of the unknowns.
    fn bounds(&self) -> &BoxSet;

    /// The unknowns for a point `x` of the problem. They differ if that has simplices in place of their multipliers.
    fn unknowns(&self, x: &[f64]) -> Vec<f64>;

    /// F as a player sees it. In its Jacobian what is taken as given stays put, and each kink has its slope.
    fn as_seen(&self) -> Result<Tape, Failure>;

    /// The objective of each player.
    fn objectives(&self, unknowns: &[f64]) -> Vec<f64>;

    /// For the unknown of each kink's slope, the terms w of the Lagrangians, which change by w · slope · du
    /// when the row of that slope changes by −du. A convex kink has a positive w.
    fn kink_weights(&self, unknowns: &[f64]) -> Vec<(usize, Party, f64)>;

    /// Fits the sums and the slopes to the other `unknowns`.
    fn settle(&self, unknowns: &mut [f64]);

    /// What to call a player.
    fn player_name(&self, player: u32) -> String;

    /// What to call an unknown.
    fn unknown_name(&self, index: usize) -> String;
}

/// What a square problem lacks of the model that it stands for.
///
/// A *side condition* is a row without a variable of its own: a surplus equation, a plain inequality, or that a
/// row must hold even where its variable is at a bound. A point is `solved` only if it meets them all.
pub trait Presolved: Sync {
    /// Whether a solution of the square problem at `x` could break a side condition.
    fn leaves_open(&self, x: &[f64]) -> bool;

    /// The side conditions, if there are any.
    fn sides(&self) -> Result<Option<SideRows>, Failure>;

    /// The name of row `index` of those.
    fn name(&self, index: usize) -> String;

    /// The box without the bounds that are only side conditions, if it has any such.
    fn relaxed_bounds(&self) -> Option<BoxSet>;
}

/// Side conditions as a problem on a box. The square problem's variables come first, and their rows are 0.
/// Each condition is the row of a further variable that no row uses: a free one for an equation, and one with a
/// sign for an inequality.
pub struct SideRows {
    /// The rows.
    pub operator: Box<dyn Operator>,
    /// The bounds of all variables.
    pub bounds: BoxSet,
}

impl std::fmt::Debug for SideRows {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SideRows").finish_non_exhaustive()
    }
}

impl SideRows {
    /// `x`, with 0 for each further variable.
    pub(crate) fn padded(&self, x: &[f64]) -> Vec<f64> {
        let mut point = x.to_vec();
        point.resize(self.operator.dim(), 0.0);
        point
    }

    /// Writes by how much each condition fails at `x`: its row, or 0 for an inequality that holds.
    pub(crate) fn violations(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.operator.evaluate(&self.padded(x), out)?;
        for (k, row) in out.iter_mut().enumerate().skip(x.len()) {
            let holds = *row > 0.0 && self.bounds.lower()[k] == 0.0
                || *row < 0.0 && self.bounds.upper()[k] == 0.0;
            *row = if holds { 0.0 } else { *row };
        }
        Ok(())
    }
}

/// The side conditions during one solve, which its measure and its plan share.
pub(crate) struct Sides<'a> {
    pub presolved: &'a dyn Presolved,
    /// Most solves never need them.
    rows: OnceCell<Option<RefCell<SideRows>>>,
    /// How the latest solution of the square problem has broken one.
    pub breach: RefCell<Option<String>>,
}

impl<'a> Sides<'a> {
    pub fn new(presolved: &'a dyn Presolved) -> Self {
        Self { presolved, rows: OnceCell::new(), breach: RefCell::default() }
    }

    pub fn rows(&self) -> Result<Option<&RefCell<SideRows>>, Failure> {
        if self.rows.get().is_none() {
            _ = self.rows.set(self.presolved.sides()?.map(RefCell::new));
        }
        Ok(self.rows.get().and_then(Option::as_ref))
    }
}
