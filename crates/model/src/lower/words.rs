//! Names for the unknowns and their rows.

use varineq::expr::symbolic::Names;
use varineq::lowered::{Party, Role};

use super::system::System;
use crate::draft::Writer;

impl System {
    pub fn unknown_name(&self, j: usize) -> String {
        let Some(k) = j.checked_sub(self.stated()) else { return self.draft.unknown_name(j) };
        let writer = Writer::new(&self.draft);
        match self.kinks.get(k) {
            Some(&kink) => format!("the slope of {}", writer.short(kink)),
            None => writer.short(self.sums[k - self.kinks.len()]),
        }
    }
}

impl Names for System {
    fn component(&self, j: usize) -> String {
        let (name, player) = (self.unknown_name(j), |player: u32| self.draft.player_name(player));
        match self.roles[j] {
            Role::Choice(owner) => format!("the condition of `{}` for `{name}`", player(owner)),
            Role::Paired => format!("the pair of `{name}`"),
            Role::Multiplier(Party::One(owner)) => {
                format!("the constraint `{name}` of `{}`", player(owner))
            }
            Role::Multiplier(_) => format!("the shared constraint `{name}`"),
            Role::Slope(_) => name,
            Role::Sum => format!("the sum {name}"),
        }
    }
}
