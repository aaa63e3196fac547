//! The program cut into blocks, each of which the rest sees through a single value, its root.
//!
//! A *source* is a variable or a block: variable j is source j, and block b is source n + b.

use varineq_kernels::Lists;

use super::slopes::At;
use crate::operation::times;
use crate::program::Program;

const NONE: u32 = u32::MAX;

/// An *edge* is a use of a source by an instruction of another block.
///
/// The *adjoints* are the slopes of a block's root: one by each edge, and then one by each instruction.
#[derive(Debug)]
pub(super) struct Blocks {
    /// The sources of the edges into each block. They are variables and earlier blocks.
    pub edges: Lists<u32>,
    /// The adjoint of each block's root.
    roots: Vec<u32>,
    /// For each instruction, the adjoints of its operands; `NONE` for a constant.
    operands: Vec<[u32; 2]>,
    /// The source that each component is, unless it is constant.
    pub outputs: Vec<Option<u32>>,
}

impl Blocks {
    /// `None` if there are too many adjoints for 32 bits.
    pub fn new(program: &Program) -> Option<Self> {
        let (n, first, owners) = (program.inputs, program.first(), roots(program));
        u32::try_from(3 * owners.len()).ok()?;
        let root_slots =
            Vec::from_iter((first..owners.len()).filter(|&slot| owners[slot] == slot as u32));
        let mut sources = vec![NONE; owners.len()];
        (0..n)
            .chain(root_slots.iter().copied())
            .zip(0..)
            .for_each(|(slot, source)| sources[slot] = source);

        // A *use* is numbered 2k + i, for operand i of instruction k.
        let slot_of = |used: usize| program.instructions[used / 2].operands()[used % 2];
        let uses = (0..program.instructions.len())
            .filter(|&k| owners[first + k] != NONE)
            .flat_map(|k| 2 * k..2 * k + usize::from(program.instructions[k].operation.arity()));
        let block_of = |used: usize| sources[owners[first + used / 2] as usize] - n as u32;
        let of_sources = uses.clone().filter(|&used| sources[slot_of(used)] != NONE);
        let mut edges =
            Lists::sorted(root_slots.len(), of_sources.map(|used| (block_of(used), used as u32)));

        let count = edges.items.len();
        let adjoint = |slot: usize| (count + slot - first) as u32;
        let mut adjoints = vec![[NONE; 2]; program.instructions.len()];
        let of_uses = adjoints.as_flattened_mut();
        for used in uses.filter(|&used| owners[slot_of(used)] != NONE) {
            of_uses[used] = adjoint(slot_of(used));
        }
        // The use of a source has its edge's adjoint instead. The edges, so far uses, become their sources.
        for (edge, item) in (0..).zip(&mut edges.items) {
            let used = *item as usize;
            (of_uses[used], *item) = (edge, sources[slot_of(used)]);
        }
        Some(Self {
            edges,
            roots: root_slots.iter().map(|&slot| adjoint(slot)).collect(),
            operands: adjoints,
            outputs: program
                .outputs
                .iter()
                .map(|&slot| Some(sources[slot]).filter(|&own| own != NONE))
                .collect(),
        })
    }

    pub fn adjoints(&self) -> usize {
        self.edges.items.len() + self.operands.len()
    }

    /// The reverse mode, in all blocks at once.
    pub fn sweep(&self, program: &Program, at: At<'_>, adjoints: &mut [f64]) {
        let (first, edges) = (program.first(), self.edges.items.len());
        adjoints.fill(0.0);
        self.roots.iter().for_each(|&root| adjoints[root as usize] = 1.0);
        program.for_each_backwards(
            #[inline(always)]
            |slot, operation, slots| {
                let operands = self.operands[slot - first];
                let slopes = at.slopes(operation, slots, slot, operands[1] != NONE);
                let adjoint = adjoints[edges + slot - first];
                for (operand, slope) in operands.into_iter().zip(slopes) {
                    if let Some(sum) = adjoints.get_mut(operand as usize) {
                        *sum += times(adjoint, slope);
                    }
                }
            },
        );
    }
}

/// For the slot of each instruction that varies, the slot of its block's root. It joins the block
/// of its users, unless they are in several or it is a component.
fn roots(program: &Program) -> Vec<u32> {
    let first = program.first();
    let counts = |slot: &usize| *slot >= first && program.varies(*slot);
    let mut roots = vec![NONE; program.degrees.len()];
    program.outputs.iter().copied().filter(counts).for_each(|slot| roots[slot] = slot as u32);
    for (k, instruction) in program.instructions.iter().enumerate().rev() {
        let root = roots[first + k];
        for slot in instruction.operands().into_iter().filter(counts) {
            let alone = roots[slot] == NONE || roots[slot] == root;
            roots[slot] = if alone { root } else { slot as u32 };
        }
    }
    roots
}
