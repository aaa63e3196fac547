//! Whether first-order steps or factorisations are the cheaper way on.

use varineq_kernels::linear::Factors;
use varineq_kernels::{deadline, memory, vector};
use varineq_methods::{InteriorPoint, Pivots};

use super::costs::{self, Costs, is_sparse};
use crate::instance::{Class, Instance};
use crate::options::Options;
use crate::reformulate::OnBox;
use crate::{BoxSet, Error, Matrix, Operator};

/// The factorisations that a solve is expected to take.
const FACTORIZATIONS: f64 = 20.0;
/// The first-order steps that it is expected to take, before any has shown its rate: as a rule, and
/// if the problem's structure foretells slow ones.
const FIRST_FORECAST: [f64; 2] = [100.0, 10_000.0];
/// The step of the first forecast from a rate. Later ones grow rarer by this factor.
const FIRST_REVIEW: f64 = 10.0;
const REVIEW_GROWTH: f64 = 1.5;
/// An early rate is poor evidence, so a forecast is at most this many times the steps taken.
const HORIZON: f64 = 3.0;
/// What ordering a sparse matrix costs, in first-order steps.
const ORDERING: f64 = 60.0;
/// Work that takes about a hundredth of a second.
const NEGLIGIBLE_WORK: f64 = 1e8;
/// An exact answer is worth this work, but at most so many times that of the steps, and at least that
/// much less.
const EXACT_WORK: f64 = 3e8;
const EXACT_SHARE: f64 = 4.0;
/// Work that takes about a second, and the steps of a long run on a well-scaled problem.
const PATIENT_WORK: f64 = 1e10;
const LONG_RUN: f64 = 1000.0;
/// Up to this many rows an ordering costs nothing to speak of.
const FEW_ROWS: usize = 200;
/// The steps on a game in which the pivots of its exact finish get their chances.
const GAME_STEPS: f64 = 1800.0;
/// The most payoffs for pivots from scratch. Beyond that, a few steps to guess the supports repay.
const TINY_GAME: usize = 1 << 11;
/// The most variables for pivots on a dense tableau.
const PIVOTING: usize = 2500;
/// Once all else has failed, Newton's method may cost this many times the steps so far.
const LAST_RESORT: f64 = 100.0;

/// What is known of one problem. Only the notes of steps and failures change what it answers.
pub(super) struct Outlook<'a> {
    instance: &'a Instance<'a>,
    pub costs: Costs<'a>,
    has_start: bool,
    /// Whether a large function with a Jacobian is known to be a saddle problem.
    is_saddle: bool,
    tolerance: f64,
    /// The first-order steps so far.
    steps: f64,
    /// The step and the least measure at the last forecast.
    reviewed: (f64, f64),
    /// Whether a forecast has called for the analysis of the factors, which is then free.
    is_analyzed: bool,
    /// Whether the last forecast left the first-order steps; `None` before any.
    left: Option<bool>,
    /// Whether the best point was uphill of the start, when the last stage failed.
    pub has_climbed: bool,
    /// The least estimate of the measure so far.
    pub least: f64,
}

/// A zero on the diagonal means a saddle problem such as a linear program, on which first-order
/// steps circle for long. Along a narrow band they carry news by a few rows at a time.
fn foretells_slow_steps(matrix: &Matrix) -> bool {
    Factors::is_banded(matrix.storage()) || !matrix.has_positive_diagonal()
}

/// The conditions of the table.
impl Outlook<'_> {
    /// Whether plain pivots would be over before another method had been set up. They take no start,
    /// and a user who gives one wants the solution near it.
    pub fn is_tiny(&self) -> bool {
        let entries = |matrix: &Matrix| matrix.rows() * matrix.columns();
        match &self.instance.class {
            _ if self.has_start => false,
            Class::Game(payoffs) => entries(payoffs) <= TINY_GAME,
            Class::Lcp(f, _) => {
                entries(f.matrix()) <= Pivots::LARGEST && f.matrix().has_positive_diagonal()
            }
            _ => false,
        }
    }

    pub fn suits_sweeps(&self) -> bool {
        self.instance.class.as_affine().is_some_and(|f| is_sparse(f.matrix()))
            && self.prefers_first_order()
    }

    pub fn prefers_first_order(&self) -> bool {
        !self.has_left_first_order()
    }

    pub fn prefers_newton(&self) -> bool {
        !self.prefers_first_order()
    }

    pub fn prefers_natural_map(&self) -> bool {
        self.costs.projection_slopes.is_some() && self.prefers_newton()
    }

    pub fn affords_natural_map(&self) -> bool {
        self.costs.projection_slopes.is_some() && self.affords_newton()
    }

    pub fn prefers_interior_point(&self) -> bool {
        self.is_large_and_constrained()
            && self.has_left_first_order()
            && !self.costs.function.as_ref().is_some_and(costs::Function::is_paired_at_will)
    }

    fn is_large_and_constrained(&self) -> bool {
        self.costs.bounds.as_ref().is_some_and(InteriorPoint::outruns_newton)
    }

    /// Whether first-order steps were given up before they had stalled, or were not begun.
    pub fn has_left_first_order(&self) -> bool {
        self.left.unwrap_or_else(|| {
            self.first_forecast().is_some_and(|steps| self.is_cheaper(FACTORIZATIONS, steps))
        })
    }

    pub fn factors_fit(&self) -> bool {
        match &self.instance.class {
            Class::Game(payoffs) => memory::allows(
                (OnBox::BYTES * payoffs.storage().values().len()) as f64,
                self.costs.memory,
            ),
            _ => self.costs.factorization().is_finite(),
        }
    }

    pub fn suits_pivots(&self) -> bool {
        self.instance.set.dim() <= PIVOTING
    }

    /// Whether a last try with Newton's method is within reason.
    pub fn affords_newton(&self) -> bool {
        let spare = (LAST_RESORT * self.steps).max(self.affordable_steps());
        self.has_left_first_order() && self.costs.function.is_some()
            || FACTORIZATIONS * self.costs.factorization() <= spare
    }

    /// Whether it costs no more than the first-order steps of an ordinary solve.
    pub fn one_newton_step_is_cheap(&self) -> bool {
        self.is_cheaper(1.0, FIRST_FORECAST[0])
    }

    /// Whether a point has looked solved, so that only some of its entries can be wrong.
    pub fn has_come_near(&self) -> bool {
        self.least <= self.tolerance
    }

    pub fn has_players(&self) -> bool {
        self.instance.players.is_some() && self.factors_fit()
    }

    pub fn is_presolved(&self) -> bool {
        self.instance.sides.is_some()
    }

    pub fn is_lcp_that_fits(&self) -> bool {
        matches!(self.instance.class, Class::Lcp(..)) && self.factors_fit()
    }

    pub fn has_constraints_on_box(&self) -> bool {
        self.instance.constraints.is_some() && BoxSet::of(self.instance.set).is_some()
    }
}

impl<'a> Outlook<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        operator: &mut dyn Operator,
        (start, has_start): (&[f64], bool),
        options: &Options,
        tolerance: f64,
    ) -> Result<Self, Error> {
        let mut this = Self {
            instance,
            costs: Costs::new(instance, operator, start, options.memory),
            has_start,
            tolerance: tolerance.max(f64::EPSILON),
            steps: 0.0,
            reviewed: (0.0, 1.0),
            is_analyzed: false,
            left: None,
            is_saddle: false,
            has_climbed: false,
            least: f64::INFINITY,
        };
        let is_open = options.named()?.is_none()
            && this.is_large_and_constrained()
            && this.first_forecast().is_none();
        if let Some(function) =
            this.costs.function.as_ref().filter(|own| is_open && own.has_jacobian)
        {
            this.is_saddle = function.has_zero_on_diagonal(operator, start)?;
        }
        Ok(this)
    }

    /// Notes that a first-order step is due at this `measure`, and returns whether factorising pays instead.
    pub fn note_step(&mut self, measure: f64) -> bool {
        if self.steps == 0.0 {
            self.reviewed = (0.0, measure);
            self.is_analyzed = self
                .first_forecast()
                .is_some_and(|steps| self.is_worth_analyzing(FACTORIZATIONS, steps));
        }
        let left = match (&self.instance.class, self.reviewed) {
            (Class::Game(payoffs), _) => {
                self.steps >= costs::game_steps(payoffs).max(GAME_STEPS) && self.factors_fit()
            }
            (_, (then, before)) if self.steps >= REVIEW_GROWTH * then + FIRST_REVIEW => {
                let now = measure.min(before);
                self.reviewed = (self.steps, now);
                let forecast = self.forecast(now, (before / now).ln() / (self.steps - then));
                self.is_analyzed = self.is_worth_analyzing(FACTORIZATIONS, forecast);
                self.is_cheaper(FACTORIZATIONS, forecast)
            }
            _ => false,
        };
        (self.steps, self.left) = (self.steps + 1.0, Some(left));
        left
    }

    /// Notes that a stage has failed, with the `best` point so far. A monotone F has ⟨F(start), x − start⟩ ≤ 0
    /// at every solution x. The run has climbed if that sum is above half the sum of its terms' sizes.
    pub fn note_failure(
        &mut self,
        f: &mut dyn Operator,
        start: &[f64],
        best: &[f64],
    ) -> Result<(), Error> {
        if self.costs.function.is_some() {
            let mut terms = vec![0.0; start.len()];
            deadline::suspended(|| f.evaluate(start, &mut terms))?;
            vector::update(&mut terms, [best, start], |f, [x, start]| f * (x - start));
            let size: f64 = terms.iter().map(|term| term.abs()).sum();
            self.has_climbed = terms.iter().sum::<f64>() > 0.5 * size;
        }
        Ok(())
    }

    /// The first-order steps that the structure alone foretells, if it tells anything.
    fn first_forecast(&self) -> Option<f64> {
        match (&self.instance.class, &self.costs.function) {
            (Class::Lcp(f, _), _) => {
                Some(FIRST_FORECAST[usize::from(foretells_slow_steps(f.matrix()))])
            }
            _ if self.is_saddle => Some(FIRST_FORECAST[1]),
            // A model that comes with a Jacobian is seldom well scaled, or even monotone. Where an
            // ordering alone takes long, the first-order steps get their chance.
            (_, Some(f)) if f.has_jacobian && (f.is_plain || self.is_ordering_negligible()) => {
                Some(FIRST_FORECAST[1].min(self.affordable_steps()))
            }
            _ => None,
        }
    }

    /// The steps from the `measure` to the tolerance at this `rate`. An estimate that is there already
    /// has been misleading, and foretells nothing.
    fn forecast(&self, measure: f64, rate: f64) -> f64 {
        let steps = if measure > self.tolerance {
            (measure / self.tolerance).ln() / rate
        } else {
            self.steps
        };
        steps.min(HORIZON * self.steps)
    }

    /// Whether one factorisation, which makes a first-order solution exact, adds little to its
    /// cost. After many steps it is worth more: the matrix is then so ill-conditioned that a small
    /// residual leaves a larger error.
    pub fn exact_finish_pays(&self) -> bool {
        let spare =
            if self.steps > ORDERING { EXACT_WORK / self.costs.first_order_step() } else { 0.0 };
        let is_lcp = matches!(self.instance.class, Class::Lcp(..));
        is_lcp
            && self.left == Some(false)
            && self.is_cheaper(1.0, spare.clamp(self.steps / EXACT_SHARE, EXACT_SHARE * self.steps))
    }

    /// The first-order steps that nobody would mind waiting for: about a second's worth, or for a
    /// large problem as many as a well-scaled one takes.
    fn affordable_steps(&self) -> f64 {
        (PATIENT_WORK / self.costs.first_order_step()).max(LONG_RUN)
    }

    /// Whether `factorizations` cost less than `steps` first-order steps.
    fn is_cheaper(&self, factorizations: f64, steps: f64) -> bool {
        self.is_worth_analyzing(factorizations, steps)
            && factorizations * self.costs.factorization() < steps
    }

    fn is_ordering_negligible(&self) -> bool {
        ORDERING * self.costs.first_order_step() < NEGLIGIBLE_WORK
    }

    /// The ordering of a large matrix costs about as much as a factorisation, so it is made only
    /// if the factorisations could then pay. That of a smaller one waits until the steps have cost
    /// half as much. So does that of a function, if the steps are far from their end.
    fn is_worth_analyzing(&self, factorizations: f64, steps: f64) -> bool {
        let free = match (&self.costs.function, self.instance.class.as_affine()) {
            (Some(function), _) => function.is_plain,
            (_, operator) => operator.is_some_and(|operator| !is_sparse(operator.matrix())),
        };
        let promising = steps > 2.0 * ORDERING * (factorizations + 1.0);
        let is_minor = self.is_ordering_negligible()
            || self.costs.function.is_some() && steps > 2.0 * ORDERING;
        let due = is_minor && self.steps >= 0.5 * ORDERING;
        self.is_analyzed || free || self.instance.set.dim() <= FEW_ROWS || promising || due
    }
}
