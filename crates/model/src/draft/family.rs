//! Named arrays.

use std::ops::Range;

/// What the entries of a family are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Their values are their objectives.
    Players,
    Variables,
    Parameters,
    Definitions,
    /// Their values are their multipliers.
    Constraints,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Players => "player",
            Self::Variables => "variable",
            Self::Parameters => "parameter",
            Self::Definitions => "definition",
            Self::Constraints => "constraint",
        }
    }

    /// Whether the entries are unknowns of the problem.
    pub fn is_unknown(self) -> bool {
        matches!(self, Self::Variables | Self::Constraints)
    }
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub len: usize,
    pub labels: Option<Vec<String>>,
}

/// An array with a name. Its entries lie row after row.
#[derive(Clone, Debug)]
pub struct Family {
    pub name: String,
    pub kind: Kind,
    pub axes: Vec<Axis>,
    /// Its entries among the players, the unknowns, the parameters or the definitions.
    pub entries: Range<usize>,
    /// Where its values begin among those of all families.
    pub offset: usize,
}

impl Family {
    /// The name of its entry `k`, such as `q[coal, 3]`.
    pub fn entry_name(&self, mut k: usize) -> String {
        let mut labels = Vec::from_iter(self.axes.iter().rev().map(|axis| {
            let own = k % axis.len;
            k /= axis.len;
            axis.labels
                .as_ref()
                .and_then(|labels| labels.get(own).cloned())
                .unwrap_or_else(|| own.to_string())
        }));
        labels.reverse();
        if labels.is_empty() {
            self.name.clone()
        } else {
            format!("{}[{}]", self.name, labels.join(", "))
        }
    }

    /// Its place among the values of all families.
    pub fn span(&self) -> Range<usize> {
        self.offset..self.offset + self.entries.len()
    }
}
