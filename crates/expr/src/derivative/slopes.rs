//! The slopes of each operation by its operands.

use std::f64::consts::{LN_2, LN_10};

use crate::operation::{Operation, times};
use crate::program::Program;
use crate::{Binary, Unary};

/// Writes the two slopes of each instruction at `values`. That by an exponent is left at 0 unless its slot `varies`.
///
/// All kinks must take the same side, or max(x, 0) − max(−x, 0) would not have the slope 1 at 0. So
/// each slot gets its `tangents` entry, the derivative along one fixed direction, and a tie goes
/// the way that this direction leads (Khan and Barton).
pub(crate) fn fill(
    program: &Program,
    values: &[f64],
    varies: impl Fn(usize) -> bool,
    tangents: &mut [f64],
    out: &mut [[f64; 2]],
) {
    let results = (program.first()..).zip(out);
    for (instruction, (slot, out)) in program.instructions.iter().zip(results) {
        let [a, b] = instruction.operands();
        *out = match instruction.operation {
            Operation::Unary(function) => {
                [unary(function, values[a], tangents[a], values[slot]), 0.0]
            }
            Operation::Binary(function) => {
                let gaining = tangents[a] > tangents[b];
                binary(function, [values[a], values[b]], values[slot], gaining, varies(b))
            }
            Operation::Branch(truth) => [0.0, f64::from((values[a] != 0.0) == truth)],
            Operation::Chain => [values[b], values[a]],
            Operation::Given => [1.0, 0.0],
            Operation::Frozen => [0.0; 2],
        };
        tangents[slot] = times(out[0], tangents[a]) + times(out[1], tangents[b]);
    }
}

/// The tangents before the first use. Those of the variables are positive, which leads into the
/// orthant, and have no simple ratios, so that they hardly ever tie.
pub(crate) fn direction(program: &Program) -> Vec<f64> {
    let entry = |j: usize| if j < program.inputs { 2.0 + ((j + 1) as f64).sin() } else { 0.0 };
    (0..program.degrees.len()).map(entry).collect()
}

#[inline(always)]
fn unary(function: Unary, a: f64, tangent: f64, value: f64) -> f64 {
    match function {
        Unary::Negate => -1.0,
        Unary::Abs if a < 0.0 || (a == 0.0 && tangent < 0.0) => -1.0,
        Unary::Abs => 1.0,
        Unary::Sign | Unary::Floor | Unary::Ceil => 0.0,
        // The magnitudes keep the slope at −0 from being −∞.
        Unary::Sqrt => 0.5 / value.abs(),
        Unary::Ln => 1.0 / a.abs(),
        Unary::Log2 => 1.0 / (LN_2 * a.abs()),
        Unary::Log10 => 1.0 / (LN_10 * a.abs()),
        Unary::Exp => value,
        Unary::Sin => a.cos(),
        Unary::Cos => -a.sin(),
        Unary::Tan => 1.0 + value * value,
        Unary::Asin => 1.0 / ((1.0 - a) * (1.0 + a)).sqrt(),
        Unary::Acos => -1.0 / ((1.0 - a) * (1.0 + a)).sqrt(),
        Unary::Atan => 1.0 / (1.0 + a * a),
        Unary::Sinh => a.cosh(),
        Unary::Cosh => a.sinh(),
        // 1 − tanh² would lose all its digits in the tails.
        Unary::Tanh => a.cosh().recip().powi(2),
        Unary::Asinh => 1.0 / a.hypot(1.0),
        Unary::Acosh => 1.0 / ((a - 1.0).sqrt() * (a + 1.0).sqrt()),
        Unary::Atanh => 1.0 / ((1.0 - a) * (1.0 + a)),
        Unary::Ln1p => 1.0 / (1.0 + a),
        Unary::ExpM1 => a.exp(),
    }
}

/// `gaining` says whether a grows faster than b along the direction.
#[inline(always)]
fn binary(
    function: Binary,
    [a, b]: [f64; 2],
    value: f64,
    gaining: bool,
    b_varies: bool,
) -> [f64; 2] {
    let choose = |first: bool| if first { [1.0, 0.0] } else { [0.0, 1.0] };
    match function {
        Binary::Add => [1.0, 1.0],
        Binary::Subtract => [1.0, -1.0],
        Binary::Multiply => [b, a],
        Binary::Divide => [1.0 / b, -value / b],
        Binary::Power if b_varies => [by_base(a, b, value), times(value, a.ln())],
        Binary::Power => [by_base(a, b, value), 0.0],
        Binary::Remainder => [1.0, ((value - a) / b).round()],
        Binary::Min => choose(a < b || (a == b && !gaining)),
        Binary::Max => choose(a > b || (a == b && gaining)),
        Binary::Atan2 => {
            let radius = a.hypot(b);
            [b / radius / radius, -a / radius / radius]
        }
        Binary::Less | Binary::LessOrEqual | Binary::Equal => [0.0; 2],
        Binary::LogAddExp => [(a - value).exp(), (b - value).exp()],
    }
}

/// b·aᵇ⁻¹, from the `power` aᵇ unless that has lost its digits.
#[inline]
fn by_base(a: f64, b: f64, power: f64) -> f64 {
    if b == 2.0 {
        2.0 * a
    } else if power.is_normal() && a != 0.0 {
        b * (power / a)
    } else {
        times(b, a.powf(b - 1.0))
    }
}
