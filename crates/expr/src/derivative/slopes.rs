//! The slopes of each operation by its operands.

use std::f64::consts::{LN_2, LN_10};

use crate::operation::{Operation, times};
use crate::program::Program;
use crate::{Binary, Unary};

/// The values of a run, from which the slopes follow.
#[derive(Clone, Copy)]
pub(crate) struct At<'a> {
    pub values: &'a [f64],
    /// From [`tangents`].
    pub tangents: &'a [f64],
}

impl At<'_> {
    /// The slopes of the `operation` in `slot` by its operands. That by an exponent is left at 0 unless it `varies`.
    #[inline(always)]
    pub fn slopes(
        self,
        operation: Operation,
        [a, b]: [usize; 2],
        slot: usize,
        varies: bool,
    ) -> [f64; 2] {
        let (values, tangent) =
            (self.values, |slot: usize| self.tangents.get(slot).copied().unwrap_or(0.0));
        match operation {
            Operation::Unary(function) => {
                [unary(function, values[a], tangent(a), values[slot]), 0.0]
            }
            Operation::Binary(function) => binary(
                function,
                [values[a], values[b]],
                values[slot],
                tangent(a) > tangent(b),
                varies,
            ),
            Operation::Branch(truth) => [0.0, f64::from((values[a] != 0.0) == truth)],
            Operation::Chain => [values[b], values[a]],
            Operation::Given => [1.0, 0.0],
            Operation::Frozen => [0.0; 2],
        }
    }
}

/// Writes the derivative of each slot along the fixed [`direction`].
///
/// All kinks must take the same side, or max(x, 0) − max(−x, 0) would not have the slope 1 at 0. So
/// a tie goes the way that this direction leads (Khan and Barton).
pub(crate) fn tangents(program: &Program, values: &[f64], tangents: &mut [f64]) {
    let slots = program.first()..tangents.len();
    for (slot, instruction) in slots.zip(&program.instructions) {
        let [a, b] = instruction.operands();
        let slopes =
            At { values, tangents }.slopes(instruction.operation, [a, b], slot, program.varies(b));
        tangents[slot] = times(slopes[0], tangents[a]) + times(slopes[1], tangents[b]);
    }
}

/// The tangents before the first use. Those of the variables are positive, which leads into the
/// orthant, and have no simple ratios, so that they hardly ever tie. A program without kinks needs none.
pub(crate) fn direction(program: &Program) -> Vec<f64> {
    if !program.stretches.iter().any(|(operation, _)| operation.has_kink()) {
        return Vec::new();
    }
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
