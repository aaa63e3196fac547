//! Expressions in prefix order, one token to a line.

use varineq_expr::{Binary, Graph, Node, Unary};

use super::lines::{Line, Lines};
use crate::error::{Fault, quoted};

pub(super) const EXTERNAL: &str =
    "the model calls an external function, which varineq cannot evaluate; write it as a formula";

#[derive(Clone, Copy)]
enum Operator {
    Unary(Unary),
    /// Applied from the left to any number of operands.
    Fold(Binary),
    /// With its two operands exchanged.
    Mirrored(Binary),
    Unequal,
    Not,
    And,
    Or,
    If,
}

impl Operator {
    /// The operator with this code and the number of its operands, unless that is on the next line.
    fn of(code: usize) -> Option<(Self, Option<usize>)> {
        let unary = |function| (Self::Unary(function), Some(1));
        let binary = |function| (Self::Fold(function), Some(2));
        Some(match code {
            0 => binary(Binary::Add),
            1 => binary(Binary::Subtract),
            2 => binary(Binary::Multiply),
            3 => binary(Binary::Divide),
            4 => binary(Binary::Remainder),
            5 => binary(Binary::Power),
            11 => (Self::Fold(Binary::Min), None),
            12 => (Self::Fold(Binary::Max), None),
            13 => unary(Unary::Floor),
            14 => unary(Unary::Ceil),
            15 => unary(Unary::Abs),
            16 => unary(Unary::Negate),
            20 => (Self::Or, Some(2)),
            21 => (Self::And, Some(2)),
            22 => binary(Binary::Less),
            23 => binary(Binary::LessOrEqual),
            24 => binary(Binary::Equal),
            28 => (Self::Mirrored(Binary::LessOrEqual), Some(2)),
            29 => (Self::Mirrored(Binary::Less), Some(2)),
            30 => (Self::Unequal, Some(2)),
            34 => (Self::Not, Some(1)),
            35 => (Self::If, Some(3)),
            37 => unary(Unary::Tanh),
            38 => unary(Unary::Tan),
            39 => unary(Unary::Sqrt),
            40 => unary(Unary::Sinh),
            41 => unary(Unary::Sin),
            42 => unary(Unary::Log10),
            43 => unary(Unary::Ln),
            44 => unary(Unary::Exp),
            45 => unary(Unary::Cosh),
            46 => unary(Unary::Cos),
            47 => unary(Unary::Atanh),
            48 => binary(Binary::Atan2),
            49 => unary(Unary::Atan),
            50 => unary(Unary::Asinh),
            51 => unary(Unary::Asin),
            52 => unary(Unary::Acosh),
            53 => unary(Unary::Acos),
            54 => (Self::Fold(Binary::Add), None),
            _ => return None,
        })
    }

    fn apply(self, graph: &mut Graph, operands: &[Node]) -> Node {
        let not = |graph: &mut Graph, truth| {
            let zero = graph.constant(0.0);
            graph.binary(Binary::Equal, truth, zero)
        };
        let a = operands[0];
        match self {
            Self::Unary(function) => graph.unary(function, a),
            Self::Fold(function) => {
                operands[1..].iter().fold(a, |a, &b| graph.binary(function, a, b))
            }
            Self::Mirrored(function) => graph.binary(function, operands[1], a),
            Self::Unequal => {
                let equal = graph.binary(Binary::Equal, a, operands[1]);
                not(graph, equal)
            }
            Self::Not => not(graph, a),
            // The second operand may be undefined where the first decides.
            Self::And => graph.if_else(a, operands[1], a),
            Self::Or => graph.if_else(a, a, operands[1]),
            Self::If => graph.if_else(a, operands[1], operands[2]),
        }
    }
}

/// Reads one expression, in which `variable` gives the meaning of a `v`. The operators that wait for
/// operands are kept in a list, so that no depth can exhaust the call stack.
pub(super) fn read(
    lines: &mut Lines<'_>,
    graph: &mut Graph,
    mut variable: impl FnMut(&mut Graph, &mut Line<'_>) -> Result<Node, Fault>,
) -> Result<Node, Fault> {
    let (mut waiting, mut operands) = (Vec::new(), Vec::new());
    loop {
        let (letter, mut line) =
            lines.lettered().ok_or_else(|| lines.cut_short("an expression is complete"))?;
        match letter {
            'n' | 's' | 'l' => operands.push(graph.constant(line.number()?)),
            'v' => operands.push(variable(graph, &mut line)?),
            'o' => {
                let code = line.whole("the code of an operator")?;
                let unknown = || {
                    line.fault(format!(
                        "the model uses the operator o{code}, which varineq does not know"
                    ))
                };
                let (operator, count) = Operator::of(code).ok_or_else(unknown)?;
                let what = "the number of operands";
                match count.map_or_else(|| lines.plain(what)?.whole(what), Ok)? {
                    0 if code == 54 => operands.push(graph.constant(0.0)),
                    0 => return Err(line.fault("a minimum or a maximum has no operands")),
                    count => waiting.push((operator, operands.len(), count)),
                }
            }
            'f' => return Err(line.fault(EXTERNAL)),
            _ => {
                let letter = quoted(&letter.to_string());
                return Err(line.fault(format!(
                    "an expression is not complete, but the line starts with {letter}"
                )));
            }
        }
        line.end()?;
        while let Some((operator, first, _)) =
            waiting.pop_if(|(_, first, count)| operands.len() - *first == *count)
        {
            let node = operator.apply(graph, &operands[first..]);
            operands.truncate(first);
            operands.push(node);
        }
        if waiting.is_empty() {
            return Ok(operands[0]);
        }
    }
}
