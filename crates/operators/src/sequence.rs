//! Parameters that change from step to step.

use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// A number for each step k = 0, 1, 2, …: the steps λ_k of a method, or the error levels δ_k of an
/// operator.
///
/// ```
/// use varineq_operators::Sequence;
///
/// assert_eq!(Sequence::decaying(3.0, 0.5).at(3), 1.5);
/// assert_eq!(Sequence::from_fn(|k| if k % 2 == 0 { 0.1 } else { 0.2 }).at(3), 0.2);
/// ```
#[derive(Clone)]
pub struct Sequence(Terms);

#[derive(Clone)]
enum Terms {
    Constant(f64),
    Varying(Arc<dyn Fn(u64) -> f64 + Send + Sync + RefUnwindSafe>),
}

impl Sequence {
    /// `value` at every step.
    pub fn constant(value: f64) -> Self {
        Self(Terms::Constant(value))
    }

    /// `first` · (k + 1)^−`exponent`.
    pub fn decaying(first: f64, exponent: f64) -> Self {
        Self::from_fn(move |k| first * (k as f64 + 1.0).powf(-exponent))
    }

    /// `term(k)`, which may be asked for the same k more than once.
    pub fn from_fn(term: impl Fn(u64) -> f64 + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self(Terms::Varying(Arc::new(term)))
    }

    /// The term for step `k`.
    pub fn at(&self, k: u64) -> f64 {
        match &self.0 {
            Terms::Constant(value) => *value,
            Terms::Varying(term) => term(k),
        }
    }
}

impl std::fmt::Debug for Sequence {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries((0..3).map(|k| self.at(k))).finish_non_exhaustive()
    }
}
