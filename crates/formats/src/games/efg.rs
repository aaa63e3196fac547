//! Gambit's format for game trees. Its nodes come depth first:
//!
//! ```text
//! c NAME SET [NAME { MOVE PROBABILITY … }] OUTCOME [NAME { PAYOFF … }]
//! p NAME PLAYER SET [NAME { MOVE … }] OUTCOME [NAME { PAYOFF … }]
//! t NAME OUTCOME [NAME { PAYOFF … }]
//! ```
//!
//! A set or an outcome is described where it first occurs, and may be again. Outcomes add up along a path, and 0 is none.

use std::collections::hash_map::Entry;

use foldhash::HashMap;
use varineq_games::{Tree, TreeBuilder, varying_sum};
use varineq_kernels::memory;

use super::tokens::{Tokens, has_head};
use crate::error::{Fault, quoted};

const ONLY: &str = "only trees of two players with a constant sum are supported";

pub(crate) fn is_efg(text: &str) -> bool {
    has_head(text, "EFG")
}

/// The payoffs so far along a path, and the sum of their terms' magnitudes.
#[derive(Clone, Copy, Default)]
struct Total {
    payoffs: [f64; 2],
    terms: f64,
}

/// Lists of numbers that a file describes once, and may then call by their number.
#[derive(Default)]
struct Described(HashMap<usize, Vec<f64>>);

impl Described {
    fn get(
        &mut self,
        what: &str,
        number: usize,
        given: Option<Vec<f64>>,
    ) -> Result<&[f64], String> {
        if self.0.len().is_power_of_two() && !self.0.contains_key(&number) {
            memory::check(200.0 * self.0.len() as f64)
                .map_err(|shortage| Fault::from(shortage).into_cause())?;
        }
        match (self.0.entry(number), given) {
            (Entry::Occupied(known), Some(given)) if *known.get() != given => {
                Err(format!("{what} {number} has other numbers here than before"))
            }
            (Entry::Occupied(known), _) => Ok(known.into_mut()),
            (Entry::Vacant(new), Some(given)) => Ok(new.insert(given)),
            (Entry::Vacant(_), None) => {
                Err(format!("{what} {number} is not described where it first occurs"))
            }
        }
    }
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    tree: TreeBuilder,
    chances: Described,
    outcomes: Described,
}

pub(crate) fn parse(text: &str) -> Result<Tree, Fault> {
    let (mut tokens, players) = Tokens::after_head(text, ["EFG", "2"])?;
    let [first, second] = &players[..] else {
        return Err(tokens.here(format!("the tree has {} players; {ONLY}", players.len())));
    };
    tokens.label()?;
    let mut parser = Parser {
        tokens,
        tree: TreeBuilder::new([first, second]),
        chances: Described::default(),
        outcomes: Described::default(),
    };
    let (mut pending, mut leaves) = (vec![Total::default()], Vec::new());
    while let Some(before) = pending.pop() {
        parser.tokens.peek();
        let line = parser.tokens.line;
        let children = parser.node(line)?;
        let total = parser.add_outcome(before, line)?;
        memory::reserve(&mut pending, children).and_then(|()| memory::reserve(&mut leaves, 1))?;
        pending.resize(pending.len() + children, total);
        if children == 0 {
            parser.tree.leaf(total.payoffs[0]).map_err(|error| Fault::at(line, error))?;
            leaves.push((total, line));
        }
    }
    if parser.tokens.peek().is_some() {
        return Err(parser.tokens.fault("the end of the file after the last node"));
    }
    let sum = |k: usize| leaves[k].0.payoffs[0] + leaves[k].0.payoffs[1];
    if let Some(k) = varying_sum(leaves.iter().map(|(total, _)| (total.payoffs, total.terms))) {
        let sums =
            format!("the payoffs add up to {} at the first leaf, but to {} here", sum(0), sum(k));
        return Err(Fault::at(
            leaves[k].1,
            format!("the tree is not constant-sum: {sums}; {ONLY}"),
        ));
    }
    let mut tree = parser.tree.build().map_err(Fault::new)?;
    tree.total = sum(0);
    Ok(tree)
}

impl Parser<'_> {
    /// Reads the node on this `line` up to its outcome, and returns its number of children. A leaf is not yet added to the tree.
    fn node(&mut self, line: usize) -> Result<usize, Fault> {
        const SET: &str = "the number of an information set";
        let Self { tokens, tree, chances, .. } = self;
        if !matches!(tokens.peek(), Some('c' | 'p' | 't')) {
            return Err(tokens.fault("a node: `c`, `p` or `t`"));
        }
        let kind = tokens.word("a node")?;
        tokens.string()?;
        match kind {
            "t" => Ok(0),
            "c" => {
                let (number, _) = (tokens.whole(SET, 0, usize::MAX)?, tokens.label()?);
                let given = tokens.any_list(|tokens| {
                    tokens.string().and_then(|_| tokens.number("a probability"))
                })?;
                let probabilities = chances
                    .get("chance's information set", number, given)
                    .map_err(|cause| Fault::at(line, cause))?;
                tree.chance(probabilities)
                    .map(|()| probabilities.len())
                    .map_err(|error| Fault::at(line, error))
            }
            "p" => {
                let (player, number) =
                    (tokens.whole("a player", 1, 2)?, tokens.whole(SET, 0, usize::MAX)?);
                let (name, moves) =
                    (tokens.label()?.unwrap_or_default(), tokens.any_list(Tokens::string)?);
                tree.numbered_decision(player - 1, number as u64, &name, moves.as_deref())
                    .map_err(|error| Fault::at(line, error))
            }
            _ => Err(tokens
                .here(format!("{} is no kind of node; expected `c`, `p` or `t`", quoted(kind)))),
        }
    }

    fn add_outcome(&mut self, total: Total, line: usize) -> Result<Total, Fault> {
        let Self { tokens, outcomes, .. } = self;
        let number = tokens.whole("the number of an outcome", 0, usize::MAX)?;
        let given =
            tokens.label().and_then(|_| tokens.any_list(|tokens| tokens.number("a payoff")))?;
        if number == 0 {
            let is_none = given.iter().flatten().all(|&payoff| payoff == 0.0);
            return is_none.then_some(total).ok_or_else(|| {
                Fault::at(line, "outcome 0 stands for none, and can have no payoffs")
            });
        }
        match *outcomes.get("outcome", number, given).map_err(|cause| Fault::at(line, cause))? {
            [a, b] => Ok(Total {
                payoffs: [total.payoffs[0] + a, total.payoffs[1] + b],
                terms: total.terms + a.abs() + b.abs(),
            }),
            ref other => Err(Fault::at(
                line,
                format!("outcome {number} has {} payoffs, but there are 2 players", other.len()),
            )),
        }
    }
}
