//! Many short lists in one allocation.

use std::ops::Range;

#[derive(Debug)]
pub(super) struct Lists {
    starts: Vec<usize>,
    pub items: Vec<u32>,
}

impl Lists {
    pub fn new() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }

    /// Lists of zeros, which begin at these positions. The last one is the end.
    pub fn with_starts(starts: Vec<usize>) -> Self {
        Self { items: vec![0; starts[starts.len() - 1]], starts }
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = u32>) {
        self.items.extend(list);
        self.starts.push(self.items.len());
    }

    /// The number of lists.
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The positions of list `k` among all items.
    #[inline]
    pub fn span(&self, k: usize) -> Range<usize> {
        self.starts[k]..self.starts[k + 1]
    }

    #[inline]
    pub fn get(&self, k: usize) -> &[u32] {
        &self.items[self.span(k)]
    }
}
