//! Any number of expressions, compiled for their values and their slopes along a direction.

use std::sync::Arc;

use crate::derivative::slopes;
use crate::operation::{Operation, times};
use crate::program::Program;
use crate::{Binary, Error, Graph, Node};

/// A map y(x, p) of variables and parameters that need not be square.
#[derive(Debug)]
pub struct Functions(Arc<Program>);

/// [`Functions`] linearised at one point: dy = A dx + B dp.
#[derive(Debug)]
pub struct Slopes {
    program: Arc<Program>,
    /// Those of each instruction by its operands.
    slopes: Vec<[f64; 2]>,
}

impl Functions {
    /// The `outputs` as functions of the first `variables` variables of the `graph`.
    pub fn new(graph: &Graph, variables: usize, outputs: &[Node]) -> Result<Self, Error> {
        Program::new(graph, variables, outputs, |j| j).map(|program| Self(Arc::new(program)))
    }

    /// Entries of `x` beyond the variables are ignored. A factor of 0 that is made of parameters switches its term off, even an infinite one.
    fn run(&self, x: &[f64], parameters: &[f64]) -> Vec<f64> {
        let mut values = self.0.slots();
        self.0.set_parameters(parameters, &mut values);
        self.0.run_with(&x[..self.0.inputs], &mut values, |operation, [a, b], values| {
            let (value, is_off) = (operation.value(values[a], values[b]), |own: usize| {
                values[own] == 0.0 && !self.0.varies(own)
            });
            let is_product = operation == Operation::Binary(Binary::Multiply);
            if value.is_nan() && is_product && (is_off(a) || is_off(b)) { 0.0 } else { value }
        });
        values
    }

    pub fn evaluate(&self, x: &[f64], parameters: &[f64]) -> Vec<f64> {
        let values = self.run(x, parameters);
        self.0.outputs.iter().map(|&slot| values[slot]).collect()
    }

    pub fn linearize(&self, x: &[f64], parameters: &[f64]) -> Slopes {
        let (program, values) = (&self.0, self.run(x, parameters));
        let mut tangents = slopes::direction(program);
        slopes::tangents(program, &values, &mut tangents);
        let (at, slots) = (slopes::At { values: &values, tangents: &tangents }, program.first()..);
        let slopes = (program.instructions.iter().zip(slots))
            .map(|(own, slot)| at.slopes(own.operation, own.operands(), slot, true));
        Slopes { program: program.clone(), slopes: slopes.collect() }
    }
}

impl Slopes {
    /// A dx + B dp, by the forward mode.
    pub fn along(&self, dx: &[f64], dp: &[f64]) -> Vec<f64> {
        let program = &self.program;
        let mut tangents = dx[..program.inputs].to_vec();
        tangents.resize(program.degrees.len(), 0.0);
        program.set_parameters(dp, &mut tangents);
        let steps = program.instructions.iter().zip(&self.slopes);
        for (slot, (instruction, slopes)) in (program.first()..).zip(steps) {
            let [a, b] = instruction.operands();
            tangents[slot] = times(slopes[0], tangents[a]) + times(slopes[1], tangents[b]);
        }
        program.outputs.iter().map(|&slot| tangents[slot]).collect()
    }

    /// Adds Aᵀw to `by_x` and Bᵀw to `by_p`, by the reverse mode, where w are the `weights` of the outputs.
    pub fn add_transposed(&self, weights: &[f64], by_x: &mut [f64], by_p: &mut [f64]) {
        let (program, first) = (&self.program, self.program.first());
        let mut adjoints = vec![0.0; program.degrees.len()];
        program.outputs.iter().zip(weights).for_each(|(&slot, weight)| adjoints[slot] += weight);
        for (k, (instruction, slopes)) in
            program.instructions.iter().zip(&self.slopes).enumerate().rev()
        {
            for (operand, &slope) in instruction.operands().into_iter().zip(slopes) {
                adjoints[operand] += times(adjoints[first + k], slope);
            }
        }
        by_x.iter_mut().zip(&adjoints[..program.inputs]).for_each(|(sum, own)| *sum += own);
        program.parameters.iter().for_each(|&(slot, k)| by_p[k] += adjoints[slot]);
    }
}
