//! A sum of group norms as a term.

use crate::{Error, Set};

/// The term g(x) = Σ w_G ‖x_G‖₂ over groups G of entries that do not overlap, on the whole space.
#[derive(Clone, Debug)]
pub struct GroupNorms {
    is_taken: Vec<bool>,
    groups: Vec<(Vec<usize>, f64)>,
}

impl GroupNorms {
    /// On `dim` entries, with no group yet.
    pub fn new(dim: usize) -> Self {
        Self { is_taken: vec![false; dim], groups: Vec::new() }
    }

    /// Adds the group of these `entries`, counted from 0, with its `weight`.
    pub fn with(
        mut self,
        entries: impl IntoIterator<Item = usize>,
        weight: f64,
    ) -> Result<Self, Error> {
        let entries = Vec::from_iter(entries);
        for &j in &entries {
            Error::check("an entry of a group", j as f64, j < self.dim(), "below the dimension")?;
            let is_new = !std::mem::replace(&mut self.is_taken[j], true);
            Error::check("an entry of a group", j as f64, is_new, "in no other group")?;
        }
        self.groups.push((entries, Error::check_nonnegative("a weight", weight)?));
        Ok(self)
    }
}

impl Set for GroupNorms {
    fn dim(&self) -> usize {
        self.is_taken.len()
    }

    fn project(&self, x: &mut [f64]) {
        assert_eq!(x.len(), self.dim());
    }

    fn has_term(&self) -> bool {
        true
    }

    /// Each group is shortened by step · w, down to 0.
    fn prox(&self, z: &mut [f64], step: f64) {
        assert_eq!(z.len(), self.dim());
        for (entries, weight) in &self.groups {
            let length = entries.iter().fold(0.0, |length: f64, &j| length.hypot(z[j]));
            let kept = 1.0 - step * weight / length;
            entries.iter().for_each(|&j| z[j] = if kept > 0.0 { kept * z[j] } else { 0.0 });
        }
    }
}
