//! The front door: the options of a solve.

use std::ops::ControlFlow;
use std::time::Instant;

use varineq_kernels::factor::Orderings;
use varineq_kernels::threads;
use varineq_methods::run::Run;
use varineq_operators::Bilinear;

use crate::catalog::Domain;
use crate::instance::{Class, strategies};
use crate::lowered::Lowered;
use crate::options::Options;
use crate::path::Statement;
use crate::perturbation::Perturbation;
use crate::recorder;
use crate::recording::Recording;
use crate::reformulate::Multipliers;
use crate::{Distance, Error, Operator, Parameters, Progress, Set, Settings, Solution};

/// Solves the variational inequality for `operator` on `set`, with the default options.
///
/// `Err` means invalid input or an operator that failed. Anything else, running out of steps
/// included, is a [`Solution`] with a status and the best point found.
pub fn solve(operator: impl Operator, set: impl Set) -> Result<Solution, Error> {
    Solver::new().solve(operator, set)
}

/// What may come with an operator and its set.
#[derive(Default)]
pub(crate) struct Extras<'a> {
    pub multipliers: Option<&'a Multipliers>,
    pub lowered: Option<&'a Lowered<'a>>,
    pub orderings: Option<&'a Orderings>,
}

type Observer<'a> = Box<dyn FnMut(&Progress<'_>) -> ControlFlow<()> + Send + 'a>;

/// The options of a solve. Large problems use the threads of the current rayon pool.
///
/// ```
/// use varineq::{Lcp, Matrix, Solver};
///
/// let lcp = Lcp::new(Matrix::from_rows(&[[2.0, 1.0], [1.0, 2.0]])?, [-4.0, 1.0])?;
/// let first = lcp.solve()?;
/// let nearby = lcp.with_offset([-4.1, 1.0])?;
/// let second = Solver::new().tolerance(1e-10).start(&first.x).solve_lcp(&nearby)?;
/// assert!(second.is_solved());
/// # Ok::<(), varineq::Error>(())
/// ```
#[derive(Default)]
pub struct Solver<'a> {
    pub(crate) settings: Settings,
    pub(crate) options: Options,
    /// Whether a comparison is running, which warns of unused parameters once for all its solves.
    pub(crate) comparing: bool,
    /// In a stack, the result of its members once it has been stopped.
    pub(crate) stop: Option<Box<Solution>>,
    observers: Vec<Observer<'a>>,
}

impl std::fmt::Debug for Solver<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Solver")
            .field("method", &self.options.method)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}

impl<'a> Solver<'a> {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces all tolerances and limits.
    #[must_use]
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Short for [`Settings::tolerance`].
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { settings: self.settings.tolerance(tolerance), ..self }
    }

    /// Short for [`Settings::max_iterations`].
    #[must_use]
    pub fn max_iterations(self, max_iterations: u64) -> Self {
        Self { settings: self.settings.max_iterations(max_iterations), ..self }
    }

    /// Short for [`Settings::time_limit`].
    #[must_use]
    pub fn time_limit(self, seconds: f64) -> Self {
        Self { settings: self.settings.time_limit(seconds), ..self }
    }

    /// Chooses a method of the [`catalog`](crate::catalog()) by name. The default is `auto`.
    #[must_use]
    pub fn method(self, name: &str) -> Self {
        Self { options: Options { method: name.into(), ..self.options }, ..self }
    }

    /// The geometry of a published method. `auto` and its parts are Euclidean.
    #[must_use]
    pub fn distance(self, distance: Distance) -> Self {
        Self { options: Options { distance, ..self.options }, ..self }
    }

    /// The constants of a published method.
    #[must_use]
    pub fn parameters(self, parameters: Parameters) -> Self {
        Self { options: Options { parameters, ..self.options }, ..self }
    }

    /// Constants of the problem in the present geometry, for where the parameters give none.
    #[doc(hidden)]
    #[must_use]
    pub fn known(self, known: Parameters) -> Self {
        Self { options: Options { known, ..self.options }, ..self }
    }

    /// Keeps a history with this content.
    #[must_use]
    pub fn record(self, recording: Recording) -> Self {
        Self { options: Options { recording: Some(recording), ..self.options }, ..self }
    }

    /// Adds noise to the values of F that the method sees. Its constants, the measures and the
    /// status stay those of the exact F, and `auto` runs `regularized-extragradient`.
    #[must_use]
    pub fn perturb(self, noise: Perturbation) -> Self {
        Self { options: Options { perturbation: Some(noise), ..self.options }, ..self }
    }

    /// Starts from this point, projected onto the set. If it is a solution of a function
    /// already, `auto` still takes one step, so that the answer follows a small change of the data.
    #[must_use]
    pub fn start(self, start: &[f64]) -> Self {
        Self { options: Options { start: Some(start.to_vec()), ..self.options }, ..self }
    }

    /// The size of a typical entry of x, for operators without a matrix. An error of the
    /// tolerance times this length counts as none. The default is 1.
    #[must_use]
    pub fn typical_length(self, length: f64) -> Self {
        Self { options: Options { length, ..self.options }, ..self }
    }

    /// Asks for the solution of least Euclidean norm, where a monotone problem has many.
    ///
    /// It costs about ten solves. The status is `solved` only if successive estimates of that
    /// solution also agree to 100 times the tolerance.
    #[must_use]
    pub fn least_norm(self, least_norm: bool) -> Self {
        Self { options: Options { least_norm, ..self.options }, ..self }
    }

    /// The bytes that the factors of a matrix may take. The default is 2 GiB.
    #[must_use]
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { options: Options { memory: bytes, ..self.options }, ..self }
    }

    /// Adds an observer. It is called at the start and after each step, on the caller's thread, and
    /// can interrupt the solve by returning `Break`. With constraints, the points that it sees end
    /// in the multipliers.
    ///
    /// Threads then share only very large products, unless the caller is itself a thread of the
    /// rayon pool.
    #[must_use]
    pub fn observe(
        mut self,
        observer: impl FnMut(&Progress<'_>) -> ControlFlow<()> + Send + 'a,
    ) -> Self {
        self.observers.push(Box::new(observer));
        self
    }

    /// Solves for `operator` on `set`. A game or a matrix on a box is recognised as such.
    pub fn solve(&mut self, mut operator: impl Operator, set: impl Set) -> Result<Solution, Error> {
        self.enter(&mut operator, &set, Extras::default())
    }

    /// Takes the path. A matrix takes it on a thread of the pool, from which its products are shared at less cost.
    pub(crate) fn enter(
        &mut self,
        operator: &mut dyn Operator,
        set: &dyn Set,
        Extras { multipliers, lowered, orderings }: Extras<'_>,
    ) -> Result<Solution, Error> {
        if let Some(solution) = self.not_begun(set.dim()) {
            return Ok(solution);
        }
        let started = Instant::now();
        let (class, observed) = (Class::of(operator, set)?, !self.observers.is_empty());
        let is_function = operator.has_formulas() || matches!(class, Class::Opaque);
        let mut take_path = |operator: &mut dyn Operator, set: &dyn Set| {
            let run = Run::new(self.settings.clone(), started)?.observe(&mut self.observers);
            let class = class.clone();
            let statement = Statement { operator, set, class, is_function, multipliers, lowered };
            let solve = || recorder::solve(run, &self.options, statement);
            match orderings {
                Some(orderings) => orderings.during(solve),
                None => solve(),
            }
        };
        let solution = match &class {
            Class::Lcp(operator, bounds) if !observed => {
                let work = operator.matrix().storage().values().len();
                threads::enter(work, || take_path(&mut operator.clone(), bounds))
            }
            Class::Game(payoffs) if !observed => {
                threads::enter(payoffs.storage().values().len(), || {
                    take_path(&mut Bilinear::new(payoffs.clone()), &strategies(payoffs))
                })
            }
            _ => take_path(operator, set),
        }?;
        let named =
            self.options.named()?.filter(|_| self.options.start.is_some() && !self.comparing);
        if let Some(info) = named.filter(|info| !info.abilities.keeps_start) {
            tracing::warn!("{} takes no start, so the one given is ignored", info.name);
        }
        for key in solution.unused_parameters.iter().filter(|_| !self.comparing) {
            tracing::warn!("{} did not use the parameter `{key}`", self.options.method);
        }
        Ok(solution)
    }
}

#[doc(hidden)]
impl Solver<'_> {
    /// [`Solver::solve`] for a problem that a model has been `lowered` to. The solver's own start is not used.
    pub fn solve_lowered(
        &mut self,
        operator: &mut dyn Operator,
        set: &dyn Set,
        lowered: &Lowered<'_>,
    ) -> Result<Solution, Error> {
        self.enter(
            operator,
            set,
            Extras { multipliers: None, lowered: Some(lowered), orderings: lowered.orderings },
        )
    }

    /// The result for a member with `dim` unknowns, if its stack has been stopped.
    pub fn not_begun(&self, dim: usize) -> Option<Solution> {
        let mut solution = *self.stop.clone()?;
        solution.x = vec![f64::NAN; dim];
        Some(solution)
    }

    /// The point that was given to [`Solver::start`].
    pub fn given_start(&self) -> Option<&[f64]> {
        self.options.start.as_deref()
    }

    /// Whether the method has this `name`.
    pub fn has_method(&self, name: &str) -> bool {
        self.options.method == name
    }

    /// Whether the method is one that steps by projections or prox steps, on any set.
    pub fn projects(&self) -> Result<bool, Error> {
        Ok(self.options.named()?.is_some_and(|info| info.abilities.domain == Domain::AnySet))
    }
}
