//! A Python generator as a method.
//!
//! The generator runs on the caller's thread, and the solve in a pool. While the generator takes a step, the solve
//! answers its calls of F and of the prox step. So those are counted and checked like any method's.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use numpy::PyArray1;
use pyo3::exceptions::{PyFloatingPointError, PyGeneratorExit, PyRuntimeError, PyStopIteration};
use pyo3::prelude::*;
use varineq::experiment::Ingredients;
use varineq::geometry::{Geometry, Point};
use varineq::methods::{Method, Oracle, Step};
use varineq::{Error, Parameters};
use varineq_kernels::deadline;

use crate::arrays::Vector;
use crate::host::{Host, receive};

enum Question {
    Value(Vec<f64>),
    /// From a point, against a direction, with a step.
    ProxStep(Vec<f64>, Vec<f64>, f64),
}

enum Event {
    Asked(Question, Sender<PyResult<Vec<f64>>>),
    Yielded(Vec<f64>),
    Ended,
    /// An exception, and whether it is of a kind with which a question is refused.
    Raised(PyErr, bool),
}

/// The generator's way to the solve. The Python half checks the arguments.
#[pyclass(frozen, module = "varineq._native")]
struct Link {
    host: Host,
    events: Sender<Event>,
    /// Whether a step is under way, and no other question is.
    is_open: Arc<AtomicBool>,
}

const ENDED: &str = "the run has ended";
const OUT_OF_TURN: &str =
    "F and prox_step serve only the steps of their method, and one call at a time";

impl Link {
    fn ask<'py>(&self, py: Python<'py>, question: Question) -> PyResult<Bound<'py, PyArray1<f64>>> {
        if !self.is_open.swap(false, Ordering::SeqCst) {
            return Err(PyRuntimeError::new_err(OUT_OF_TURN));
        }
        let (reply, answer) = channel();
        self.events
            .send(Event::Asked(question, reply))
            .map_err(|_| PyGeneratorExit::new_err(ENDED))?;
        // A signal's exception ends the solve, even if the generator catches it.
        self.host.serve(py).inspect_err(|signal| self.host.abandon(signal.clone_ref(py)))?;
        self.is_open.store(true, Ordering::SeqCst);
        let vector = answer.try_recv().map_err(|_| PyGeneratorExit::new_err(ENDED))??;
        Ok(PyArray1::from_vec(py, vector))
    }
}

#[pymethods]
impl Link {
    fn value<'py>(&self, py: Python<'py>, x: Vector) -> PyResult<Bound<'py, PyArray1<f64>>> {
        self.ask(py, Question::Value(x.0))
    }

    fn prox_step<'py>(
        &self,
        py: Python<'py>,
        x: Vector,
        g: Vector,
        step: f64,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        self.ask(py, Question::ProxStep(x.0, g.0, step))
    }
}

pub struct Generator<'a> {
    name: String,
    host: Host,
    points: Arc<Py<PyAny>>,
    events: (Sender<Event>, Receiver<Event>),
    is_open: Arc<AtomicBool>,
    geometry: Box<dyn Geometry + 'a>,
    /// Room for the two ends of a prox step.
    ends: [Point; 2],
    x: Vec<f64>,
    steps: u64,
}

fn raised() -> Error {
    Error::Operator("the method raised an exception".into())
}

impl<'a> Generator<'a> {
    /// `begin(link, start, parameters)` returns an iterator of points, and runs none of the user's code yet.
    pub fn new(
        name: &str,
        begin: &Arc<Py<PyAny>>,
        host: &Host,
        parts: Ingredients<'a>,
    ) -> Result<Self, Error> {
        let Ingredients { mut geometry, start, parameters, .. } = parts;
        let (first, events) = (Point::new(&mut geometry, &start)?, channel());
        let is_open = Arc::new(AtomicBool::new(false));
        let link = Link { host: host.clone(), events: events.0.clone(), is_open: is_open.clone() };
        let given = Parameters::KEYS.iter().filter_map(|&key| Some((key, parameters.get(key)?)));
        let (begin, x, given) = (begin.clone(), first.x().to_vec(), Vec::from_iter(given));
        let points = host.call(move |py| begin.call1(py, (link, PyArray1::from_vec(py, x), given)));
        let (points, x) = (Arc::new(points.ok_or_else(raised)?), first.x().to_vec());
        Ok(Self {
            name: name.into(),
            host: host.clone(),
            points,
            events,
            is_open,
            geometry,
            ends: [first.clone(), first],
            x,
            steps: 0,
        })
    }

    fn answer(&mut self, f: &mut Oracle<'_>, question: Question) -> Result<Vec<f64>, Error> {
        match question {
            Question::Value(x) => {
                let mut value = vec![0.0; x.len()];
                f.evaluate(&x, &mut value).map(|()| value)
            }
            Question::ProxStep(x, direction, step) => {
                let [from, to] = &mut self.ends;
                // Under entropy, the last result still has the logarithms of entries that have underflowed.
                if to.x() == x {
                    from.clone_from(to);
                } else if from.x() != x {
                    from.view_mut().x.copy_from_slice(&x);
                    self.geometry.mirror(from.view_mut());
                }
                to.set_step(&mut self.geometry, from, step, &direction)?;
                Ok(to.x().to_vec())
            }
        }
    }
}

impl Method for Generator<'_> {
    fn name(&self) -> &str {
        &self.name
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        f.begin_step(self.steps);
        self.steps += 1;
        let (points, events, is_open) =
            (self.points.clone(), self.events.0.clone(), self.is_open.clone());
        let next = move |py: Python<'_>| {
            is_open.store(true, Ordering::SeqCst);
            let point = points.bind(py).call_method0("__next__");
            is_open.store(false, Ordering::SeqCst);
            let event = match point.and_then(|point| point.extract::<Vector>()) {
                Ok(point) => Event::Yielded(point.0),
                Err(error) if error.is_instance_of::<PyStopIteration>(py) => Event::Ended,
                Err(error) => {
                    let is_refusal = error.is_instance_of::<PyFloatingPointError>(py)
                        || error.is_instance_of::<PyGeneratorExit>(py);
                    Event::Raised(error, is_refusal)
                }
            };
            // Nobody listens to a solve that was given up.
            let _ = events.send(event);
        };
        if self.host.interrupt.load(Ordering::Relaxed) || !self.host.post(next) {
            return Err(raised());
        }
        // What the last question came to, if the generator was told of that by an exception.
        let mut refusal: Option<Result<Step, Error>> = None;
        loop {
            match receive(&self.events.1, Duration::from_millis(50)) {
                Ok(Event::Asked(question, reply)) => {
                    let answer = match deadline::passed() {
                        // No `except Exception` catches this one.
                        true => Err((PyGeneratorExit::new_err(ENDED), Ok(Step::Moved))),
                        false => self.answer(f, question).map_err(|error| match error {
                            Error::NotFinite { .. } => {
                                (PyFloatingPointError::new_err(error.to_string()), Err(error))
                            }
                            _ => (PyGeneratorExit::new_err(error.to_string()), Err(error)),
                        }),
                    };
                    refusal = None;
                    let _ = reply.send(answer.map_err(|(exception, ending)| {
                        refusal = Some(ending);
                        exception
                    }));
                    self.host.release();
                }
                Ok(Event::Ended) => return Ok(Step::Stuck),
                Ok(Event::Yielded(point)) => {
                    self.x = point;
                    self.geometry.set().project(&mut self.x);
                    return Ok(Step::Moved);
                }
                Ok(Event::Raised(exception, is_refusal)) => {
                    return refusal.filter(|_| is_refusal).unwrap_or_else(|| {
                        self.host.raise(exception);
                        Err(raised())
                    });
                }
                Err(_) if self.host.interrupt.load(Ordering::Relaxed) => return Err(raised()),
                Err(_) => {}
            }
        }
    }

    fn point(&self) -> &[f64] {
        &self.x
    }
}
