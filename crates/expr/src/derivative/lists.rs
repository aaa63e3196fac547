//! Many short lists in one allocation.

use std::ops::Range;

#[derive(Debug)]
pub(super) struct Lists<T> {
    starts: Vec<usize>,
    pub items: Vec<T>,
}

impl<T> Lists<T> {
    pub fn new() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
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
    pub fn get(&self, k: usize) -> &[T] {
        &self.items[self.span(k)]
    }
}
