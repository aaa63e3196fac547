//! Seeded random games. One formula serves for the model, and on plain numbers for differences and best replies.

use std::ops::{Add, Mul, Sub};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::{Jacobian, Operator, Solver};
use varineq_model::{Compiled, Expr, Model, Scenario, Whose};

use crate::assert_close;

/// The variables of a player, which lie between 0.1 and 2.
const OWN: usize = 2;
const RANGE: [f64; 2] = [0.1, 2.0];

trait Number: Copy + From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    /// One of several smooth functions.
    fn bend(self, kind: usize) -> Self;
}

macro_rules! number {
    ($type:ty) => {
        impl Number for $type {
            fn bend(self, kind: usize) -> Self {
                match kind {
                    0 => self.exp(),
                    1 => (self * self + 1.0).ln(),
                    2 => (self * self + 0.5).sqrt(),
                    3 => (self * 3.0).sin(),
                    4 => self.tanh(),
                    5 => self.atan() / (self.cos() + 2.0),
                    _ => self * self,
                }
            }
        }
    };
}
number!(f64);
number!(Expr<'_>);

/// weight · bend(xᵢxⱼ − tₖ), for the parameters t.
struct Term {
    weight: f64,
    kind: usize,
    places: [usize; 3],
}

/// Each player minimises its squared distance from its targets and some terms. All share Σx² ≤ room.
struct Game {
    targets: Vec<f64>,
    terms: Vec<Vec<Term>>,
    room: f64,
}

impl Game {
    fn new(seed: u64) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let n = OWN * rng.random_range(1..5);
        let targets = (0..n).map(|_| rng.random_range(-0.5..2.5)).collect();
        let mut term = |player: usize| Term {
            weight: rng.random_range(-0.3..0.3),
            kind: rng.random_range(0..7),
            places: [
                OWN * player + rng.random_range(0..OWN),
                rng.random_range(0..n),
                rng.random_range(0..n),
            ],
        };
        let terms = (0..n / OWN).map(|player| (0..3).map(|_| term(player)).collect()).collect();
        Self { targets, terms, room: n as f64 * rng.random_range(0.3..2.0) }
    }

    fn cost<T: Number>(&self, player: usize, x: &[T], targets: &[T]) -> T {
        let squares = (OWN * player..).take(OWN).map(|j| (x[j] - targets[j]) * (x[j] - targets[j]));
        let terms = self.terms[player].iter().map(|&Term { weight, kind, places: [i, j, k] }| {
            T::from(weight) * (x[i] * x[j] - targets[k]).bend(kind)
        });
        squares.chain(terms).fold(0.0.into(), Add::add)
    }

    fn compile(&self) -> Compiled {
        let model = Model::new();
        let players = model.players("player", self.terms.len());
        let owners = Vec::from_iter(players.iter().flat_map(|&player| [player; OWN]));
        let (x, targets) = (
            model.owned_variables("x", &owners, RANGE[0]..=RANGE[1]),
            model.parameters("target", &self.targets),
        );
        players
            .iter()
            .enumerate()
            .for_each(|(k, player)| player.minimize(self.cost(k, &x, &targets)));
        model.constraint(
            "room",
            x.iter().map(|&x| x * x).sum::<Expr>().at_most(self.room),
            Whose::Shared,
        );
        model.compile().unwrap()
    }

    fn slack(&self, x: &[f64]) -> f64 {
        self.room - x.iter().map(|x| x * x).sum::<f64>()
    }

    /// Row j of F at z = (x, λ), by differences of the Lagrangian.
    fn row(&self, z: &[f64], j: usize) -> f64 {
        let n = self.targets.len();
        let lagrangian =
            |z: &[f64]| self.cost(j / OWN, z, &self.targets) - z[n] * self.slack(&z[..n]);
        if j == n { self.slack(&z[..n]) } else { slope(lagrangian, z, j, 1e-3) }
    }
}

/// The central difference of fourth order.
fn slope(mut f: impl FnMut(&[f64]) -> f64, z: &[f64], j: usize, step: f64) -> f64 {
    let mut at = |multiple: f64| {
        f(&Vec::from_iter((0..z.len()).map(|k| z[k] + f64::from(k == j) * multiple * step)))
    };
    (8.0 * (at(1.0) - at(-1.0)) - (at(2.0) - at(-2.0))) / (12.0 * step)
}

#[test]
fn the_operator_and_its_jacobian_are_the_derivatives_of_the_objectives() {
    for seed in 0..40 {
        let (game, rng) = (Game::new(seed), &mut ChaCha8Rng::seed_from_u64(seed));
        let mut operator = game.compile().operator();
        let z = Vec::from_iter((0..=game.targets.len()).map(|_| rng.random_range(0.2..1.5)));
        let (mut value, mut jacobian) = (z.clone(), Jacobian::new(operator.pattern().unwrap()));
        operator.evaluate(&z, &mut value).unwrap();
        jacobian.evaluate(&mut operator, &z).unwrap();
        assert_close(&value, &Vec::from_iter((0..z.len()).map(|i| game.row(&z, i))), 1e-7);
        for (i, j) in (0..z.len().pow(2)).map(|k| (k / z.len(), k % z.len())) {
            assert_close(&[jacobian.get(i, j)], &[slope(|z| game.row(z, i), &z, j, 1e-3)], 1e-6);
        }
    }
}

#[test]
fn no_player_has_a_better_reply_nearby() {
    for seed in 0..150 {
        let game = Game::new(seed);
        let outcome = game.compile().solve(&Scenario::new()).unwrap();
        assert!(outcome.is_solved(), "seed {seed}: {outcome}");
        let x = outcome.get("x").unwrap();
        assert!(game.slack(x) > -1e-7);
        for player in 0..game.terms.len() {
            let cost = |x: &[f64]| game.cost(player, x, &game.targets);
            assert_close(&[outcome.get("player").unwrap()[player]], &[cost(x)], 1e-12);
            for (radius, turn) in [1e-2, 1e-3, 1e-4]
                .into_iter()
                .flat_map(|radius| (0..360).map(move |turn| (radius, turn)))
            {
                let (mut reply, (sin, cos)) = (x.to_vec(), f64::from(turn).to_radians().sin_cos());
                for (entry, change) in reply[OWN * player..].iter_mut().zip([sin, cos]) {
                    *entry = (*entry + radius * change).clamp(RANGE[0], RANGE[1]);
                }
                assert!(
                    game.slack(&reply) < 0.0 || cost(&reply) > cost(x) - 1e-7,
                    "seed {seed}, player {player}"
                );
            }
        }
    }
}

#[test]
fn derivatives_agree_with_differences_of_solves() {
    for seed in 0..25 {
        let (game, solver) = (Game::new(seed), &mut Solver::new().tolerance(1e-13));
        let (model, n) = (game.compile(), game.targets.len());
        let outcome = model.solve_with(solver, &Scenario::new()).unwrap();
        let mut sensitivity = outcome.sensitivity().unwrap();
        for name in ["x", "room", "player"] {
            let (exact, len) =
                (sensitivity.derivative(name, "target").unwrap(), outcome.get(name).unwrap().len());
            let mut value = |targets: &[f64], i: usize| {
                let moved = model
                    .solve_with(
                        solver,
                        &Scenario::new().set("target", targets).start_from(&outcome),
                    )
                    .unwrap();
                assert!(moved.is_solved(), "seed {seed}: {moved}");
                moved.get(name).unwrap()[i]
            };
            let differences = (0..len * n)
                .map(|k| slope(|targets| value(targets, k / n), &game.targets, k % n, 1e-5));
            assert_close(&exact, &Vec::from_iter(differences), 1e-6);

            let weights = Vec::from_iter((0..len).map(|i| 1.0 + i as f64));
            let weighted = (0..n).map(|j| (0..len).map(|i| weights[i] * exact[i * n + j]).sum());
            assert_close(
                &sensitivity.gradient(name, &weights, "target").unwrap(),
                &Vec::from_iter(weighted),
                1e-9,
            );
        }
    }
}

#[test]
fn a_stack_has_the_bits_of_single_solves_on_any_number_of_threads() {
    let (game, rng) = (Game::new(3), &mut ChaCha8Rng::seed_from_u64(0));
    let draws = (0..60).map(|_| {
        Vec::from_iter(game.targets.iter().map(|target| target + rng.random_range(-0.5..0.5)))
    });
    let mut scenarios = Vec::from_iter(draws.map(|targets| Scenario::new().set("target", targets)));
    scenarios[7] = Scenario::new().set("target", vec![f64::NAN; game.targets.len()]);
    let point = |outcome: Result<varineq_model::Outcome, _>| {
        outcome.ok().map(|own| (own.solution.status, own.solution.x))
    };
    let alone = Vec::from_iter(scenarios.iter().map(|own| point(game.compile().solve(own))));
    assert_eq!(alone.iter().flatten().filter(|own| own.0 == varineq::Status::Solved).count(), 59);
    for threads in 1..=3 {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let together = pool.install(|| game.compile().solve_many(&Solver::new(), &scenarios));
        assert_eq!(Vec::from_iter(together.into_iter().map(point)), alone);
    }
}
