//! What the crate `model` needs of a graph: parameters, gradients as graphs, and substitution.

mod functions;
mod gradients;
mod rules;

pub use self::functions::{Functions, Slopes};
pub use self::gradients::{Gradients, Owners};
pub use crate::formula::Scope;
use crate::graph::Kind;
use crate::operation::Operation;
use crate::{Binary, Graph, Node, Unary};

/// Names that are made only when a message needs one.
pub trait Names: std::fmt::Debug + Send + Sync + std::panic::RefUnwindSafe {
    /// What to call component `i` of an operator.
    fn component(&self, i: usize) -> String;
}

/// A node, as far as the structure of a model depends on it. A function of one number has its operand twice.
#[derive(Clone, Copy, Debug)]
pub enum View {
    Variable(usize),
    Parameter(usize),
    Constant(f64),
    Given(Node),
    /// The second node, where the first allows it.
    Branch([Node; 2]),
    Unary(Unary, Node),
    Binary(Binary, [Node; 2]),
}

impl View {
    pub fn operands(self) -> Option<[Node; 2]> {
        match self {
            Self::Variable(_) | Self::Parameter(_) | Self::Constant(_) => None,
            Self::Given(a) | Self::Unary(_, a) => Some([a, a]),
            Self::Branch(operands) | Self::Binary(_, operands) => Some(operands),
        }
    }
}

#[doc(hidden)]
impl Node {
    /// Its place in its graph. Operands come first.
    pub fn number(self) -> usize {
        self.index()
    }
}

#[doc(hidden)]
impl Graph {
    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The node with this [number](Node::number).
    pub fn node(&self, number: usize) -> Option<Node> {
        (number < self.size()).then_some(Node(number as u32))
    }

    pub fn view(&self, node: Node) -> View {
        let (operation, [a, b]) = match self.nodes[node.index()] {
            Kind::Variable(j) => return View::Variable(j),
            Kind::Parameter(k) => return View::Parameter(k),
            Kind::Constant(bits) => return View::Constant(f64::from_bits(bits)),
            Kind::Operation(operation, operands) => (operation, operands),
        };
        match operation {
            Operation::Branch(_) => View::Branch([a, b]),
            Operation::Unary(function) => View::Unary(function, a),
            Operation::Binary(function) => View::Binary(function, [a, b]),
            Operation::Chain => View::Binary(Binary::Multiply, [a, b]),
            Operation::Given | Operation::Frozen => View::Given(a),
        }
    }

    /// Parameter `k`, which gets its value after compiling.
    pub fn parameter(&mut self, k: usize) -> Node {
        self.intern(Kind::Parameter(k))
    }

    /// `a`, hidden from [`Gradients`].
    pub fn given(&mut self, a: Node) -> Node {
        self.operation(Operation::Given, [a, a])
    }

    /// `a`, hidden from Jacobians too.
    pub fn frozen(&mut self, a: Node) -> Node {
        self.operation(Operation::Frozen, [a, a])
    }

    /// For each node, whether one of the `roots` uses it.
    pub fn used_by(&self, roots: &[Node]) -> Vec<bool> {
        let mut used = vec![false; self.nodes.len()];
        roots.iter().for_each(|node| used[node.index()] = true);
        for (k, kind) in self.nodes.iter().enumerate().rev() {
            if let (true, Kind::Operation(_, operands)) = (used[k], kind) {
                operands.iter().for_each(|node| used[node.index()] = true);
            }
        }
        used
    }

    /// The `roots` after substitution. For each node that they use, operands first, `replace` gets that node and
    /// its copy on the replaced operands, and returns what is to stand for it.
    pub fn substitute(
        &mut self,
        roots: &[Node],
        mut replace: impl FnMut(&mut Self, Node, Node) -> Node,
    ) -> Vec<Node> {
        let mut replaced = Vec::from_iter((0..self.size() as u32).map(Node));
        for (k, _) in self.used_by(roots).into_iter().enumerate().filter(|own| own.1) {
            let copy = match self.nodes[k] {
                Kind::Operation(operation, old) => match old.map(|node| replaced[node.index()]) {
                    new if new == old => replaced[k],
                    new => self.operation(operation, new),
                },
                _ => replaced[k],
            };
            replaced[k] = replace(self, replaced[k], copy);
        }
        roots.iter().map(|root| replaced[root.index()]).collect()
    }

    /// The value of any node at `x`, which must have an entry for each variable. Parameters are NaN.
    pub fn values(&self, x: &[f64]) -> impl Fn(Node) -> f64 + use<> {
        let mut values: Vec<f64> = Vec::with_capacity(self.nodes.len());
        for &kind in &self.nodes {
            values.push(match kind {
                Kind::Variable(j) => x[j],
                Kind::Parameter(_) => f64::NAN,
                Kind::Constant(bits) => f64::from_bits(bits),
                Kind::Operation(operation, [a, b]) => {
                    operation.value(values[a.index()], values[b.index()])
                }
            });
        }
        move |node| values[node.index()]
    }
}
