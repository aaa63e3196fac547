//! Constraints and pairs. A statement that could mean two models is refused.

use std::sync::Arc;

use varineq::expr::Node;
use varineq::lowered::Party;

use super::family::{Axis, Family, Kind};
use super::statement::{Draft, Duty, Sides, Unknown};
use crate::error::{Error, refuse};

/// `left` ≤ `right`, or `left` = `right`, entry by entry.
#[derive(Clone, Copy, Debug)]
pub struct Relations<'a> {
    pub left: &'a [Node],
    pub right: &'a [Node],
    pub is_equation: bool,
}

/// Whom the entries of a constraint bind.
#[derive(Clone, Copy, Debug)]
pub enum Whose<'a> {
    /// The one player whose variables each has.
    Evident,
    /// This player for each.
    Owners(&'a [u32]),
    /// These players or else all, with one multiplier.
    Shared(Option<&'a [u32]>),
}

impl Relations<'_> {
    fn sides(&self) -> impl Iterator<Item = Sides> {
        let is_equation = self.is_equation;
        self.left.iter().zip(self.right).map(move |(&left, &right)| Sides {
            left,
            right,
            is_equation,
        })
    }
}

impl Draft {
    /// Adds constraints, and returns their multipliers.
    pub fn constraints(
        &mut self,
        name: &str,
        axes: Vec<Axis>,
        relations: Relations<'_>,
        whose: Whose<'_>,
    ) -> Result<Vec<Node>, Error> {
        let family = self.plan(
            name,
            Kind::Constraints,
            axes,
            &[relations.left.len(), relations.right.len()],
        )?;
        let duties = self.bind(&family, relations, whose)?;
        let nodes = self.add_multipliers(family);
        self.impose(name, duties);
        Ok(nodes)
    }

    /// The multiplier of a single constraint that [`Draft::constrain`] states later, so that formulas can use it first.
    pub fn multiplier(&mut self, name: &str) -> Result<Node, Error> {
        self.plan(name, Kind::Constraints, Vec::new(), &[])
            .map(|family| self.add_multipliers(family)[0])
    }

    pub fn constrain(
        &mut self,
        name: &str,
        relations: Relations<'_>,
        whose: Whose<'_>,
    ) -> Result<(), Error> {
        let family = self.find(name, "constraint", |kind| kind == Kind::Constraints)?.clone();
        self.bind(&family, relations, whose).map(|duties| self.impose(name, duties))
    }

    fn add_multipliers(&mut self, family: Family) -> Vec<Node> {
        let bounds = [self.algebra.graph.constant(0.0); 2];
        let nodes =
            Vec::from_iter(family.entries.clone().map(|_| self.algebra.add_unknown(None, true)));
        let unknown = |&node| Unknown { duty: Duty::Multiplier(None), node, bounds, start: None };
        self.unknowns.extend(nodes.iter().map(unknown));
        self.add(family);
        nodes
    }

    fn impose(&mut self, name: &str, duties: Vec<Option<(Sides, Party)>>) {
        let [below, zero, above] =
            [f64::NEG_INFINITY, 0.0, f64::INFINITY].map(|end| self.algebra.graph.constant(end));
        for (j, duty) in self.family(name).map_or(0..0, |own| own.entries.clone()).zip(duties) {
            if let Some((sides, _)) = &duty {
                self.unknowns[j].bounds = [if sides.is_equation { below } else { zero }, above];
            }
            self.unknowns[j].duty = Duty::Multiplier(duty);
        }
    }

    /// The party of each entry, unless it always holds.
    fn bind(
        &mut self,
        family: &Family,
        mut relations: Relations<'_>,
        whose: Whose<'_>,
    ) -> Result<Vec<Option<(Sides, Party)>>, Error> {
        let mut varies =
            |side: &[Node]| side.iter().any(|&node| self.algebra.facts(node).has_unknown);
        if !family.entries.is_empty() && !varies(relations.left) {
            if !varies(relations.right) {
                refuse!("the constraint `{}` has no variable", family.name);
            }
            if relations.is_equation {
                (relations.left, relations.right) = (relations.right, relations.left);
            }
        }
        let shared = match whose {
            Whose::Shared(Some(players)) => {
                self.check_players(players)?;
                let sorted = std::collections::BTreeSet::from_iter(players.iter().copied());
                if sorted.is_empty() {
                    refuse!("the constraint `{}` is shared by no player", family.name);
                }
                Party::Some(Arc::from_iter(sorted))
            }
            Whose::Owners(owners) if owners.len() != family.entries.len() => {
                refuse!(
                    "`{}` has {} entries, but {} owners",
                    family.name,
                    family.entries.len(),
                    owners.len()
                )
            }
            Whose::Owners(owners) => self.check_players(owners).map(|()| Party::All)?,
            _ => Party::All,
        };
        let bind = |(k, sides): (usize, Sides)| {
            let (name, slack) = (|| family.entry_name(k), sides.slack(&mut self.algebra));
            if self.always_holds(sides, slack, name)? {
                return Ok(None);
            }
            let facts = self.algebra.facts(slack);
            if facts.has_jump {
                refuse!("the constraint `{}` has a jump, which no slope shows", name());
            }
            let party = match (whose, facts.owners.ends()) {
                (_, None) if facts.has_unknown => refuse!(
                    "the constraint `{}` has no variable that a player owns; pair it with a variable instead",
                    name()
                ),
                (Whose::Owners(owners), _) => Party::One(owners[k]),
                (Whose::Evident, Some([a, b])) if a == b => Party::One(a),
                (Whose::Evident, Some([a, b])) => refuse!(
                    "the constraint `{}` has variables of both `{}` and `{}`; say whom it binds, with `owner` for a \
                     multiplier each or `shared` for one in common",
                    name(),
                    self.player_name(a),
                    self.player_name(b)
                ),
                _ => shared.clone(),
            };
            Ok(Some((sides, party)))
        };
        relations.sides().enumerate().map(bind).collect()
    }

    /// Whether numbers alone settle it. It is a mistake if they make it fail.
    fn always_holds(
        &self,
        sides: Sides,
        slack: Node,
        name: impl Fn() -> String,
    ) -> Result<bool, Error> {
        let [left, right, slack] =
            [sides.left, sides.right, slack].map(|node| self.algebra.graph.as_constant(node));
        let infinite = right.or(left.map(|left| -left)).filter(|side| side.is_infinite());
        match slack.or(infinite) {
            None => Ok(false),
            Some(slack) if slack == 0.0 || slack > 0.0 && !sides.is_equation => Ok(true),
            Some(slack) => refuse!(
                "the constraint `{}` fails by {} whatever the variables are",
                name(),
                slack.abs()
            ),
        }
    }

    /// Pairs each of the `variables` with the relation in its place.
    pub fn pairs(&mut self, variables: &[Node], relations: Relations<'_>) -> Result<(), Error> {
        let mut paired = std::collections::BTreeMap::new();
        for (&node, sides) in variables.iter().zip(relations.sides()) {
            let Some(j) = self.variable(node) else {
                refuse!("only a variable can be paired, and not an expression or a multiplier")
            };
            match self.unknowns[j].duty {
                Duty::Choice(player) => refuse!(
                    "`{}` belongs to `{}`, whose objective settles it; only a variable without an owner is paired",
                    self.unknown_name(j),
                    self.player_name(player)
                ),
                Duty::Paired(None) if paired.insert(j, sides).is_none() => {}
                _ => refuse!("`{}` is paired twice", self.unknown_name(j)),
            }
        }
        paired.into_iter().for_each(|(j, sides)| self.unknowns[j].duty = Duty::Paired(Some(sides)));
        Ok(())
    }
}
