//! Stating a tree, node by node.

use std::collections::HashMap;

use varineq::Error;
use varineq::expr::quoted;
use varineq::geometry::Treeplex;
use varineq_kernels::memory;

use super::game::{InformationSet, Tree};
use super::leaves::{Leaf, Leaves};
use crate::error::{refuse, too_large};

/// The probabilities of a chance node may miss 1 by this much, as when they are written with six digits.
const INEXACT: f64 = 1e-5;
/// Larger payoffs could overflow.
const LARGEST: f64 = 1e300;
/// The bytes that a move takes, from here to the result.
const MOVE: usize = 300;

/// Takes the nodes of a tree depth first: each node, and then all that follows each of its moves in turn.
///
/// The tree may have any depth, and each player 2³¹ moves. Only its leaves are kept.
///
/// ```
/// use varineq_games::TreeBuilder;
///
/// // Ann holds a high card or a low one. She may bet, and Bob, who does not see the card, may call.
/// let mut tree = TreeBuilder::new(["Ann", "Bob"]);
/// tree.chance(&[0.5, 0.5])?;
/// for (card, showdown) in [("high", 2.0), ("low", -2.0)] {
///     tree.decision(0, card, &["fold", "bet"])?;
///     tree.leaf(-1.0)?;
///     tree.decision(1, "facing a bet", &["fold", "call"])?;
///     tree.leaf(1.0)?;
///     tree.leaf(showdown)?;
/// }
/// let found = tree.build()?.solve()?;
/// assert!((found.value - 1.0 / 3.0).abs() < 1e-8 && (found.strategies[0][1][1] - 1.0 / 3.0).abs() < 1e-8);
/// # Ok::<(), varineq::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TreeBuilder {
    names: [String; 2],
    players: [Sets; 2],
    /// The nodes that are yet to come, the next one last.
    pending: Vec<Branch>,
    leaves: Vec<Leaf>,
}

/// The way to a node: the probability of chance's moves, and each player's last move.
#[derive(Clone, Copy, Debug)]
struct Branch {
    chance: f64,
    last: [u32; 2],
}

/// A player's information sets, in the order of their first nodes.
#[derive(Clone, Debug, Default)]
struct Sets {
    all: Vec<InformationSet>,
    moves: usize,
    by_number: HashMap<u64, usize>,
    numbers: HashMap<String, u64>,
}

impl TreeBuilder {
    /// For two players with these `names`. They have the numbers 0 and 1.
    pub fn new(names: [&str; 2]) -> Self {
        let root = Branch { chance: 1.0, last: [0; 2] };
        Self {
            names: names.map(String::from),
            players: Default::default(),
            pending: vec![root],
            leaves: Vec::new(),
        }
    }

    /// Adds a node at which chance moves with these `probabilities`.
    pub fn chance(&mut self, probabilities: &[f64]) -> Result<(), Error> {
        let (total, branch) = (probabilities.iter().sum::<f64>(), self.next()?);
        if let Some(p) = probabilities.iter().find(|p| !(0.0..=f64::MAX).contains(*p)) {
            refuse!("a move of chance has the probability {p}");
        }
        if (total - 1.0).abs() > INEXACT {
            refuse!("the probabilities of chance's moves add up to {total}");
        }
        self.branch(
            probabilities.iter().map(|p| Branch { chance: branch.chance * (p / total), ..branch }),
        )
    }

    /// Adds a node at which a `player` picks one of the `moves`. The player cannot tell it from its other nodes with the same
    /// name of a `set`. It must have perfect recall: all those follow the same moves of its own.
    pub fn decision(&mut self, player: usize, set: &str, moves: &[&str]) -> Result<(), Error> {
        let Some(Sets { numbers, all, .. }) = self.players.get(player) else {
            refuse!("the players of a tree are 0 and 1, not {player}")
        };
        let number = numbers.get(set).copied().unwrap_or(all.len() as u64 + 1);
        self.numbered_decision(player, number, set, Some(moves))?;
        self.players[player].numbers.entry(set.into()).or_insert(number);
        Ok(())
    }

    /// The same for sets that are told apart and listed by `number`. Only the first node of each needs the `moves`. Returns how many they are.
    #[doc(hidden)]
    pub fn numbered_decision(
        &mut self,
        player: usize,
        number: u64,
        name: &str,
        moves: Option<&[impl AsRef<str>]>,
    ) -> Result<usize, Error> {
        let (branch, sets) = (self.next()?, &mut self.players[player]);
        let (known, parent) = (sets.by_number.get(&number).copied(), branch.last[player]);
        let called = |name: &str| {
            let name = if name.is_empty() { number.to_string() } else { quoted(name) };
            format!("the information set {name} of {}", quoted(&self.names[player]))
        };
        let set = match (known.map(|k| &sets.all[k]), moves) {
            (None, None | Some([])) => refuse!("{} has no moves", called(name)),
            (Some(set), Some(moves)) if !moves.iter().map(AsRef::as_ref).eq(&set.moves) => {
                refuse!("{} has other moves here than at its first node", called(&set.name))
            }
            (Some(set), _) if set.parent != parent => refuse!(
                "the tree has imperfect recall, which is not supported: the nodes of {} follow different moves of that player",
                called(&set.name)
            ),
            (Some(set), _) => set,
            (None, Some(moves)) => {
                let (before, after) = (sets.moves, sets.moves + moves.len());
                if after >= i32::MAX as usize {
                    refuse!("a player has more than the limit of 2³¹ moves");
                }
                if after.next_power_of_two() > before.next_power_of_two() {
                    memory::check((MOVE * after.next_power_of_two()) as f64).map_err(too_large)?;
                }
                let moves = moves.iter().map(|own| own.as_ref().into()).collect();
                sets.by_number.insert(number, sets.all.len());
                sets.moves = after;
                sets.all.push(InformationSet {
                    name: name.into(),
                    moves,
                    number,
                    parent,
                    first: before + 1,
                });
                &sets.all[sets.all.len() - 1]
            }
        };
        let moves = set.entries();
        let follow = |own: usize| Branch {
            last: [0, 1].map(|k| if k == player { own as u32 } else { branch.last[k] }),
            ..branch
        };
        self.branch(moves.clone().map(follow)).map(|()| moves.len())
    }

    /// Adds an end of the game, at which player 0 gets the `payoff` and player 1 loses it.
    pub fn leaf(&mut self, payoff: f64) -> Result<(), Error> {
        let Branch { chance, last } = self.next()?;
        if !(-LARGEST..=LARGEST).contains(&payoff) {
            refuse!("a payoff is {payoff:e}, but must lie within ±{LARGEST:e}");
        }
        memory::reserve(&mut self.leaves, 1).map_err(too_large)?;
        self.leaves.extend((chance > 0.0).then_some(Leaf { chance, payoff, last }));
        self.branch([].into_iter())
    }

    /// The tree, once every move has its node.
    pub fn build(self) -> Result<Tree, Error> {
        if !self.pending.is_empty() {
            refuse!(
                "the tree is not complete: {} of its moves lead to no node",
                self.pending.len()
            );
        }
        let mut sets = self.players.map(|own| own.all);
        let [first, second] = sets
            .each_ref()
            .map(|all| Treeplex::new(all.iter().map(|set| (set.parent as usize, set.moves.len()))));
        sets.iter_mut().for_each(|all| all.sort_by_key(|set| set.number));
        Ok(Tree {
            leaves: Leaves::new([first?, second?], self.leaves)?,
            names: self.names,
            sets,
            total: 0.0,
        })
    }

    fn next(&self) -> Result<Branch, Error> {
        let Some(&branch) = self.pending.last() else {
            refuse!("the tree is complete, and has no place for another node")
        };
        Ok(branch)
    }

    /// Replaces the next node by its `children`.
    fn branch(
        &mut self,
        children: impl DoubleEndedIterator<Item = Branch> + ExactSizeIterator,
    ) -> Result<(), Error> {
        memory::reserve(&mut self.pending, children.len()).map_err(too_large)?;
        self.pending.pop();
        self.pending.extend(children.rev());
        Ok(())
    }
}
