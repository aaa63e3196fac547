//! Formulas compiled to a list of operations on numbered slots.

use varineq::Operator;
use varineq::operators::Failure;

#[derive(Clone, Copy, Debug)]
pub(super) enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
}

impl Operation {
    pub const COPY: Self = Self::Unary(|x| x);

    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Unary(f) => f(a),
            Self::Binary(f) => f(a, b),
        }
    }
}

/// `slots[to] = operation(slots[from[0]], slots[from[1]])`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    pub operation: Operation,
    pub from: [usize; 2],
    pub to: usize,
}

/// An operator given by formulas. The variables have the first slots.
#[derive(Clone, Debug)]
pub(crate) struct Tape {
    pub(super) slots: Vec<f64>,
    pub(super) instructions: Vec<Instruction>,
    pub(super) outputs: Vec<usize>,
}

impl Operator for Tape {
    fn dim(&self) -> usize {
        self.outputs.len()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.slots[..x.len()].copy_from_slice(x);
        for &Instruction { operation, from: [a, b], to } in &self.instructions {
            self.slots[to] = operation.apply(self.slots[a], self.slots[b]);
        }
        out.iter_mut().zip(&self.outputs).for_each(|(out, &slot)| *out = self.slots[slot]);
        Ok(())
    }
}
