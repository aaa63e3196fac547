//! A history of the user's choice, kept by an observer of the run.

mod evaluator;

use std::cell::RefCell;
use std::ops::ControlFlow;

use varineq_geometry::{Error as Invalid, PointRef};
use varineq_kernels::memory;
use varineq_methods::State;
use varineq_methods::run::Run;
use varineq_operators::Failure;

use self::evaluator::Evaluator;
use crate::options::Options;
use crate::path::{self, Statement};
use crate::recording::{Merit, Recording};
use crate::{Error, Jacobian, Operator, Pattern, Progress, Record, Solution, Status};

/// About the bytes of a step without its iterates.
const RECORD: usize = 400;
/// The bytes that a history takes without a check, and then between two.
const FIRST_BATCH: f64 = 1e6;
const BATCH: f64 = 4e7;

struct Recorder<'a, 'f> {
    recording: &'a Recording,
    evaluator: Evaluator<'a>,
    operator: &'a RefCell<&'f mut dyn Operator>,
    /// The latest step while it is not in the history. It may turn out to be the last.
    pending: Option<Record>,
    state: State,
    history: Vec<Record>,
    states: Vec<State>,
    failure: Option<Error>,
    warned: bool,
    /// The bytes that the history may take before the memory is checked again.
    room: f64,
}

impl Recorder<'_, '_> {
    fn observe(&mut self, Progress { record, method, .. }: &Progress<'_>) -> ControlFlow<()> {
        let State { quantities, point, average, .. } = &mut self.state;
        method.point().clone_into(point);
        method.average().unwrap_or_default().clone_into(average);
        if self.recording.quantities {
            quantities.clear();
            method.quantities(&mut |key, value| {
                quantities.extend(value.is_finite().then(|| (key.to_owned(), value)));
            });
        }
        self.pending = Some(*record);
        if self.recording.is_due(record.iteration) {
            self.failure = self.flush().err();
        }
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn flush(&mut self) -> Result<(), Error> {
        let Some(mut record) = self.pending.take() else { return Ok(()) };
        let mut state = self.state.clone();
        record.merit_last = self.read(record.iteration, &state.point, record.merit_last)?;
        if !state.average.is_empty() {
            record.merit_average =
                self.read(record.iteration, &state.average, record.merit_average)?;
        }
        if !self.recording.iterates {
            (state.point, state.average) = (Vec::new(), Vec::new());
        }
        self.make_room(record.iteration, state.point.len() + state.average.len())?;
        self.history.push(record);
        self.states.extend((self.recording.quantities || self.recording.iterates).then_some(state));
        Ok(())
    }

    /// Checks that so many more `numbers` fit, for a batch of steps at a time.
    fn make_room(&mut self, step: u64, numbers: usize) -> Result<(), Error> {
        let bytes = (RECORD + 8 * numbers) as f64;
        if self.room < bytes {
            self.room = BATCH.max(bytes);
            memory::check(self.room).map_err(|shortage| Error::Memory {
                need: format!("at step {step} the history has grown so that it needs {shortage}; record fewer steps with `every`, or no iterates"),
            })?;
        }
        self.room -= bytes;
        Ok(())
    }

    /// A measure that fails at the start does not suit the problem. Later it leaves a hole, as
    /// where a method has run off.
    fn read(&mut self, k: u64, x: &[f64], estimate: Option<f64>) -> Result<Option<f64>, Error> {
        match self.evaluator.read(*self.operator.borrow_mut(), x, estimate) {
            Err(Error::Invalid(cause)) if k > 0 => {
                if !std::mem::replace(&mut self.warned, true) {
                    tracing::warn!("the history has no measure at step {k}: {cause}");
                }
                Ok(None)
            }
            read => read,
        }
    }
}

/// Takes the path of a solve, with a recorder beside it if the options have one.
pub(crate) fn solve(
    run: Run<'_>,
    options: &Options,
    statement: Statement<'_>,
) -> Result<Solution, Error> {
    let Some(recording) = &options.recording else { return path::solve(run, options, statement) };
    Invalid::check_positive(
        "the number of steps between records",
        recording.every.unwrap_or(1) as f64,
    )?;
    let Statement { operator, set, class, is_function, multipliers, lowered } = statement;
    let operator = RefCell::new(operator);
    let mut recorder = Recorder {
        recording,
        evaluator: Evaluator::new(
            &recording.merit,
            &class,
            set,
            (multipliers, lowered.and_then(|own| own.placed)),
        )?,
        operator: &operator,
        pending: None,
        state: State::default(),
        history: Vec::new(),
        states: Vec::new(),
        failure: None,
        warned: false,
        room: FIRST_BATCH,
    };
    let run = run.observe([|progress: &Progress<'_>| recorder.observe(progress)]);
    let statement = Statement {
        operator: &mut Shared(&operator),
        set,
        class,
        is_function,
        multipliers,
        lowered,
    };
    let mut solution = path::solve(run, options, statement)?;
    recorder.failure.take().map_or_else(|| recorder.flush(), Err)?;
    let is_dear = |end: &Record| end.own_seconds < 0.5 * end.seconds;
    if solution.status == Status::TimeLimit && recorder.history.last().is_some_and(is_dear) {
        tracing::warn!("most of the time limit went on measuring; record fewer steps with `every`");
    }
    (solution.history, solution.states) = (recorder.history, recorder.states);
    if let Merit::StrongGap(mu) = recording.merit
        && mu == options.parameters.strong_monotonicity
    {
        solution.unused_parameters.retain(|key| key != "strong_monotonicity");
    }
    Ok(solution)
}

/// The operator, which the recorder borrows between steps. Its structure is in the class already.
struct Shared<'a, 'f>(&'a RefCell<&'f mut dyn Operator>);

impl Operator for Shared<'_, '_> {
    fn dim(&self) -> usize {
        self.0.borrow().dim()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.0.borrow_mut().evaluate(x, out)
    }

    fn evaluate_at(&mut self, point: PointRef<'_>, out: &mut [f64]) -> Result<(), Failure> {
        self.0.borrow_mut().evaluate_at(point, out)
    }

    fn begin_step(&mut self, k: u64) {
        self.0.borrow_mut().begin_step(k);
    }

    fn pattern(&self) -> Option<Pattern> {
        self.0.borrow().pattern()
    }

    fn has_jacobian(&self) -> bool {
        self.0.borrow().has_jacobian()
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
        self.0.borrow_mut().jacobian(x, out)
    }

    fn explain_not_finite(&mut self, x: &[f64]) -> Option<String> {
        self.0.borrow_mut().explain_not_finite(x)
    }

    fn has_formulas(&self) -> bool {
        self.0.borrow().has_formulas()
    }

    fn rounding_errors(&mut self, x: &[f64], out: &mut [f64]) {
        self.0.borrow_mut().rounding_errors(x, out);
    }
}
