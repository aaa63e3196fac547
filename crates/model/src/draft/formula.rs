//! Expressions as text, in the model's names.

use std::collections::HashMap;

use varineq::expr::symbolic::View;
use varineq::expr::{Binary, Node, Unary};

use super::family::Kind;
use super::statement::Draft;

/// The operations that are written of a short formula and of a long one. The rest is an ellipsis.
const BUDGETS: [usize; 2] = [6, 40];

/// How tightly a formula holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Sum,
    Product,
    Power,
    Atom,
}

/// A formula without its leading minus, if it `is_negated`.
struct Text {
    body: String,
    level: Level,
    is_negated: bool,
}

impl Text {
    fn new(body: String, level: Level) -> Self {
        Self { body, level, is_negated: false }
    }

    fn negated(self, is_negated: bool) -> Self {
        Self { is_negated: self.is_negated != is_negated, ..self }
    }

    fn unsigned(&self, level: Level) -> String {
        if self.level < level { format!("({})", self.body) } else { self.body.clone() }
    }

    fn signed(&self, level: Level) -> String {
        match self.is_negated {
            true => {
                Self::new(format!("-{}", self.unsigned(Level::Product)), Level::Sum).unsigned(level)
            }
            false => self.unsigned(level),
        }
    }
}

#[derive(Debug)]
pub struct Writer<'a> {
    draft: &'a Draft,
    definitions: HashMap<Node, usize>,
}

impl<'a> Writer<'a> {
    pub fn new(draft: &'a Draft) -> Self {
        Self {
            draft,
            definitions: draft
                .definitions
                .iter()
                .copied()
                .enumerate()
                .rev()
                .map(|(k, node)| (node, k))
                .collect(),
        }
    }

    pub fn short(&self, node: Node) -> String {
        self.text(node, BUDGETS[0]).signed(Level::Sum)
    }

    pub fn long(&self, node: Node) -> String {
        self.text(node, BUDGETS[1]).signed(Level::Sum)
    }

    /// The same, but a definition is written out and not named.
    pub fn expanded(&self, node: Node) -> String {
        self.operation(node, BUDGETS[1]).signed(Level::Sum)
    }

    fn text(&self, node: Node, budget: usize) -> Text {
        match self
            .definitions
            .get(&node)
            .filter(|_| self.draft.algebra.graph.view(node).operands().is_some())
        {
            Some(&k) => Text::new(self.draft.entry_name(Kind::Definitions, k), Level::Atom),
            None => self.operation(node, budget),
        }
    }

    fn operation(&self, node: Node, budget: usize) -> Text {
        let (graph, atom) =
            (&self.draft.algebra.graph, |body: String| Text::new(body, Level::Atom));
        let inner = |node: Node| self.text(node, budget - 1);
        match graph.view(node) {
            View::Constant(value) => atom(shown(value.abs())).negated(value < 0.0),
            View::Parameter(k) => atom(self.draft.entry_name(Kind::Parameters, k)),
            View::Variable(j) if j < self.draft.unknowns.len() => atom(self.draft.unknown_name(j)),
            View::Variable(j) => atom(format!("slope{}", j - self.draft.unknowns.len() + 1)),
            _ if budget == 0 => atom("…".into()),
            View::Branch([_, a]) => inner(a),
            View::Given(a) => atom(format!("given({})", inner(a).signed(Level::Sum))),
            View::Unary(Unary::Negate, a) => inner(a).negated(true),
            View::Unary(function, a) => {
                atom(format!("{}({})", lower_case(function), inner(a).signed(Level::Sum)))
            }
            View::Binary(function, operands) => {
                // An operand that needs none of the budget leaves it to the other.
                let is_leaf = operands.iter().any(|&own| graph.view(own).operands().is_none());
                let [a, b] = operands
                    .map(|own| self.text(own, if is_leaf { budget - 1 } else { budget * 3 / 5 }));
                binary(function, a, b)
            }
        }
    }
}

fn binary(function: Binary, a: Text, b: Text) -> Text {
    let is_negated = a.is_negated != b.is_negated;
    match function {
        Binary::Subtract => binary(Binary::Add, a, b.negated(true)),
        Binary::Add if a.body == "0" => b,
        Binary::Add if b.body == "0" => a,
        Binary::Add if a.is_negated && !b.is_negated => binary(function, b, a),
        Binary::Add if b.is_negated => Text::new(
            format!("{} - {}", a.signed(Level::Sum), b.unsigned(Level::Product)),
            Level::Sum,
        ),
        Binary::Add => Text::new(format!("{} + {}", a.body, b.body), Level::Sum),
        Binary::Multiply if a.body == "1" => b.negated(a.is_negated),
        Binary::Multiply if b.body == "1" => a.negated(b.is_negated),
        Binary::Multiply if b.body.parse::<f64>().is_ok() && a.body.parse::<f64>().is_err() => {
            binary(function, b, a)
        }
        Binary::Multiply => Text::new(
            format!("{}*{}", a.unsigned(Level::Product), b.unsigned(Level::Product)),
            Level::Product,
        )
        .negated(is_negated),
        Binary::Divide => Text::new(
            format!("{}/{}", a.unsigned(Level::Product), b.unsigned(Level::Power)),
            Level::Product,
        )
        .negated(is_negated),
        Binary::Power => {
            Text::new(format!("{}^{}", a.signed(Level::Atom), b.signed(Level::Atom)), Level::Power)
        }
        _ => Text::new(
            format!("{}({}, {})", lower_case(function), a.signed(Level::Sum), b.signed(Level::Sum)),
            Level::Atom,
        ),
    }
}

fn lower_case(function: impl std::fmt::Debug) -> String {
    format!("{function:?}").to_lowercase()
}

/// `value` to eight significant digits, without trailing zeros.
pub fn shown(value: f64) -> String {
    let rounded = format!("{value:.7e}").parse().unwrap_or(value) + 0.0_f64;
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}
