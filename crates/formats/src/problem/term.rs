//! The table `[term]`.

use std::collections::HashMap;
use std::sync::Arc;

use varineq::{BoxSet, GroupNorms, L1Norm};

use super::document::{Table, Value};
use super::set::AnySet;
use crate::error::{Fault, quoted};
use crate::input::number::Range::Finite;

/// `set` together with the term. The variables may have `names`.
pub(super) fn term(
    table: &mut Table<'_>,
    set: &AnySet,
    names: Option<&[String]>,
) -> Result<AnySet, Fault> {
    let (kind, bounds) = (table.require("kind")?, BoxSet::of(set));
    match kind.text()? {
        "l1" => {
            let bounds = bounds.ok_or_else(|| kind.fault("an ℓ₁ term needs a set that is free or a box; state the rest as [[constraints]]"))?;
            let weights = table.require("weights")?.vector(set.dim(), Finite)?;
            let center = table.optional("center", |center| center.vector(set.dim(), Finite))?;
            let norm = L1Norm::new(weights).and_then(|norm| norm.within(bounds));
            let norm = norm.and_then(|norm| center.into_iter().try_fold(norm, L1Norm::around));
            Ok(Arc::new(norm.map_err(|error| table.fault(error))?))
        }
        "groups" => {
            let is_free = |bounds: BoxSet| {
                bounds.lower().iter().chain(bounds.upper()).all(|end| end.is_infinite())
            };
            if !bounds.is_some_and(is_free) {
                return Err(
                    kind.fault("group norms need the free set; state bounds as [[constraints]]")
                );
            }
            let groups = groups(table.require("groups")?, set.dim(), names.unwrap_or_default())?;
            let weights = table.require("weights")?.vector(groups.len(), Finite)?;
            let norms = (groups.into_iter().zip(weights))
                .try_fold(GroupNorms::new(set.dim()), |norms, (group, weight)| {
                    norms.with(group, weight)
                });
            Ok(Arc::new(norms.map_err(|error| table.fault(error))?))
        }
        _ => Err(kind.unknown("l1, groups")),
    }
}

/// Lists of variables, each given by its name or by its number from 1.
fn groups(lists: Value<'_>, n: usize, names: &[String]) -> Result<Vec<Vec<usize>>, Fault> {
    let places: HashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let mut is_taken = vec![false; n];
    let mut variable = |value: Value<'_>| {
        let j = match value.text() {
            Ok(name) => *(places.get(name))
                .ok_or_else(|| value.fault(format!("there is no variable {}", quoted(name))))?,
            Err(_) => value.whole(1, n as u64)? as usize - 1,
        };
        match std::mem::replace(&mut is_taken[j], true) {
            true => Err(value.fault(format!(
                "variable {} is in a group already",
                names.get(j).map_or((j + 1).to_string(), |name| quoted(name).to_string())
            ))),
            false => Ok(j),
        }
    };
    lists.list(|group| group.list(&mut variable))
}
