//! The slopes of each operation, as expressions.

use std::f64::consts::{LN_2, LN_10};

use crate::Binary::{Add, Divide, Multiply, Power, Subtract};
use crate::graph::Kind;
use crate::operation::Operation;
use crate::{Binary, Graph, Node, Unary};

impl Graph {
    /// a · b with 0 · ∞ = 0.
    pub(super) fn chain(&mut self, a: Node, b: Node) -> Node {
        match [a, b].into_iter().find_map(|node| self.as_constant(node).filter(|c| c.is_finite())) {
            Some(0.0) => self.constant(0.0),
            Some(_) => self.binary(Multiply, a, b),
            None => self.operation(Operation::Chain, if a.0 < b.0 { [a, b] } else { [b, a] }),
        }
    }

    /// The slope of the smooth operation `node` by its `operand`, which is 0 or 1. `None` at a kink.
    pub(super) fn slope(&mut self, node: Node, operand: u8) -> Option<Node> {
        let Kind::Operation(operation, [a, b]) = self.nodes[node.index()] else { return None };
        let (own, other) = if operand == 0 { (a, b) } else { (b, a) };
        let one = self.constant(1.0);
        Some(match (operation, operand) {
            (Operation::Unary(function), _) => return self.unary_slope(function, a, node),
            (Operation::Binary(Binary::Min | Binary::Max), _) => return None,
            (Operation::Binary(Add), _) | (Operation::Binary(Subtract), 0) => one,
            (Operation::Binary(Subtract), _) => self.constant(-1.0),
            (Operation::Binary(Multiply) | Operation::Chain, _) => other,
            (Operation::Binary(Divide), 0) => self.binary(Divide, one, b),
            (Operation::Binary(Divide), _) => {
                let quotient = self.binary(Divide, node, b);
                self.unary(Unary::Negate, quotient)
            }
            (Operation::Binary(Power), 0) => {
                let lower = self.binary(Subtract, b, one);
                let power = self.binary(Power, a, lower);
                self.chain(b, power)
            }
            (Operation::Binary(Power), _) => {
                let logarithm = self.unary(Unary::Ln, a);
                self.chain(node, logarithm)
            }
            (Operation::Binary(Binary::Atan2), _) => {
                let [a2, b2] = [a, b].map(|side| self.binary(Multiply, side, side));
                let square = self.binary(Add, a2, b2);
                let quotient = self.binary(Divide, other, square);
                if operand == 0 { quotient } else { self.unary(Unary::Negate, quotient) }
            }
            (Operation::Binary(Binary::LogAddExp), _) => {
                let exponent = self.binary(Subtract, own, node);
                self.unary(Unary::Exp, exponent)
            }
            _ => self.constant(0.0),
        })
    }

    fn unary_slope(&mut self, function: Unary, a: Node, value: Node) -> Option<Node> {
        Some(match function {
            Unary::Abs => return None,
            Unary::Negate => self.constant(-1.0),
            Unary::Sign | Unary::Floor | Unary::Ceil => self.constant(0.0),
            Unary::Sqrt => self.over_shifted(0.5, 0.0, value),
            Unary::Exp => value,
            Unary::ExpM1 => self.unary(Unary::Exp, a),
            Unary::Ln => self.logarithmic(1.0, 0.0, a, value),
            Unary::Log2 => self.logarithmic(LN_2.recip(), 0.0, a, value),
            Unary::Log10 => self.logarithmic(LN_10.recip(), 0.0, a, value),
            Unary::Ln1p => self.logarithmic(1.0, 1.0, a, value),
            Unary::Sin => self.unary(Unary::Cos, a),
            Unary::Cos => self.composed(Unary::Sin, a, -1.0, 1.0),
            Unary::Tan => self.composed(Unary::Cos, a, 1.0, -2.0),
            Unary::Sinh => self.unary(Unary::Cosh, a),
            Unary::Cosh => self.unary(Unary::Sinh, a),
            Unary::Tanh => self.composed(Unary::Cosh, a, 1.0, -2.0),
            // An inverse function has the reciprocal of the function's slope at its value.
            Unary::Asin => self.composed(Unary::Cos, value, 1.0, -1.0),
            Unary::Acos => self.composed(Unary::Sin, value, -1.0, -1.0),
            Unary::Asinh => self.composed(Unary::Cosh, value, 1.0, -1.0),
            Unary::Acosh => self.composed(Unary::Sinh, value, 1.0, -1.0),
            Unary::Atanh => self.composed(Unary::Cosh, value, 1.0, 2.0),
            Unary::Atan => {
                let square = self.binary(Multiply, a, a);
                self.over_shifted(1.0, 1.0, square)
            }
        })
    }

    /// `factor` · `function`(a)^`power`.
    fn composed(&mut self, function: Unary, a: Node, factor: f64, power: f64) -> Node {
        let (base, factor, power) =
            (self.unary(function, a), self.constant(factor), self.constant(power));
        let power = self.binary(Power, base, power);
        self.binary(Multiply, factor, power)
    }

    /// `factor`/(`shift` + a). Even a shift of 0 matters: it turns −0 into 0, and so a slope of −∞ into ∞.
    fn over_shifted(&mut self, factor: f64, shift: f64, a: Node) -> Node {
        let (factor, shift) = (self.constant(factor), self.constant(shift));
        let sum = self.binary(Add, shift, a);
        self.binary(Divide, factor, sum)
    }

    /// The same, but NaN where the logarithm's `value` is. Otherwise a player could settle outside its domain.
    fn logarithmic(&mut self, factor: f64, shift: f64, a: Node, value: Node) -> Node {
        let slope = self.over_shifted(factor, shift, a);
        let is_defined = self.binary(Binary::Equal, value, value);
        self.operation(Operation::Branch(true), [is_defined, slope])
    }
}
