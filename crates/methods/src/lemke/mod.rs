//! Complementary pivoting.
//!
//! Lemke, "Bimatrix equilibrium points and mathematical programming" (1965); Lemke and Howson,
//! "Equilibrium points of bimatrix games" (1964).

mod path;
mod search;
mod standard;
mod vertex;

use varineq_geometry::{BoxSet, Error as Invalid, Set};
use varineq_operators::{Affine, Operator};

use self::search::Search;
use self::standard::Standard;
use crate::error::if_finite;
use crate::{Error, Method, Oracle, Step};

/// The work of a run. Paths can be exponentially long, so some cannot be followed to their end.
const RUN_WORK: u64 = 1500 * Lemke::STEP_WORK as u64;

/// Lemke's method for F = Mx + q on a box, where M need not be monotone.
///
/// In exact arithmetic it finds a solution if the box is bounded or M is a P-matrix; and on x ≥ 0
/// if M is strictly copositive, or copositive-plus with a feasible problem, or if the problem is
/// that of a two-player game with positive costs. When a path ends in a ray or grows long, it
/// tries other covering vectors, and Lemke and Howson's start with each label. Failing proves
/// nothing. The units of the rows and of the variables do not matter.
///
/// It takes no start. Its point is that of the box nearest 0 until a path ends at a better one. A
/// step takes many pivots on a dense tableau, and allocates.
///
/// ```
/// use varineq_geometry::BoxSet;
/// use varineq_methods::{Lemke, Method, Oracle, Step};
/// use varineq_operators::{Affine, Matrix};
///
/// let mut operator = Affine::new(Matrix::from_rows(&[[0.0, 2.0], [4.0, 0.0]])?, [-1.0, -1.0])?;
/// let mut method = Lemke::new(&operator, &BoxSet::uniform(2, 0.0, f64::INFINITY)?, 1 << 20)?;
/// let mut f = Oracle::new(&mut operator);
/// while method.step(&mut f)? == Step::Moved {}
/// assert!((method.point()[0] - 0.25).abs() < 1e-15);
/// # Ok::<(), varineq_methods::Error>(())
/// ```
#[derive(Debug)]
pub struct Lemke {
    operator: Affine,
    bounds: BoxSet,
    /// Made in the first step.
    search: Option<Search>,
    x: Vec<f64>,
    fx: Vec<f64>,
    /// The backward error of `x`.
    error: f64,
    work: u64,
}

impl Lemke {
    /// The work of a step, in tableau entries updated: a few hundredths of a second.
    #[doc(hidden)]
    pub const STEP_WORK: usize = 150_000_000;

    /// Refuses if the tableau would take more than `memory` bytes. It has a row and a column for
    /// each variable that is not fixed, and two for one that can take either sign.
    pub fn new(operator: &Affine, bounds: &BoxSet, memory: usize) -> Result<Self, Error> {
        let n = operator.dim();
        Invalid::check_size("the box", bounds.dim(), n)?;
        let size = standard::pieces(bounds).len();
        if !varineq_kernels::memory::allows(8.0 * size as f64 * (size + 1) as f64, memory) {
            return Err(Error::memory("lemke", memory, "tableau"));
        }
        Ok(Self {
            operator: operator.clone(),
            bounds: bounds.clone(),
            search: None,
            x: standard::origin(bounds),
            fx: vec![0.0; n],
            error: f64::INFINITY,
            work: 0,
        })
    }

    fn is_over(&self) -> bool {
        self.error <= vertex::EXACT
            || self.work >= RUN_WORK
            || self.search.as_ref().is_some_and(Search::is_exhausted)
    }
}

impl Method for Lemke {
    fn name(&self) -> &str {
        "lemke"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        if self.is_over() {
            return Ok(Step::Stuck);
        }
        let search = match &mut self.search {
            Some(search) => search,
            unmade => {
                f.evaluate(&self.x, &mut self.fx)?;
                let problem = Standard::new(&self.operator, &self.bounds, &self.fx);
                self.error = vertex::backward_error(&problem, &self.x, 0.0);
                unmade.insert(Search::new(problem))
            }
        };
        let mut work = 0;
        while work < Self::STEP_WORK && self.error > vertex::EXACT && !search.is_exhausted() {
            let Some(places) = search.advance(&mut work) else { continue };
            let (x, error) = vertex::compute(&search.problem, &places, &mut work);
            let mut fx = vec![0.0; x.len()];
            if error < self.error && if_finite(f.evaluate(&x, &mut fx))?.is_some() {
                (self.x, self.fx, self.error) = (x, fx, error);
            }
        }
        self.work += work as u64;
        Ok(if self.is_over() { Step::Stuck } else { Step::Moved })
    }

    fn point(&self) -> &[f64] {
        &self.x
    }

    fn value(&self) -> Option<&[f64]> {
        self.search.as_ref().map(|_| &self.fx[..])
    }

    fn quantities(&self, report: &mut dyn FnMut(&'static str, f64)) {
        report("pivots", self.search.as_ref().map_or(0.0, |search| search.pivots as f64));
    }

    fn remark(&self) -> Option<&str> {
        (self.is_over() && self.error > vertex::EXACT).then_some(
            "no path of pivots led to an exact solution, which does not prove that there is none",
        )
    }
}
