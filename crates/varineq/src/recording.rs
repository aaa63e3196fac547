//! What a history shows.

use std::fmt;
use std::sync::Arc;

type Function = Arc<dyn Fn(&[f64]) -> f64 + Send + Sync>;

/// The merit function that a history shows at the last point and at the average. It does not decide
/// what is solved, and its evaluations of F are not counted. Its time counts towards a time limit.
///
/// Norms are Euclidean whatever a method's geometry is, so that all methods are measured alike.
#[derive(Clone, Default)]
#[non_exhaustive]
pub enum Merit {
    /// The estimate of the measure that decides `solved`, at the steps where the run checks it.
    #[default]
    Stopping,
    /// ‖x − Π(x − F(x))‖. With constraints, x includes their multipliers.
    Residual,
    /// The upper end of [`gap`](crate::gap), which assumes a monotone F and is exact for an affine one.
    Gap,
    /// The upper end of Nesterov's [f](crate::strong_gap), with this μ or else that of the matrix.
    StrongGap(Option<f64>),
    /// The distance to this point.
    Distance(Vec<f64>),
    /// Any function of x; see [`Merit::from_fn`].
    #[doc(hidden)]
    Custom(Function),
}

impl fmt::Debug for Merit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Stopping => "Stopping",
            Self::Residual => "Residual",
            Self::Gap => "Gap",
            Self::StrongGap(_) => "StrongGap(..)",
            Self::Distance(_) => "Distance(..)",
            Self::Custom(_) => "Custom(..)",
        })
    }
}

impl Merit {
    /// A measure of your own, such as an objective.
    pub fn from_fn(measure: impl Fn(&[f64]) -> f64 + Send + Sync + 'static) -> Self {
        Self::Custom(Arc::new(measure))
    }
}

/// What goes into [`Solution::history`](crate::Solution::history) and [`Solution::states`](crate::Solution::states).
#[derive(Clone, Debug, Default)]
pub struct Recording {
    pub(crate) merit: Merit,
    pub(crate) every: Option<u64>,
    pub(crate) quantities: bool,
    pub(crate) iterates: bool,
}

impl Recording {
    /// This measure at the start, at the end, and at each step whose number has at most three
    /// significant digits: all up to 1000, then every tenth, and so on.
    pub fn new(merit: Merit) -> Self {
        Self { merit, ..Self::default() }
    }

    /// At every so many `steps` instead.
    #[must_use]
    pub fn every(self, steps: u64) -> Self {
        Self { every: Some(steps), ..self }
    }

    /// Whether to keep the method's own quantities, such as λ, β or L.
    #[must_use]
    pub fn quantities(self, quantities: bool) -> Self {
        Self { quantities, ..self }
    }

    /// Whether to keep the last point and the average.
    #[must_use]
    pub fn iterates(self, iterates: bool) -> Self {
        Self { iterates, ..self }
    }

    pub(crate) fn is_due(&self, k: u64) -> bool {
        k.is_multiple_of(self.every.unwrap_or_else(|| 10u64.pow(k.max(100).ilog10() - 2)))
    }
}
