//! The forward mode between blocks: each block's slopes by variables and by long blocks.

use varineq_kernels::Lists;

use super::blocks::Blocks;
use crate::operation::times;

/// The most sources in a gradient that is copied into those of its users. Copying spares the rows
/// a walk down a long chain of definitions. Copying without a limit would take quadratic time for
/// a chain that gains a variable with each link.
const SHORT: usize = 64;

/// Where the gradient of each block may be nonzero, in rising order. The values lie in a slice beside it.
#[derive(Debug)]
pub(super) struct Gradients {
    n: usize,
    pub sources: Lists<u32>,
}

impl Gradients {
    pub fn new(n: usize, blocks: &Blocks) -> Self {
        let mut gradients = Self { n, sources: Lists::default() };
        let (mut last_user, mut list) = (vec![usize::MAX; n + blocks.edges.count()], Vec::new());
        for block in 0..blocks.edges.count() {
            for &edge in blocks.edges.get(block) {
                let copied = gradients.short(edge).map(|short| gradients.sources.get(short));
                for &source in copied.unwrap_or(&[edge]) {
                    if std::mem::replace(&mut last_user[source as usize], block) != block {
                        list.push(source);
                    }
                }
            }
            list.sort_unstable();
            gradients.sources.push(list.drain(..));
        }
        gradients
    }

    /// The block that `source` is, if it is no variable.
    #[inline]
    pub fn block(&self, source: u32) -> Option<usize> {
        (source as usize).checked_sub(self.n)
    }

    /// The block that `source` is, if its gradient has variables alone. That is then a finished row of the Jacobian.
    #[inline]
    pub fn finished(&self, source: Option<u32>) -> Option<usize> {
        let is_variable = |&last: &u32| self.block(last).is_none();
        self.block(source?).filter(|&block| self.sources.get(block).last().is_none_or(is_variable))
    }

    #[inline]
    fn short(&self, source: u32) -> Option<usize> {
        self.block(source).filter(|&block| self.sources.span(block).len() <= SHORT)
    }

    /// Writes `values` from the `adjoints` that [`Blocks::sweep`] leaves. `sums` has one entry for
    /// each source, which is 0 before and after.
    pub fn fill(&self, blocks: &Blocks, adjoints: &[f64], sums: &mut [f64], values: &mut [f64]) {
        for block in 0..blocks.edges.count() {
            for (&edge, &slope) in
                blocks.edges.get(block).iter().zip(&adjoints[blocks.edges.span(block)])
            {
                match self.short(edge) {
                    Some(short) => self.add(short, slope, values, sums),
                    None => sums[edge as usize] += slope,
                }
            }
            for k in self.sources.span(block) {
                values[k] = std::mem::take(&mut sums[self.sources.items[k] as usize]);
            }
        }
    }

    /// Adds `factor` times the gradient of `block` to `sums`.
    #[inline]
    pub fn add(&self, block: usize, factor: f64, values: &[f64], sums: &mut [f64]) {
        for (&source, &value) in
            self.sources.get(block).iter().zip(&values[self.sources.span(block)])
        {
            sums[source as usize] += times(factor, value);
        }
    }
}
