//! Disjoint sets of numbers.

/// Each number starts in a group of its own.
#[derive(Debug)]
pub struct Groups {
    /// A lesser member of the same group, or for the least one itself.
    parents: Vec<u32>,
}

impl Groups {
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    /// The least member of the group of `k`. The way there is halved for the next call.
    pub fn first(&mut self, mut k: u32) -> u32 {
        while self.parents[k as usize] != k {
            self.parents[k as usize] = self.parents[self.parents[k as usize] as usize];
            k = self.parents[k as usize];
        }
        k
    }

    pub fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.first(a), self.first(b));
        self.parents[a.max(b) as usize] = a.min(b);
    }
}
