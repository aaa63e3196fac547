//! Players, variables, parameters, definitions and objectives.

use std::collections::HashMap;

use varineq::expr::symbolic::View;
use varineq::expr::{Binary, Node};
use varineq::lowered::Party;

use super::algebra::Algebra;
use super::family::{Axis, Family, Kind};
use crate::error::{Error, refuse};

/// What a player wants of its objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    Minimize,
    Maximize,
}

/// `left` ≤ `right`, or `left` = `right`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sides {
    pub left: Node,
    pub right: Node,
    pub is_equation: bool,
}

impl Sides {
    /// `right` − `left`.
    pub fn slack(self, algebra: &mut Algebra) -> Node {
        algebra.binary(Binary::Subtract, self.right, self.left)
    }
}

/// What settles an unknown.
#[derive(Clone, Debug)]
pub(crate) enum Duty {
    Choice(u32),
    /// A variable without an owner, and its pair once it has one.
    Paired(Option<Sides>),
    /// A multiplier, and its constraint. Without one it stays 0: the constraint always holds.
    Multiplier(Option<(Sides, Party)>),
}

#[derive(Clone, Debug)]
pub(crate) struct Unknown {
    pub duty: Duty,
    pub node: Node,
    pub bounds: [Node; 2],
    pub start: Option<f64>,
}

/// All that has been stated. A statement that is refused changes nothing.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    pub algebra: Algebra,
    pub(crate) families: Vec<Family>,
    by_name: HashMap<String, usize>,
    pub(crate) objectives: Vec<Option<(Node, Sense)>>,
    pub(crate) unknowns: Vec<Unknown>,
    pub(crate) parameters: Vec<f64>,
    pub(crate) definitions: Vec<Node>,
}

impl Draft {
    pub fn families(&self) -> &[Family] {
        &self.families
    }

    /// The entries of all families.
    pub fn value_count(&self) -> usize {
        self.families.last().map_or(0, |last| last.span().end)
    }

    pub fn family(&self, name: &str) -> Option<&Family> {
        self.by_name.get(name).map(|&k| &self.families[k])
    }

    /// The family of this `name`, which has to be a `what`, of a kind that `suits`.
    pub fn find(
        &self,
        name: &str,
        what: &str,
        suits: impl Fn(Kind) -> bool,
    ) -> Result<&Family, Error> {
        if let Some(family) = self.family(name).filter(|own| suits(own.kind)) {
            return Ok(family);
        }
        let known = self.families.iter().filter(|own| suits(own.kind));
        let known = Vec::from_iter(known.take(20).map(|own| format!("`{}`", own.name)));
        refuse!(
            "`{name}` is no {what} of the model, which has {}",
            if known.is_empty() { "none".into() } else { known.join(", ") }
        )
    }

    /// The family that has this `entry` among those of the kinds that `suit`.
    fn name_of(&self, suits: impl Fn(Kind) -> bool, entry: usize) -> String {
        let family =
            self.families.iter().find(|own| suits(own.kind) && own.entries.contains(&entry));
        family.map_or_else(String::new, |own| own.entry_name(entry - own.entries.start))
    }

    pub(crate) fn unknown_name(&self, j: usize) -> String {
        self.name_of(Kind::is_unknown, j)
    }

    pub(crate) fn entry_name(&self, kind: Kind, entry: usize) -> String {
        self.name_of(|own| own == kind, entry)
    }

    pub(crate) fn player_name(&self, player: u32) -> String {
        self.entry_name(Kind::Players, player as usize)
    }

    /// A family that is yet to be added. Each of the `lengths` must be its number of entries.
    pub(super) fn plan(
        &mut self,
        name: &str,
        kind: Kind,
        axes: Vec<Axis>,
        lengths: &[usize],
    ) -> Result<Family, Error> {
        if let Some(other) = self.family(name) {
            refuse!("the name `{name}` is taken by a {}", other.kind.noun());
        }
        if name.is_empty() {
            refuse!("a {} needs a name", kind.noun());
        }
        let len = axes.iter().fold(1_usize, |len, axis| len.saturating_mul(axis.len));
        self.algebra.reserve(len.saturating_mul(2))?;
        if let Some(other) = lengths.iter().find(|&&own| own != len) {
            refuse!("`{name}` has {len} entries, but {other} are given");
        }
        let first = match kind {
            Kind::Players => self.objectives.len(),
            Kind::Variables | Kind::Constraints => self.unknowns.len(),
            Kind::Parameters => self.parameters.len(),
            Kind::Definitions => self.definitions.len(),
        };
        Ok(Family {
            name: name.into(),
            kind,
            axes,
            entries: first..first + len,
            offset: self.value_count(),
        })
    }

    pub(super) fn add(&mut self, family: Family) {
        self.by_name.insert(family.name.clone(), self.families.len());
        self.families.push(family);
    }

    /// Returns the number of the first.
    pub fn players(&mut self, name: &str, axes: Vec<Axis>) -> Result<u32, Error> {
        let family = self.plan(name, Kind::Players, axes, &[])?;
        let first = family.entries.start as u32;
        self.objectives.resize(family.entries.end, None);
        self.add(family);
        Ok(first)
    }

    pub fn parameters(
        &mut self,
        name: &str,
        axes: Vec<Axis>,
        values: &[f64],
    ) -> Result<Vec<Node>, Error> {
        let family = self.plan(name, Kind::Parameters, axes, &[values.len()])?;
        if let Some(k) = values.iter().position(|value| value.is_nan()) {
            refuse!("the parameter `{}` is NaN", family.entry_name(k));
        }
        let nodes = family.entries.clone().map(|k| self.algebra.graph.parameter(k)).collect();
        self.parameters.extend(values);
        self.add(family);
        Ok(nodes)
    }

    pub fn define(&mut self, name: &str, axes: Vec<Axis>, nodes: &[Node]) -> Result<(), Error> {
        let family = self.plan(name, Kind::Definitions, axes, &[nodes.len()])?;
        self.definitions.extend(nodes);
        self.add(family);
        Ok(())
    }

    /// Variables with these `owners`, or else without any. `starts` may be empty.
    pub fn variables(
        &mut self,
        name: &str,
        axes: Vec<Axis>,
        owners: Option<&[u32]>,
        [lower, upper]: [&[Node]; 2],
        starts: &[f64],
    ) -> Result<Vec<Node>, Error> {
        let lengths = [lower.len(), upper.len(), owners.map_or(lower.len(), <[u32]>::len)];
        let family = self.plan(name, Kind::Variables, axes, &lengths)?;
        self.check_players(owners.unwrap_or_default())?;
        for k in 0..lower.len() {
            self.check_variable(
                |_| family.entry_name(k),
                [lower[k], upper[k]],
                starts.get(k).copied(),
            )?;
        }
        let nodes = Vec::from_iter((0..lower.len()).map(|k| {
            let owner = owners.map(|owners| owners[k]);
            let (node, duty) = (
                self.algebra.add_unknown(owner, false),
                owner.map_or(Duty::Paired(None), Duty::Choice),
            );
            self.unknowns.push(Unknown {
                duty,
                node,
                bounds: [lower[k], upper[k]],
                start: starts.get(k).copied(),
            });
            node
        }));
        self.add(family);
        Ok(nodes)
    }

    /// Gives the variable `node` other `bounds`, or another `start`.
    pub fn amend(
        &mut self,
        node: Node,
        bounds: Option<[Node; 2]>,
        start: Option<f64>,
    ) -> Result<(), Error> {
        let Some(j) = self.variable(node) else {
            refuse!("only a variable can have bounds or a start")
        };
        let (bounds, start) =
            (bounds.unwrap_or(self.unknowns[j].bounds), start.or(self.unknowns[j].start));
        self.check_variable(|own| own.unknown_name(j), bounds, start)?;
        (self.unknowns[j].bounds, self.unknowns[j].start) = (bounds, start);
        Ok(())
    }

    /// The unknown that `node` is, unless it is a multiplier.
    pub(crate) fn variable(&self, node: Node) -> Option<usize> {
        match self.algebra.graph.view(node) {
            View::Variable(j) if !matches!(self.unknowns.get(j)?.duty, Duty::Multiplier(_)) => {
                Some(j)
            }
            _ => None,
        }
    }

    fn check_variable(
        &mut self,
        name: impl Fn(&Self) -> String,
        bounds: [Node; 2],
        start: Option<f64>,
    ) -> Result<(), Error> {
        if bounds.iter().any(|&bound| self.algebra.facts(bound).has_unknown) {
            refuse!("a bound of `{}` depends on a variable; state it as a constraint", name(self));
        }
        if let Some(start) = start.filter(|start| !start.is_finite()) {
            refuse!("the start of `{}` is {start}", name(self));
        }
        let [lower, upper] = bounds.map(|bound| self.algebra.graph.as_constant(bound));
        check_bounds(
            || name(self),
            [lower.unwrap_or(f64::NEG_INFINITY), upper.unwrap_or(f64::INFINITY)],
        )
    }

    pub(super) fn check_players(&self, players: &[u32]) -> Result<(), Error> {
        if players.iter().any(|&player| player as usize >= self.objectives.len()) {
            refuse!("a player belongs to another model");
        }
        Ok(())
    }

    /// Gives each of the `players` the objective in its place among the `nodes`.
    pub fn objectives(
        &mut self,
        players: &[u32],
        nodes: &[Node],
        sense: Sense,
    ) -> Result<(), Error> {
        self.check_players(players)?;
        let mut seen = std::collections::HashSet::new();
        for (&player, &node) in players.iter().zip(nodes) {
            if self.objectives[player as usize].is_some() || !seen.insert(player) {
                refuse!(
                    "`{}` is given a second objective; add its terms up to one",
                    self.player_name(player)
                );
            }
            if self.algebra.facts(node).has_jump {
                refuse!(
                    "the objective of `{}` has a jump, which no slope shows",
                    self.player_name(player)
                );
            }
        }
        for (&player, &node) in players.iter().zip(nodes) {
            self.objectives[player as usize] = Some((node, sense));
        }
        Ok(())
    }
}

pub(crate) fn check_bounds(
    name: impl Fn() -> String,
    [lower, upper]: [f64; 2],
) -> Result<(), Error> {
    if lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY {
        return Ok(());
    }
    refuse!("`{}` has the lower bound {lower} and the upper bound {upper}", name())
}
