//! Many short lists in one allocation.

use std::ops::Range;

/// Numbered lists that lie one after another.
#[derive(Debug)]
pub struct Lists<T> {
    starts: Vec<usize>,
    /// All items, list after list.
    pub items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy + Default> Lists<T> {
    /// A counting sort, which puts each item into the list of its number. That is below `count`.
    /// A list keeps the order in which its items came.
    #[inline]
    pub fn sorted(count: usize, numbered: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        numbered.clone().for_each(|(k, _)| starts[k as usize + 2] += 1);
        (2..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut items = vec![T::default(); starts[count + 1]];
        numbered.for_each(|(k, item)| {
            let next = &mut starts[k as usize + 1];
            items[*next] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    /// Adds a list after the others.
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

    /// List `k`.
    #[inline]
    pub fn get(&self, k: usize) -> &[T] {
        &self.items[self.span(k)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorting_keeps_the_order_within_a_list() {
        let mut lists = Lists::sorted(4, [(2, 'z'), (0, 'b'), (2, 'y'), (0, 'a')].into_iter());
        lists.push(['c']);
        let all = Vec::from_iter((0..lists.count()).map(|k| String::from_iter(lists.get(k))));
        assert_eq!(all, ["ba", "", "zy", "", "c"]);
    }
}
