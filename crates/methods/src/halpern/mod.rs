//! The restarted, reflected Halpern iteration on the primal-dual step, for matrix games.

mod finish;
mod metric;
mod product;
mod tableau;

use std::mem::swap;

use varineq_geometry::{Error as Invalid, Set, Simplex};
use varineq_kernels::vector;
use varineq_operators::Matrix;

use self::finish::Finish;
use self::metric::Player;
use self::product::Columns;
use crate::{Error, Method, Oracle, Step};

/// The steps before the metric is first fitted. Most dense games have finished by then.
const FIRST_FIT: u64 = 250;

/// A pair of strategies z = (x, y), and F(z) = (−Ay, Aᵀx), which is linear in it.
#[derive(Clone, Debug)]
struct Pair {
    z: Vec<f64>,
    f: Vec<f64>,
}

impl Pair {
    /// The duality gap, where the row player has `rows` strategies.
    fn gap(&self, rows: usize) -> f64 {
        vector::max([&self.f[..rows]], |[f]| -f) + vector::max([&self.f[rows..]], |[f]| -f)
    }

    fn assign(&mut self, other: &Pair) {
        vector::copy(&mut self.z, &other.z);
        vector::copy(&mut self.f, &other.f);
    }
}

/// The method for zero-sum matrix games.
///
/// With T the primal-dual step of Chambolle and Pock and z₀ the last restart point, it iterates
/// z⁺ = (k(2T(z) − z) + z₀)/(k + 1), after Lu and Yang. A long run weights each strategy's step
/// by how little its payoff varies. Once the steps have cost as much as it would, the method
/// pivots from the supports to the exact equilibrium.
///
/// A point is the row player's strategy followed by the column player's. The method multiplies by
/// the matrix itself; one product with A and one with Aᵀ count as an evaluation.
#[derive(Clone, Debug)]
pub struct Halpern {
    payoffs: Matrix,
    columns: Columns,
    current: Pair,
    /// T(z): the point that is reported.
    image: Pair,
    anchor: Pair,
    players: [Player; 2],
    /// The step from which a restart fits the metric anew.
    next_fit: u64,
    /// The steps are `step / balance` for x and `step * balance` for y. NaN before the first.
    step: f64,
    balance: f64,
    /// The steps since the restart, and in all.
    k: u64,
    steps: u64,
    /// The fixed-point error at the restart, and at the step before.
    first_error: f64,
    last_error: f64,
    finish: Option<Finish>,
}

impl Halpern {
    /// For the game in which the row player receives `payoffs`, from the projection of `start`.
    pub fn new(payoffs: &Matrix, start: &[f64]) -> Result<Self, Error> {
        let (m, n) = (payoffs.rows(), payoffs.columns());
        Invalid::check_vector("the start", start, m + n)?;
        let mut pair = Pair { z: start.to_vec(), f: vec![0.0; m + n] };
        Simplex::new(m).project(&mut pair.z[..m]);
        Simplex::new(n).project(&mut pair.z[m..]);
        Ok(Self {
            payoffs: payoffs.clone(),
            columns: Columns::of(payoffs),
            current: pair.clone(),
            anchor: pair.clone(),
            image: pair,
            players: [m, n].map(Player::new),
            next_fit: FIRST_FIT,
            step: f64::NAN,
            balance: 1.0,
            k: 0,
            steps: 0,
            first_error: 0.0,
            last_error: 0.0,
            finish: Some(Finish::new()),
        })
    }

    /// Leaves out the exact finish, the only part that allocates after the first step.
    #[doc(hidden)]
    #[must_use]
    pub fn without_finish(self) -> Self {
        Self { finish: None, ..self }
    }

    /// Takes the step from the norm of A in the present metric. Overwrites the current point.
    fn set_step(&mut self, f: &mut Oracle<'_>) {
        let (norm, evaluations) = metric::centered_norm(
            &self.players,
            (&self.payoffs, self.columns),
            &mut self.current.z,
        );
        self.step = 0.95 / norm;
        f.charge(evaluations);
    }

    /// Sets the image to T(z), and returns the fixed-point error ‖T(z) − z‖ in the norm in which
    /// T is firmly non-expansive: NaN if the step is too long for that to be a norm.
    fn primal_dual(&mut self) -> f64 {
        let m = self.payoffs.rows();
        let (tau, sigma) = (self.step / self.balance, self.step * self.balance);
        let ((x, y), (fx, fy)) = (self.current.z.split_at(m), self.current.f.split_at(m));
        let ((tx, ty), (ftx, fty)) = (self.image.z.split_at_mut(m), self.image.f.split_at_mut(m));

        let [row_player, column_player] = &mut self.players;

        tx.copy_from_slice(fx);
        row_player.descend(x, tau, tx);
        self.payoffs.mul_transposed(tx, fty);
        vector::map(ty, [fy, fty], |[old, new]| 2.0 * new - old);
        column_player.descend(y, sigma, ty);
        self.columns.mul(&self.payoffs, ty, ftx);
        vector::update(ftx, [], |ay, []| -ay);

        let rows = row_player.distance(x, tx).powi(2) / tau;
        let columns =
            vector::sum([y, ty, fy, fty, &column_player.weights], move |[y, ty, old, new, w]| {
                (ty - y) * ((ty - y) / (sigma * w) + 2.0 * (new - old))
            });
        (rows + columns).sqrt()
    }

    /// Moves the ratio of the two steps towards the ratio of the distances that the players have
    /// covered since the last restart.
    fn rebalance(&mut self) {
        let m = self.payoffs.rows();
        let rows = self.players[0].distance(&self.image.z[..m], &self.anchor.z[..m]);
        let columns = self.players[1].distance(&self.image.z[m..], &self.anchor.z[m..]);
        if rows > 1e-13 && columns > 1e-13 {
            self.balance = (self.balance * columns / rows).sqrt().clamp(1e-4, 1e4);
        }
    }

    fn restart(&mut self) {
        self.anchor.assign(&self.image);
        self.current.assign(&self.image);
        self.k = 0;
    }

    /// Goes on with the exact finish, and restarts from its result if that is better.
    fn pivot(&mut self, f: &mut Oracle<'_>) -> Result<(), Error> {
        let Some(finish) = &mut self.finish else { return Ok(()) };
        if finish.advance(&mut self.current.z)
            && vector::first_not_finite(&self.current.z).is_none()
        {
            f.evaluate(&self.current.z, &mut self.current.f)?;
            if self.current.gap(self.payoffs.rows()) < self.image.gap(self.payoffs.rows()) {
                swap(&mut self.current, &mut self.image);
            }
        }
        self.restart();
        Ok(())
    }
}

impl Method for Halpern {
    fn name(&self) -> &str {
        "halpern"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        if self.step.is_nan() {
            f.evaluate(&self.image.z, &mut self.image.f)?;
            self.set_step(f);
            self.restart();
        }
        if self.finish.as_ref().is_some_and(Finish::is_running) {
            return self.pivot(f).map(|()| Step::Moved);
        }
        let error = self.primal_dual();
        f.charge(1);
        (self.k, self.steps) = (self.k + 1, self.steps + 1);
        if self.k == 1 {
            (self.first_error, self.last_error) = (error, error);
        }

        // The error cannot grow under a step that is short enough, but for rounding.
        let too_long = error.is_nan() || error > 2.0 * self.first_error;
        if too_long && vector::distance(&self.image.z, &self.current.z) > 1e-13 {
            self.step *= 0.8;
        }
        let sufficient = error <= 0.2 * self.first_error;
        let turning = error <= 0.8 * self.first_error && error > self.last_error;
        if too_long || sufficient || turning || self.k as f64 >= 0.36 * self.steps as f64 {
            self.rebalance();
            if self.steps >= self.next_fit {
                self.next_fit = 2 * self.steps;
                metric::fit(&mut self.players, &self.payoffs, &self.image.z);
                self.set_step(f);
            }
            self.restart();
        } else {
            let weight = self.k as f64 / (self.k + 1) as f64;
            let halpern =
                move |z, [image, anchor]: [f64; 2]| weight * (2.0 * image - z - anchor) + anchor;
            vector::update(&mut self.current.z, [&self.image.z, &self.anchor.z], halpern);
            vector::update(&mut self.current.f, [&self.image.f, &self.anchor.f], halpern);
        }
        self.last_error = error;
        if let Some(finish) = &mut self.finish {
            finish.note_step(
                &self.payoffs,
                &self.image.z,
                &self.image.f,
                self.image.gap(self.payoffs.rows()),
            );
        }
        Ok(Step::Moved)
    }

    fn point(&self) -> &[f64] {
        &self.image.z
    }

    fn value(&self) -> Option<&[f64]> {
        (!self.step.is_nan()).then_some(&self.image.f)
    }

    fn quantities(&self, report: &mut dyn FnMut(&'static str, f64)) {
        report("lambda", self.step);
        report("balance", self.balance);
    }
}
