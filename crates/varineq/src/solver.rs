//! The options of a solve, and the path from a problem to the driver.

use std::ops::ControlFlow;

use varineq_geometry::Error as Invalid;
use varineq_methods::{Driver, Oracle};
use varineq_operators::Counted;

use crate::constraints::typical_slope;
use crate::setup::{Kind, Setup};
use crate::{
    Distance, Error, Game, Operator, Parameters, Progress, Set, Settings, Solution, catalog,
};

/// Solves the variational inequality for `operator` on `set`, with the default options.
///
/// `Err` means invalid input or an operator that failed. Anything else, running out of steps
/// included, is a [`Solution`] with a status and the best point found.
pub fn solve(operator: impl Operator, set: impl Set) -> Result<Solution, Error> {
    Solver::new().solve(operator, set)
}

const REGULARIZED: &str = "regularized-extragradient";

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
pub struct Solver<'a> {
    pub(crate) settings: Settings,
    method: String,
    distance: Distance,
    parameters: Parameters,
    pub(crate) start: Option<Vec<f64>>,
    pub(crate) length: f64,
    pub(crate) least_norm: bool,
    memory: usize,
    observers: Vec<Observer<'a>>,
}

impl std::fmt::Debug for Solver<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Solver")
            .field("method", &self.method)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}

impl Default for Solver<'_> {
    fn default() -> Self {
        Self {
            settings: Settings::new(),
            method: "auto".into(),
            distance: Distance::Euclidean,
            parameters: Parameters::new(),
            start: None,
            length: 1.0,
            least_norm: false,
            memory: 2 << 30,
            observers: Vec::new(),
        }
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
        Self { method: name.into(), ..self }
    }

    /// The geometry of a published method. `auto` and its parts are Euclidean.
    #[must_use]
    pub fn distance(self, distance: Distance) -> Self {
        Self { distance, ..self }
    }

    /// The constants of a published method.
    #[must_use]
    pub fn parameters(self, parameters: Parameters) -> Self {
        Self { parameters, ..self }
    }

    /// Whether any option is stated in the units of F, which must then stay as they are.
    pub(crate) fn has_units(&self) -> bool {
        self.parameters != Parameters::new()
    }

    /// Whether the choice of steps is ours.
    pub(crate) fn is_auto(&self) -> bool {
        self.method == "auto" && self.parameters.noise.is_none()
    }

    /// Starts from this point, projected onto the set. The start never changes what counts as
    /// solved.
    #[must_use]
    pub fn start(self, start: &[f64]) -> Self {
        Self { start: Some(start.to_vec()), ..self }
    }

    /// The size of a typical entry of x, for operators without a matrix. An error of the
    /// tolerance times this length counts as none. The default is 1.
    #[must_use]
    pub fn typical_length(self, length: f64) -> Self {
        Self { length, ..self }
    }

    /// Asks for the solution of least Euclidean norm, where a monotone problem has many.
    ///
    /// It costs about ten solves. The status is `solved` only if successive estimates of that
    /// solution also agree to 100 times the tolerance.
    #[must_use]
    pub fn least_norm(self, least_norm: bool) -> Self {
        Self { least_norm, ..self }
    }

    /// The bytes that the factors of a matrix may take. The default is 2 GiB.
    #[must_use]
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Adds an observer. It is called at the start and after each step, possibly on a thread of
    /// the pool, and can interrupt the solve by returning `Break`.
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
        Invalid::check_size("a point of the set", set.dim(), Invalid::check_dim(operator.dim())?)?;
        let mut counted = Counted::new(&mut operator);
        let slope =
            if self.least_norm { typical_slope(&mut counted, &set, self.length)? } else { 1.0 };
        let probes = counted.count();
        let mut solution =
            self.select(&mut operator, slope, |solver, operator| solver.dispatch(operator, &set))?;
        solution.evaluations += probes;
        Ok(solution)
    }

    /// The same options and observers, to be changed for an inner solve.
    pub(crate) fn reborrow(&mut self) -> Solver<'_> {
        Solver {
            settings: self.settings.clone(),
            method: self.method.clone(),
            distance: self.distance.clone(),
            parameters: self.parameters.clone(),
            start: self.start.clone(),
            length: self.length,
            least_norm: self.least_norm,
            memory: self.memory,
            observers: self
                .observers
                .iter_mut()
                .map(|observer| Box::new(observer) as Observer<'_>)
                .collect(),
        }
    }

    pub(crate) fn dispatch(
        &mut self,
        operator: &mut dyn Operator,
        set: &dyn Set,
    ) -> Result<Solution, Error> {
        match Kind::of(operator, set)? {
            Kind::Game { payoffs, .. } => Ok(self.solve_game(&Game::new(payoffs))?.solution),
            Kind::Lcp(lcp) => self.solve_lcp(&lcp),
            kind => self.run(operator, set, kind),
        }
    }

    pub(crate) fn run(
        &mut self,
        operator: &mut dyn Operator,
        set: &dyn Set,
        kind: Kind,
    ) -> Result<Solution, Error> {
        let noisy = self.parameters.noise.is_some();
        let name = if noisy && self.method == "auto" { REGULARIZED } else { &self.method };
        let mut settings = self.settings.clone();
        if name == REGULARIZED {
            // On its way to the normal solution the residual may rise for long.
            settings = settings.patience(u64::MAX);
        }
        let driver = Driver::new(settings)?;
        let driver =
            self.observers.iter_mut().fold(driver, |driver, observer| driver.observe(observer));
        let length = Invalid::check_positive("the typical length", self.length)?;
        let start = self.start.clone().unwrap_or_else(|| kind.default_start(set, length));
        let mut f = Oracle::new(operator);
        let mut method = catalog::build(
            name,
            &mut Setup {
                operator: f.operator(),
                kind: &kind,
                set,
                start: &start,
                distance: &self.distance,
                parameters: &self.parameters,
                length,
                tolerance: self.settings.target(),
                memory: self.memory,
            },
        )?;
        let mut measure = kind.measure(f.operator(), set, length)?;
        driver.run(&mut *method, &mut f, &mut *measure)
    }
}
