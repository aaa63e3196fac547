//! Newton's method on the support: the moves that a player makes all have the same loss.

use varineq::Error;
use varineq::methods::{Method, Oracle, Step};
use varineq_kernels::factor::DenseLu;
use varineq_kernels::{ROUNDING, deadline, vector};

use super::losses::Losses;
use super::regret::Regret;

/// The most steps of one try.
const STEPS: usize = 8;
/// Ties make the equations singular. Singular values below this are left out, as in Levenberg and Marquardt's step.
const DAMPING: f64 = 1e-7;

/// Its point is the best of its last try.
pub(super) struct Support {
    pub losses: Losses,
    /// The losses and their Jacobian at the latest point.
    pub value: Vec<f64>,
    pub slopes: Vec<f64>,
    pub lu: DenseLu,
    pub best: Vec<f64>,
    pub regret: f64,
}

impl Support {
    pub fn new(losses: &Losses, start: &[f64]) -> Self {
        let (n, lu) = (start.len(), DenseLu::default());
        Self {
            losses: losses.clone(),
            value: vec![0.0; n],
            slopes: vec![0.0; n * n],
            lu,
            best: start.to_vec(),
            regret: f64::INFINITY,
        }
    }

    pub fn linearize(&mut self, f: &mut Oracle<'_>, x: &[f64]) {
        self.losses.expect(x, &mut self.value, &mut self.slopes);
        f.charge(1);
    }

    /// Whether the best point is an equilibrium but for rounding.
    pub fn is_exact(&self) -> bool {
        self.regret <= ROUNDING
    }

    /// Takes steps from the weights `x`, for as long as they drop a move or halve the residual.
    pub fn descend(&mut self, f: &mut Oracle<'_>, mut x: Vec<f64>) {
        let mut before = (usize::MAX, f64::INFINITY);
        self.regret = f64::INFINITY;
        for _ in 0..STEPS {
            self.losses.normalize(&mut x);
            self.linearize(f, &x);
            let regret = Regret(&self.losses).of(&x, &self.value);
            if regret < self.regret {
                (self.regret, self.best) = (regret, x.clone());
            }
            let rows = self.rows(&x);
            let residual = rows.iter().map(|row| row.excess.abs()).fold(0.0, f64::max);
            let is_stuck =
                rows.len() == before.0 && residual > 0.5 * before.1 || residual <= f64::EPSILON;
            if self.is_exact() || is_stuck || deadline::passed() {
                return;
            }
            before = (rows.len(), residual);
            let step = self.solve(&rows);
            if vector::first_not_finite(&step).is_some() {
                return;
            }
            rows.iter().zip(step).for_each(|(row, step)| x[row.index] -= step);
        }
    }

    fn rows(&self, x: &[f64]) -> Vec<Row> {
        let mut rows = Vec::new();
        for (player, own) in self.losses.players().enumerate() {
            let (played, mean) = (
                own.clone().filter(|&a| x[a] > 0.0),
                vector::dot(&x[own.clone()], &self.value[own]),
            );
            let largest = played.clone().map(|a| self.value[a]).fold(0.0, f64::max);
            let scale = if largest.is_normal() { largest.recip() } else { 1.0 };
            rows.extend(played.map(|index| Row {
                index,
                player,
                scale,
                excess: scale * (self.value[index] - mean),
            }));
        }
        rows
    }

    /// The least-squares step d for the probabilities and each player's level of loss, with the sums kept. For the matrix A
    /// and the damping s it solves [[s, A], [Aᵀ, −s]](e, d) = (excess, 0).
    fn solve(&mut self, rows: &[Row]) -> Vec<f64> {
        let (n, m, slopes) =
            (self.value.len(), rows.len() + self.losses.players().len(), &self.slopes);
        let entry = |i: usize, j: usize| match (rows.get(i), rows.get(j)) {
            (Some(row), Some(column)) => row.scale * slopes[row.index * n + column.index],
            (Some(own), None) | (None, Some(own)) => f64::from(own.player + rows.len() == i.max(j)),
            (None, None) => 0.0,
        };
        self.lu.factorize(2 * m, &mut |i, out| {
            match i.checked_sub(m) {
                None => (0..m).for_each(|j| out[m + j] = entry(i, j)),
                Some(i) => (0..m).for_each(|j| out[j] = entry(j, i)),
            }
            out[i] = if i < m { DAMPING } else { -DAMPING };
        });
        let mut step =
            Vec::from_iter((0..2 * m).map(|i| rows.get(i).map_or(0.0, |row| row.excess)));
        self.lu.solve(&mut step);
        step.split_off(m)
    }
}

/// The equation of a move that is played: its loss less its player's mean, times a `scale` that makes the largest loss 1.
struct Row {
    index: usize,
    player: usize,
    scale: f64,
    excess: f64,
}

/// One try from the start, which suffices if that is the answer to a nearby game.
impl Method for Support {
    fn name(&self) -> &str {
        "newton"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        // A move is taken to be off the support if its probability is less than what it loses against the mean.
        let mut x = self.best.clone();
        self.linearize(f, &x);
        for row in self.rows(&x) {
            x[row.index] *= f64::from(x[row.index] > row.excess);
        }
        self.descend(f, x);
        Ok(Step::Stuck)
    }

    fn point(&self) -> &[f64] {
        &self.best
    }
}
