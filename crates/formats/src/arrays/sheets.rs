//! Which `--sheet` goes to which file.

use std::cell::Cell;

/// The sheets for the workbooks and `.npz` files in the order of reading. The last serves all the rest.
#[derive(Debug, Default)]
pub(super) struct Sheets {
    names: Vec<String>,
    taken: Cell<usize>,
    /// Whether a file of one array takes the next name if that is its own, and whether one could have.
    pub serves_lone_arrays: bool,
    pub has_met_lone_array: Cell<bool>,
}

impl Sheets {
    pub fn new(names: &[String]) -> Self {
        Self { names: names.into(), ..Self::default() }
    }

    pub fn take(&self) -> Option<&str> {
        let turn = self.taken.replace(self.taken.get() + 1);
        self.names.get(turn).or(self.names.last()).map(String::as_str)
    }

    /// Notes a file whose only array has this `name`.
    pub fn offer(&self, name: &str) {
        if self.unused().first().is_some_and(|next| next == name) {
            self.has_met_lone_array.set(true);
            self.taken.set(self.taken.get() + usize::from(self.serves_lone_arrays));
        }
    }

    pub fn unused(&self) -> &[String] {
        self.names.get(self.taken.get()..).unwrap_or_default()
    }
}
