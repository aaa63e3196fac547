//! A player's probabilities: variables from 0 up, with a constraint that fixes their sum.

use std::collections::HashSet;

use varineq::expr::symbolic::View;
use varineq::expr::{Binary, Node};
use varineq::lowered::{Party, Role};

use super::system::System;
use crate::draft::{Duty, Sides};

#[derive(Debug)]
pub(crate) struct Probabilities {
    pub player: u32,
    pub variables: Vec<usize>,
    pub total: f64,
    /// That of their sum.
    pub multiplier: usize,
}

/// All that a model has. They share no variable.
#[derive(Debug)]
pub(crate) struct Simplices(pub Vec<Probabilities>);

impl Simplices {
    pub fn of(system: &System) -> Self {
        let (draft, mut taken) = (&system.draft, HashSet::new());
        let uses_multiplier = |sides: &Sides| {
            [sides.left, sides.right]
                .iter()
                .any(|&side| draft.algebra.known_facts(side).has_multiplier)
        };
        if draft
            .unknowns
            .iter()
            .any(|own| matches!(&own.duty, Duty::Paired(Some(sides)) if uses_multiplier(sides)))
        {
            return Self(Vec::new());
        }
        let recognize = |multiplier: usize| {
            let Duty::Multiplier(Some((sides, Party::One(player)))) =
                draft.unknowns[multiplier].duty
            else {
                return None;
            };
            let total = system
                .graph()
                .as_constant(sides.right)
                .filter(|&total| sides.is_equation && total > 0.0)?;
            let variables = terms(system, sides.left)?;
            let fits = |&j: &usize| {
                let [lower, upper] =
                    draft.unknowns[j].bounds.map(|bound| system.graph().as_constant(bound));
                system.roles[j] == Role::Choice(player)
                    && lower == Some(0.0)
                    && upper >= Some(total)
                    && !taken.contains(&j)
            };
            variables.iter().all(fits).then_some(())?;
            taken.extend(variables.iter().copied());
            Some(Probabilities { player, variables, total, multiplier })
        };
        Self((0..system.stated()).filter_map(recognize).collect())
    }

    /// The `n` unknowns without the multipliers of the simplices, and with their variables first.
    pub fn order(&self, n: usize) -> Vec<usize> {
        let mut order = Vec::from_iter(self.0.iter().flat_map(|own| &own.variables).copied());
        let taken = HashSet::<usize>::from_iter(
            order.iter().copied().chain(self.0.iter().map(|own| own.multiplier)),
        );
        order.extend((0..n).filter(|j| !taken.contains(j)));
        order
    }
}

/// The variables that `sum` adds up, if it has each once and nothing else.
fn terms(system: &System, sum: Node) -> Option<Vec<usize>> {
    let (mut pending, mut seen, mut variables) = (vec![sum], HashSet::new(), Vec::new());
    while let Some(node) = pending.pop() {
        match system.graph().view(node) {
            View::Variable(j) if seen.insert(j) => variables.push(j),
            View::Binary(Binary::Add, operands) => pending.extend(operands),
            _ => return None,
        }
    }
    variables.sort_unstable();
    Some(variables)
}
