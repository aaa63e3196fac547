//! Building expressions.

use foldhash::HashMap;

use crate::operation::Operation;
use crate::{Binary, Unary};

/// An expression in a [`Graph`]. It has no meaning in any other graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node(pub(crate) u32);

impl Node {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Variable(usize),
    /// A number that is set after compiling.
    Parameter(usize),
    /// The bits of a number.
    Constant(u64),
    Operation(Operation, [Node; 2]),
}

/// The longest list of users.
const LISTED: usize = 6;

/// Links in the lists of users. Node 0 is no operation, so it stands for the end.
#[derive(Clone, Copy, Debug, Default)]
struct Users {
    /// The head of the node's own list.
    latest: u32,
    /// What follows the node in the list of its newer operand.
    next: u32,
}

/// Expressions over numbered variables.
///
/// An expression that is built twice is the same [`Node`], and is evaluated once. Operations on
/// constants are carried out at once. Nothing is simplified that could change a value: 0 · x stays,
/// since x may be infinite.
///
/// ```
/// use varineq_expr::{Binary, Graph, Unary};
/// use varineq_operators::Operator;
///
/// let mut graph = Graph::new();
/// let (x, y) = (graph.variable(0), graph.variable(1));
/// let (product, root) = (graph.binary(Binary::Multiply, x, y), graph.unary(Unary::Sqrt, y));
/// let mut f = [0.0; 2];
/// graph.compile(&[product, root])?.evaluate(&[3.0, 4.0], &mut f)?;
/// assert_eq!(f, [12.0, 2.0]);
/// # Ok::<(), varineq_operators::Failure>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// Each node comes after its operands.
    pub(crate) nodes: Vec<Kind>,
    pub(crate) labels: Vec<(Node, String)>,
    /// An operation is looked for among the first users of its newer operand, which lie near one another in memory.
    users: Vec<Users>,
    /// The leaves, and the operations for which those lists have no room.
    known: HashMap<Kind, Node>,
}

impl Graph {
    /// With no expression.
    pub fn new() -> Self {
        Self::default()
    }

    /// Entry `j` of x, counted from 0.
    pub fn variable(&mut self, j: usize) -> Node {
        self.intern(Kind::Variable(j))
    }

    /// A number.
    pub fn constant(&mut self, value: f64) -> Node {
        self.intern(Kind::Constant(value.to_bits()))
    }

    /// `function(a)`.
    pub fn unary(&mut self, function: Unary, a: Node) -> Node {
        self.operation(Operation::Unary(function), [a, a])
    }

    /// `function(a, b)`.
    pub fn binary(&mut self, function: Binary, a: Node, b: Node) -> Node {
        let operation = Operation::Binary(function);
        match (function, self.as_constant(a), self.as_constant(b)) {
            (Binary::Power, _, Some(0.0)) => self.constant(1.0),
            (Binary::Power | Binary::Multiply | Binary::Divide, _, Some(1.0)) => a,
            (Binary::Multiply, Some(1.0), _) => b,
            (Binary::Add | Binary::Multiply, ..) if b.0 < a.0 => self.operation(operation, [b, a]),
            _ => self.operation(operation, [a, b]),
        }
    }

    /// `then` where `condition` is not 0, and `otherwise` where it is. The branch not taken may be
    /// undefined.
    pub fn if_else(&mut self, condition: Node, then: Node, otherwise: Node) -> Node {
        if let Some(truth) = self.as_constant(condition).filter(|truth| !truth.is_nan()) {
            return if truth != 0.0 { then } else { otherwise };
        }
        let then = self.operation(Operation::Branch(true), [condition, then]);
        let otherwise = self.operation(Operation::Branch(false), [condition, otherwise]);
        self.binary(Binary::Add, then, otherwise)
    }

    /// The number that `node` is, if it is one.
    pub fn as_constant(&self, node: Node) -> Option<f64> {
        match self.nodes[node.index()] {
            Kind::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// Says what to call `node` when explaining a value that is not finite, such as "the row
    /// `supply`". Its first label counts.
    pub fn label(&mut self, node: Node, label: impl Into<String>) {
        self.labels.push((node, label.into()));
    }

    pub(crate) fn operation(&mut self, operation: Operation, operands: [Node; 2]) -> Node {
        // An operation that fails stays in the graph, so that an explanation can name it.
        if let [Some(a), Some(b)] = operands.map(|operand| self.as_constant(operand))
            && operation.value(a, b).is_finite()
        {
            return self.constant(operation.value(a, b));
        }
        self.intern(Kind::Operation(operation, operands))
    }

    pub(crate) fn intern(&mut self, kind: Kind) -> Node {
        let new = Node(u32::try_from(self.nodes.len()).expect("a graph has fewer than 2³² nodes"));
        if let Kind::Operation(_, [a, b]) = kind {
            let (newer, mut listed) = (a.index().max(b.index()), 0);
            let mut user = self.users[newer].latest;
            while user != 0 {
                if self.nodes[user as usize] == kind {
                    return Node(user);
                }
                (user, listed) = (self.users[user as usize].next, listed + 1);
            }
            if listed < LISTED {
                let next = std::mem::replace(&mut self.users[newer].latest, new.0);
                self.users.push(Users { latest: 0, next });
                self.nodes.push(kind);
                return new;
            }
        }
        *self.known.entry(kind).or_insert_with(|| {
            self.users.push(Users::default());
            self.nodes.push(kind);
            new
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_expression_is_found_again_however_many_users_its_operands_have() {
        let mut graph = Graph::new();
        let leaves = Vec::from_iter((0..3 * LISTED).map(|j| graph.variable(j)));
        let pairs = || leaves.iter().flat_map(|&a| leaves.iter().map(move |&b| (a, b)));
        let mut build = || Vec::from_iter(pairs().map(|(a, b)| graph.binary(Binary::Divide, a, b)));
        assert_eq!(build(), build());
        assert_eq!(graph.nodes.len(), leaves.len() + leaves.len().pow(2));
    }
}
