//! Where a solve runs, and how it reaches Python from there.
//!
//! A small solve runs on the caller's thread. A large one runs in a pool of its own, while the
//! caller's thread makes its calls of Python and watches for Ctrl-C. So Python code always runs on
//! the caller's thread, and no solve uses rayon's global pool, which would not survive a fork.

use std::cell::RefCell;
use std::ffi::CString;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyRuntimeWarning, PyValueError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use tracing::{Dispatch, Level};
use varineq::operators::Failure;

/// The time between two looks at the signals.
pub const POLL: Duration = Duration::from_millis(50);
/// How long a thread waits for the other before it sleeps. Waking takes longer than a quick `fun`.
const SPIN: Duration = Duration::from_micros(200);
/// The idle pools that are kept.
const POOLS: usize = 4;

/// A call of Python, or `None` when the caller's thread has waited long enough.
type Message = Option<Box<dyn FnOnce(Python<'_>) + Send>>;

#[derive(Clone, Copy)]
pub enum Place {
    Here,
    /// With this many threads; 0 for one on each core.
    Pool(usize),
}

/// A solve's way to Python.
#[derive(Clone)]
pub struct Host {
    /// `None` on the caller's own thread.
    caller: Option<Sender<Message>>,
    /// The other end of that. Only the caller's thread reads it.
    inbox: Option<Arc<Mutex<Receiver<Message>>>>,
    /// Set once an exception is on its way, after which Python is not called again.
    pub interrupt: Arc<AtomicBool>,
    exception: Arc<Mutex<Option<PyErr>>>,
}

impl Host {
    pub fn is_caller(&self) -> bool {
        self.caller.is_none()
    }

    /// Runs `task` on the caller's thread. An exception ends the solve, and is raised after it.
    pub fn call<T: Send + 'static>(
        &self,
        task: impl FnOnce(Python<'_>) -> PyResult<T> + Send + 'static,
    ) -> Option<T> {
        if self.interrupt.load(Ordering::Relaxed) {
            return None;
        }
        let result = match &self.caller {
            None => Python::attach(task),
            Some(caller) => {
                let (reply, answer) = channel();
                caller.send(Some(Box::new(move |py| drop(reply.send(task(py)))))).ok()?;
                receive(&answer, Duration::MAX).ok()?
            }
        };
        result.map_err(|exception| self.raise(exception)).ok()
    }

    /// Has the caller's thread begin `task`, and does not wait for it. Returns whether there is such a thread.
    pub fn post(&self, task: impl FnOnce(Python<'_>) + Send + 'static) -> bool {
        self.caller.as_ref().is_some_and(|caller| caller.send(Some(Box::new(task))).is_ok())
    }

    /// On the caller's thread: makes the solve's calls of Python until [`Host::release`].
    pub fn serve(&self, py: Python<'_>) -> PyResult<()> {
        let Some(inbox) = &self.inbox else { return Ok(()) };
        loop {
            match py.detach(|| receive(&inbox.lock().unwrap_or_else(PoisonError::into_inner), POLL))
            {
                Ok(Some(task)) => task(py),
                Ok(None) => return Ok(()),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(self
                        .take_exception()
                        .unwrap_or_else(|| PyRuntimeError::new_err("the solve was given up")));
                }
            }
            py.check_signals().inspect_err(|_| self.interrupt.store(true, Ordering::Relaxed))?;
        }
    }

    /// Drops the calls that wait, and refuses later ones.
    fn close(&self) {
        if let Some(inbox) = &self.inbox {
            *inbox.lock().unwrap_or_else(PoisonError::into_inner) = channel().1;
        }
    }

    /// Gives the solve up for this `exception`, from within a call of Python.
    pub fn abandon(&self, exception: PyErr) {
        self.raise(exception);
        self.close();
    }

    pub fn release(&self) {
        // Nobody listens to a solve that was given up.
        let _ = self.caller.as_ref().map(|caller| caller.send(None));
    }

    fn take_exception(&self) -> Option<PyErr> {
        self.exception.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    pub fn raise(&self, exception: PyErr) {
        self.exception.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(exception);
        self.interrupt.store(true, Ordering::Relaxed);
    }
}

pub fn receive<T>(receiver: &Receiver<T>, patience: Duration) -> Result<T, RecvTimeoutError> {
    // Where other programs keep the cores busy, to yield is to lose a whole time slice.
    static HAS_TWO_CORES: LazyLock<bool> =
        LazyLock::new(|| std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1));
    let started = Instant::now();
    while *HAS_TWO_CORES && started.elapsed() < SPIN {
        if let Ok(message) = receiver.try_recv() {
            return Ok(message);
        }
        std::hint::spin_loop();
    }
    receiver.recv_timeout(patience)
}

/// Runs `job` without the GIL, and turns its warnings and errors into Python's.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    place: Place,
    job: impl FnOnce(&Host) -> Result<T, Failure> + Send + 'static,
) -> PyResult<T> {
    let (host, logs) = match place {
        Place::Here => {
            let host = Host::here();
            let logs = py.detach(|| logged(|| job(&host)));
            (host, logs)
        }
        // After a signal's exception the job is not waited for, since a factorisation cannot be cut short.
        Place::Pool(threads) => in_pool(py, threads, |pool, host, reply| {
            let own = host.clone();
            pool.spawn(move || own.work(job, &reply));
            host.wait(py)
        })?,
    };
    host.conclude(py, logs)
}

/// The same in a pool, for a job that borrows Python's arrays. It is always waited for.
pub fn run_borrowing<T: Send>(
    py: Python<'_>,
    threads: usize,
    job: impl FnOnce(&Host) -> Result<T, Failure> + Send,
) -> PyResult<T> {
    let (host, logs) = in_pool(py, threads, |pool, host, reply| {
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| host.work(job, &reply));
            host.wait(py)
        })
    })?;
    host.conclude(py, logs)
}

/// The result of a job, and a line for each of its warnings.
type Logged<T> = (Result<T, Failure>, String);
/// The way back for that, or for a panic.
type Reply<T> = Sender<std::thread::Result<Logged<T>>>;

impl Host {
    fn here() -> Self {
        Self { caller: None, inbox: None, interrupt: Arc::default(), exception: Arc::default() }
    }

    /// On a thread of the pool: does the `job`, and lets the caller's thread go on.
    fn work<T>(&self, job: impl FnOnce(&Self) -> Result<T, Failure>, reply: &Reply<T>) {
        // Nobody listens to a solve that was given up.
        let _ = reply.send(catch_unwind(AssertUnwindSafe(|| logged(|| job(self)))));
        self.release();
    }

    /// A solve that is given up must not wait for an answer to its calls.
    fn wait(&self, py: Python<'_>) -> PyResult<()> {
        self.serve(py).inspect_err(|_| self.close())
    }

    fn conclude<T>(&self, py: Python<'_>, (result, warnings): Logged<T>) -> PyResult<T> {
        if let Some(exception) = self.take_exception() {
            return Err(exception);
        }
        for warning in warnings.lines() {
            // The frame above the package's own function is the user's.
            PyErr::warn(py, &py.get_type::<PyRuntimeWarning>(), &CString::new(warning.trim())?, 2)?;
        }
        result.map_err(exception)
    }
}

pub fn exception(error: impl Into<Failure>) -> PyErr {
    let error = error.into();
    let message = varineq_formats::printable(&error.to_string());
    match error.downcast_ref() {
        Some(varineq::Error::Memory { .. }) => PyMemoryError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// The idle pools, each with its process and its threads. Only a holder of the GIL locks this, so a
/// fork never finds it locked.
static IDLE: Mutex<Vec<(u32, usize, ThreadPool)>> = Mutex::new(Vec::new());

/// Has `start` begin a job in a pool, and make its calls until it ends.
fn in_pool<T>(
    _: Python<'_>,
    threads: usize,
    start: impl FnOnce(&ThreadPool, &Host, Reply<T>) -> PyResult<()>,
) -> PyResult<(Host, Logged<T>)> {
    let (process, idle) =
        (std::process::id(), || IDLE.lock().unwrap_or_else(PoisonError::into_inner));
    // The threads of a parent's pools do not exist here.
    idle().extract_if(.., |own| own.0 != process).for_each(std::mem::forget);
    let kept = idle().extract_if(.., |own| own.1 == threads).next().map(|own| own.2);
    let pool = kept.map_or_else(|| ThreadPoolBuilder::new().num_threads(threads).build(), Ok);
    let pool = pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?;

    let ((reply, result), (caller, messages)) = (channel(), channel());
    let host =
        Host { caller: Some(caller), inbox: Some(Arc::new(Mutex::new(messages))), ..Host::here() };
    start(&pool, &host, reply)?;
    if idle().len() < POOLS {
        idle().push((process, threads, pool));
    }
    let result = result.recv().map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
    Ok((host, result.unwrap_or_else(|panic| resume_unwind(panic))))
}

thread_local! {
    static WARNINGS: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

struct Warnings;

impl Write for Warnings {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        WARNINGS.with_borrow_mut(|warnings| warnings.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The result of `job`, and a line for each warning that it logs.
fn logged<T>(job: impl FnOnce() -> T) -> (T, String) {
    static LOG: LazyLock<Dispatch> = LazyLock::new(|| {
        let log = tracing_subscriber::fmt().with_max_level(Level::WARN).with_writer(|| Warnings);
        log.without_time().with_target(false).with_level(false).finish().into()
    });
    // A solve may run inside another's `fun`.
    let outer = WARNINGS.take();
    let result = tracing::dispatcher::with_default(&LOG, job);
    (result, varineq_formats::printable(&String::from_utf8_lossy(&WARNINGS.replace(outer))))
}
