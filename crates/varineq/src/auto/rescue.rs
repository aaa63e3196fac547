//! For a game: primal-dual steps, and the factorising method once they have cost as much as it or
//! have stopped making progress.
//!
//! That happens when the matrix is singular to rounding, as when the payoffs are a smooth function
//! of the strategies. It slows the steps and breaks the pivots, but not the central path.

use varineq_diagnostics::{GameGap, Measure};
use varineq_methods::{Halpern, InteriorPoint, Method, Oracle, Step};

use crate::setup::Setup;
use crate::{Affine, BoxSet, Error, Matrix, Set};

/// The work of the factorisations for m ≤ n strategies, in reads of an entry, over m²n.
const FACTORIZING: f64 = 16.0;
/// The pivots get their chances first.
const LEAST_STEPS: u64 = 1800;

pub(super) struct Rescue<'a> {
    payoffs: &'a Matrix,
    set: &'a dyn Set,
    memory: usize,
    halpern: Halpern,
    steps: u64,
    /// The step at which the factorising method is due by its cost, until it has had its turn.
    due: Option<u64>,
    measure: GameGap,
    /// The last step that lowered the gap by 1%, and that gap.
    advance: (u64, f64),
    /// The factorising method while it is in charge, with its strategies and F there.
    path: Option<(InteriorPoint, Affine, [Vec<f64>; 2])>,
}

impl<'a> Rescue<'a> {
    pub fn new(payoffs: &'a Matrix, setup: &Setup<'a, '_>) -> Result<Self, Error> {
        let (m, n) = (payoffs.rows() as f64, payoffs.columns() as f64);
        let due =
            FACTORIZING * m * n * m.min(n) / (payoffs.stored().len() as f64 + 100.0 * (m + n));
        Ok(Self {
            payoffs,
            set: setup.set,
            memory: setup.memory,
            halpern: Halpern::new(payoffs, setup.start)?,
            steps: 0,
            due: Some(LEAST_STEPS.max(due as u64)),
            measure: GameGap::new(payoffs),
            advance: (0, f64::INFINITY),
            path: None,
        })
    }

    /// Whether the turn has come. A rest counts a little before the driver would, by default, call
    /// the run stalled.
    fn is_due(&mut self) -> bool {
        let (Some(due), Some(value)) = (self.due, self.halpern.value()) else { return false };
        let gap = self.measure.estimate(self.halpern.point(), value);
        if gap < 0.99 * self.advance.1 {
            self.advance = (self.steps, gap);
        }
        self.steps >= due
            || self.steps - self.advance.0 >= LEAST_STEPS.max(self.advance.0 * 27 / 10)
    }

    /// The game on a box, with a free multiplier for each player's total.
    fn on_box(&self) -> Result<(Affine, BoxSet), Error> {
        let (m, n) = (self.payoffs.rows(), self.set.dim());
        let matrix = Matrix::from_entries(n + 2, n + 2, |put| {
            let mut skew = |i, j, entry: f64| {
                put(i, j, entry);
                put(j, i, -entry);
            };
            self.payoffs.for_each(|i, j, payoff| skew(m + j, i, payoff));
            (0..n).for_each(|k| skew(k, n + usize::from(k >= m), 1.0));
        })?;
        let tail = |value: f64| [vec![0.0; n], vec![value; 2]].concat();
        let bounds = BoxSet::new(tail(f64::NEG_INFINITY), vec![f64::INFINITY; n + 2])?;
        Ok((Affine::new(matrix, tail(1.0))?, bounds))
    }
}

impl Method for Rescue<'_> {
    fn name(&self) -> &str {
        self.path.as_ref().map_or(self.halpern.name(), |path| path.0.name())
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        self.steps += 1;
        let n = self.set.dim();
        // The matrix on the box has to fit too.
        if 48 * self.payoffs.stored().len() <= self.memory && self.is_due() {
            self.due = None;
            let (operator, bounds) = self.on_box()?;
            let planned = InteriorPoint::new(&operator, &bounds, &vec![0.0; n + 2], self.memory);
            self.path = planned.ok().map(|method| (method, operator, [vec![0.0; n], vec![0.0; n]]));
        }
        if let Some((method, operator, [point, value])) = &mut self.path {
            let mut inner = Oracle::new(operator);
            if method.step(&mut inner)? == Step::Moved {
                f.charge(inner.evaluations());
                point.copy_from_slice(&method.point()[..n]);
                self.set.project(point);
                return f.evaluate(point, value).map(|()| Step::Moved);
            }
            self.path = None;
        }
        self.halpern.step(f)
    }

    fn point(&self) -> &[f64] {
        self.path.as_ref().map_or(self.halpern.point(), |path| &path.2[0])
    }

    fn value(&self) -> Option<&[f64]> {
        self.path.as_ref().map_or(self.halpern.value(), |path| Some(&path.2[1]))
    }

    fn quantities(&self, report: &mut dyn FnMut(&'static str, f64)) {
        self.halpern.quantities(report);
    }
}
