//! Two-player zero-sum games.

use std::fmt;

use serde::{Deserialize, Serialize};
use varineq_kernels::vector;
use varineq_operators::Bilinear;

use crate::instance::strategies;
use crate::{Error, Matrix, Solution, Solver};

/// A two-player zero-sum game. The row player receives the payoffs and maximises.
///
/// ```
/// use varineq::{Game, Matrix};
///
/// let game = Game::new(Matrix::from_rows(&[[2.0, 0.0], [0.0, 1.0]])?);
/// let equilibrium = game.solve()?;
/// assert!((equilibrium.value - 2.0 / 3.0).abs() < 1e-8);
/// assert!((equilibrium.row_strategy()[0] - 1.0 / 3.0).abs() < 1e-8);
/// # Ok::<(), varineq::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Game {
    payoffs: Matrix,
}

/// The outcome of solving a [`Game`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Equilibrium {
    /// The expected payoff to the row player under the two strategies.
    pub value: f64,
    /// The status and the counts. Its point is the row strategy followed by the column strategy,
    /// which is also the form of a start.
    pub solution: Solution,
    rows: usize,
}

impl Game {
    /// The game with these payoffs.
    pub fn new(payoffs: Matrix) -> Self {
        Self { payoffs }
    }

    /// The payoffs.
    pub fn payoffs(&self) -> &Matrix {
        &self.payoffs
    }

    /// Solves with the default options.
    pub fn solve(&self) -> Result<Equilibrium, Error> {
        Solver::new().solve_game(self)
    }

    /// The expected payoff under the strategies `x` and `y`.
    fn value(&self, x: &[f64], y: &[f64]) -> f64 {
        let (mut gains, mut sizes) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        self.payoffs.mul(y, &mut gains);
        self.payoffs.storage().mul_magnitudes(y, &mut sizes);
        // A fair game has the value 0, not the rounding error of the payoffs that are played.
        let value = vector::dot(x, &gains);
        if value.abs() < 4.0 * f64::EPSILON * vector::dot(x, &sizes) { 0.0 } else { value }
    }
}

impl Solver<'_> {
    /// Solves a game. The measure is the [relative duality gap](varineq_diagnostics::GameGap).
    pub fn solve_game(&mut self, game: &Game) -> Result<Equilibrium, Error> {
        let (payoffs, rows) = (&game.payoffs, game.payoffs.rows());
        let solution = self.solve(Bilinear::new(payoffs.clone()), strategies(payoffs))?;
        let value = game.value(&solution.x[..rows], &solution.x[rows..]);
        Ok(Equilibrium { value, solution, rows })
    }
}

impl Equilibrium {
    /// The row player's probabilities.
    pub fn row_strategy(&self) -> &[f64] {
        &self.solution.x[..self.rows.min(self.solution.x.len())]
    }

    /// The column player's probabilities.
    pub fn column_strategy(&self) -> &[f64] {
        &self.solution.x[self.row_strategy().len()..]
    }
}

impl fmt::Display for Equilibrium {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\nvalue {}", self.solution, self.value)
    }
}
