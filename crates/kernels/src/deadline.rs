//! Cutting long work short when its solve has to stop.
//!
//! A loop deep inside a solve, such as an inner prox solve, has no argument that could tell it of
//! the limits. So a run lends its [`Deadline`] to the thread for one job, and such loops ask
//! [`passed`]. They may then return anything, since the run discards the job's result, but must
//! not leave it in a cache.

use std::cell::Cell;
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// No job is cut short in the first seconds of a run, so a small solve always ends between steps.
const GRACE: f64 = 0.1;

/// The clock of a run, with what may end it from outside.
#[derive(Clone, Debug)]
pub struct Deadline {
    /// When the run began.
    pub started: Instant,
    /// The most seconds that it may take.
    pub limit: Option<f64>,
    /// A request to stop.
    pub interrupt: Option<Flag>,
}

/// A request to stop, which another thread may make.
#[derive(Clone, Debug)]
#[expect(clippy::redundant_allocation)]
pub struct Flag(Arc<Arc<AtomicBool>>);

impl Flag {
    /// It is set once `flag` is true.
    pub fn new(flag: Arc<AtomicBool>) -> Self {
        Self(Arc::new(flag))
    }

    /// Whether the request has been made.
    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// The same flag with a count of references of its own. Each solve makes several clones, and threads that shared one
    /// count would fight over its cache line.
    #[must_use]
    pub fn for_another_thread(&self) -> Self {
        Self::new((*self.0).clone())
    }
}

impl PartialEq for Flag {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&*self.0, &*other.0)
    }
}

/// A deadline, and whether a loop has been told that it has passed.
type Loan = Option<(NonNull<Deadline>, bool)>;

thread_local! {
    static LENT: Cell<Loan> = const { Cell::new(None) };
}

/// Runs `job` under `loan`, and puts back the one before it even if `job` panics.
#[inline]
fn under<T>(loan: Option<&Deadline>, job: impl FnOnce() -> T) -> T {
    struct Restore(Loan);
    impl Drop for Restore {
        fn drop(&mut self) {
            LENT.with(|lent| lent.set(self.0));
        }
    }
    let _outer = Restore(LENT.with(|lent| lent.replace(loan.map(|own| (own.into(), false)))));
    job()
}

impl Deadline {
    /// The time since the run began.
    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// Whether there is a request to stop.
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(Flag::is_set)
    }

    /// Whether the time is up after `seconds`.
    pub fn is_late(&self, seconds: f64) -> bool {
        self.limit.is_some_and(|limit| seconds >= limit)
    }

    /// The same end, with the first seconds of grace counted from now.
    #[must_use]
    pub fn with_new_grace(&self) -> Self {
        let limit = self.limit.map(|limit| limit - self.seconds());
        Self { started: Instant::now(), limit, interrupt: self.interrupt.clone() }
    }

    /// Runs `job`. `None` if some part of it was cut short.
    pub fn during<T>(&self, job: impl FnOnce() -> T) -> Option<T> {
        let can_pass = self.limit.is_some() || self.interrupt.is_some();
        under(can_pass.then_some(self), || {
            let result = job();
            (!was_cut()).then_some(result)
        })
    }
}

/// Whether the present job should be given up. It costs one reading of the clock.
pub fn passed() -> bool {
    let Some((lent, was_cut)) = LENT.get() else { return false };
    // SAFETY: `under` borrows the deadline for as long as it is lent, and only to its own thread.
    #[allow(unsafe_code)]
    let deadline = unsafe { lent.as_ref() };
    let seconds = deadline.seconds();
    let is_cut =
        was_cut || seconds > GRACE && (deadline.is_late(seconds) || deadline.is_interrupted());
    LENT.set(Some((lent, is_cut)));
    is_cut
}

/// Whether some part of the present job has been given up.
#[inline]
pub fn was_cut() -> bool {
    LENT.get().is_some_and(|loan| loan.1)
}

/// Runs `job` out of reach of the deadline: a user's operator, or a wait for other threads, during
/// which this one may take up work that belongs to another solve.
#[inline]
pub fn suspended<T>(job: impl FnOnce() -> T) -> T {
    under(None, job)
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn overdue() -> Deadline {
        let started = Instant::now() - Duration::from_secs(1);
        Deadline { started, limit: Some(0.5), interrupt: None }
    }

    #[test]
    fn only_a_job_that_was_told_to_stop_is_discarded() {
        assert_eq!(overdue().during(|| 1), Some(1));
        assert_eq!(overdue().during(passed), None);
        assert_eq!(overdue().during(|| suspended(passed)), Some(false));
        assert!(!passed());
    }

    #[test]
    fn a_run_inside_another_has_its_own_deadline() {
        let inner = Deadline { limit: None, ..overdue() };
        assert_eq!(overdue().during(|| inner.during(passed)), Some(Some(false)));
    }
}
