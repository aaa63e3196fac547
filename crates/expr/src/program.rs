//! The part of a graph that some components use, as a list of instructions.

use std::collections::HashMap;
use std::ops::Range;

use crate::graph::Kind;
use crate::operation::Operation;
use crate::{Binary, Error, Graph, Node, Unary};

/// The nodes that are reordered together.
const WINDOW: usize = 1 << 13;

/// How a value depends on x, by the form of its expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Degree {
    Constant,
    Affine,
    Nonlinear,
}

impl Degree {
    fn of(operation: Operation, a: Self, b: Self) -> Self {
        match (operation, a, b) {
            (_, Self::Constant, Self::Constant)
            | (Operation::Unary(Unary::Negate) | Operation::Given, ..)
            | (Operation::Binary(Binary::Add | Binary::Subtract), ..)
            | (Operation::Binary(Binary::Multiply) | Operation::Chain, Self::Constant, _)
            | (
                Operation::Binary(Binary::Multiply | Binary::Divide) | Operation::Chain,
                _,
                Self::Constant,
            ) => a.max(b),
            _ => Self::Nonlinear,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    pub operation: Operation,
    operands: [u32; 2],
}

impl Instruction {
    /// The slots that it reads.
    #[inline]
    pub fn operands(self) -> [usize; 2] {
        [self.operands[0] as usize, self.operands[1] as usize]
    }
}

/// Values lie in numbered slots: the variables, then the constants and parameters, then one for each instruction.
#[derive(Debug, Default)]
pub(crate) struct Program {
    /// The number of variables.
    pub inputs: usize,
    constants: Vec<f64>,
    /// The slot and the number of each parameter that is used.
    pub parameters: Vec<(usize, usize)>,
    pub instructions: Vec<Instruction>,
    /// The instructions again, as stretches of one operation.
    pub stretches: Vec<(Operation, Range<usize>)>,
    /// The slot of each component.
    pub outputs: Vec<usize>,
    /// The degree of each slot.
    pub degrees: Vec<Degree>,
    /// The labels, by slot.
    pub labels: HashMap<usize, String>,
}

impl Program {
    /// Variable j of the `graph` is entry `position(j)` of a point, which has `n` entries.
    pub fn new(
        graph: &Graph,
        n: usize,
        components: &[Node],
        position: impl Fn(usize) -> usize,
    ) -> Result<Self, Error> {
        if u32::try_from(n + graph.nodes.len()).is_err() {
            return Err(Error::new("the model has 2³² expressions or more"));
        }
        let used = graph.used_by(components);
        let nodes = || graph.nodes.iter().enumerate().filter(|(k, _)| used[*k]);
        let mut program = Self { inputs: n, degrees: vec![Degree::Affine; n], ..Self::default() };
        let mut slots = vec![0; graph.nodes.len()];
        for (k, &kind) in nodes() {
            match kind {
                Kind::Variable(j) if position(j) < n => slots[k] = position(j),
                Kind::Variable(j) => {
                    let cause = format!("variable {j}, counted from 0, is used in a model of {n}");
                    return Err(Error::new(cause));
                }
                Kind::Constant(bits) => slots[k] = program.add_constant(f64::from_bits(bits)),
                Kind::Parameter(number) => {
                    slots[k] = program.add_constant(f64::NAN);
                    program.parameters.push((slots[k], number));
                }
                Kind::Operation(..) => {}
            }
        }
        for k in schedule(graph, &used) {
            if let Kind::Operation(operation, operands) = graph.nodes[k] {
                let [a, b] = operands.map(|operand| slots[operand.index()]);
                slots[k] = program.degrees.len();
                program
                    .instructions
                    .push(Instruction { operation, operands: [a as u32, b as u32] });
                program.degrees.push(Degree::of(operation, program.degrees[a], program.degrees[b]));
            }
        }
        for alike in program.instructions.chunk_by(|a, b| a.operation == b.operation) {
            let start = program.stretches.last().map_or(0, |last| last.1.end);
            program.stretches.push((alike[0].operation, start..start + alike.len()));
        }
        program.outputs = components.iter().map(|node| slots[node.index()]).collect();
        for (node, label) in graph.labels.iter().filter(|(node, _)| used[node.index()]) {
            program.labels.entry(slots[node.index()]).or_insert_with(|| label.clone());
        }
        Ok(program)
    }

    fn add_constant(&mut self, value: f64) -> usize {
        self.constants.push(value);
        self.degrees.push(Degree::Constant);
        self.degrees.len() - 1
    }

    /// Writes the `parameters` to their slots among the `values`.
    pub fn set_parameters(&self, parameters: &[f64], values: &mut [f64]) {
        self.parameters.iter().for_each(|&(slot, k)| values[slot] = parameters[k]);
    }

    /// The slot of the first instruction.
    pub fn first(&self) -> usize {
        self.inputs + self.constants.len()
    }

    pub fn varies(&self, slot: usize) -> bool {
        self.degrees[slot] != Degree::Constant
    }

    /// The slots before the first run.
    pub fn slots(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.degrees.len()];
        values[self.inputs..self.first()].copy_from_slice(&self.constants);
        values
    }

    /// Fills [`Program::slots`] with the values at `x`.
    pub fn run(&self, x: &[f64], values: &mut [f64]) {
        self.run_with(
            x,
            values,
            #[inline(always)]
            |operation, [a, b], values| operation.value(values[a], values[b]),
        );
    }

    /// The same, where `value` gives the result of an operation on two slots.
    #[inline(always)]
    pub fn run_with(
        &self,
        x: &[f64],
        values: &mut [f64],
        value: impl Fn(Operation, [usize; 2], &[f64]) -> f64,
    ) {
        values[..self.inputs].copy_from_slice(x);
        self.for_each(
            #[inline(always)]
            |slot, operation, operands| values[slot] = value(operation, operands, values),
        );
    }

    /// Calls `job` with the slot, the operation and the operands of each instruction in turn.
    #[inline(always)]
    pub fn for_each(&self, job: impl FnMut(usize, Operation, [usize; 2])) {
        self.walk::<false>(job);
    }

    /// The same from the last instruction to the first.
    #[inline(always)]
    pub fn for_each_backwards(&self, job: impl FnMut(usize, Operation, [usize; 2])) {
        self.walk::<true>(job);
    }

    /// Each stretch has a loop of its own, in which the operation is a constant.
    #[inline(always)]
    fn walk<const BACKWARDS: bool>(&self, mut job: impl FnMut(usize, Operation, [usize; 2])) {
        let (first, mut stretches) = (self.first(), self.stretches.iter());
        while let Some((operation, stretch)) = next::<BACKWARDS, _>(&mut stretches) {
            let mut instructions = stretch.clone().zip(&self.instructions[stretch.clone()]);
            operation.specialized(
                #[inline(always)]
                |operation| {
                    while let Some((k, own)) = next::<BACKWARDS, _>(&mut instructions) {
                        job(first + k, operation, own.operands());
                    }
                },
            );
        }
    }
}

#[inline(always)]
fn next<const BACKWARDS: bool, T>(items: &mut impl DoubleEndedIterator<Item = T>) -> Option<T> {
    if BACKWARDS { items.next_back() } else { items.next() }
}

/// The `used` nodes in an order that runs fast. Within a window that stays in the cache they go by
/// depth, so that neighbours neither wait for one another nor, as a rule, differ in their operation.
fn schedule(graph: &Graph, used: &[bool]) -> Vec<usize> {
    let mut keys = vec![0_u32; used.len()];
    let mut order = Vec::from_iter((0..used.len()).filter(|&k| used[k]));
    for window in order.chunks_mut(WINDOW) {
        let first = window[0];
        for &k in &*window {
            if let Kind::Operation(operation, operands) = graph.nodes[k] {
                let depth =
                    |node: Node| if node.index() < first { 0 } else { keys[node.index()] >> 8 };
                keys[k] = (1 + depth(operands[0]).max(depth(operands[1]))) << 8
                    | u32::from(operation.code());
            }
        }
        window.sort_by_key(|&k| keys[k]);
    }
    order
}
