//! Exact sparse Jacobians.
//!
//! The forward mode alone takes quadratic time on a long sum, and the reverse mode alone on a long
//! chain of definitions that all rows share. So the chain rule is applied in three stages:
//!
//! 1. backwards within [`blocks`], in one sweep over the program;
//! 2. forwards from block to block, as long as the [`gradients`] are short;
//! 3. backwards from each row through the blocks whose gradients are long.

mod blocks;
mod gradients;
pub(crate) mod slopes;

use varineq_kernels::Lists;
use varineq_operators::{Jacobian, Pattern};

use self::blocks::Blocks;
use self::gradients::Gradients;
use crate::program::Program;

/// The places that any pattern may have. With their values they take 400 MB.
const MOST_PLACES: usize = 1 << 25;
/// A long program may have this many for each slot, which is in proportion to its own memory.
const PLACES_PER_SLOT: usize = 16;

/// All that the Jacobians of a program have in common.
#[derive(Debug)]
pub(crate) struct Derivative {
    blocks: Blocks,
    gradients: Gradients,
    /// For each row, the blocks that it passes through, as sources, the last one first. A finished gradient needs none.
    paths: Lists<u32>,
    pattern: Pattern,
}

#[derive(Clone, Debug)]
pub(crate) struct Workspace {
    tangents: Vec<f64>,
    adjoints: Vec<f64>,
    gradients: Vec<f64>,
    sums: Vec<f64>,
}

impl Derivative {
    /// `None` if it would take too much memory.
    pub fn new(program: &Program) -> Option<Self> {
        let (n, blocks) = (program.inputs, Blocks::new(program)?);
        let gradients = Gradients::new(n, &blocks);

        // Count before storing anything.
        let most = MOST_PLACES.max(PLACES_PER_SLOT * program.degrees.len());
        let (mut search, mut places, mut passes) = (Search::new(&blocks, &gradients), 0, 0);
        for &output in &blocks.outputs {
            search.run(output);
            (places, passes) = (places + search.variables.len(), passes + search.path.len());
            if places.max(passes) > most {
                return None;
            }
        }

        let (mut paths, mut rows) = (Lists::default(), Lists::default());
        let dense = places == n.saturating_mul(n);
        for &output in &blocks.outputs {
            search.run(output);
            search.path.sort_unstable();
            paths.push(search.path.iter().rev().copied());
            if !dense {
                search.variables.sort_unstable();
                rows.push(search.variables.iter().copied());
            }
        }
        let places = (0..n).flat_map(|i| rows.get(i).iter().map(move |&j| (i, j as usize)));
        let pattern = if dense { Pattern::dense(n) } else { Pattern::new(n, places).ok()? };
        Some(Self { blocks, gradients, paths, pattern })
    }

    pub fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    pub fn workspace(&self, program: &Program) -> Workspace {
        Workspace {
            tangents: slopes::direction(program),
            adjoints: vec![0.0; self.blocks.adjoints()],
            gradients: vec![0.0; self.gradients.sources.items.len()],
            sums: vec![0.0; program.inputs + self.blocks.edges.count()],
        }
    }

    /// Adds the Jacobian at the `values` of a run to `out`.
    pub fn evaluate(
        &self,
        program: &Program,
        values: &[f64],
        work: &mut Workspace,
        out: &mut Jacobian,
    ) {
        let Workspace { tangents, adjoints, gradients, sums } = work;
        slopes::tangents(program, values, tangents);
        self.blocks.sweep(program, slopes::At { values, tangents }, adjoints);
        self.gradients.fill(&self.blocks, adjoints, sums, gradients);

        let (n, same_places, mut start) = (program.inputs, *out.pattern() == self.pattern, 0);
        for (i, &output) in self.blocks.outputs.iter().enumerate() {
            let columns = self.pattern.row(i);
            let position = Some(start).filter(|_| same_places);
            start += columns.len();
            if let Some(block) = self.gradients.finished(output) {
                let row = gradients[self.gradients.sources.span(block)].iter().copied();
                add_row(out, (i, columns, position), row);
                continue;
            }
            output.iter().for_each(|&source| sums[source as usize] = 1.0);
            for source in self.paths.get(i).iter().map(|&source| source as usize) {
                let factor = std::mem::take(&mut sums[source]);
                self.gradients.add(source - n, factor, gradients, sums);
            }
            let row = columns.iter().map(|&j| std::mem::take(&mut sums[j as usize]));
            add_row(out, (i, columns, position), row);
        }
    }
}

/// Adds the `slopes` to these `columns` of row `i`. They begin at the `position` among the values, if that is known.
#[inline]
fn add_row(
    out: &mut Jacobian,
    (i, columns, position): (usize, &[u32], Option<usize>),
    slopes: impl Iterator<Item = f64>,
) {
    match position {
        Some(start) => {
            out.values_mut()[start..].iter_mut().zip(slopes).for_each(|(out, slope)| *out += slope)
        }
        None => columns.iter().zip(slopes).for_each(|(&j, slope)| out.add(i, j as usize, slope)),
    }
}

/// Finds the sources that a row reaches through the gradients.
struct Search<'a> {
    gradients: &'a Gradients,
    reached: Vec<bool>,
    variables: Vec<u32>,
    path: Vec<u32>,
}

impl<'a> Search<'a> {
    fn new(blocks: &Blocks, gradients: &'a Gradients) -> Self {
        let reached = vec![false; blocks.outputs.len() + blocks.edges.count()];
        Self { gradients, reached, variables: Vec::new(), path: Vec::new() }
    }

    fn run(&mut self, output: Option<u32>) {
        for source in self.variables.drain(..).chain(self.path.drain(..)) {
            self.reached[source as usize] = false;
        }
        if let Some(block) = self.gradients.finished(output) {
            return self.variables.extend(self.gradients.sources.get(block));
        }
        output.into_iter().for_each(|source| self.reach(source));
        let (gradients, mut done) = (self.gradients, 0);
        while let Some(block) = self.path.get(done).and_then(|&source| gradients.block(source)) {
            gradients.sources.get(block).iter().for_each(|&source| self.reach(source));
            done += 1;
        }
    }

    #[inline]
    fn reach(&mut self, source: u32) {
        if !std::mem::replace(&mut self.reached[source as usize], true) {
            let is_block = self.gradients.block(source).is_some();
            if is_block { &mut self.path } else { &mut self.variables }.push(source);
        }
    }
}
