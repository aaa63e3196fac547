//! Stating a model in Rust.

use std::cell::RefCell;
use std::fmt;
use std::ops::{Bound, RangeBounds};

use varineq::expr::Node;

use crate::compiled::Compiled;
use crate::draft::{self, Axis, Draft, Relations, Sense};
use crate::error::{Error, refuse};
use crate::expr::{Expr, Relation, Sheet};
use crate::listing::listing;
use crate::outcome::Outcome;
use crate::scenario::Scenario;

/// Players with their objectives and constraints, and pairs for what nobody chooses. See the [crate's example](crate).
///
/// Everything has a name of its own, by which an [`Outcome`] gives its values. The functions in the plural give one
/// name to a list. The first mistake is kept, and [`Model::compile`] returns it.
#[derive(Debug, Default)]
pub struct Model(RefCell<Sheet>);

/// One who chooses some variables.
#[derive(Clone, Copy, Debug)]
pub struct Player<'m> {
    model: &'m Model,
    number: u32,
}

/// Whom a constraint binds.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Whose<'a, 'm> {
    /// The one player whose variables it has.
    Own,
    /// This player, who takes the others' variables as given.
    Owner(Player<'m>),
    /// All players, with one multiplier.
    Shared,
    /// These players, with one multiplier.
    SharedBy(&'a [Player<'m>]),
}

/// The axes of a list of this length, or of a single entry.
fn axes(len: Option<usize>) -> Vec<Axis> {
    Vec::from_iter(len.map(|len| Axis { len, labels: None }))
}

impl Model {
    /// With nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a player.
    pub fn player(&self, name: &str) -> Player<'_> {
        Player {
            model: self,
            number: self.state(|draft| draft.players(name, axes(None))).unwrap_or(u32::MAX),
        }
    }

    /// Adds `count` players.
    pub fn players(&self, name: &str, count: usize) -> Vec<Player<'_>> {
        let first = self.state(|draft| draft.players(name, axes(Some(count))));
        (0..count)
            .map(|k| Player {
                model: self,
                number: first.map_or(u32::MAX, |first| first + k as u32),
            })
            .collect()
    }

    /// Adds a variable that nobody owns and all take as given, such as a price. It needs a [pair](Model::pair).
    /// The `bounds` are a range such as `0.0..`, `-1.0..=1.0` or `..`, and both ends belong to it.
    pub fn variable(&self, name: &str, bounds: impl RangeBounds<f64>) -> Expr<'_> {
        self.add_variables(name, None, None, bounds)[0]
    }

    /// Adds `count` such variables.
    pub fn variables(
        &self,
        name: &str,
        count: usize,
        bounds: impl RangeBounds<f64>,
    ) -> Vec<Expr<'_>> {
        self.add_variables(name, Some(count), None, bounds)
    }

    /// Adds a variable for each of the `owners`.
    pub fn owned_variables(
        &self,
        name: &str,
        owners: &[Player<'_>],
        bounds: impl RangeBounds<f64>,
    ) -> Vec<Expr<'_>> {
        self.add_variables(name, Some(owners.len()), Some(&self.numbers(owners)), bounds)
    }

    /// Gives a `variable` other bounds, which may depend on parameters.
    pub fn bound<'m>(
        &'m self,
        variable: Expr<'m>,
        lower: impl Into<Expr<'m>>,
        upper: impl Into<Expr<'m>>,
    ) {
        let [node, lower, upper] =
            [variable, lower.into(), upper.into()].map(|own| own.node(&self.0));
        self.state(|draft| draft.amend(node, Some([lower, upper]), None));
    }

    /// Gives a `variable` a start.
    pub fn start(&self, variable: Expr<'_>, value: f64) {
        let node = variable.node(&self.0);
        self.state(|draft| draft.amend(node, None, Some(value)));
    }

    /// Adds a number that a [`Scenario`] can change.
    pub fn parameter(&self, name: &str, value: f64) -> Expr<'_> {
        self.expressions(1, |draft| draft.parameters(name, axes(None), &[value]))[0]
    }

    /// Adds a list of such numbers.
    pub fn parameters(&self, name: &str, values: &[f64]) -> Vec<Expr<'_>> {
        self.expressions(values.len(), |draft| {
            draft.parameters(name, axes(Some(values.len())), values)
        })
    }

    /// Names a `formula`, and returns it. The players see through it.
    pub fn define<'m>(&'m self, name: &str, formula: Expr<'m>) -> Expr<'m> {
        let node = formula.node(&self.0);
        self.state(|draft| draft.define(name, axes(None), &[node]));
        formula
    }

    /// Names a list of `formulas`, and returns it.
    pub fn definitions<'m>(
        &'m self,
        name: &str,
        formulas: impl IntoIterator<Item = Expr<'m>>,
    ) -> Vec<Expr<'m>> {
        let nodes = Vec::from_iter(formulas.into_iter().map(|own| own.node(&self.0)));
        self.expressions(nodes.len(), |draft| {
            draft.define(name, axes(Some(nodes.len())), &nodes).map(|()| nodes.clone())
        })
    }

    /// Adds a constraint, and returns its multiplier: the gain from relaxing an inequality, or from raising an
    /// equation's right side, which is the side without variables if there is one.
    pub fn constraint(&self, name: &str, relation: Relation<'_>, whose: Whose<'_, '_>) -> Expr<'_> {
        self.add_constraints(name, None, &[relation], whose)[0]
    }

    /// Adds a list of constraints, which are all equations or all inequalities.
    pub fn constraints<'m>(
        &'m self,
        name: &str,
        relations: impl IntoIterator<Item = Relation<'m>>,
        whose: Whose<'_, '_>,
    ) -> Vec<Expr<'m>> {
        let relations = Vec::from_iter(relations);
        self.add_constraints(name, Some(relations.len()), &relations, whose)
    }

    /// Lets a `relation` settle a `variable` without an owner. An equation needs a variable without bounds. An inequality
    /// needs a lower bound, and has slack only there. At an upper bound it may fail.
    pub fn pair(
        &self,
        variable: Expr<'_>,
        Relation { sides: [left, right], is_equation }: Relation<'_>,
    ) {
        let [variable, left, right] = [variable, left, right].map(|own| [own.node(&self.0)]);
        self.state(|draft| {
            draft.pairs(&variable, Relations { left: &left, right: &right, is_equation })
        });
    }

    /// Derives the conditions, or returns the first mistake. Later changes of the model do not reach the result.
    pub fn compile(&self) -> Result<Compiled, Error> {
        let sheet = self.0.borrow();
        match &sheet.mistake {
            Some(Error::Memory { need }) => Err(Error::Memory { need: need.clone() }),
            Some(mistake) => refuse!("{mistake}"),
            None => Compiled::new(sheet.draft.clone()),
        }
    }

    /// Compiles, and solves with the default options.
    pub fn solve(&self) -> Result<Outcome, Error> {
        self.compile()?.solve(&Scenario::new())
    }

    fn state<T>(&self, statement: impl FnOnce(&mut Draft) -> Result<T, Error>) -> Option<T> {
        let mut sheet = self.0.borrow_mut();
        let result = statement(&mut sheet.draft);
        sheet.note(result)
    }

    /// The `count` expressions that a `statement` returns, or zeros after a mistake.
    fn expressions(
        &self,
        count: usize,
        statement: impl FnOnce(&mut Draft) -> Result<Vec<Node>, Error>,
    ) -> Vec<Expr<'_>> {
        match self.state(statement) {
            Some(nodes) => nodes.into_iter().map(|node| Expr::new(&self.0, node)).collect(),
            None => vec![0.0.into(); count],
        }
    }

    fn numbers(&self, players: &[Player<'_>]) -> Vec<u32> {
        players
            .iter()
            .map(|own| if std::ptr::eq(own.model, self) { own.number } else { u32::MAX })
            .collect()
    }

    fn add_variables(
        &self,
        name: &str,
        len: Option<usize>,
        owners: Option<&[u32]>,
        bounds: impl RangeBounds<f64>,
    ) -> Vec<Expr<'_>> {
        let ends = [(bounds.start_bound(), f64::NEG_INFINITY), (bounds.end_bound(), f64::INFINITY)];
        let [lower, upper] = ends.map(|(bound, otherwise)| {
            let value = if let Bound::Included(&end) | Bound::Excluded(&end) = bound {
                end
            } else {
                otherwise
            };
            vec![Expr::from(value).node(&self.0); len.unwrap_or(1)]
        });
        self.expressions(lower.len(), |draft| {
            draft.variables(name, axes(len), owners, [&lower, &upper], &[])
        })
    }

    fn add_constraints(
        &self,
        name: &str,
        len: Option<usize>,
        relations: &[Relation<'_>],
        whose: Whose<'_, '_>,
    ) -> Vec<Expr<'_>> {
        let [left, right] = [0, 1]
            .map(|side| Vec::from_iter(relations.iter().map(|own| own.sides[side].node(&self.0))));
        let players = match whose {
            Whose::Owner(player) => self.numbers(&vec![player; relations.len()]),
            Whose::SharedBy(players) => self.numbers(players),
            Whose::Own | Whose::Shared => Vec::new(),
        };
        let whose = match whose {
            Whose::Own => draft::Whose::Evident,
            Whose::Owner(_) => draft::Whose::Owners(&players),
            Whose::Shared => draft::Whose::Shared(None),
            Whose::SharedBy(_) => draft::Whose::Shared(Some(&players)),
        };
        let is_equation = relations.iter().any(|own| own.is_equation);
        self.expressions(relations.len(), |draft| {
            if relations.iter().any(|own| own.is_equation != is_equation) {
                refuse!("the constraint `{name}` has both equations and inequalities; give each kind a name");
            }
            draft.constraints(name, axes(len), Relations { left: &left, right: &right, is_equation }, whose)
        })
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&listing(&self.0.borrow().draft))
    }
}

impl<'m> Player<'m> {
    /// Adds a variable that this player chooses, within `bounds` as for [`Model::variable`].
    pub fn variable(self, name: &str, bounds: impl RangeBounds<f64>) -> Expr<'m> {
        self.model.add_variables(name, None, Some(&[self.number]), bounds)[0]
    }

    /// Adds `count` of them.
    pub fn variables(
        self,
        name: &str,
        count: usize,
        bounds: impl RangeBounds<f64>,
    ) -> Vec<Expr<'m>> {
        self.model.add_variables(name, Some(count), Some(&vec![self.number; count]), bounds)
    }

    /// Gives the player a payoff.
    pub fn maximize(self, objective: Expr<'_>) {
        self.aim(objective, Sense::Maximize);
    }

    /// Gives the player a cost.
    pub fn minimize(self, objective: Expr<'_>) {
        self.aim(objective, Sense::Minimize);
    }

    fn aim(self, objective: Expr<'_>, sense: Sense) {
        let node = objective.node(&self.model.0);
        self.model.state(|draft| draft.objectives(&[self.number], &[node], sense));
    }
}
