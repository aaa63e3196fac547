//! The reverse mode on expressions, for many players who each want the slopes by their own variables.
//!
//! A sweep for each player would take quadratic time on a total that all of them share. So the graph is cut into
//! *blocks*, each of which the rest sees through a single node, its root. One sweep gives the slope of every root by
//! the *sources* of its block, which are variables and other roots. These *edges* are sorted by the owner of their
//! source, and a player follows only those that can lead to its variables.

use std::collections::BinaryHeap;
use std::ops::Range;

use crate::graph::Kind;
use crate::operation::Operation;
use crate::{Binary, Graph, Node, Unary};

/// The least and the greatest number among the owners of the variables that a node depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Owners {
    least: u32,
    most: u32,
}

impl Owners {
    pub const NONE: Self = Self { least: u32::MAX, most: 0 };

    pub fn one(owner: u32) -> Self {
        Self { least: owner, most: owner }
    }

    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), most: self.most.max(other.most) }
    }

    /// The owner, if there is exactly one.
    pub fn single(self) -> Option<u32> {
        (self.least == self.most).then_some(self.least)
    }

    /// The least and the greatest, if there are any.
    pub fn ends(self) -> Option<[u32; 2]> {
        (self != Self::NONE).then_some([self.least, self.most])
    }

    /// Whether one of the sorted `players` may be among them.
    pub fn may_meet(self, players: &[u32]) -> bool {
        players
            .get(players.partition_point(|&own| own < self.least))
            .is_some_and(|&own| own <= self.most)
    }
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    root: Node,
    /// The source's only owner, or else `u32::MAX`.
    owner: u32,
    source: Node,
    slope: Node,
}

/// The edges of all blocks under some roots, and the sweeps along them.
///
/// Kinks are exact: the slope of each is a new variable s. That of |u| lies in [−1, 1]. For max(a, b) and min(a, b)
/// it lies in [0, 1], and the slopes by a and b are s and 1 − s.
#[derive(Debug)]
pub struct Gradients {
    owners: Vec<Owners>,
    edges: Vec<Edge>,
    /// Where the edges of each node begin.
    starts: Vec<u32>,
    /// The kinks in rising order. Their slopes are numbered in that order.
    kinks: Vec<Node>,
    adjoints: Vec<Option<Node>>,
}

impl Gradients {
    /// Prepares for the gradients of the `roots`. `owners` has an entry for each node of the `graph`. The slopes
    /// of kinks are the variables from `first_slope` on.
    pub fn new(graph: &mut Graph, owners: Vec<Owners>, roots: &[Node], first_slope: usize) -> Self {
        let (size, blocks) = (owners.len(), blocks(graph, &owners, roots));
        let members = || (0..size).filter_map(|k| Some((Node(k as u32), blocks[k]?)));
        let kinks = Vec::from_iter(members().map(|own| own.0).filter(|&node| is_kink(graph, node)));
        let (mut adjoints, mut edges, one) = (vec![None; size], Vec::new(), graph.constant(1.0));
        for (node, root) in members().rev() {
            let Kind::Operation(operation, operands) = graph.nodes[node.index()] else { continue };
            let Some(adjoint) = (node == root).then_some(one).or(adjoints[node.index()].take())
            else {
                continue;
            };
            for (operand, source) in (0..operation.arity()).zip(operands) {
                let Some(block) = blocks[source.index()] else { continue };
                let slope = graph.slope(node, operand).unwrap_or_else(|| {
                    let own =
                        graph.variable(first_slope + kinks.partition_point(|kink| kink.0 < node.0));
                    if operand == 0 { own } else { graph.binary(Binary::Subtract, one, own) }
                });
                let slope = graph.chain(adjoint, slope);
                if block == source {
                    let owner = owners[source.index()].single().unwrap_or(u32::MAX);
                    edges.push(Edge { root, owner, source, slope });
                } else {
                    add(graph, &mut adjoints[source.index()], slope);
                }
            }
        }
        edges.sort_by_key(|edge| (edge.root.0, edge.owner, edge.source.0));
        edges.dedup_by(|edge, kept| {
            let is_repeat = (edge.root, edge.source) == (kept.root, kept.source);
            if is_repeat {
                kept.slope = graph.binary(Binary::Add, kept.slope, edge.slope);
            }
            is_repeat
        });
        let mut starts = vec![0; size + 1];
        edges.iter().for_each(|edge| starts[edge.root.index() + 1] += 1);
        (0..size).for_each(|k| starts[k + 1] += starts[k]);
        Self { owners, edges, starts, kinks, adjoints }
    }

    /// The kinks, in the order of their slopes.
    pub fn kinks(&self) -> &[Node] {
        &self.kinks
    }

    /// Differentiates Σ weight · root over the `seeds`, for the sorted `players`. The weights count as constants.
    /// `found` gets each of their variables and each kink on the way, with the slope of that sum by it.
    pub fn sweep(
        &mut self,
        graph: &mut Graph,
        seeds: impl IntoIterator<Item = (Node, Node)>,
        players: &[u32],
        mut found: impl FnMut(Node, Node),
    ) {
        let mut pending = BinaryHeap::new();
        for (root, weight) in seeds {
            self.pass(graph, &mut pending, players, root, |_| weight);
        }
        while let Some(node) = pending.pop().map(Node) {
            let Some(adjoint) = self.adjoints[node.index()].take() else { continue };
            if matches!(graph.nodes[node.index()], Kind::Variable(_)) || is_kink(graph, node) {
                found(node, adjoint);
            }
            for k in self.candidates(node, players).into_iter().flatten() {
                let Edge { source, slope, .. } = self.edges[k];
                self.pass(graph, &mut pending, players, source, |graph| {
                    graph.chain(adjoint, slope)
                });
            }
        }
    }

    /// Adds a `term` to the adjoint of `node`, if that can lead to one of the `players`.
    fn pass(
        &mut self,
        graph: &mut Graph,
        pending: &mut BinaryHeap<u32>,
        players: &[u32],
        node: Node,
        term: impl FnOnce(&mut Graph) -> Node,
    ) {
        if self.owners[node.index()].may_meet(players) {
            let (term, adjoint) = (term(graph), &mut self.adjoints[node.index()]);
            pending.extend(adjoint.is_none().then_some(node.0));
            add(graph, adjoint, term);
        }
    }

    /// The edges of `root` whose sources have one owner in the range of the `players`, and those with several.
    fn candidates(&self, root: Node, players: &[u32]) -> [Range<usize>; 2] {
        let [start, end] = [0, 1].map(|k| self.starts[root.index() + k] as usize);
        let before =
            |owner: u32| start + self.edges[start..end].partition_point(|edge| edge.owner < owner);
        [before(players[0])..before(players[players.len() - 1] + 1), before(u32::MAX)..end]
    }
}

fn add(graph: &mut Graph, sum: &mut Option<Node>, term: Node) {
    *sum = Some(sum.map_or(term, |sum| graph.binary(Binary::Add, sum, term)));
}

fn is_kink(graph: &Graph, node: Node) -> bool {
    matches!(
        graph.nodes[node.index()],
        Kind::Operation(
            Operation::Unary(Unary::Abs) | Operation::Binary(Binary::Min | Binary::Max),
            _
        )
    )
}

/// The root of the block of each node that has an owner and that the `roots` use. A node joins the block of its
/// users, unless they are in several, or it is a variable, a kink or one of the `roots`.
fn blocks(graph: &Graph, owners: &[Owners], roots: &[Node]) -> Vec<Option<Node>> {
    let mut blocks = vec![None; owners.len()];
    let is_owned = |node: &Node| owners[node.index()] != Owners::NONE;
    roots.iter().copied().filter(is_owned).for_each(|root| blocks[root.index()] = Some(root));
    for k in (0..owners.len()).rev() {
        let (Some(root), Kind::Operation(_, operands)) = (blocks[k], graph.nodes[k]) else {
            continue;
        };
        for operand in operands.into_iter().filter(is_owned) {
            let stands_alone = matches!(graph.nodes[operand.index()], Kind::Variable(_))
                || is_kink(graph, operand)
                || blocks[operand.index()].is_some_and(|other| other != root);
            blocks[operand.index()] = Some(if stands_alone { operand } else { root });
        }
    }
    blocks
}
