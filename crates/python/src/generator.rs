//! A Python generator as a method.
//!
//! The generator runs on the caller's thread, and the solve in a pool. While the generator takes a step, the solve
//! answers its calls of F and of the prox step. So those are counted and checked like any method's.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use numpy::PyArray1;
use pyo3::exceptions::{PyFloatingPointError, PyRuntimeError, PyStopIteration};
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
    /// What `next` gave.
    Stepped(PyResult<Vec<f64>>),
}

/// The generator's way to the solve. The Python half checks the arguments.
#[pyclass(frozen, module = "varineq._native")]
struct Link {
    host: Host,
    events: Sender<Event>,
}

const ENDED: &str = "the run has ended; F and prox_step serve only during its steps";

impl Link {
    fn ask<'py>(&self, py: Python<'py>, question: Question) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (reply, answer) = channel();
        self.events
            .send(Event::Asked(question, reply))
            .map_err(|_| PyRuntimeError::new_err(ENDED))?;
        // A signal's exception ends the solve, even if the generator catches it.
        self.host.serve(py).inspect_err(|signal| self.host.abandon(signal.clone_ref(py)))?;
        let vector = answer.try_recv().map_err(|_| PyRuntimeError::new_err(ENDED))??;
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
        let link = Link { host: host.clone(), events: events.0.clone() };
        let given = Parameters::KEYS.iter().filter_map(|&key| Some((key, parameters.get(key)?)));
        let (begin, x, given) = (begin.clone(), first.x().to_vec(), Vec::from_iter(given));
        let points = host.call(move |py| begin.call1(py, (link, PyArray1::from_vec(py, x), given)));
        let (points, x) = (Arc::new(points.ok_or_else(raised)?), first.x().to_vec());
        Ok(Self {
            name: name.into(),
            host: host.clone(),
            points,
            events,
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
        let (points, events) = (self.points.clone(), self.events.0.clone());
        let next = move |py: Python<'_>| {
            let point = points
                .bind(py)
                .call_method0("__next__")
                .and_then(|point| point.extract::<Vector>());
            let has_ended =
                point.as_ref().is_err_and(|error| error.is_instance_of::<PyStopIteration>(py));
            // Nobody listens to a solve that was given up.
            let _ = events.send(Event::Stepped(if has_ended {
                Ok(Vec::new())
            } else {
                point.map(|point| point.0)
            }));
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
                        true => Err((PyRuntimeError::new_err(ENDED), Ok(Step::Moved))),
                        false => self.answer(f, question).map_err(|error| match error {
                            Error::NotFinite { .. } => {
                                (PyFloatingPointError::new_err(error.to_string()), Err(error))
                            }
                            _ => (PyRuntimeError::new_err(error.to_string()), Err(error)),
                        }),
                    };
                    refusal = None;
                    let _ = reply.send(answer.map_err(|(exception, ending)| {
                        refusal = Some(ending);
                        exception
                    }));
                    self.host.release();
                }
                Ok(Event::Stepped(Ok(point))) if point.is_empty() => return Ok(Step::Stuck),
                Ok(Event::Stepped(Ok(point))) => {
                    self.x = point;
                    self.geometry.set().project(&mut self.x);
                    return Ok(Step::Moved);
                }
                Ok(Event::Stepped(Err(exception))) => {
                    return refusal.unwrap_or_else(|| {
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
