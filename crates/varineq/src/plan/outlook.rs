//! Whether first-order steps or factorisations are the cheaper way on.
//!
//! Costs are counted in reads of a matrix entry and never in seconds, so the choice is the same
//! on every run.

use varineq_kernels::Storage;
use varineq_kernels::linear::Factors;
use varineq_methods::InteriorPoint;

use crate::Matrix;
use crate::model::{Class, Model};
use crate::reformulate::GameOnBox;

/// The factorisations that a solve is expected to take.
const FACTORIZATIONS: f64 = 20.0;
/// The first-order steps that it is expected to take, before any has shown its rate.
const FIRST_FORECAST: f64 = 100.0;
/// The same for a matrix whose pattern foretells slow steps.
const SLOW_FORECAST: f64 = 10_000.0;
/// An early rate is poor evidence, so a forecast is at most this many times the steps taken.
const HORIZON: f64 = 3.0;
/// What ordering a sparse matrix costs, in first-order steps.
const ORDERING: f64 = 60.0;
/// Up to this many rows an ordering costs nothing to speak of.
const FEW_ROWS: usize = 200;
/// Work that takes a few hundredths of a second.
const NEGLIGIBLE_WORK: f64 = 3e8;
/// The work of the factorisations for a game with m ≤ n strategies, over m²n.
const GAME_FACTORIZATIONS: f64 = 16.0;
/// The steps on a game in which the pivots of its exact finish get their chances.
const GAME_STEPS: f64 = 1800.0;

/// The analysis of a matrix's pattern, which tells what its factors cost.
enum Analysis {
    NotYet,
    Done(Box<InteriorPoint>),
    TooLarge,
}

/// What the stages so far have shown of one problem.
pub(super) struct Outlook<'a> {
    model: &'a Model<'a>,
    memory: usize,
    tolerance: f64,
    analysis: Analysis,
    /// The first-order steps so far.
    steps: f64,
    /// The step and the least measure at the last forecast.
    reviewed: Option<(f64, f64)>,
    /// Whether factorising has been found to be cheaper.
    left: bool,
}

fn is_sparse(matrix: &Matrix) -> bool {
    matches!(matrix.storage(), Storage::Sparse(_))
}

/// What one first-order step costs: its products, its work on vectors, and its overhead.
fn step_cost(matrix: &Matrix) -> f64 {
    let products =
        matrix.storage().values().len() as f64 * if is_sparse(matrix) { 6.0 } else { 2.0 };
    products + 100.0 * matrix.rows() as f64 + 5000.0
}

/// A zero on the diagonal means a saddle problem such as a linear program, on which first-order
/// steps circle for long. Along a narrow band they carry news by a few rows at a time.
fn foretells_slow_steps(matrix: &Matrix) -> bool {
    Factors::is_banded(matrix.storage()) || (0..matrix.rows()).any(|i| matrix.get(i, i) <= 0.0)
}

impl<'a> Outlook<'a> {
    pub fn new(model: &'a Model<'a>, memory: usize, tolerance: f64) -> Self {
        let (analysis, tolerance) = (Analysis::NotYet, tolerance.max(f64::EPSILON));
        Self { model, memory, tolerance, analysis, steps: 0.0, reviewed: None, left: false }
    }

    pub fn suits_sweeps(&mut self) -> bool {
        let sparse = self.model.class.as_affine().is_some_and(|f| is_sparse(f.matrix()));
        sparse && self.prefers_first_order()
    }

    pub fn prefers_first_order(&mut self) -> bool {
        if self.reviewed.is_none() {
            self.reviewed = Some((0.0, 1.0));
            let slow =
                self.model.class.as_affine().is_some_and(|f| foretells_slow_steps(f.matrix()));
            let forecast = if slow { SLOW_FORECAST } else { FIRST_FORECAST };
            self.left = self.is_cheaper(FACTORIZATIONS, forecast);
        }
        !self.left
    }

    /// Whether first-order steps were given up before they had stalled.
    pub fn has_left_first_order(&mut self) -> bool {
        self.left
    }

    pub fn factors_fit(&mut self) -> bool {
        match &self.model.class {
            Class::Game(payoffs) => {
                GameOnBox::BYTES * payoffs.storage().values().len() <= self.memory
            }
            _ => self.analyze().is_some(),
        }
    }

    /// Notes that a first-order step is due at this `measure`, and returns whether to leave it out.
    pub fn factorizing_pays(&mut self, measure: f64) -> bool {
        self.left = match (&self.model.class, self.reviewed) {
            (Class::Game(payoffs), _) => self.steps >= game_steps(payoffs) && self.factors_fit(),
            // Forecasts grow rarer as the run goes on.
            (_, Some((then, before))) if self.steps >= 1.5 * then + 10.0 => {
                let now = measure.min(before);
                self.reviewed = Some((self.steps, now));
                let rate = (before / now).ln() / (self.steps - then);
                let forecast = ((now / self.tolerance).ln() / rate).min(HORIZON * self.steps);
                self.is_cheaper(FACTORIZATIONS, forecast)
            }
            _ => false,
        };
        self.steps += 1.0;
        self.left
    }

    /// Whether one factorisation, which makes a first-order solution exact, adds little to its
    /// cost. After many steps it is worth more: the matrix is then so ill-conditioned that a small
    /// residual leaves a larger error.
    pub fn exact_finish_pays(&mut self) -> bool {
        let Class::Lcp(operator, _) = &self.model.class else { return false };
        let negligible = NEGLIGIBLE_WORK / step_cost(operator.matrix());
        let spare = if self.steps > ORDERING { negligible } else { 0.0 };
        !self.left && self.is_cheaper(1.0, spare.clamp(0.25 * self.steps, 4.0 * self.steps))
    }

    /// The factorising method, if its analysis has been made.
    pub fn take_analysis(&mut self) -> Option<Box<InteriorPoint>> {
        match std::mem::replace(&mut self.analysis, Analysis::NotYet) {
            Analysis::Done(method) => Some(method),
            _ => None,
        }
    }

    fn analyze(&mut self) -> Option<&InteriorPoint> {
        if let (Analysis::NotYet, Class::Lcp(operator, bounds)) =
            (&self.analysis, &self.model.class)
        {
            let start = vec![0.0; operator.offset().len()];
            let method = InteriorPoint::new(operator, bounds, &start, self.memory);
            self.analysis =
                method.map_or(Analysis::TooLarge, |method| Analysis::Done(method.into()));
        }
        match &self.analysis {
            Analysis::Done(method) => Some(method),
            _ => None,
        }
    }

    /// Whether `factorizations` cost less than `steps` first-order steps.
    fn is_cheaper(&mut self, factorizations: f64, steps: f64) -> bool {
        let Class::Lcp(operator, _) = &self.model.class else { return false };
        let matrix = operator.matrix();
        let known = !matches!(self.analysis, Analysis::NotYet);
        (known || self.is_worth_analyzing(matrix, factorizations, steps))
            && self.analyze().is_some_and(|method| {
                factorizations * method.step_cost() < steps * step_cost(matrix)
            })
    }

    /// The ordering of a large matrix costs about as much as a factorisation, so it is made only
    /// if the factorisations could then pay. That of a smaller one waits until the steps have cost
    /// half as much.
    fn is_worth_analyzing(&self, matrix: &Matrix, factorizations: f64, steps: f64) -> bool {
        let free = !is_sparse(matrix) || matrix.rows() <= FEW_ROWS;
        let negligible = ORDERING * step_cost(matrix) < 0.3 * NEGLIGIBLE_WORK;
        let promising = steps > 2.0 * ORDERING * (factorizations + 1.0);
        free || promising || negligible && self.steps >= 0.5 * ORDERING
    }
}

/// The first-order steps on a game that cost as much as the factorising method.
fn game_steps(payoffs: &Matrix) -> f64 {
    let (m, n) = (payoffs.rows() as f64, payoffs.columns() as f64);
    let step = payoffs.storage().values().len() as f64 + 100.0 * (m + n);
    (GAME_FACTORIZATIONS * m * n * m.min(n) / step).max(GAME_STEPS)
}
