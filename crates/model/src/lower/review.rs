//! Mistakes that show only in the whole statement.

use std::collections::HashMap;

use varineq::expr::Node;
use varineq::expr::symbolic::Owners;
use varineq::lowered::Party;

use crate::draft::{Draft, Duty};
use crate::error::{Error, refuse};

pub(super) fn check_complete(draft: &Draft) -> Result<(), Error> {
    let mut has_variable = vec![false; draft.objectives.len()];
    for (j, unknown) in draft.unknowns.iter().enumerate() {
        match unknown.duty {
            Duty::Choice(player) => has_variable[player as usize] = true,
            Duty::Paired(None) => refuse!(
                "nothing settles `{}`: give it an `owner`, or pair it with a condition",
                draft.unknown_name(j)
            ),
            _ => {}
        }
    }
    for (player, (objective, has_variable)) in (0..).zip(draft.objectives.iter().zip(has_variable))
    {
        if objective.is_none() {
            refuse!(
                "`{}` has no objective; let it maximize or minimize one",
                draft.player_name(player)
            );
        }
        if !has_variable {
            refuse!("`{}` owns no variable", draft.player_name(player));
        }
    }
    if draft.unknowns.is_empty() {
        refuse!("the model has no variable");
    }
    Ok(())
}

/// Checks the multipliers that players use as prices, and returns for each unknown whether it is one.
pub(super) fn check_prices(draft: &mut Draft) -> Result<Vec<bool>, Error> {
    let objectives = (0..)
        .zip(&draft.objectives)
        .filter_map(|(player, own)| Some((Party::One(player), own.as_ref()?.0)));
    let mut uses = Vec::from_iter(objectives);
    for unknown in &draft.unknowns {
        if let Duty::Multiplier(Some((sides, party))) = &unknown.duty {
            uses.push((party.clone(), sides.slack(&mut draft.algebra)));
        }
    }
    // For each multiplier that is paid, the players that its constraint binds.
    let (mut bound, mut is_price) = (HashMap::new(), vec![false; draft.unknowns.len()]);
    for (party, node) in uses {
        if !draft.algebra.facts(node).has_multiplier {
            continue;
        }
        let payers = players_of(draft, &party, node);
        for j in draft.algebra.unknowns_of(node, |facts| facts.has_multiplier) {
            let Duty::Multiplier(Some((sides, party))) = draft.unknowns[j].duty.clone() else {
                continue;
            };
            if sides.is_equation {
                refuse!(
                    "the multiplier of the equation `{}` is used as a price, but its sign depends on the order of \
                     the sides; state an inequality, or pair a variable with the equation",
                    draft.unknown_name(j)
                );
            }
            let slack = sides.slack(&mut draft.algebra);
            let bound = bound.entry(j).or_insert_with(|| players_of(draft, &party, slack));
            if let Some(&player) = payers.iter().find(|player| bound.binary_search(player).is_ok())
            {
                refuse!(
                    "`{}` would pay the multiplier of `{}` twice, since that constraint binds it already",
                    draft.player_name(player),
                    draft.unknown_name(j)
                );
            }
            is_price[j] = true;
        }
    }
    Ok(is_price)
}

/// The players of the `party` that `node` concerns, in rising order.
fn players_of(draft: &mut Draft, party: &Party, node: Node) -> Vec<u32> {
    if let Party::One(player) = party {
        return vec![*player];
    }
    let unknowns = draft.algebra.unknowns_of(node, |facts| facts.owners != Owners::NONE);
    let owner = |j: usize| {
        if let Duty::Choice(player) = draft.unknowns[j].duty { Some(player) } else { None }
    };
    let owners = unknowns.into_iter().filter_map(owner).filter(|&player| party.has(player));
    Vec::from_iter(std::collections::BTreeSet::from_iter(owners))
}

/// Whether a paired variable with these `bounds` leaves no doubt of what its relation means.
pub(crate) fn check_pair(draft: &Draft, j: usize, [lower, upper]: [f64; 2]) -> Result<(), Error> {
    let Duty::Paired(Some(sides)) = &draft.unknowns[j].duty else { return Ok(()) };
    if sides.is_equation && lower < upper && (lower.is_finite() || upper.is_finite()) {
        refuse!(
            "`{}` has a bound, at which its equation could fail either way; pair it with an inequality that may \
             have slack at the lower bound, such as supply >= demand",
            draft.unknown_name(j)
        );
    }
    if !sides.is_equation && !lower.is_finite() {
        refuse!(
            "`{}` has no lower bound, at which its inequality could have slack; give it one, or pair it with an equation",
            draft.unknown_name(j)
        );
    }
    Ok(())
}
