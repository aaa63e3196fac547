//! The program cut into blocks, each of which the rest sees through a single value, its root.
//!
//! A *source* is a variable or a block: variable j is source j, and block b is source n + b.

use super::lists::Lists;
use crate::operation::times;
use crate::program::Program;

/// A use of a source by an instruction of another block.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub source: u32,
    pub instruction: u32,
    /// Which of the instruction's operands it is.
    pub operand: u8,
}

#[derive(Debug)]
pub(super) struct Blocks {
    /// For each instruction, whether it is the root of its block.
    is_root: Vec<bool>,
    /// The edges into each block. They come from variables and earlier blocks.
    pub edges: Lists<Edge>,
    /// The source that each component is, unless it is constant.
    pub outputs: Vec<Option<u32>>,
}

impl Blocks {
    pub fn new(program: &Program) -> Self {
        let (n, first) = (program.inputs, program.first());
        let roots = roots(program);
        let is_root: Vec<bool> =
            (first..roots.len()).map(|slot| roots[slot] == Some(slot as u32)).collect();

        let mut sources: Vec<Option<u32>> = vec![None; roots.len()];
        let root_slots = (first..roots.len()).filter(|slot| is_root[slot - first]);
        (0..n).chain(root_slots).zip(0..).for_each(|(slot, source)| sources[slot] = Some(source));

        let mut uses = Vec::new();
        for (k, instruction) in program.instructions.iter().enumerate() {
            let Some(block) = roots[first + k].and_then(|root| sources[root as usize]) else {
                continue;
            };
            for (operand, slot) in (0..instruction.operation.arity()).zip(instruction.operands()) {
                let edge = |source| (block, Edge { source, instruction: k as u32, operand });
                uses.extend(sources[slot].map(edge));
            }
        }
        // Each block varies, so none is without an edge.
        uses.sort_by_key(|&(block, _)| block);
        let mut edges = Lists::new();
        for block in uses.chunk_by(|a, b| a.0 == b.0) {
            edges.push(block.iter().map(|&(_, edge)| edge));
        }
        Self {
            is_root,
            edges,
            outputs: program.outputs.iter().map(|&slot| sources[slot]).collect(),
        }
    }

    /// The reverse mode, in all blocks at once: turns the `slopes` of each instruction by its
    /// operands into those of its block's root. `adjoints` has one entry for each slot, and those
    /// of the instructions are 0 before and after.
    pub fn sweep(&self, program: &Program, slopes: &mut [[f64; 2]], adjoints: &mut [f64]) {
        let first = program.first();
        for (k, (instruction, slopes)) in program.instructions.iter().zip(slopes).enumerate().rev()
        {
            let gathered = std::mem::take(&mut adjoints[first + k]);
            let (adjoint, [a, b]) =
                (if self.is_root[k] { 1.0 } else { gathered }, instruction.operands());
            *slopes = [times(adjoint, slopes[0]), times(adjoint, slopes[1])];
            adjoints[a] += slopes[0];
            adjoints[b] += slopes[1];
        }
    }
}

/// For the slot of each instruction that varies, the slot of its block's root. It joins the block
/// of its users, unless they are in several or it is a component.
fn roots(program: &Program) -> Vec<Option<u32>> {
    let first = program.first();
    let counts = |slot: &usize| *slot >= first && program.varies(*slot);
    let mut roots = vec![None; program.degrees.len()];
    program.outputs.iter().copied().filter(counts).for_each(|slot| roots[slot] = Some(slot as u32));
    for (k, instruction) in program.instructions.iter().enumerate().rev() {
        let root = roots[first + k];
        for slot in instruction.operands().into_iter().filter(counts) {
            let alone = roots[slot].is_none() || roots[slot] == root;
            roots[slot] = if alone { root } else { Some(slot as u32) };
        }
    }
    roots
}
