use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::{Game, Matrix, Solver, Status};
use varineq_games::{Nash, StrategicGame};

use crate::assert_close;

/// The most that any player gains by a pure move, over the range of its payoffs.
fn regret(game: &StrategicGame, found: &Nash) -> f64 {
    let of_player = |(player, table): (usize, &Vec<f64>)| {
        let [least, greatest] =
            [f64::min, f64::max].map(|pick| table.iter().copied().fold(f64::NAN, pick));
        let mut values = vec![0.0; game.moves()[player]];
        for (mut entry, payoff) in table.iter().enumerate() {
            let (mut own, mut chance) = (0, 1.0);
            for (other, mixed) in found.strategies.iter().enumerate().rev() {
                if other == player {
                    own = entry % mixed.len()
                } else {
                    chance *= mixed[entry % mixed.len()]
                }
                entry /= mixed.len();
            }
            values[own] += chance * (payoff - least) / (greatest - least).max(1e-300);
        }
        let mean: f64 =
            values.iter().zip(&found.strategies[player]).map(|(value, p)| value * p).sum();
        values.into_iter().fold(0.0, f64::max) - mean
    };
    game.payoffs().iter().enumerate().map(of_player).fold(0.0, f64::max)
}

/// An inspection game. Each player mixes so that the other is indifferent.
fn inspection() -> StrategicGame {
    StrategicGame::new(&[2, 2], vec![vec![4.0, -2.0, -1.0, 3.0], vec![-3.0, 5.0, 2.0, -2.0]])
        .unwrap()
}

#[test]
fn every_method_finds_a_unique_mixed_equilibrium() {
    for method in ["auto", "lemke", "logit"] {
        let found = inspection().solve_with(&mut Solver::new().method(method)).unwrap();
        assert!(found.solution.is_solved() && found.value.is_none(), "{found}");
        assert_close(&found.strategies.concat(), &[1.0 / 3.0, 2.0 / 3.0, 0.5, 0.5]);
        assert_close(&found.payoffs, &[1.0, 1.0 / 3.0]);
    }
}

/// Jordan's game: the first player wants to match the second, the second the third, and the third to differ from the first.
#[test]
fn three_players_of_pennies_mix_as_their_stakes_demand() {
    let table = |own: usize, other: usize, stake: f64| {
        let payoff = |entry: usize| {
            let [a, b] = [own, other].map(|player| entry >> (2 - player) & 1);
            if (a == b) == (own < 2) { [stake, 1.0][b] } else { 0.0 }
        };
        Vec::from_iter((0..8).map(payoff))
    };
    let game =
        StrategicGame::new(&[2; 3], vec![table(0, 1, 3.0), table(1, 2, 4.0), table(2, 0, 1.0)])
            .unwrap();
    assert_close(&game.solve().unwrap().strategies.concat(), &[0.5, 0.5, 0.25, 0.75, 0.2, 0.8]);
}

#[test]
fn random_games_are_solved_with_ties_and_in_each_players_units() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let shapes: [&[usize]; 8] =
        [&[5], &[7, 9], &[20, 20], &[2, 2, 2], &[5, 4, 3], &[3, 1, 3], &[3, 3, 3, 3], &[2; 6]];
    for (round, moves) in shapes.iter().cycle().take(120).enumerate() {
        let levels = [2, 3, 1_000_000][round % 3];
        let table = |_| {
            let unit = 10_f64.powi(rng.random_range(-9..10));
            Vec::from_iter(
                (0..moves.iter().product())
                    .map(|_| unit * f64::from(100 + rng.random_range(0..levels))),
            )
        };
        let game = StrategicGame::new(moves, moves.iter().map(table).collect()).unwrap();
        for method in ["auto", "logit"] {
            let [found, again] =
                [(); 2].map(|()| game.solve_with(&mut Solver::new().method(method)).unwrap());
            assert!(
                found.solution.is_solved() && regret(&game, &found) <= 1e-8,
                "{round}: {found}"
            );
            assert_eq!(again.strategies, found.strategies);
        }
    }
}

#[test]
fn a_huge_payoff_that_is_not_played_hides_nothing() {
    let tables =
        vec![vec![4.0, -2.0, -1.0, 3.0, -1e19, -1e19], vec![-3.0, 5.0, 2.0, -2.0, 1e19, 0.0]];
    let game = StrategicGame::new(&[3, 2], tables).unwrap();
    let wrong = game
        .solve_with(&mut Solver::new().start(&[0.5, 0.5, 0.0, 0.9, 0.1]).max_iterations(0))
        .unwrap();
    assert_eq!(wrong.solution.status, Status::IterationLimit);
    let found = game.solve().unwrap();
    assert!(found.solution.is_solved(), "{found}");
    assert_close(&found.strategies.concat(), &[1.0 / 3.0, 2.0 / 3.0, 0.0, 0.5, 0.5]);
}

#[test]
fn a_pure_equilibrium_is_found_beside_any_stakes() {
    let game =
        StrategicGame::new(&[2, 2], vec![vec![1e-6, 3e5, 0.0, 0.0], vec![1.0, 0.0, 0.0, 2.0]])
            .unwrap();
    assert_eq!(game.solve().unwrap().strategies, [[1.0, 0.0]; 2]);
}

#[test]
fn a_start_picks_among_equilibria() {
    let game =
        StrategicGame::new(&[2, 2], vec![vec![3.0, 0.0, 0.0, 2.0], vec![2.0, 0.0, 0.0, 3.0]])
            .unwrap();
    for known in [[1.0, 0.0, 1.0, 0.0], [0.0, 1.0, 0.0, 1.0], [0.6, 0.4, 0.4, 0.6]] {
        let found = game
            .solve_with(
                &mut Solver::new().start(&known.map(|p| 0.99 * p + 0.005 * f64::from(p > 0.0))),
            )
            .unwrap();
        assert_close(&found.solution.x, &known);
    }
}

#[test]
fn a_constant_sum_gives_the_answer_of_the_matrix_game() {
    let [row, column] = [[[3.0, 0.0], [1.0, 2.0]], [[2.0, 5.0], [4.0, 3.0]]]
        .map(|rows| Matrix::from_rows(&rows).unwrap());
    let (found, direct) = (
        StrategicGame::bimatrix(&row, &column).unwrap().solve().unwrap(),
        Game::new(row).solve().unwrap(),
    );
    assert_eq!((&found.solution.x, found.value), (&direct.solution.x, Some(direct.value)));
    assert_close(&found.payoffs, &[1.5, 3.5]);
}

#[test]
fn mistakes_are_named() {
    let new = |moves: &[usize], tables: &[&[f64]]| {
        StrategicGame::new(moves, tables.iter().map(|own| own.to_vec()).collect()).err()
    };
    for (error, expected) in [
        (new(&[], &[]), "0 players"),
        (new(&[1, 1], &[&[0.0]]), "2 players, but 1 tables"),
        (new(&[0, 1], &[&[], &[]]), "player 1 has no move"),
        (new(&[usize::MAX, 3], &[&[0.0], &[0.0]]), "the table of player 1 has 1 payoffs"),
        (new(&[1, 2], &[&[0.0, 0.0], &[0.0, f64::NAN]]), "player 2 at the moves (1, 2) is NaN"),
        (
            inspection().solve_with(&mut Solver::new().start(&[1.0])).err(),
            "the start has 1 entries",
        ),
    ] {
        let message = error.unwrap().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
