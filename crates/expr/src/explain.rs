//! Why a component is not finite.

use crate::Binary;
use crate::operation::Operation;
use crate::program::Program;

/// Follows the first component that is not finite back to the operation whose operands still were.
/// Going back from the component passes over infinities that do no harm, as in exp(−1/0).
/// Without a label on the way, the place is the `name` of the component.
pub(crate) fn explain(
    program: &Program,
    values: &[f64],
    name: impl Fn(usize) -> String,
) -> Option<String> {
    let row = program.outputs.iter().position(|&slot| !values[slot].is_finite())?;
    let (mut slot, mut label) = (program.outputs[row], None);
    let what = loop {
        if slot < program.inputs {
            return Some(format!("entry {} of the point is {}", slot + 1, values[slot]));
        }
        label = program.labels.get(&slot).or(label);
        let Some(k) = slot.checked_sub(program.first()) else { break "a constant".to_owned() };
        let instruction = program.instructions[k];
        let operands = instruction.operands();
        // NaN comes from NaN if it can, and an infinity from one of its own sign.
        let alike = |&from: &usize| values[from].is_nan() || values[from] == values[slot];
        let infinite = || operands.into_iter().find(|&from| values[from].is_infinite());
        match operands.into_iter().find(alike).or_else(infinite) {
            Some(from) => slot = from,
            None => break written(instruction.operation, operands.map(|from| values[from])),
        }
    };
    let place = label.cloned().unwrap_or_else(|| name(row));
    Some(format!("in {place}, {what} is {}", values[slot]))
}

/// `operation` on these numbers, as a formula has it.
fn written(operation: Operation, operands: [f64; 2]) -> String {
    let [a, b] = operands.map(number);
    let sign = match operation {
        Operation::Binary(Binary::Add) => " + ",
        Operation::Binary(Binary::Subtract) => " - ",
        Operation::Binary(Binary::Multiply) | Operation::Chain => " * ",
        Operation::Binary(Binary::Divide) => " / ",
        Operation::Binary(Binary::Power) => "^",
        Operation::Binary(function) => return format!("{function:?}({a}, {b})").to_lowercase(),
        Operation::Unary(function) => return format!("{function:?}({a})").to_lowercase(),
        Operation::Branch(_) => return format!("a choice by {a}"),
        Operation::Given | Operation::Frozen => return a,
    };
    [a, b].map(|text| if text.starts_with('-') { format!("({text})") } else { text }).join(sign)
}

/// With all its digits, since 1.0000000000000002 is no argument for asin and 1 is.
fn number(value: f64) -> String {
    format!("{value:?}").trim_end_matches(".0").to_owned()
}
