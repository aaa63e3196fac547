//! A counting sort into numbered lists.

/// Lists that lie one after another in one allocation.
pub(super) struct Buckets<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Buckets<T> {
    /// Puts each item into the list of its number, which is below `count`. A list keeps the order in which its items came.
    /// There must be fewer than 2³² items.
    #[inline]
    pub fn new(count: usize, numbered: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        numbered.clone().for_each(|(k, _)| starts[k as usize + 2] += 1);
        (2..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut items = vec![T::default(); starts[count + 1] as usize];
        numbered.for_each(|(k, item)| {
            let next = &mut starts[k as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        Self { starts, items }
    }

    #[inline]
    pub fn get(&self, k: usize) -> &[T] {
        &self.items[self.starts[k] as usize..self.starts[k + 1] as usize]
    }

    /// All items, list after list.
    pub fn items(&self) -> &[T] {
        &self.items
    }
}
