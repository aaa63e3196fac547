//! Entries go by position, so files that name them must agree on their order.

use std::cell::RefCell;
use std::collections::HashMap;

use varineq_kernels::memory;

use crate::Part;
use crate::error::{Fault, quoted};

/// The most lists of one length that later ones are compared with.
const LISTS: usize = 16;

/// The different lists of names met so far, by their length.
#[derive(Debug, Default)]
pub(crate) struct Order(RefCell<HashMap<usize, Vec<Vec<String>>>>);

/// What is left of a name when programs have changed its case, its spaces and its punctuation.
fn folded(name: &str) -> String {
    // R puts an X before a digit.
    let name = name
        .strip_prefix('X')
        .filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
        .unwrap_or(name);
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Says which of the `names` stands elsewhere in the `earlier` ones, if there are as many. Lists
/// that count from 0 and from 1 agree.
fn compare(names: &[String], earlier: &[String]) -> Result<(), Fault> {
    let counts = |list: &[String]| {
        (0..2).any(|first: usize| {
            list.iter().zip(first..).all(|(name, k)| folded(name).parse() == Ok(k))
        })
    };
    if names.len() != earlier.len() || names == earlier || counts(names) && counts(earlier) {
        return Ok(());
    }
    memory::check(names.iter().chain(earlier).map(|name| 100.0 + name.len() as f64).sum())?;
    for key in [str::to_owned, str::to_lowercase, folded] {
        let [own, other] =
            [names, earlier].map(|list| Vec::from_iter(list.iter().map(|name| key(name))));
        let places: HashMap<_, _> =
            other.iter().enumerate().rev().map(|(place, key)| (key, place)).collect();
        let moved =
            (0..own.len()).filter(|&place| own[place] != other[place] && !own[place].is_empty());
        if let Some((place, first)) =
            moved.filter_map(|place| Some((place, places.get(&own[place])?))).next()
        {
            return Err(Fault::new(format!(
                "{} is entry {} here but entry {} elsewhere; entries go by position, so list the names in one order",
                quoted(&names[place]),
                place + 1,
                first + 1
            )));
        }
    }
    Ok(())
}

impl Order {
    /// Notes `names`, or says which of them stood elsewhere in an earlier list.
    pub fn check(&self, names: &[String]) -> Result<(), Fault> {
        let mut known = self.0.borrow_mut();
        let lists = known.entry(names.len()).or_default();
        lists.iter().try_for_each(|earlier| compare(names, earlier))?;
        if lists.len() < LISTS && !lists.iter().any(|earlier| earlier == names) {
            memory::check(names.iter().map(|name| 56.0 + name.len() as f64).sum())?;
            lists.push(names.into());
        }
        Ok(())
    }

    /// Checks the `names` of a whole point against those of its `parts`. A saved table has the
    /// label of a part before each name.
    pub fn check_parts(&self, mut names: &[String], parts: &[Part<'_>]) -> Result<(), Fault> {
        for &(label, len, expected) in parts {
            let Some((own, rest)) = names.split_at_checked(len) else { break };
            let labelled = |label: &str| -> Option<Vec<String>> {
                own.iter()
                    .map(|name| Some(name.strip_prefix(label)?.strip_prefix(' ')?.into()))
                    .collect()
            };
            let has = |other: &&Part<'_>| {
                own.first().is_some_and(|name| name.starts_with(&format!("{} ", other.0)))
            };
            if let Some(other) = parts.iter().find(has).filter(|other| {
                other.0 != label && expected.is_none_or(|e| e.first() != own.first())
            }) {
                return Err(Fault::new(format!(
                    "the `{}` entries stand where the `{label}` ones belong",
                    other.0
                )));
            }
            let expected = expected.unwrap_or_default();
            compare(own, expected)?;
            if label == "x" {
                self.check(own)?;
            }
            compare(&labelled(label).unwrap_or_default(), expected)?;
            names = rest;
        }
        Ok(())
    }
}
