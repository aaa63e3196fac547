//! A graph that knows what each of its expressions depends on.

use varineq::expr::symbolic::{Owners, View};
use varineq::expr::{Binary, Graph, Node, Unary};

use crate::error::{Error, check_memory, refuse};

/// The most operations of a model and its derivatives.
const LARGEST: usize = 1 << 28;
/// The bytes that an operation takes while a table grows, and once it has been compiled.
const BYTES: f64 = 160.0;
/// The operations for which there is room before memory is first checked.
const FIRST_ROOM: usize = 1 << 12;

/// What an expression depends on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Facts {
    /// The players who can change it.
    pub owners: Owners,
    pub has_unknown: bool,
    pub has_multiplier: bool,
    /// Whether a player can make it jump.
    pub has_jump: bool,
}

impl Facts {
    pub const CONSTANT: Self =
        Self { owners: Owners::NONE, has_unknown: false, has_multiplier: false, has_jump: false };

    fn and(self, other: Self) -> Self {
        Self {
            owners: self.owners.and(other.owners),
            has_unknown: self.has_unknown || other.has_unknown,
            has_multiplier: self.has_multiplier || other.has_multiplier,
            has_jump: self.has_jump || other.has_jump,
        }
    }
}

/// The expressions of a model.
///
/// Unlike a bare [`Graph`] it drops the terms that the data switch off: 0 · ln x is 0, as a modeller means it.
#[derive(Clone, Debug, Default)]
pub struct Algebra {
    pub graph: Graph,
    /// Those of each unknown, and of each node so far.
    unknowns: Vec<Facts>,
    facts: Vec<Facts>,
    /// The size up to which memory has been checked.
    room: usize,
}

impl Algebra {
    /// Checks that so many `more` operations fit.
    pub fn reserve(&mut self, more: usize) -> Result<(), Error> {
        let needed = self.graph.size().saturating_add(more);
        if needed > LARGEST {
            refuse!("the model with its derivatives has more than the limit of 2²⁸ operations");
        }
        if needed > self.room.max(FIRST_ROOM) {
            let room = needed + needed / 4;
            check_memory(BYTES * room as f64)?;
            self.room = room;
        }
        Ok(())
    }

    pub(crate) fn add_unknown(&mut self, owner: Option<u32>, is_multiplier: bool) -> Node {
        let owners = owner.map_or(Owners::NONE, Owners::one);
        self.unknowns.push(Facts {
            owners,
            has_unknown: true,
            has_multiplier: is_multiplier,
            has_jump: false,
        });
        self.graph.variable(self.unknowns.len() - 1)
    }

    /// The facts of all nodes, by number.
    pub(crate) fn all_facts(&mut self) -> &[Facts] {
        while let Some(node) = self.graph.node(self.facts.len()) {
            let view = self.graph.view(node);
            let joined = view.operands().map_or(Facts::CONSTANT, |[a, b]| {
                self.facts[a.number()].and(self.facts[b.number()])
            });
            self.facts.push(match view {
                View::Variable(j) => self.unknowns[j],
                View::Given(_) => Facts { owners: Owners::NONE, has_jump: false, ..joined },
                View::Unary(Unary::Sign | Unary::Floor | Unary::Ceil, _) => {
                    Facts { has_jump: joined.owners != Owners::NONE, ..joined }
                }
                _ => joined,
            });
        }
        &self.facts
    }

    pub(crate) fn facts(&mut self, node: Node) -> Facts {
        self.all_facts()[node.number()]
    }

    /// The same for a node that was made before the latest call of [`Algebra::all_facts`].
    pub(crate) fn known_facts(&self, node: Node) -> Facts {
        self.facts[node.number()]
    }

    pub fn binary(&mut self, function: Binary, a: Node, b: Node) -> Node {
        const INF: f64 = f64::INFINITY;
        const MINUS_INF: f64 = f64::NEG_INFINITY;
        let graph = &mut self.graph;
        match (function, graph.as_constant(a), graph.as_constant(b)) {
            (_, Some(_), Some(_)) => graph.binary(function, a, b),
            (Binary::Subtract, ..) if a == b => graph.constant(0.0),
            (Binary::Add | Binary::Subtract, _, Some(0.0))
            | (Binary::Multiply | Binary::Divide, Some(0.0), _)
            | (Binary::Min, _, Some(INF))
            | (Binary::Max | Binary::LogAddExp, _, Some(MINUS_INF)) => a,
            (Binary::Add, Some(0.0), _)
            | (Binary::Multiply, _, Some(0.0))
            | (Binary::Min, Some(INF), _)
            | (Binary::Max | Binary::LogAddExp, Some(MINUS_INF), _) => b,
            _ => graph.binary(function, a, b),
        }
    }

    /// Joins the `terms` by `function`, in a balanced tree. `None` if there are none.
    pub fn reduce(&mut self, function: Binary, terms: &[Node]) -> Option<Node> {
        let (left, right) = terms.split_at(terms.len() / 2);
        let Some(left) = left.first().and_then(|_| self.reduce(function, left)) else {
            return right.first().copied();
        };
        self.reduce(function, right).map(|right| self.binary(function, left, right))
    }

    pub fn sum(&mut self, terms: &[Node]) -> Node {
        self.reduce(Binary::Add, terms).unwrap_or_else(|| self.graph.constant(0.0))
    }

    /// The unknowns that `node` depends on, along the operands whose facts are `wanted`.
    pub(crate) fn unknowns_of(&mut self, node: Node, wanted: impl Fn(Facts) -> bool) -> Vec<usize> {
        self.all_facts();
        let (mut pending, mut found) =
            (std::collections::BTreeSet::from([node.number()]), Vec::new());
        while let Some(node) = pending.pop_last().and_then(|number| self.graph.node(number)) {
            match self.graph.view(node) {
                _ if !wanted(self.facts[node.number()]) => {}
                View::Variable(j) => found.push(j),
                view => pending.extend(view.operands().into_iter().flatten().map(Node::number)),
            }
        }
        found
    }
}
