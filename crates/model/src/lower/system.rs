//! The players' first-order conditions.
//!
//! A player minimises L = ±objective + Σ λ · (left − right) over the constraints that bind it. The row of each of its
//! variables is the slope of L, and the row of λ is the slack, right − left.

use std::collections::HashSet;

use varineq::expr::symbolic::{Gradients, View};
use varineq::expr::{Binary, Graph, Node, Unary};
use varineq::lowered::{Party, Role};

use super::{review, sums};
use crate::draft::{Draft, Duty, Kind, Sense};
use crate::error::{Error, refuse};

/// The unknowns with their rows: those of the statement, then the slopes of kinks, then the long sums.
#[derive(Debug)]
pub(crate) struct System {
    /// With the rows in its graph.
    pub draft: Draft,
    pub roles: Vec<Role>,
    pub rows: Vec<Node>,
    /// The rows of the statement's unknowns, before any sum has become a variable.
    pub stated_rows: Vec<Node>,
    /// The kink of each slope, and the expression of each sum, in the unknowns of the statement.
    pub kinks: Vec<Node>,
    pub sums: Vec<Node>,
    /// The kinks as the rows have them, where a sum may have become a variable.
    pub kinks_in_rows: Vec<Node>,
    /// The terms of [`Players::kink_weights`](varineq::lowered::Players::kink_weights).
    pub kink_weights: Vec<(usize, Party, Node)>,
    /// For each unknown of the statement, whether nothing depends on it that could settle it. It stays at its start.
    pub is_idle: Vec<bool>,
    /// For each, whether it is a multiplier that someone pays.
    pub is_price: Vec<bool>,
    /// The rows whose unit or sign is open. Each has a factor, which is a parameter after those of the statement.
    pub weighted: Vec<usize>,
}

/// The terms weight · root of the Lagrangians of one party.
type Sweep = (Party, Vec<(Node, Node)>);

impl System {
    pub fn new(mut draft: Draft) -> Result<Self, Error> {
        review::check_complete(&draft)?;
        let (is_price, n) = (review::check_prices(&mut draft)?, draft.unknowns.len());
        let (roles, rows, stated_rows, kinks, sums, kinks_in_rows, kink_weights, weighted) =
            Default::default();
        let mut own = Self {
            draft,
            roles,
            rows,
            stated_rows,
            kinks,
            sums,
            kinks_in_rows,
            kink_weights,
            is_idle: vec![false; n],
            is_price,
            weighted,
        };
        let gradient = own.differentiate()?;
        own.add_stated_rows(&gradient);
        own.review_constraints()?;
        own.review_variables(&gradient)?;
        own.stated_rows.clone_from(&own.rows);
        own.add_slopes();
        own.add_sums()?;
        own.add_weights();
        Ok(own)
    }

    pub fn graph(&self) -> &Graph {
        &self.draft.algebra.graph
    }

    /// The number of unknowns in the statement.
    pub fn stated(&self) -> usize {
        self.draft.unknowns.len()
    }

    /// One sweep for each player, and one for each run of constraints with the same party of several.
    fn sweeps(&mut self) -> Vec<Sweep> {
        let Draft { algebra, objectives, unknowns, .. } = &mut self.draft;
        let mut sweeps = Vec::from_iter((0..).zip(objectives.iter().flatten()).map(
            |(player, &(node, sense))| {
                let sign =
                    algebra.graph.constant(if sense == Sense::Minimize { 1.0 } else { -1.0 });
                (Party::One(player), vec![(node, sign)])
            },
        ));
        for unknown in &*unknowns {
            let Duty::Multiplier(Some((sides, party))) = &unknown.duty else { continue };
            let seed = (algebra.binary(Binary::Subtract, sides.left, sides.right), unknown.node);
            match (party, sweeps.last_mut()) {
                (&Party::One(player), _) => sweeps[player as usize].1.push(seed),
                (_, Some(last)) if last.0 == *party => last.1.push(seed),
                _ => sweeps.push((party.clone(), vec![seed])),
            }
        }
        sweeps
    }

    /// The slope of its owner's Lagrangian by each unknown, if it has one. Also finds the kinks.
    fn differentiate(&mut self) -> Result<Vec<Option<Node>>, Error> {
        let (sweeps, n) = (self.sweeps(), self.stated());
        let (algebra, everyone) =
            (&mut self.draft.algebra, Vec::from_iter(0..self.draft.objectives.len() as u32));
        let roots = Vec::from_iter(sweeps.iter().flat_map(|sweep| &sweep.1).map(|seed| seed.0));
        let owners = Vec::from_iter(algebra.all_facts().iter().map(|facts| facts.owners));
        algebra.reserve(2 * owners.len())?;
        let mut gradients = Gradients::new(&mut algebra.graph, owners, &roots, n);
        self.kinks = gradients.kinks().to_vec();

        let (mut gradient, mut found) = (vec![None; n], Vec::new());
        for (party, seeds) in sweeps {
            let players = match &party {
                Party::One(player) => std::slice::from_ref(player),
                Party::Some(players) => players,
                Party::All => &everyone,
            };
            gradients
                .sweep(&mut algebra.graph, seeds, players, |node, slope| found.push((node, slope)));
            algebra.reserve(found.len())?;
            for (node, slope) in found.drain(..) {
                let view = algebra.graph.view(node);
                if let View::Variable(j) = view {
                    gradient[j] = Some(
                        gradient[j].map_or(slope, |sum| algebra.binary(Binary::Add, sum, slope)),
                    );
                    continue;
                }
                let is_concave = matches!(view, View::Binary(Binary::Min, _));
                let weight =
                    if is_concave { algebra.graph.unary(Unary::Negate, slope) } else { slope };
                let unknown = n + self.kinks.partition_point(|kink| kink.number() < node.number());
                self.kink_weights.push((unknown, party.clone(), weight));
            }
        }
        Ok(gradient)
    }

    fn add_stated_rows(&mut self, gradient: &[Option<Node>]) {
        let Draft { algebra, unknowns, .. } = &mut self.draft;
        let zero = algebra.graph.constant(0.0);
        for (j, unknown) in unknowns.iter().enumerate() {
            let (role, row) = match &unknown.duty {
                Duty::Choice(player) => (Role::Choice(*player), gradient[j]),
                Duty::Paired(sides) => (Role::Paired, sides.map(|sides| sides.slack(algebra))),
                Duty::Multiplier(Some((sides, party))) => {
                    (Role::Multiplier(party.clone()), Some(sides.slack(algebra)))
                }
                Duty::Multiplier(None) => (Role::Multiplier(Party::All), None),
            };
            self.is_idle[j] = row.is_none();
            self.roles.push(role);
            self.rows.push(row.unwrap_or(zero));
        }
    }

    /// A constraint must have a variable of one of the players that it binds. Its entries for the others are idle.
    fn review_constraints(&mut self) -> Result<(), Error> {
        let is_choice = |j: &usize| matches!(self.roles[*j], Role::Choice(_));
        let choices = Vec::from_iter((0..self.stated()).filter(is_choice).map(|j| self.rows[j]));
        let is_used = self.graph().used_by(&choices);
        let (mut idle, mut binding) = (Vec::new(), HashSet::new());
        for (j, unknown) in self.draft.unknowns.iter().enumerate() {
            let Duty::Multiplier(Some((_, party))) = &unknown.duty else { continue };
            let facts = self.draft.algebra.known_facts(self.rows[j]);
            let is_used = is_used[unknown.node.number()];
            if !facts.has_unknown || facts.owners.single().map_or(is_used, |owner| party.has(owner))
            {
                binding.insert(self.rows[j]);
            } else {
                idle.push(j);
            }
        }
        if let Some(&j) = idle.iter().find(|&&j| !binding.contains(&self.rows[j])) {
            let whom = match self.roles[j].party() {
                Some(&Party::One(player)) => {
                    format!("its owner `{}`", self.draft.player_name(player))
                }
                _ => "the players who share it".into(),
            };
            refuse!("the constraint `{}` has no variable of {whom}", self.draft.unknown_name(j));
        }
        idle.into_iter().for_each(|j| self.is_idle[j] = true);
        Ok(())
    }

    /// Single entries of an array may be of no concern to their owner, but not all that it has.
    fn review_variables(&self, gradient: &[Option<Node>]) -> Result<(), Error> {
        let owner =
            |j: usize| if let Role::Choice(player) = self.roles[j] { Some(player) } else { None };
        let mut is_busy = vec![false; self.draft.objectives.len()];
        let busy = (0..self.stated()).filter(|&j| gradient[j].is_some()).filter_map(owner);
        busy.for_each(|player| is_busy[player as usize] = true);
        for family in self.draft.families.iter().filter(|own| own.kind == Kind::Variables) {
            let is_unused = family.entries.clone().all(|j| gradient[j].is_none());
            for (j, player) in family.entries.clone().filter_map(|j| Some((j, owner(j)?))) {
                if is_unused || !is_busy[player as usize] {
                    refuse!(
                        "neither the objective nor a constraint of `{}` depends on its variable `{}`",
                        self.draft.player_name(player),
                        self.draft.unknown_name(j)
                    );
                }
            }
        }
        Ok(())
    }

    fn add_slopes(&mut self) {
        let mut parties = vec![None; self.kinks.len()];
        for (unknown, party, _) in &self.kink_weights {
            let known = &mut parties[unknown - self.draft.unknowns.len()];
            *known = Some(if known.as_ref().is_none_or(|own| own == party) {
                party.clone()
            } else {
                Party::All
            });
        }
        for (&kink, party) in self.kinks.iter().zip(parties) {
            self.rows.push(row_of_slope(&mut self.draft.algebra.graph, kink));
            self.roles.push(Role::Slope(party.unwrap_or(Party::All)));
        }
    }

    fn add_sums(&mut self) -> Result<(), Error> {
        let (slopes, algebra) = (self.stated()..self.rows.len(), &mut self.draft.algebra);
        self.sums = sums::worth_a_variable(&algebra.graph, &self.rows, slopes);
        self.kinks_in_rows.clone_from(&self.kinks);
        if !self.sums.is_empty() {
            algebra.reserve(algebra.graph.size())?;
            sums::substitute(
                &mut algebra.graph,
                &self.sums,
                &mut self.rows,
                &mut self.kinks_in_rows,
            );
            self.roles.resize(self.rows.len(), Role::Sum);
        }
        Ok(())
    }

    fn add_weights(&mut self) {
        let is_open = |&j: &usize| match self.draft.unknowns.get(j) {
            Some(unknown) => matches!(unknown.duty, Duty::Paired(Some(sides)) if sides.is_equation),
            None => true,
        };
        self.weighted = (0..self.rows.len()).filter(is_open).collect();
        let graph = &mut self.draft.algebra.graph;
        for (k, &j) in (self.draft.parameters.len()..).zip(&self.weighted) {
            let weight = graph.parameter(k);
            self.rows[j] = graph.binary(Binary::Multiply, weight, self.rows[j]);
        }
    }
}

/// −u for |u|, b − a for max(a, b), and a − b for min(a, b). Where it is positive the slope is at its lower bound.
pub(crate) fn row_of_slope(graph: &mut Graph, kink: Node) -> Node {
    match graph.view(kink) {
        View::Binary(Binary::Max, [a, b]) => graph.binary(Binary::Subtract, b, a),
        View::Binary(_, [a, b]) => graph.binary(Binary::Subtract, a, b),
        view => graph.unary(Unary::Negate, view.operands().map_or(kink, |[u, _]| u)),
    }
}
