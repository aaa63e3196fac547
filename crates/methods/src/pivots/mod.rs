//! Plain pivots, for problems so small that any set-up would take longer than they do.

mod principal;
mod simplex;
mod tableau;

use varineq_geometry::{BoxSet, Error as Invalid, Set};
use varineq_kernels::vector;
use varineq_operators::{Affine, Matrix};

use crate::{Error, Method, Oracle, Step};

#[derive(Debug)]
enum Problem<'a> {
    Game(&'a Matrix),
    Lcp(&'a Affine, &'a BoxSet),
}

/// One step, from scratch: the simplex method on a game, or principal pivots on a matrix with a
/// positive diagonal. Nothing guards against degeneracy. It gives up instead, and stays at its start.
/// Each pivot counts as an evaluation.
#[derive(Debug)]
pub struct Pivots<'a> {
    problem: Problem<'a>,
    x: Vec<f64>,
}

impl<'a> Pivots<'a> {
    /// The most entries of a tableau. Beyond that, steps or factorisations are quicker.
    pub const LARGEST: usize = 1 << 13;

    /// For the game with these `payoffs`, whose strategies are the `set`.
    pub fn for_game(payoffs: &'a Matrix, set: &dyn Set, start: &[f64]) -> Result<Self, Error> {
        Self::new(Problem::Game(payoffs), set, start)
    }

    /// For `operator` on `bounds`.
    pub fn for_lcp(operator: &'a Affine, bounds: &'a BoxSet, start: &[f64]) -> Result<Self, Error> {
        Self::new(Problem::Lcp(operator, bounds), bounds, start)
    }

    fn new(problem: Problem<'a>, set: &dyn Set, start: &[f64]) -> Result<Self, Error> {
        let refusal = |need: String| Err(Error::Missing { method: "pivots", need });
        let (matrix, dim) = match problem {
            Problem::Game(payoffs) => (payoffs, payoffs.rows() + payoffs.columns()),
            Problem::Lcp(f, _) if f.matrix().has_positive_diagonal() => {
                (f.matrix(), f.offset().len())
            }
            Problem::Lcp(..) => return refusal("a matrix with a positive diagonal".into()),
        };
        if matrix.rows() * matrix.columns() > Self::LARGEST {
            return refusal(format!("a matrix of at most {} entries", Self::LARGEST));
        }
        Invalid::check_size("a point of the set", set.dim(), dim)?;
        Invalid::check_vector("the start", start, dim)?;
        let mut x = start.to_vec();
        set.project(&mut x);
        Ok(Self { problem, x })
    }
}

impl Method for Pivots<'_> {
    fn name(&self) -> &str {
        "pivots"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let mut pivots = 0;
        let found = match self.problem {
            Problem::Game(payoffs) => simplex::solve(payoffs, &mut pivots),
            Problem::Lcp(operator, bounds) => principal::solve(operator, bounds, &mut pivots),
        };
        f.charge(pivots);
        if let Some(x) = found.filter(|x| vector::first_not_finite(x).is_none()) {
            self.x = x;
        }
        Ok(Step::Stuck)
    }

    fn point(&self) -> &[f64] {
        &self.x
    }
}
