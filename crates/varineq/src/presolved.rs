//! A problem on a box that a presolve has made square, and what it has left out for that.

use std::cell::{OnceCell, RefCell};

use varineq_operators::Failure;

use crate::{BoxSet, Operator};

/// What a square problem lacks of the model that it stands for.
///
/// A *side condition* is a row without a variable of its own: a surplus equation, a plain inequality, or that a
/// row must hold even where its variable is at a bound. A point is `solved` only if it meets them all.
pub trait Presolved: Sync {
    /// The points to start from in turn, at least one, for the start that the user has `given`.
    fn starts(&self, given: Option<&[f64]>) -> Vec<Vec<f64>>;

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
    pub model: &'a dyn Presolved,
    /// The starts after the first.
    pub later_starts: Vec<Vec<f64>>,
    /// Most solves never need them.
    rows: OnceCell<Option<RefCell<SideRows>>>,
    /// How the latest solution of the square problem has broken one.
    pub breach: RefCell<Option<String>>,
}

impl<'a> Sides<'a> {
    pub fn new(model: &'a dyn Presolved, later_starts: Vec<Vec<f64>>) -> Self {
        Self { model, later_starts, rows: OnceCell::new(), breach: RefCell::default() }
    }

    pub fn rows(&self) -> Result<Option<&RefCell<SideRows>>, Failure> {
        if self.rows.get().is_none() {
            _ = self.rows.set(self.model.sides()?.map(RefCell::new));
        }
        Ok(self.rows.get().and_then(Option::as_ref))
    }
}
