use std::collections::HashMap;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::{Distance, Error, Solver};
use varineq_games::{Tree, TreeBuilder, TreeEquilibrium};

use crate::assert_close;

enum Node {
    Chance(Vec<Node>),
    /// The player, and the name of its information set.
    Choice(usize, String, Vec<Node>),
    End(f64),
}

use Node::{Chance, Choice, End};

impl Node {
    fn add_to(&self, tree: &mut TreeBuilder) -> Result<(), Error> {
        let children = match self {
            End(payoff) => return tree.leaf(*payoff),
            Chance(all) => tree.chance(&vec![1.0 / all.len() as f64; all.len()]).map(|()| all)?,
            Choice(player, set, all) => {
                tree.decision(*player, set, &vec![""; all.len()]).map(|()| all)?
            }
        };
        children.iter().try_for_each(|child| child.add_to(tree))
    }

    fn tree(&self) -> Result<Tree, Error> {
        let mut tree = TreeBuilder::new(["Ann", "Bob"]);
        self.add_to(&mut tree).and_then(|()| tree.build())
    }
}

type Mixes<'a> = [HashMap<&'a str, &'a [f64]>; 2];

fn by_name<'a>(tree: &'a Tree, found: &'a TreeEquilibrium) -> Mixes<'a> {
    [0, 1].map(|k| {
        tree.information_sets()[k]
            .iter()
            .zip(&found.strategies[k])
            .map(|(set, mixed)| (&*set.name, &mixed[..]))
            .collect()
    })
}

/// The most that a `player` can get from these nodes, which it reaches with their weights after the same moves of its own.
fn best_response(player: usize, mut nodes: Vec<(&Node, f64)>, mixes: &Mixes<'_>) -> f64 {
    let (mut sets, mut total) = (HashMap::<&str, Vec<(&[Node], f64)>>::new(), 0.0);
    while let Some((node, weight)) = nodes.pop() {
        match node {
            End(payoff) => total += weight * [1.0, -1.0][player] * payoff,
            Chance(all) => nodes.extend(all.iter().map(|own| (own, weight / all.len() as f64))),
            Choice(mover, set, all) if *mover == player => {
                sets.entry(set).or_default().push((all, weight))
            }
            Choice(mover, set, all) => nodes
                .extend(all.iter().zip(mixes[*mover][&**set]).map(|(own, p)| (own, weight * p))),
        }
    }
    let best = |set: &Vec<(&[Node], f64)>| {
        let after = |k: usize| {
            best_response(
                player,
                set.iter().map(|&(all, weight)| (&all[k], weight)).collect(),
                mixes,
            )
        };
        (0..set[0].0.len()).map(after).fold(f64::NAN, f64::max)
    };
    total + sets.values().map(best).sum::<f64>()
}

/// Checks that neither player can get `slack` more than the value.
#[track_caller]
fn solved(root: &Node, solver: &mut Solver<'_>, slack: f64) -> TreeEquilibrium {
    let tree = root.tree().unwrap();
    let found = tree.solve_with(solver).unwrap();
    assert!(found.solution.is_solved(), "{found}");
    for player in 0..2 {
        let gain = best_response(player, vec![(root, 1.0)], &by_name(&tree, &found))
            - found.payoffs[player];
        assert!(gain.abs() <= slack, "player {player} gains {gain}: {found}");
    }
    found
}

/// Kuhn's poker, whose value is −1/18. The first move is to pass or to fold.
fn kuhn() -> Node {
    let deal = |(a, b): (u8, u8)| {
        let win = if a > b { 1.0 } else { -1.0 };
        let answer = Choice(0, format!("{a} raised"), vec![End(-1.0), End(2.0 * win)]);
        let passed = Choice(1, format!("{b} passed"), vec![End(win), answer]);
        Choice(
            0,
            format!("{a}"),
            vec![passed, Choice(1, format!("{b} raised"), vec![End(1.0), End(2.0 * win)])],
        )
    };
    Chance([(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)].map(deal).into())
}

#[test]
fn kuhns_poker_has_its_published_strategies() {
    for method in ["auto", "interior-point"] {
        let (tree, found) =
            (kuhn().tree().unwrap(), solved(&kuhn(), &mut Solver::new().method(method), 1e-8));
        let [ann, bob] = by_name(&tree, &found);
        let bluff = ann["0"][1];
        assert_close(
            &[found.value, ann["2"][1], ann["1 raised"][1]],
            &[-1.0 / 18.0, 3.0 * bluff, bluff + 1.0 / 3.0],
        );
        assert_close(&[bob["0 passed"][1], bob["1 raised"][1]], &[1.0 / 3.0; 2]);
        let again = solved(&kuhn(), &mut Solver::new().start(&found.solution.x), 1e-8);
        assert_eq!(again.solution.iterations, 0);
    }
}

#[test]
fn published_methods_run_with_the_projection_and_the_dilated_entropy() {
    for distance in [Distance::Euclidean, Distance::Entropy] {
        solved(
            &kuhn(),
            &mut Solver::new().method("mirror-prox-adaptive").distance(distance).tolerance(1e-4),
            4e-4,
        );
    }
    solved(
        &kuhn(),
        &mut Solver::new().method("mirror-prox").distance(Distance::Entropy).tolerance(1e-3),
        4e-3,
    );
}

/// Each player remembers its own moves, and sees some of the others. A level has a mover, with 2 and 3 for chance, so many
/// moves, and whether both players see them.
fn random(
    rng: &mut ChaCha8Rng,
    levels: &[(usize, usize, bool)],
    seen: [String; 2],
    payoffs: [f64; 5],
) -> Node {
    let Some((&(mover, moves, is_public), rest)) =
        levels.split_first().filter(|_| levels.len() > 3 || rng.random_bool(0.8))
    else {
        return End(payoffs[rng.random_range(0..5)]);
    };
    let children = (0..moves).map(|k| {
        let seen = [0, 1].map(|own| {
            seen[own].clone()
                + &if is_public || mover % 2 == own { k.to_string() } else { "?".into() }
        });
        random(rng, rest, seen, payoffs)
    });
    if mover < 2 {
        Choice(mover, seen[mover].clone(), children.collect())
    } else {
        Chance(children.collect())
    }
}

#[test]
fn random_trees_leave_no_better_response() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for round in 0..300 {
        let levels = Vec::from_iter(
            (0..2 + round % 8)
                .map(|_| (rng.random_range(0..4), rng.random_range(1..4), rng.random_bool(0.4))),
        );
        let (unit, payoffs) = (
            10_f64.powi(rng.random_range(-12..13)),
            [[-1.0, 0.0, 0.0, 0.0, 1.0], [-2.0, -0.3, 0.1, 1.0, 2.0], [7.0, 8.0, 9.0, 10.0, 11.0]],
        );
        let root =
            random(rng, &levels, Default::default(), payoffs[round % 3].map(|own| unit * own));
        solved(&root, &mut Solver::new(), 4e-8 * unit);
    }
}

#[test]
fn a_set_that_only_the_opponent_avoids_still_deters() {
    let entry = Choice(
        0,
        "enter?".into(),
        vec![End(0.0), Choice(1, "fight?".into(), vec![End(10.0), End(-1.0)])],
    );
    assert!(solved(&entry, &mut Solver::new(), 1e-8).strategies[1][0][1] > 10.0 / 11.0 - 1e-7);
}

#[test]
fn a_huge_payoff_that_is_not_played_hides_nothing() {
    let root = Choice(0, "play?".into(), vec![End(-1e19), kuhn()]);
    assert_close(&[solved(&root, &mut Solver::new(), 1e-6).value], &[-1.0 / 18.0]);
}

#[test]
fn a_huge_payoff_that_no_move_affects_hides_nothing() {
    let root = Chance(vec![End(-1e8), kuhn()]);
    let (tree, found) = (root.tree().unwrap(), solved(&root, &mut Solver::new(), 1e-5));
    assert!((by_name(&tree, &found)[1]["1 raised"][1] - 1.0 / 3.0).abs() < 1e-4, "{found}");
}

/// Whoever stops loses a little, and Ann wins 1 at the end. So Bob stops at once.
#[test]
fn a_deep_tree_needs_no_stack() {
    let mut tree = TreeBuilder::new(["Ann", "Bob"]);
    for level in 0..100_000 {
        tree.decision(level % 2, &level.to_string(), &["stop", "go"]).unwrap();
        tree.leaf([-0.5, 0.5][level % 2]).unwrap();
    }
    tree.leaf(1.0).unwrap();
    let found = tree.build().unwrap().solve().unwrap();
    assert!(found.solution.is_solved(), "{found}");
    assert_close(&[found.value], &[0.5]);
}

#[test]
fn mistakes_are_named() {
    let choice = |player: usize, moves: usize| {
        Choice(player, "s".into(), (0..moves).map(|_| End(0.0)).collect())
    };
    let fresh = || TreeBuilder::new(["Ann", "Bob"]);
    let mut complete = fresh();
    complete.leaf(0.0).unwrap();
    for (error, expected) in [
        (
            Choice(0, "first".into(), vec![choice(0, 2), choice(0, 2)]).tree().err(),
            "imperfect recall",
        ),
        (Chance(vec![choice(1, 2), choice(1, 3)]).tree().err(), "`s` of `Bob` has other moves"),
        (choice(0, 0).tree().err(), "has no moves"),
        (choice(2, 2).tree().err(), "0 and 1, not 2"),
        (End(f64::NAN).tree().err(), "a payoff is NaN"),
        (fresh().chance(&[0.5, 0.4]).err(), "add up to 0.9"),
        (fresh().chance(&[1.5, -0.5]).err(), "the probability -0.5"),
        (fresh().build().err(), "not complete"),
        (complete.leaf(0.0).err(), "no place for another node"),
    ] {
        let message = error.unwrap().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
