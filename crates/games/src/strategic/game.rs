//! The payoffs, and the result.

use std::fmt;

use varineq::geometry::Error as Invalid;
use varineq::lowered::Lowered;
use varineq::{Error, Game, Matrix, Operator, Product, Set, Simplex, Solution, Solver};
use varineq_kernels::{Rows, memory, vector};

use super::losses::Losses;
use super::plan::Plan;
use crate::error::{refuse, too_large};

/// The most players. With two moves each they would not fit in any memory.
const PLAYERS: usize = 64;

/// A finite game in which all move at once, and each maximises its own payoff. See the [crate's example](crate).
#[derive(Clone, Debug)]
pub struct StrategicGame {
    moves: Vec<usize>,
    payoffs: Vec<Vec<f64>>,
    losses: Losses,
}

/// The outcome of solving a [`StrategicGame`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Nash {
    /// For each player, the probabilities of its moves.
    pub strategies: Vec<Vec<f64>>,
    /// Each player's expected payoff under them.
    pub payoffs: Vec<f64>,
    /// For two players whose payoffs have a constant sum, the first one's.
    pub value: Option<f64>,
    /// The status and the counts. Its point is the strategies one after another, which is also the form of a start.
    pub solution: Solution,
}

impl StrategicGame {
    /// From each player's number of `moves`, and each player's table of `payoffs`. A table has an axis for each player, and
    /// lists the last player's moves fastest. There may be 64 players.
    pub fn new(moves: &[usize], payoffs: Vec<Vec<f64>>) -> Result<Self, Error> {
        if !(1..=PLAYERS).contains(&moves.len()) {
            refuse!("the game has {} players, but must have from 1 to {PLAYERS}", moves.len());
        }
        if payoffs.len() != moves.len() {
            refuse!(
                "the game has {} players, but {} tables of payoffs",
                moves.len(),
                payoffs.len()
            );
        }
        let size = moves.iter().fold(1_usize, |size, &own| size.saturating_mul(own));
        for (player, (&count, table)) in (1..).zip(moves.iter().zip(&payoffs)) {
            if count == 0 {
                refuse!("player {player} has no move");
            }
            if table.len() != size {
                refuse!(
                    "the table of player {player} has {} payoffs, but {size} are needed",
                    table.len()
                );
            }
            if let Some(k) = vector::first_not_finite(table) {
                refuse!(
                    "the payoff of player {player} at the moves {} is {}",
                    profile(moves, k),
                    table[k]
                );
            }
        }
        memory::check(8.0 * size as f64 * (moves.len() + 4) as f64).map_err(too_large)?;
        Ok(Self { losses: Losses::new(moves, &payoffs), moves: moves.to_vec(), payoffs })
    }

    /// The game of two players with these payoffs. In both tables the first player chooses the row.
    pub fn bimatrix(row: &Matrix, column: &Matrix) -> Result<Self, Error> {
        let [shape @ [m, n], [k, l]] = [row, column].map(|own| [own.rows(), own.columns()]);
        if shape != [k, l] {
            refuse!(
                "the row player's payoffs are {m} × {n}, but the column player's are {k} × {l}"
            );
        }
        memory::check(16.0 * m as f64 * n as f64).map_err(too_large)?;
        let table = |matrix: &Matrix| {
            let mut table = vec![0.0; m * n];
            matrix.for_each(|i, j, payoff| table[i * n + j] = payoff);
            table
        };
        Self::new(&shape, vec![table(row), table(column)])
    }

    /// The game in which the column player loses what the row player gets.
    #[doc(hidden)]
    pub fn zero_sum(row: &Matrix) -> Result<Self, Error> {
        let column = Matrix::from_entries(row.rows(), row.columns(), |put| {
            row.for_each(|i, j, payoff| put(i, j, -payoff))
        })?;
        Self::bimatrix(row, &column)
    }

    /// Each player's number of moves.
    pub fn moves(&self) -> &[usize] {
        &self.moves
    }

    /// Each player's table.
    #[doc(hidden)]
    pub fn payoffs(&self) -> &[Vec<f64>] {
        &self.payoffs
    }

    /// For each move, what it is expected to lose against the best reply to the others' moves.
    #[doc(hidden)]
    pub fn operator(&self) -> impl Operator + Send + use<> {
        self.losses.clone()
    }

    /// For two players, an entry of the tables at which their sum is not that at the first.
    #[doc(hidden)]
    pub fn varying_sum(&self) -> Option<usize> {
        let [a, b] = &self.payoffs[..] else { return Some(0) };
        crate::sum::varying_sum(a.iter().zip(b).map(|(&a, &b)| ([a, b], a.abs() + b.abs())))
    }

    /// Finds one Nash equilibrium with the default options. The same game always gives the same one.
    pub fn solve(&self) -> Result<Nash, Error> {
        self.solve_with(&mut Solver::new())
    }

    /// The same with the options of a `solver`. Two players with a constant sum are solved as a zero-sum [`Game`], unless the method is `logit`.
    pub fn solve_with(&self, solver: &mut Solver<'_>) -> Result<Nash, Error> {
        let is_constant_sum = self.varying_sum().is_none();
        let (solution, value) = if is_constant_sum && !solver.has_method("logit") {
            let payoffs =
                Matrix::from_row_major(self.moves[0], self.moves[1], &self.payoffs[0][..])?;
            solver
                .solve_game(&Game::new(payoffs))
                .map(|found| (found.solution, Some(found.value)))?
        } else {
            (self.solve_generally(solver)?, None)
        };
        let strategies = Vec::from_iter(self.losses.players().map(|own| solution.x[own].to_vec()));
        let mut payoffs =
            Vec::from_iter(self.payoffs.iter().map(|table| expected(table, &strategies)));
        if let Some(value) = value {
            payoffs = vec![value, self.payoffs[0][0] + self.payoffs[1][0] - value];
        }
        Ok(Nash { value: is_constant_sum.then_some(payoffs[0]), strategies, payoffs, solution })
    }

    fn solve_generally(&self, solver: &mut Solver<'_>) -> Result<Solution, Error> {
        let set =
            self.moves.iter().fold(Product::new(), |set, &count| set.with(Simplex::new(count)));
        let mut start = solver.given_start().map_or_else(|| vec![0.0; set.dim()], <[f64]>::to_vec);
        Invalid::check_vector("the start", &start, set.dim())?;
        set.project(&mut start);
        let (plan, prefers_start) = (Plan(&self.losses), solver.given_start().is_some());
        let lowered = Lowered {
            starts: vec![start],
            prefers_start,
            specialist: Some(&plan),
            ..Lowered::default()
        };
        solver.solve_lowered(&mut self.operator(), &set, &lowered)
    }
}

/// The moves at entry `k` of a table, counted from 1.
fn profile(moves: &[usize], mut k: usize) -> String {
    let mut own = vec![String::new(); moves.len()];
    for (own, count) in own.iter_mut().zip(moves).rev() {
        (*own, k) = ((k % count + 1).to_string(), k / count);
    }
    format!("({})", own.join(", "))
}

fn expected(table: &[f64], strategies: &[Vec<f64>]) -> f64 {
    let mut left = std::borrow::Cow::Borrowed(table);
    for mixed in strategies {
        let mut next = vec![0.0; left.len() / mixed.len()];
        Rows::new(next.len(), &left).mul_transposed(mixed, &mut next);
        left = next.into();
    }
    left[0]
}

impl fmt::Display for Nash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\npayoffs {:?}", self.solution, self.payoffs)
    }
}
