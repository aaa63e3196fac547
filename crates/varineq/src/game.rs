//! Two-player zero-sum games.

use std::fmt;

use serde::{Deserialize, Serialize};
use varineq_geometry::{Product, Simplex};
use varineq_kernels::{threads, vector};
use varineq_operators::Bilinear;

use crate::setup::Kind;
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

    /// The payoffs as (A − shift)/unit, with that shift and unit. Only payoffs that are far from
    /// 0 for their range, or of extreme size, need the copy; it has the same equilibria.
    fn normalized(&self) -> Result<(Matrix, f64, f64), Error> {
        let (least, greatest) = self.payoffs.extremes();
        let (size, range) = (greatest.max(-least), greatest - least);
        if size == 0.0 || size < 100.0 * range && (1e-50..1e50).contains(&size) {
            return Ok((self.payoffs.clone(), 0.0, 1.0));
        }
        let shift = vector::clip(0.0, least, greatest);
        let unit = 2f64.powf(size.log2().floor().min(1023.0));
        let normalized =
            Matrix::from_entries(self.payoffs.rows(), self.payoffs.columns(), |put| {
                self.payoffs.for_each(|i, j, payoff| put(i, j, (payoff - shift) / unit));
            })?;
        Ok((normalized, shift, unit))
    }
}

impl Solver<'_> {
    /// Solves a game. The measure is the duality gap over the range of the payoffs.
    pub fn solve_game(&mut self, game: &Game) -> Result<Equilibrium, Error> {
        threads::enter(game.payoffs.stored().len(), || {
            let started = std::time::Instant::now();
            let (payoffs, shift, unit) = if self.has_units() || self.least_norm {
                (game.payoffs.clone(), 0.0, 1.0)
            } else {
                game.normalized()?
            };
            let (rows, columns) = (payoffs.rows(), payoffs.columns());
            let set = Product::new().with(Simplex::new(rows)).with(Simplex::new(columns));
            let kind = Kind::Game { payoffs: payoffs.clone(), unit };
            let mut operator = Bilinear::new(payoffs.clone());
            let mut solution = if self.least_norm {
                self.solve(operator, set)?
            } else {
                self.run(&mut operator, &set, kind)?
            };

            let mut replies = vec![0.0; columns];
            payoffs.mul_transposed(&solution.x[..rows], &mut replies);
            // A fair game has the value 0, not the rounding error of its payoffs.
            let ((least, greatest), value) =
                (payoffs.extremes(), vector::dot(&replies, &solution.x[rows..]));
            let value =
                shift + if value.abs() < 1e-15 * greatest.max(-least) { 0.0 } else { unit * value };
            solution.seconds = started.elapsed().as_secs_f64();
            Ok(Equilibrium { value, solution, rows })
        })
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
